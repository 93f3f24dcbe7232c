from ctc.experimenter.watch import Watch
from databases.assemble import assemble
from databases.commands import Respond
from databases.questions import Interview
from server.crew import Order
from server.session import Session


def test_a_failure_is_outstanding_until_it_is_answered():
    session = Session(assemble("demo"))

    def send(command):
        refusal, events = session.order(Order(command, "test"))
        assert refusal is None
        for event in events:
            watch.notify(event)

    watch = Watch(session.setup, send, "1A01")
    for kind in ("hot_bearing", "motor", "motor"):
        watch.fail(kind)
    send(Respond(train="1A01", action="lubricate_bearing"))
    send(Respond(train="1A01", action="reset_motor", motor=1))
    assert list(watch.failures) == [("motor", 2)]


def test_a_probe_is_to_come_until_it_freezes_the_run():
    setup, questions = assemble("demo"), [{"id": "q", "text": "How alert are you?"}]
    cues = [{"at_s": 60}, {"within_km": (2, 4)}]
    interview = Interview(probes=[cue | {"questions": questions} for cue in cues])
    scenario = setup.scenario.model_copy(update={"interview": interview})
    watch = Watch(setup.model_copy(update={"scenario": scenario}), None, "1A01")
    assert watch.coming()[0] == ("08:01:00", "Probe 1")
    watch.notify({"kind": "freeze", "train": "1A01", "time_s": 60, "details": {"questionnaire": "probe-1"}})
    assert [words for _, words in watch.coming() if "Probe" in words] == ["Probe 2, at km 2 to 4"]
