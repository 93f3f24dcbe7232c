import pandas as pd
import pytest

from analysis.inputs import read_inputs
from databases.conditions import Conditions
from databases.errors import InputError
from databases.files import validate

FAST = {"name": "fast", "when": "speed > 10"}


def defined(*conditions, **more):
    data = {"conditions": conditions or [FAST], "failures": [{"name": "crash", "when": "hit"}]} | more
    return validate(Conditions, data, "mine.toml")


def stays(runs):
    names = [*runs.states, *runs.failure_states, None]
    rows = zip(runs.state, runs.duration_s, runs.following, strict=True)
    return [(names[state], duration_s, names[following]) for state, duration_s, following in rows]


@pytest.fixture
def read(tmp_path):
    def reader(text, *conditions, **more):
        (tmp_path / "log.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        inputs = read_inputs([tmp_path / "log.csv"], conditions=defined(*conditions, **more))
        return inputs.trajectories, " ".join(inputs.notes)

    return reader


@pytest.mark.parametrize(
    "text",
    [
        "time,speed,hit|0,5,0|4,10.5,0|6,12,0|7,12,1",
        "Log 12||Time (s);SPEED;Hit|0;5;no|4;10,5;no||6;12;no|7;12;YES",
        "t,speed,hit|7,12,1|0,5,0|6,12,0|4,10.5,0|4,10.5,0",
        "t,speed,hit|4 Mar 2024 08:00:00,5,0|4 Mar 2024 08:00:04,11,0|4 Mar 2024 08:00:07,11,1",
        "time,speed,hit|08:00:00,5,0|08:00:04,11,0|08:00:07,11,1",
        "timestamp,speed,hit|2024-03-31T01:59:58+01:00,5,0|2024-03-31T03:00:02+02:00,11,0|2024-03-31T01:00:05Z,11,1",
        "time,speed,hit|31.01.2024 23:59:58,5,0|01.02.2024 00:00:02,11,0|01.02.2024 00:00:05,11,1",
    ],
)
def test_one_log_however_it_is_written(read, text):
    assert stays(read(text)[0]) == [(0, 4, 1), (1, 3, "crash")]


def test_an_accent_stored_either_way_is_one_label(read):
    runs, _ = read("time,speed,hit,condition|0,5,0,d\u00e9gel|4,11,0,de\u0301gel|7,11,1,d\u00e9gel")
    assert [run.condition for run in runs.runs] == ["d\u00e9gel"]
    assert stays(runs) == [(0, 4, 1), (1, 3, "crash")]


def test_parquet_with_labels(tmp_path):
    frame = pd.DataFrame({"timestamp": pd.to_datetime([0, 4, 7] * 2, unit="s") + pd.Timedelta(days=20_000)})
    frame = frame.assign(run=1, participant=pd.Categorical(list("aaabbb")), condition="fog")
    frame.assign(speed=[5, 11, 11, 5, 5, 5], hit=[False, False, True] * 2).to_parquet(
        tmp_path / "log.parquet"
    )
    runs = read_inputs([tmp_path], conditions=defined()).trajectories
    assert stays(runs) == [(0, 4, 1), (1, 3, "crash"), (0, 7, "crash")]
    assert [(run.operator, run.condition) for run in runs.runs] == [("a", "fog"), ("b", "fog")]
    assert stays(runs.subset([1, 1])) == [(0, 7, "crash")] * 2


def test_gaps_and_missing_values_end_observation_and_are_named(read):
    text = "time,speed,hit,oil|0,5,0,|3,5,0,|100,11,0,|102,NA,0,|104,5,0,|,5,0,|105,5,0,|200,5,1,"
    runs, notes = read(text, max_gap_s=10)
    assert stays(runs) == [(0, 3, None), (1, 2, None), (0, 1, None)]
    for words in (
        "2, of 192 s",
        "'fast' has no value in 1",
        "columns oil",
        "no time: 1",
        "Failures not counted",
    ):
        assert words in notes


@pytest.mark.parametrize(
    ("condition", "values"),
    [
        ({"when": "1 < a <= 2 or w in ['Z', 'q']"}, [0, 1, 1]),
        ({"when": "not missing(b) and abs(a - b) * 2 > 3"}, [1, 0, 0]),
        ({"when": "b > a", "if_missing": 1}, [1, 0, 1]),
        ({"when": "w == v"}, [1, 0, 1]),
        ({"signal": "a", "thresholds": [2, 2.5]}, [0, 1, 2]),
        ({"signal": "w", "categories": ["z", "y", "x"]}, [2, 1, 0]),
        ({"signal": "a", "categories": [3, 1, 2]}, [1, 2, 0]),
        (
            {"cases": [{"name": "p", "when": "a > 2"}, {"name": "q", "when": "b > 2"}, {"name": "r"}]},
            [1, 2, 0],
        ),
    ],
)
def test_each_form_of_condition(read, condition, values):
    text = "t,a,b,w,v,hit|0,1,5,x,X,0|1,2,2,y,x,0|2,3,,z,z,0|3,3,,z,z,1"
    runs, _ = read(text, {"name": "c"} | condition)
    assert [state for state, duration_s, _ in stays(runs) for _ in range(int(duration_s))] == values


def test_sixty_two_conditions(read):
    many = [{"name": f"over {n}", "when": f"speed > {n}"} for n in range(62)]
    runs, _ = read("t,speed,hit|0,1,0|1,99,0|2,99,1", *many)
    assert runs.states == [2**61, 2**62 - 1]
    assert runs.describe(2**61) == "over 0"


def test_failures_by_event_and_words_that_never_occur(read):
    failures = [{"name": "spad", "event": "spad"}, {"name": "crash", "event": "crash"}]
    text = "t,mode,event|0,auto,|2,auto,Crash|3,auto,horn|5,auto,SPAD"
    runs, notes = read(text, {"name": "m", "when": "mode == 'atuo'"}, failures=failures)
    assert stays(runs) == [(0, 2, "crash"), (0, 2, "spad")]
    assert "never 'atuo'" in notes and "failures: horn" in notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,sped,hit|0,1,0", "did you mean 'sped'"),
        ("t,speed,hit|0,1,0|1,fast,0", "line 3: speed is 'fast'"),
        ("t,speed,hit|5,1,0|1,1,0|1,20,0", "two states at one time"),
        ("t,speed,hit|01/02/2024 10:00,1,0|02/02/2024 10:00,1,0", "day or the month"),
        ("t,speed,hit|23:59:59,1,0|00:00:01,1,0", "midnight"),
        ("t,speed,hit|1700000000000,1,0", "too large"),
        ("t,speed,hit|45365.33333,1,0|45365.33338,1,0", "count of days"),
        ("t,speed,hit|0,inf,0", "has no value"),
        ("t,speed,hit|0,,0", "has no value"),
    ],
)
def test_what_cannot_be_read_for_sure_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "when", ["open('x')", "a.b", "a[0]", "a ** 9", "a = 1", "a < 'x'", "'a'", "-" * 99 + "a"]
)
def test_an_expression_is_not_code(when):
    with pytest.raises(InputError, match=r"conditions\[1\].when"):
        defined({"name": "c", "when": when})
