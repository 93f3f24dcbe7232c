import threading

import pytest

from databases import commands
from databases.errors import InputError
from databases.questions import TLX_SCALES, tlx_score
from databases.recording import Recording
from server import audience
from server.client import Client
from server.crew import Order
from server.hub import Hub
from server.live import LiveRun
from server.session import Session
from server.verify import first_difference, resume
from tests.desktop import eventually
from tests.railways import TRAIN, make_setup, plain_line, segment

SPEED = {"id": "speed", "text": "How fast?", "truth": "speed", "tolerance": 10}
MODE = {"id": "mode", "text": "Which mode?", "truth": "mode"}
PLAN = {
    "instructions": ["Drive to B."],
    "probes": [{"at_s": 20, "questions": [SPEED, MODE]}, {"within_km": [1, 2], "questions": [SPEED]}],
    "after": ["nasa-tlx-weighted"],
}


def setup(interview=PLAN, **scenario):
    return make_setup(plain_line(segment(3000), crossings=[2000]), interview=interview, **scenario)


def simulate(path, made):
    with Session(made, path) as session:
        session.run()
    return Recording(path)


def answers(recording):
    return [event["details"] for event in recording.events("answer")]


def seated(made, path=None):
    session = Session(made, path)
    session.order(Order(commands.TakeSeat(name="P01", train=TRAIN), "server"))
    return session


def say(session, value=None, serial=None):
    answer = commands.Answer(train=TRAIN, prompt=serial or session.interviewer.serial, value=value)
    return session.order(Order(answer, "P01"))


def drive_to_prompt(session):
    session.step([Order(commands.Lever(train=TRAIN, position=1), "P01")])
    while not session.interviewer.open:
        session.step()


def test_a_simulated_driver_answers_everything_and_the_run_verifies_and_resumes(tmp_path):
    with simulate(tmp_path / "a.run", setup()) as recording:
        given = answers(recording)
        assert [a["questionnaire"] for a in given] == ["probe-1"] * 2 + ["probe-2"] + ["nasa-tlx"] * 21
        assert all(a["simulated"] for a in given)
        assert 0 < tlx_score({a["question"]: a["value"] for a in given}, weighted=True) < 100
        assert recording.meta["ending"] == "finished"
        assert first_difference(recording) is None
        with Session(recording.setup, tmp_path / "b.run") as session:
            resume(recording, 20, session)
            session.run()
        with Recording(tmp_path / "b.run") as resumed:
            assert resumed.events() == recording.events()


def test_being_asked_does_not_change_how_a_simulated_driver_drives(tmp_path):
    with simulate(tmp_path / "a.run", setup()) as asked, simulate(tmp_path / "b.run", setup({})) as left:
        assert [e["details"] for e in asked.events("arrived")] == [
            e["details"] for e in left.events("arrived")
        ]
        assert asked.ticks == left.ticks


@pytest.mark.parametrize(("units", "unit_mps"), [("km/h", 1 / 3.6), ("mph", 0.44704)])
def test_time_waits_for_a_person_who_is_scored_in_the_cabs_units(units, unit_mps):
    session = seated(setup(cab={"units": units}))
    session.step()
    assert (session.world.tick, session.snapshot()["prompt"]["text"]) == (0, "Drive to B.")
    say(session)
    drive_to_prompt(session)
    session.step()
    assert session.world.time_s == 20
    assert session.snapshot()["prompt"]["question"]["unit"] == units
    speed = session.snapshot()["trains"][TRAIN]["speed_mps"] / unit_mps
    assert say(session, "fast")[0] == "answer with a number"
    assert say(session)[0] == "give an answer"
    assert say(session, 5, serial=1)[0] == "that question is not open"
    details = say(session, speed + 9)[1][0]["details"]
    assert (details["truth"], details["correct"]) == (pytest.approx(speed, abs=1e-3), True)
    answer, thaw = say(session, "cruise")[1]
    assert (answer["details"]["truth"], answer["details"]["correct"]) == ("manual", False)
    assert thaw["kind"] == "thaw"
    session.step()
    assert (session.world.time_s, session.snapshot()["trains"][TRAIN]["lever"]) == (20.1, 1)


def test_a_probe_comes_at_its_post_and_a_drawn_one_follows_the_seed():
    def post_m(cue, seed=0):
        session = seated(setup({"probes": [cue | {"questions": [SPEED]}]}, seed=seed))
        drive_to_prompt(session)
        return session.snapshot()["trains"][TRAIN]["chainage_m"]

    assert 800 <= post_m({"at_km": 0.8}) < 803
    first, again, other = (post_m({"within_km": [0.6, 1]}, seed) for seed in (1, 1, 2))
    assert 600 < first == again != other < 1003


@pytest.mark.parametrize("role", ["driver", "observer"])
def test_a_driver_is_sent_neither_the_railway_nor_truths_nor_coming_questions(role):
    session = seated(setup())
    say(session)
    drive_to_prompt(session)
    sent = audience.snapshot_for(role, session.snapshot())
    assert not sent["trains"]
    assert not any(sent["wayside"].values())
    assert not {"truth", "tolerance"} & sent["prompt"]["question"].keys()
    assert audience.events_for(role, say(session, 1)[1]) == []
    assert audience.setup_for(role, session.setup)["scenario"]["interview"] == {}
    assert audience.snapshot_for("instructor", session.snapshot())["trains"]


def test_the_closing_questions_follow_a_collision(tmp_path):
    made = setup({"after": ["nasa-tlx"]}, obstructions=[{"crossing": "X1", "at_s": 0}], cab={"atp": False})
    with seated(made, tmp_path / "a.run") as session:
        drive_to_prompt(session)
        assert not session.over
        assert say(session, 52)[0] == "pick a mark on the scale"
        for _ in TLX_SCALES:
            assert say(session, 55)[0] is None
        while not session.over:
            session.step()
    with Recording(tmp_path / "a.run") as recording:
        assert recording.events("crossing_collision")
        assert [(a["value"], a["simulated"]) for a in answers(recording)] == [(55, False)] * 6
        assert first_difference(recording) is None


def test_an_abort_closes_the_prompt_and_asks_no_more(tmp_path):
    with seated(setup(), tmp_path / "a.run") as session:
        say(session)
        drive_to_prompt(session)
        session.order(Order(commands.Abort(), "instructor"))
        assert session.over
    with Recording(tmp_path / "a.run") as recording:
        assert (recording.meta["ending"], first_difference(recording)) == ("aborted", None)


def test_an_unknown_train_or_aspect_is_named():
    aspect = {"id": "a", "text": "?", "truth": "aspect", "choices": ["clear", "puce"]}
    with pytest.raises(InputError, match="no aspect 'puce'"):
        Session(setup({"probes": [{"at_s": 1, "questions": [aspect]}]}))
    with pytest.raises(InputError, match="no train '9Z99'"):
        Session(setup({"train": "9Z99"}))


def test_a_live_freeze_bars_the_controls_counts_down_and_can_be_aborted():
    made = setup({"instructions": ["Go."], "probes": [{"at_s": 1, "questions": [MODE]}], "countdown_s": 0.5})
    session, hub, stop = Session(made), Hub(made, 0), threading.Event()
    server = threading.Thread(target=LiveRun(session, hub, 10, ["driver"]).run, args=[stop])
    server.start()

    def sees(client, wanted):
        return eventually(lambda: [u["snapshot"] for u in client.poll().updates if wanted(u["snapshot"])])[0]

    try:
        with Client(hub.address, "driver") as cab, Client(hub.address, "instructor") as instructor:
            cab.ready()
            instructor.ready()
            assert not sees(cab, lambda s: "prompt" in s)["trains"]
            cab.send(commands.Lever(train=TRAIN, position=1))
            assert eventually(lambda: cab.poll().answers)[0][1] == "the run is frozen"
            cab.send(commands.Answer(train=TRAIN, prompt=1))
            counting = sees(cab, lambda s: "countdown_s" in s)
            assert (counting["tick"], counting["phase"], list(counting["trains"])) == (0, "paused", [TRAIN])
            frozen = sees(instructor, lambda s: s["tick"] and "prompt" in s)
            assert (frozen["time_s"], frozen["prompt"]["text"]) == (1, "Which mode?")
            instructor.send(commands.Abort())
            assert "prompt" not in sees(instructor, lambda s: s["phase"] == "ended")
    finally:
        stop.set()
        server.join()
        hub.close()
