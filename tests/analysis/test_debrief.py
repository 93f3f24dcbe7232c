import json

import pytest
from typer.testing import CliRunner

from analysis.debrief.calls import made_calls
from databases import commands
from databases.assemble import assemble
from databases.errors import InputError
from databases.timetable import Service, Timetable
from footplate.cli.app import app
from footplate.debrief import write_debrief
from server.crew import Order
from server.session import Session

NOTE = "<script>alert(1)</script> {0} & so on"
SERVICE = {
    "id": "2B01",
    "calls": [
        {"station": "Millbeck", "platform": "1", "depart": "08:00:30"},
        {"station": "Thornsea", "platform": "1", "arrive": "08:07"},
    ],
}


def record(path, script=(), until_s=None, service=SERVICE, seated=True):
    """`script` has a second, a sender and a command in each row."""
    setup = assemble("first-shift").model_copy(update={"timetable": Timetable(services=[service])})
    seat = commands.TakeSeat(name="desk", areas=tuple(setup.areas.names))
    rows = [(0, "server", seat)] * seated + [(at, who, commands.parse_command(c)) for at, who, c in script]
    with Session(setup, path) as session:
        while not session.world.over and session.world.time_s != until_s:
            session.step([Order(c, who) for at, who, c in rows if at == session.world.time_s])
    return path


def route(signal, exit_):
    return {"kind": "set_route", "signal": signal, "exit": exit_}


def fault(target):
    return {"kind": "inject_fault", "fault": "dark_signal", "target": target}


@pytest.fixture(scope="module")
def worked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("debrief")
    script = [
        (5, "desk", route("UB20P1", "U4")),
        (6, "instructor", route("UB20P1", "U6")),
        (10, "instructor", fault("D2")),
        (35, "desk", {"kind": "acknowledge_alarm", "alarm": "1"}),
        (40, "instructor", {"kind": "note", "text": NOTE}),
        (120, "desk", route("UB20P1", "UB22")),
        (121, "desk", route("UB27", "Thornsea 2")),
        (400, "instructor", fault("U2")),
    ]
    result = write_debrief(record(folder / "a.run", script), folder / "a.html")
    return result, (folder / "a.html").read_text(encoding="utf-8")


def test_a_late_route_and_a_wrong_platform_are_scored(worked):
    trainee, automatic = worked[0]["trainee"], worked[0]["automatic"]
    first, last = trainee["trains"][0]["calls"]
    assert 90 <= first["delay_s"] <= 100
    assert last["delay_s"] == int(last["arrived_s"] - 420) > 0
    assert trainee["delay_s"] == first["delay_s"] + last["delay_s"]
    assert (trainee["wrong_platforms"], automatic["wrong_platforms"]) == (1, 0)
    assert 85 <= trainee["held_s"] <= 95
    assert automatic["delay_s"] < 15
    assert (trainee["simulated"], automatic["simulated"]) == (False, True)
    assert trainee["cumulative_risk"] > 0


def test_only_the_dispatchers_refusals_count(worked):
    result, page = worked
    assert result["trainee"]["refused_commands"] == 1
    assert "there is no route from UB20P1 to U4" in page
    assert "to U6" not in page


def test_an_ignored_alarm_waits_to_the_end_and_the_automatic_run_gets_the_same_faults(worked):
    trainee, automatic = worked[0]["trainee"], worked[0]["automatic"]
    assert trainee["longest_acknowledge_s"] == trainee["duration_s"] - 400
    assert trainee["mean_acknowledge_s"] == pytest.approx((25 + trainee["duration_s"] - 400) / 2)
    assert (trainee["alarms"], trainee["alarms_unacknowledged"], automatic["alarms"]) == (2, 1, 2)


def test_the_page_stands_alone_and_keeps_notes_as_text(worked):
    result, page = worked
    assert {"time_s": 40, "kind": "note", "text": NOTE} in result["timeline"]
    assert "&lt;script&gt;alert(1)&lt;/script&gt; {0} &amp; so on" in page
    assert "<script" not in page
    assert "src=" not in page


def test_a_train_that_never_arrived_counts_against_the_trainee(tmp_path):
    result = write_debrief(record(tmp_path / "a.run", until_s=500), tmp_path / "a.html")
    trainee, automatic = result["trainee"], result["automatic"]
    assert trainee["delay_s"] == (500 - 30) + (500 - 420)
    assert (trainee["trains_unfinished"], trainee["calls_not_made"]) == (1, 1)
    assert automatic["trains_unfinished"] == 0


def test_a_run_cut_short_is_compared_over_the_same_span(tmp_path):
    result = write_debrief(record(tmp_path / "a.run", until_s=60), tmp_path / "a.html")
    assert result["automatic"]["duration_s"] == 60
    assert result["trainee"]["calls_not_made"] == 0


def test_leaving_by_the_wrong_line_is_noticed(tmp_path):
    service = {"id": "T", "direction": "down", "calls": [{"station": "Norcott"}], "exit": "West down"}
    ways = ("D20R", "D19R"), ("D13R", "D11P2"), ("D11P2", "D9R"), ("D6R", "D3R")
    path = record(tmp_path / "a.run", [(0, "desk", route(*way)) for way in ways], service=service)
    result = write_debrief(path, tmp_path / "a.html")
    assert (result["trainee"]["wrong_exits"], result["automatic"]["wrong_exits"]) == (1, 0)


def test_a_missed_call_does_not_take_the_next_ones_times():
    calls = [{"station": "A", "arrive": "00:01"}, {"station": "B", "arrive": "00:02"}]
    events = [
        {"kind": "station_missed", "time_s": 50, "details": {}},
        {"kind": "arrived", "time_s": 130, "details": {"platform": "1"}},
    ]
    made = made_calls(Service(id="T", entry="in", calls=calls), events, 0, 200)
    assert [(call.outcome, call.delay_s) for call in made] == [("missed", 140), ("made", 10)]


def test_a_headless_run_equals_its_automatic_twin(tmp_path):
    path = record(tmp_path / "a.run", until_s=100, seated=False)
    result = json.loads(CliRunner().invoke(app, ["debrief", str(path), "--json"]).stdout)
    assert result["trainee"] == result["automatic"]
    assert "both columns are simulated" in (tmp_path / "a-debrief.html").read_text(encoding="utf-8")
    with pytest.raises(InputError, match="never overwritten"):
        write_debrief(path, path)
