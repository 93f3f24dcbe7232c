import csv

import pytest

from footplate.running_time import running_time


def assert_within_limits(result):
    assert all(speed <= limit for _, _, speed, limit in result.trace)
    assert all(abs(stop["error_m"]) < 0.5 for stop in result.stops)


@pytest.mark.parametrize("train", ["freight", "local", "longdistance"])
@pytest.mark.parametrize("path", ["const", "slope", "speed", "realworld"])
def test_railtoolkit_running_times(shared_data, train, path):
    folder = shared_data / "railtoolkit"
    with (folder / "reference.csv").open() as file:
        (reference,) = (row for row in csv.DictReader(file) if (row["train"], row["path"]) == (train, path))
    result = running_time(str(folder / "paths" / f"{path}.yaml"), str(folder / "trains" / f"{train}.yaml"))
    assert result.running_time_s == pytest.approx(float(reference["running_time_s"]), rel=0.01)
    assert result.distance_m == pytest.approx(101_800 if path == "realworld" else 10_000, abs=0.5)
    assert_within_limits(result)


@pytest.mark.parametrize("train", ["NL_Intercity_VIRM6.json", "hst300"])
@pytest.mark.parametrize(
    "line", ["CH_Fribourg_Bern", "CH_StGallen_Wil", "SE_Vasteras_Kolback", "00_var_speed_limit_100"]
)
def test_the_autopilot_makes_every_ttobench_stop(shared_data, line, train):
    folder = shared_data / "ttobench"
    result = running_time(str(folder / f"{line}.json"), str(folder / train) if "." in train else train)
    assert result.stops
    assert_within_limits(result)
