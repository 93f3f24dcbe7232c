import json
from itertools import count

import numpy as np
import pytest

from cab.aids.advisor import advise
from cab.aids.jobs import finish
from cab.aids.outlook import SHARE_S, Outlook
from databases import files, library
from databases.timetable import Timetable
from footplate.running_time import drive_flat_out
from tests.railways import TRAIN, Drive, make_setup, plain_line, segment

OPTIMUM_KWH = 440.14


def booked(road, running_s=None, **options):
    calls = [{"station": station.name} for station in road.stations[:2]]
    if running_s:
        calls[1]["arrive"] = 8 * 3600 + running_s
    cab = {"aids": "advisor"} | options.pop("cab", {})
    return Drive(road, services=[{"id": TRAIN, "calls": calls}], cab=cab, **options)


def look(drive):
    """With a clock that allows four slices of work a frame."""
    outlook = Outlook(drive.world.setup, TRAIN, count(step=SHARE_S / 4).__next__)
    outlook.update(drive.world.snapshot(), 1000)
    return outlook


def follow(drive, outlook):
    """Work the lever to the advised speed until the next arrival."""
    motion, arrivals = drive.world.movement(TRAIN).train.motion, len(drive.of("arrived"))
    going = False
    while len(drive.of("arrived")) == arrivals:
        assert drive.world.time_s < 3000
        if not drive.world.tick % 10:
            outlook.update(drive.world.snapshot(), 1000)
            advice = outlook.advisor.advice
            going = advice and advice.cue(drive.state(), drive.world.time_s)[0] != "wait"
        lever = -1
        if going:
            plan, here, speed = advice.plan, motion.odometer_m, motion.speed_mps
            rate = plan.accelerations_mps2[np.searchsorted(plan.places_m[1:-1], here + 0.7 * speed)]
            lever = motion.lever_for(rate + (plan.speed_mps(here) - speed) / 2)
        drive.do("lever", position=float(lever))
    assert not drive.of("atp_warning")
    return drive.of("arrived")[-1]


@pytest.fixture
def benchmark(shared_data, tmp_path):
    train = json.loads((shared_data / "ttobench" / "NL_Intercity_VIRM6.json").read_text())
    del train["max deceleration"]
    changes = {
        "max traction power": 3129.277, "max reg braking power": 3129.277, "max reg braking force": 213.9,
        "max pn braking force": 0, "efficiency traction": 73, "efficiency reg brake": 73,
    }  # fmt: skip
    for name, value in changes.items():
        train[name]["value"] = value
    (tmp_path / "train.json").write_text(json.dumps(train))
    kind = library.load_train(tmp_path / "train.json")
    brakes = kind.brakes.model_copy(update={"automation_share": 0.995})
    kind = kind.model_copy(update={"length_m": 1, "mass_model": "point", "brakes": brakes})
    road, _ = library.load_line(shared_data / "ttobench" / "00_var_speed_limit_100.json")
    return booked(road, 1541, train=kind, cab={"comfort_mps2": 1})


def test_the_plan_meets_the_published_optimum(benchmark):
    outlook = look(benchmark)
    goal, state = outlook.advisor.advice.goal._replace(speed_mps=1), benchmark.state() | {"speed_mps": 1}
    plan = finish(advise(outlook.route, state, 0, goal, None)).plan
    assert 1540 < plan.arrival_s <= 1541
    assert plan.energy_kwh == pytest.approx(OPTIMUM_KWH, rel=0.01)
    assert [cue for _, cue in plan.phases[:3]] == ["power", "hold", "coast"]
    assert plan.phases[-1][1] == "brake"


def test_driving_the_plan_comes_near_the_optimum(benchmark):
    arrival = follow(benchmark, look(benchmark))
    assert arrival["time_s"] == pytest.approx(1541, abs=3)
    assert benchmark.state()["energy_kwh"] == pytest.approx(OPTIMUM_KWH, rel=0.03)


@pytest.mark.parametrize("line", ["CH_Fribourg_Bern", "CH_StGallen_Wil", "SE_Vasteras_Kolback"])
def test_on_hilly_lines_the_plan_can_be_driven_and_saves_energy(shared_data, line):
    road, _ = library.load_line(shared_data / "ttobench" / f"{line}.json")
    train = library.load_train(shared_data / "ttobench" / "NL_Intercity_VIRM6.json")
    flat_out = drive_flat_out(booked(road, train=train).world.setup)
    running_s = round(flat_out.running_time_s * 1.1)
    drive = booked(road, running_s, train=train)
    outlook = look(drive)
    plan = outlook.advisor.advice.plan
    arrival, used_kwh = follow(drive, outlook), drive.state()["energy_kwh"]
    assert np.abs(plan.accelerations_mps2).max() <= 0.5
    assert arrival["time_s"] == pytest.approx(running_s, abs=3)
    assert abs(arrival["error_m"]) < 3
    assert used_kwh == pytest.approx(plan.energy_kwh, abs=0.02 * flat_out.energy_kwh)
    assert used_kwh < 0.85 * flat_out.energy_kwh


def test_a_driver_who_starts_late_gets_a_new_plan_that_keeps_time():
    drive = booked(plain_line(segment(12_000, 200)), 400)
    outlook = look(drive)
    first = outlook.advisor.advice.plan
    for _ in range(60):
        drive.wait(0.5)
        outlook.update(drive.world.snapshot(), 1000)
    assert follow(drive, outlook)["time_s"] == pytest.approx(400, abs=3)
    assert drive.state()["energy_kwh"] > 1.1 * first.energy_kwh


def test_a_time_that_cannot_be_kept_gives_the_quickest_run_and_its_lateness():
    drive = booked(plain_line(segment(12_000, 200)), 200, cab={"comfort_mps2": 0.3})
    outlook = look(drive)
    advice = outlook.advisor.advice
    assert np.abs(advice.plan.accelerations_mps2).max() <= 0.3
    assert follow(drive, outlook)["lateness_s"] == pytest.approx(advice.late_s, abs=3)


def test_without_a_booked_time_it_adds_eight_percent():
    road = plain_line(segment(12_000, 200))
    least_s = look(booked(road, 1)).advisor.advice.plan.arrival_s
    drive = booked(road)
    assert follow(drive, look(drive))["time_s"] == pytest.approx(1.08 * least_s, abs=3)


def test_the_plan_obeys_signals_and_stops_short_of_one_at_danger():
    drive = booked(plain_line(segment(12_000), signals=(2000, 4000, 6000)), 600)
    assert not drive.dispatch("hold_signal", signal="S3", held=True)
    advice = look(drive).advisor.advice
    assert (advice.goal.name, advice.plan.places_m[-1]) == ("signal S3", 5490)
    assert advice.plan.speed_mps(3500) <= drive.world.setup.aspects.aspects[1].speed_kmh / 3.6


def test_the_wexmoor_express_has_slack_on_every_leg_and_the_advice_keeps_its_times():
    road, _ = library.load_line("wexmoor")
    services = files.load(Timetable, library.find("timetables", "wexmoor-express")).services
    least = np.diff([0, *(stop["time_s"] for stop in drive_flat_out(make_setup(road)).stops)])
    drive, calls = Drive(road, services=services, cab={"aids": "advisor"}), services[0].calls
    outlook = look(drive)
    for leg, least_s in enumerate(least):
        assert 1.08 <= (calls[leg + 1].arrive - calls[leg].depart) / least_s <= 1.10
        assert abs(follow(drive, outlook)["lateness_s"]) < 3
