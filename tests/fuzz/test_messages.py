"""Nothing that a client sends may stop the server, or spoil its recording."""

import time
from typing import get_args

import msgpack
import pytest

from analysis.export.folder import export
from databases import commands, protocol
from databases.assemble import assemble
from databases.recording import Recording
from server.hub import Hub
from server.live import LiveRun
from server.session import Session
from server.verify import first_difference
from tests.fuzz.campaign import failures, telling
from tests.fuzz.mutations import ODD, damaged, mutated

ROLES = get_args(protocol.Role)
WIRE = [*ODD, b"\xff", b"1", "\ud800", msgpack.ExtType(1, b""), msgpack.Timestamp(1), {1: 2}, {b"a": 1}]
QUESTIONS = [
    {"id": "a", "text": "?", "kind": "number"},
    {"id": "b", "text": "?", "kind": "text"},
    {"id": "c", "text": "?", "truth": "speed", "tolerance": 5},
    {"id": "d", "text": "?"},
]


@pytest.fixture(scope="module")
def setup():
    probes = [{"at_s": at_s, "questions": QUESTIONS} for at_s in (3, 7)]
    settings = {"interview": {"probes": probes, "countdown_s": 0}, "authorities": {}, "link.silence_s": 3600}
    return assemble("junction", settings=settings | {"crossings": [{"id": "X9", "at_km": 3}]})


class Server:
    """A live run, fed frames without the network."""

    def __init__(self, session):
        self.session, self.hub, self.replies = session, Hub(session.setup, 0), []
        self.hub.send = lambda _, frame: self.replies.append(protocol.unpack(frame))
        self.live = LiveRun(session, self.hub, 1, ())

    def hear(self, who, frame):
        self.replies.clear()
        if not isinstance(frame, bytes):
            frame = msgpack.packb(frame, unicode_errors="surrogatepass")
        if received := self.hub.handle(who.encode(), frame):
            self.live._seat()
            self.live._take(*received)

    def tick(self):
        self.live._tick(time.perf_counter())
        self.live._broadcast.publish(self.live._snapshot, 1)


def any_command(random, server, seat):
    setup, wayside = server.session.setup, server.session.world.signalling.board.wayside
    names = {what: list(setup.names(what)) for what in ("road", "section", "signal", "switch", "crossing")}
    names |= {"area": setup.areas.names, "train": [seat.train] * 20 + list(setup.train_types)}
    names |= {"target": [random.choice(some) for some in names.values()], "exit": names["signal"]}
    names |= {"alarm": list(wayside["alarms"]), "restriction": list(wayside["restrictions"])}
    names |= {"prompt": [server.session.interviewer.serial], "value": [0, 50, "so", 1e308, "a\0"]}
    names |= {"from_m": [0, 100], "to_m": [100, 900], "areas": [[]], "text": ["so"]}
    signal = random.choice(list(setup.routes.controlled))
    if routes := setup.routes.from_signal[signal]:
        names |= {"signal": [signal], "exit": [route.exit for route in routes]}
    if faults := list(server.session.world.signalling.faults.present):
        names["target"] += [target for _, target in faults]
        names["section"] = [*random.sample(names["section"], 1), random.choice(faults)[1]]
    kinds = [k for k in get_args(commands.Command) if seat.role == k.ROLE or random.random() < 0.05]
    kind = random.choice(kinds or [commands.Lever])
    if seat.role == "driver" and server.session.interviewer.open:
        kind = commands.Answer
    if kind is commands.Abort and random.random() < 0.9:
        kind = commands.Pause

    if kind is commands.RepairFault and faults:
        return dict(zip(("kind", "fault", "target"), ("repair_fault", *random.choice(faults)), strict=True))

    def value(key, field):
        if words := [word for word in leaves(field.annotation) if isinstance(word, str)]:
            return random.choice(words)
        if key == "paused":
            return random.random() < 0.03
        flag = bool in leaves(field.annotation)
        return random.choice(names.get(key) or ([True, False] if flag else [1, 0.5, 40, "1"]))

    return {key: value(key, field) for key, field in kind.model_fields.items()}


def leaves(kind):
    return [leaf for part in get_args(kind) for leaf in leaves(part)] or [kind]


def any_request(random, server, who):
    seat = server.hub.seats.get(who.encode())
    stamp = {"client_s": time.perf_counter(), "offset_s": 0.0, "uncertainty_s": 0.001}
    roll = random.random()
    if seat is None or roll < 0.03:
        return protocol.Hello(role=who).model_dump()
    if roll < 0.1:
        ping = {"type": "ping", "client_s": 1.0, "round_trip_s": 0.1}
        return random.choice(
            [ping, {"type": "ack", "update": seat.sent, "ready": True}] * 5 + [{"type": "goodbye"}]
        )
    if roll < 0.2:
        what = random.choice(["onset", "dropped_frames", "network_gap"])
        more = {"stimulus": "motor", "motor": 1, "duration_s": 0.2, "frame_s": 0.02}
        return {"type": "timing", "what": what, "stamp": stamp, **more}
    command = any_command(random, server, seat)
    return {"type": "command", "sequence": seat.answered + 1, "command": command, "stamp": stamp}


def test_no_message_stops_the_server_or_spoils_the_recording(setup, tmp_path):
    def case(random, folder):
        with Session(setup, folder / "a.run") as session:
            server = Server(session)
            try:
                for number in range(500):
                    who = random.choice(ROLES[:3] * 4 + ROLES)
                    request, roll = any_request(random, server, who), random.random()
                    if roll < 0.3 and "command" in request:
                        request["command"] = mutated(request["command"], random, WIRE)
                    elif roll < 0.5:
                        request = mutated(request, random, WIRE)
                    elif roll < 0.6:
                        request = damaged(msgpack.packb(request), random)
                    with telling(request):
                        check_one(server, who, request, watch=not number % 10)
                        if not number % 5:
                            server.tick()
            finally:
                server.hub.close()
        with Recording(folder / "a.run") as recording:
            recording.check()
            assert first_difference(recording) is None
        assert not export([folder / "a.run"], "csv", folder / "out")["warnings"]

    assert not (found := failures("messages", 1, tmp_path, case)), found


def test_what_would_mislead_or_overflow_the_analysis_is_refused(setup):
    server = Server(session := Session(setup))
    try:
        server.hear("other", {"type": "hello", "role": "driver", "name": "server"})
        assert "name server is taken" in server.replies[0]["reason"]
        server.hear("driver", {"type": "hello", "role": "driver"})
        server.hear("driver", {"type": "ack", "update": 0})
        stamp = {"client_s": 0, "offset_s": 0, "uncertainty_s": 0}
        server.hear("driver", {"type": "timing", "what": "network_gap", "stamp": stamp, "duration_s": 1e308})
        assert "duration_s" in server.replies[0]["reason"]
        for _ in range(40):
            server.tick()
        answer = commands.Answer(train=session.interviewer.train, prompt=1, value=1e308)
        server.hear("driver", {"type": "command", "sequence": 1, "command": answer.model_dump()})
        assert server.replies[0]["refusal"] == "the most is 1e+12"
    finally:
        server.hub.close()


def check_one(server, who, request, watch):
    server.live._seat()
    before = watch and server.session.world.snapshot()
    server.hear(who, request)
    refused = any(reply.get("refusal") or reply["type"] == "rejected" for reply in server.replies)
    if watch and refused:
        assert server.session.world.snapshot() == before, "a refused message changed the world"
