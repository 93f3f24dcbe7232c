import datetime as dt

import openpyxl
import pytest
from scipy import stats

from analysis.rams.field import field_rates, poisson_rate, repair_rate
from databases import files, library
from databases.assemble import assemble
from databases.errors import InputError
from databases.rams.rates import LogRules
from databases.rams.rates_log import read_log
from databases.recording import Recording
from footplate.runs import simulate

RULES = files.load(LogRules, library.find("log-rules", "signalling"))
HEADER = "Date,Start,Restored,Cause,Effect\n"


def log_of(tmp_path, text, **options):
    (tmp_path / "log.csv").write_text(text)
    return read_log(tmp_path / "log.csv", **options)


def totals(log, **options):
    return {c.name: (c.failures, c.downtime_min) for c in field_rates(log, RULES, **options).components}


def test_the_addis_ababa_log_reads_unedited(shared_data):
    log = read_log(shared_data / "failure-log" / "addis-ababa-ew16-2018.tsv")
    assert len(log.entries) == 74
    assert totals(log) == {
        "axle counter": (55, 897),
        "signal": (16, 76),
        "switch": (2, 164),
        "computer": (1, 85),
    }


def test_intervals_leave_their_tails():
    failure, repair = poisson_rate(7, 100, 0.9), repair_rate(7, 100, 0.9)
    assert stats.poisson.sf(6, failure.low * 100) == pytest.approx(0.05)
    assert stats.poisson.cdf(7, failure.high * 100) == pytest.approx(0.05)
    assert stats.gamma.cdf(100, 7, scale=1 / repair.low) == pytest.approx(0.05)
    assert stats.gamma.sf(100, 7, scale=1 / repair.high) == pytest.approx(0.05)


def test_titles_page_headers_wrapped_rows_and_midnight(tmp_path):
    log = log_of(
        tmp_path,
        f"Failure log\n{HEADER}13/01/24,23:50,0:20,axle,\n,,,counter red,\n\nPage 2\n{HEADER}"
        "02/02/24,9:00 PM,21:05,lamp\nout at the turnout\n,22:00,,cow on line,\nTotal,,0:35,,\n",
    )
    assert totals(log) == {"axle counter": (1, 30), "signal": (1, 5), "unsorted": (1, 0)}
    assert log.entries[2].day == dt.date(2024, 2, 2)
    notes = "\n".join(log.notes)
    assert "line 10 ('cow on line')" in notes
    assert "line 8 (signal before switch)" in notes


def test_an_ambiguous_date_order_is_asked_for(tmp_path):
    text = f"{HEADER}01/02/2024,8:00,8:10,signal,\n"
    with pytest.raises(InputError, match=r"line 2.*dmy for 2024-02-01 or --date-order mdy"):
        log_of(tmp_path, text)
    assert log_of(tmp_path, text, date_order="mdy").entries[0].day == dt.date(2024, 1, 2)


@pytest.mark.parametrize(
    ("title", "cell"),
    [("Duration", "1:30"), ("Downtime (min)", "90"), ("repair_hours", "1,5"), ("TTR", "1 h 30 min")],
)
def test_durations_and_a_component_column(tmp_path, title, cell):
    text = f"Date;Unit;{title}\n2024-01-01;Points;{cell}\n3 Jan 2024;points;{cell}\n"
    rates = field_rates(log_of(tmp_path, text, columns={"component": "unit"}), RULES, hours=103)
    (points,) = rates.components
    assert (points.fault, points.downtime_min, points.failure_rate.per_hour) == ("switch_stuck", 180, 0.02)


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("2024-01-01,5,lamp", "has no unit"),
        ("2024-02-31,0:05,lamp", "no date"),
        ("2024-01-01,-5,lamp", "no repair"),
    ],
)
def test_bad_cells_are_placed(tmp_path, row, said):
    with pytest.raises(InputError, match=f"line 2.*{said}"):
        log_of(tmp_path, f"Date,Duration,Cause\n{row}\n")


def test_a_workbook_and_a_period(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Failed at", "Time to repair", "Description"])
    for day in (1, 20):
        book.active.append([dt.datetime(2024, 3, day, 8, 30), dt.timedelta(hours=26), "Point machine jammed"])
    book.save(tmp_path / "log.xlsx")
    log = read_log(tmp_path / "log.xlsx")
    assert totals(log, first=dt.date(2024, 3, 1), last=dt.date(2024, 3, 10)) == {"switch": (1, 1560)}
    assert "row 3" in log.notes[-1]


def test_rates_become_the_faults_of_a_recording_that_stands_alone(tmp_path):
    log = log_of(tmp_path, f"{HEADER}2024-01-01,8:00,8:06,signal dark,\n")
    files.save(field_rates(log, RULES, hours=10.1), tmp_path / "rates.toml")
    (tmp_path / "s.toml").write_text(
        'name = "s"\ntick_hz = 10\nduration_s = 60\nfault_rates = "rates.toml"\nfault_rates_times = 5000'
    )
    simulate(assemble(tmp_path / "s.toml"), tmp_path / "s.run")
    (tmp_path / "rates.toml").unlink()
    with Recording(tmp_path / "s.run") as recording:
        (fault,) = assemble(recording.setup.scenario).scenario.faults
        assert (fault.per_hour, fault.repairs_per_hour) == pytest.approx((500, 10))
        assert {event["details"]["fault"] for event in recording.events("fault")} == {"dark_signal"}
