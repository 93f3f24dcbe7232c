"""Recordings of a person whose every move is known."""

from contextlib import contextmanager

from databases.commands import parse_command
from server.crew import Order
from server.session import Session
from tests.railways import TRAIN, make_setup


class Script:
    def __init__(self, session):
        self.session = session

    @property
    def now(self):
        return self.session.world.time_s

    @property
    def state(self):
        return self.session.world.movement(TRAIN).state()

    def order(self, kind, **values):
        refusal, _ = self.session.order(Order(parse_command({"kind": kind, **values}), "cab"))
        assert refusal is None, refusal

    def do(self, kind, **values):
        self.order(kind, train=TRAIN, **values)

    def wait(self, seconds):
        for _ in range(round(seconds * 10)):
            self.session.step()

    def until(self, condition):
        while not condition(self.state):
            assert self.now < 2000
            self.session.step()

    def stamp(self, what, client_s, sender="cab", ahead_s=0, **details):
        if what == "input":
            details["command"] = self.session.commands
        self.session.tape.add("timing", self.now + ahead_s, sender, TRAIN, what, client_s, 7, 0.002, details)

    def answer(self, value):
        self.do("answer", prompt=self.session.interviewer.serial, value=value)


@contextmanager
def scripted(path, road=None, labels=None, **scenario):
    with Session(make_setup(road, **scenario), path, labels) as session:
        script = Script(session)
        script.do("take_seat", name="cab")
        script.wait(1)
        yield script
