import zipfile

import openpyxl
import pytest

from databases import library
from databases.errors import InputError
from databases.units import MILE

CLEAN = """position (km),limit (km/h),gradient (‰),radius (m),station,crossing
12,80,0,0,Märkt,
12.5,120,5,,,
14.25,,,-800,,x
15,,-2.5,0,,
16,,,,Côte,
"""


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "line.csv").write_bytes(text.encode(encoding))
        return library.load_line(tmp_path / "line.csv")[0]

    return read


def column(road, key):
    return [getattr(segment, key) for segment in road.roads[0].segments[1:-1]]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def test_values_carry_on(read):
    road = read(CLEAN)
    assert column(road, "length_m") == [500, 1750, 750, 1000]
    assert column(road, "speed_kmh") == [80, 120, 120, 120]
    assert column(road, "grade_permil") == [0, 5, 5, -2.5]
    assert column(road, "radius_m") == [0, 0, -800, 0]
    assert [station.name for station in road.stations] == ["Märkt", "Côte"]
    assert [(c.id, c.at_m + road.roads[0].chainage_m) for c in road.roads[0].crossings] == [("X1", 14250)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "header",
    [
        "km;Vmax [km/h];Längsneigung in ‰;Halbmesser [m];Bahnhof;BÜ",
        "PK;Vitesse (km/h);Pente (mm/m);Rayon (m);Gare;PN",
        "POSITION_KM;speed_kmh;grade_permil;radius_m;stop;level_crossing",
        "Chainage;Speed;Grade;Radius;Station;Crossing\n[km];kph;‰;m;;",
        '"Position\n(km)";"Line speed\n(km/h)";Slope o/oo;R (m);Station;LC',
    ],
)
def test_other_ways_of_saving_read_alike(read, header, encoding):
    rows = CLEAN.partition("\n")[2].replace(",", ";").replace(".", ",")
    assert read(f"Strecke 12, Stand 2020\n\n{header}\n{rows}", encoding) == read(CLEAN)


def test_names_are_tidied(read):
    assert read(CLEAN.replace("Côte", "\x1b[1mCo\u0302te\x1b[0m").replace("120,5,,,", "120,5,,n/a,")) == read(
        CLEAN
    )


def test_notations_in_cells(read):
    text = """chainage,limit,gradient,radius (m),station,crossing
    12+000,80 km/h,level,straight,Märkt,no
    12+500,120 km/h,1 in 200,-,,
    14+250,,,800 L,,yes
    15+000,,1:400 F,∞,,
    16+000,,,,Côte,"""
    assert read(text) == read(CLEAN)


@pytest.mark.parametrize(
    ("header", "first", "last"),
    [("miles", "1", "2.5"), ("mileage (m.ch)", "1.00", "2.4"), ("mileage", "1m 0ch", "2m 40ch"),
     ("miles,chains", "1,0", "2,40")],
)  # fmt: skip
def test_british_units(read, header, first, last):
    road = read(f"{header},speed (mph),gradient (1 in N)\n{first},50,-125\n{last},,\n")
    figures = [column(road, key)[0] for key in ("length_m", "speed_kmh", "grade_permil")]
    assert figures == pytest.approx([1.5 * MILE, 80.4672, -8])


def test_falling_positions_keep_their_meaning_along_the_table(read):
    road = read("km,km/h,gradient %,radius m\n9,80,1,500\n8,60,-0.5,0\n5,,,\n")
    assert (column(road, "length_m"), column(road, "grade_permil")) == ([1000, 3000], [10, -5])
    assert column(road, "radius_m") == [500, 0]


def test_from_and_to_with_cant_clothoids_and_signals(read):
    road = read(
        "from (m),to,limit (km/h),radius (m),end radius (m),cant (mm),signal,direction\n"
        "0,500,80,,,,,\n500,600,,0,700,0,A,down\n600,900,,700,,90,,\n1500,3000,100,,,,,\n"
    )
    assert column(road, "length_m") == [500, 100, 300, 600, 1500]
    assert (column(road, "radius_m"), column(road, "cant_mm")) == ([0, 0, 700, 0, 0], [0, 0, 90, 0, 0])
    assert (column(road, "end_radius_m")[1], column(road, "end_cant_mm")[1]) == (700, 90)
    own, *added = road.roads[0].signals
    assert (own.id, own.at_m, own.direction) == ("A", 1500, "down") and added


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("position,limit (km/h)\n0,80\n5,\n", "line 3: 'position' has no unit"),
        ("km,km/h,gradient\n0,80,1\n5,,\n", "could be in ‰ or %"),
        ("m;km/h\n0;80\n1.250;\n", "decimal or a thousands separator"),
        ("km,km/h\n0,80\n5,60\n3,40\n9,\n", "line 4: position 3 comes after 5"),
        ("km,km/h\n0,80\n12+45,\n", "kilometres or hundreds"),
        ("km,km/h\n0,fast\n5,\n", "line 2: limit is 'fast'"),
        ("km,km/h\n0,80\n,60\n", "line 3: position is empty"),
        ("km,km/h,grade %\n0,80,25\n5,,\n", "line 2: the gradient comes to 250"),
        ("km,km/h,mph\n0,80,50\n", "both give the limit"),
        ("km,station,Tempo\n0,A,80\n5,B,\n", "no speed limit.*'Tempo'"),
        ("km,km/h\n0,80\n", "a start and an end"),
        ("km,km/h,station\n0,80,#REF!\n5,,\n", "line 2: #REF! is a formula's error"),
        ("a,b\n1,2\n", "no header row"),
        ("km,km/h\n" + "1,80\n" * 100_001, "limit of 100,000 rows"),
    ],
    ids=lambda value: value[:25],
)
def test_refusals_say_why(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_workbook_of_several_sheets(read, tmp_path):
    path = tmp_path / "line.xlsx"
    book = workbook(
        path,
        Limits=[["Title"], [], ["km", "km/h"], [12, 80], [12.5, 120]],
        Track=[["m", "gradient", "radius (m)"], [12500, 0.005], [14250, None, -800], [15000, -0.0025, 0]],
        Places=[["km", "station", "crossing"], [12, "Märkt"], [14.25, None, True], [16, "Côte"]],
    )
    for cell in ("B2", "B4"):
        book["Track"][cell].number_format = "0.00%"
    book.save(path)
    assert library.load_line(path)[0] == read(CLEAN)


def test_rival_sheets_need_a_choice(tmp_path):
    path = tmp_path / "line.xlsx"
    workbook(path, Up=[["km", "km/h"], [0, 80], [5]], Down=[["km", "km/h"], [5, 60], [0]])
    with pytest.raises(InputError, match="#Up"):
        library.load_line(path)
    assert column(library.load_line(f"{path}#down")[0], "speed_kmh") == [60]


def test_formulas_count_as_their_saved_values(tmp_path):
    path, saved = tmp_path / "line.xlsx", tmp_path / "saved.xlsx"
    workbook(path, A=[["km", "km/h"], [0, "=2*40"], [5]])
    with pytest.raises(InputError, match="sheet 'A', row 2: a formula has no saved value"):
        library.load_line(path)
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(saved, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            for empty in (b"<v />", b"<v/>", b"<v></v>"):
                content = content.replace(empty, b"<v>80</v>")
            new.writestr(name, content)
    assert column(library.load_line(saved)[0], "speed_kmh") == [80]


@pytest.mark.parametrize(
    ("size", "message"), [(33 * 2**20, "limit of 32 MB"), (1, "cannot be read as an xlsx")]
)
def test_zip_bombs_and_broken_workbooks_are_refused(tmp_path, size, message):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * size)
    with pytest.raises(InputError, match=message):
        library.load_line(tmp_path / "a.xlsx")
