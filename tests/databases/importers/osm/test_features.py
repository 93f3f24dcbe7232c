import bz2
import gzip

import osmium
import pytest

from databases.errors import InputError
from databases.importers.osm import read_osm
from tests.databases.importers.osm.maps import Map


def double_track():
    drawn = Map().way((0, 0), (1000, 0), (2000, 0), (6000, 0))
    return drawn.way((6000, 4.5), (2000, 4.5), (1000, 4.5), (0, 4.5))


def test_signals_face_as_their_ways_are_drawn(tmp_path):
    drawn = double_track()
    signal = {"railway": "signal", "railway:signal:direction": "forward"}
    drawn.node((1000, 0), signal | {"railway:signal:main": "GB-NR:main", "ref": "A"})
    drawn.node((1000, 4.5), signal | {"railway:signal:combined": "DE-ESO:ks", "ref": "B"})
    drawn.node((2000, 0), signal | {"railway:signal:distant": "DE-ESO:vr", "ref": "V"})
    _, network = drawn.read(tmp_path)
    assert [network.signals[name][1:] for name in "AB"] == [
        (pytest.approx(1000, abs=0.1), way) for way in (1, -1)
    ]
    assert "V" not in network.signals


def test_one_highway_over_two_tracks_is_one_crossing(tmp_path):
    drawn = double_track()
    for point in ((1000, 0), (1000, 4.5), (2000, 0)):
        drawn.node(point, {"railway": "level_crossing"})
    _, network = drawn.read(tmp_path)
    assert sorted(map(len, network.crossings.values())) == [1, 2]


def test_platforms_take_their_track_side_and_station_and_trains_call_both_ways(tmp_path):
    drawn = double_track().way((3000, -4), (3300, -4), railway="platform", ref="1")
    drawn.way((3000, 6.2), (3200, 6.2), (3200, 10), (3000, 10), (3000, 6.2), railway="platform", ref="2")
    drawn.node((3100, 30), {"railway": "station", "name": 'Zürich <"Süd">'})
    imported, network = drawn.way((0, 50), (900, 50), railway="tram").read(tmp_path)
    one, two = network.stations['Zürich <"Süd">'].platforms
    assert (one.id, one.side, two.id, two.side) == ("1", "right", "2", "left")
    assert (one.from_m, one.to_m, two.from_m, two.to_m) == pytest.approx((3000, 3300, 3000, 3200), abs=1)
    out, back = imported.timetable.services
    assert (out.entry[:4], back.entry[:4]) in (("West", "East"), ("East", "West"))
    assert {out.calls[0].platform, back.calls[0].platform} == {"1", "2"}
    assert len(network.roads) == 2


def test_a_line_between_termini_gets_platforms_and_services(tmp_path):
    drawn = Map().way((0, 0), (5000, 0))
    drawn.node((120, 15), {"railway": "station", "name": "Town"})
    drawn.node((4880, 15), {"railway": "halt", "name": "Quay"})
    imported, network = drawn.read(tmp_path)
    assert not network.entries
    calls = [[call.station for call in service.calls] for service in imported.timetable.services]
    assert calls == [["Town", "Quay"], ["Quay", "Town"]]


def test_buildings_stand_beside_the_line_not_on_it(tmp_path):
    drawn = double_track()
    for y in (20, -3, 3000):
        corners = (500, y), (530, y), (530, y + 10), (500, y + 10), (500, y)
        drawn.way(*corners, railway="", building="yes", height="12 m")
    imported, _ = drawn.read(tmp_path)
    (placed,) = imported.objects.objects
    assert imported.objects.models[placed.model].primitives[0].size_m == (30, 10, 12)


def test_every_container_reads_alike(tmp_path):
    plain, _ = double_track().read(tmp_path)
    text = (tmp_path / "map.osm").read_bytes()
    with osmium.SimpleWriter(tmp_path / "map.osm.pbf") as writer:
        for found in osmium.FileProcessor(tmp_path / "map.osm"):
            writer.add(found)
    saved = {
        "map.osm.gz": gzip.compress(text),
        "map.OSM.BZ2": bz2.compress(text),
        "map.utf16.osm": text.decode().encode("utf-16"),
        "map.unsaved.osm": text.replace(b' id="', b' id="-').replace(b' ref="', b' ref="-'),
    }
    for name, content in saved.items():
        (tmp_path / name).write_bytes(content)
    for name in (*saved, "map.osm.pbf"):
        road = read_osm(tmp_path / name).road
        assert sorted(r.length_m for r in road.roads) == sorted(r.length_m for r in plain.road.roads)
        assert "OpenStreetMap contributors" in road.attribution


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "cannot be read"),
        (double_track().xml()[:300], "cannot be read"),
        (double_track().xml().replace('lat="0', 'lat="north'), "cannot be read"),
        (Map().xml(), "no railway"),
        (Map().way((0, 0), (900, 0), railway="abandoned").xml(), "no running line"),
        (Map().way((0, 0), (5e6, 0)).xml(), "limit"),
    ],
)
def test_bad_files_are_refused_by_name(tmp_path, content, words):
    (tmp_path / "bad.osm").write_text(content)
    with pytest.raises(InputError, match=rf"bad\.osm.*{words}"):
        read_osm(tmp_path / "bad.osm")
