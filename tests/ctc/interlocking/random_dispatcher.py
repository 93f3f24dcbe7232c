"""A dispatcher who does anything at all, an instructor who breaks things, and drivers who obey."""

from collections import Counter
from random import Random

from databases.commands import parse_command
from server.world import World
from tests.ctc.interlocking.checker import Checker, Unsafe
from tests.ctc.interlocking.layouts import LAYOUTS
from tests.ctc.interlocking.track import meet
from tests.railways import make_setup

RUN_S = 600
COMMAND_EVERY_S = 2.5
FAULTS = {
    "axle_counter": "sections",
    "dark_signal": "signals",
    "switch_stuck": "switches",
    "switch_undetected": "switches",
}


class RandomDispatcher:
    """It favours the track ahead of trains and routes that are set. What hinders trains, it later undoes."""

    def __init__(self, random, routes):
        self._random, self._routes = random, routes
        self._later = []
        self._moves = {
            self._set_route: 8,
            self._set_rival_route: 4,
            self._cancel: 3,
            self._throw: 5,
            self._lock: 1,
            self._hold: 0.7,
            self._block: 2,
            self._permit: 3,
            self._automatic: 2,
            self._fault: 1.5,
        }

    def act(self, snapshot):
        """One command at most, so that the checker sees the state after each."""
        self._now_s, self._wayside = snapshot["time_s"], snapshot["wayside"]
        if self._later and self._later[0][0] <= self._now_s:
            return self._later.pop(0)[1]
        if self._random.random() > 0.1 / COMMAND_EVERY_S:
            return None
        self._trains = list(snapshot["trains"].values())
        (move,) = self._random.choices(list(self._moves), list(self._moves.values()))
        return move()

    def _undo(self, command):
        self._later.append((self._now_s + self._random.uniform(3, 40), command))
        self._later.sort(key=lambda entry: entry[0])

    def _for_a_while(self, command, flag):
        self._undo(command | {flag: False})
        return command | {flag: True}

    def _any(self, kind):
        return self._random.choice(list(self._wayside[kind]) or ["none"])

    def _pick(self, kind):
        states = self._wayside[kind].items()
        locked = [name for name, s in states if s.get("routes") or s.get("route") or s.get("overlap")]
        return self._random.choice(locked) if locked and self._random.random() < 0.5 else self._any(kind)

    def _signal(self):
        ahead = [train["next_signal"] for train in self._trains if train["next_signal"]]
        return self._random.choice(ahead) if ahead and self._random.random() < 0.5 else self._any("signals")

    def _set_route(self):
        signal, random = self._signal(), self._random
        exit_ = random.choice([r.split("→")[1] for r in self._routes if r.startswith(f"{signal}→")])
        if random.random() < 0.5:
            self._undo({"kind": "cancel_route", "signal": signal})
        how = random.choice([{}, {}, {"calling_on": True}, {"fleeted": True}])
        return {"kind": "set_route", "signal": signal, "exit": exit_, **how}

    def _set_rival_route(self):
        taken = [span for route in self._wayside["routes"] for span in self._routes[route].spans]
        rivals = [route for route, way in self._routes.items() if meet(way.spans, taken)]
        if not rivals:
            return None
        signal, exit_ = self._random.choice(rivals).split("→")
        self._undo({"kind": "cancel_route", "signal": signal})
        calling_on = self._random.random() < 0.4
        return {"kind": "set_route", "signal": signal, "exit": exit_, "calling_on": calling_on}

    def _cancel(self):
        return {"kind": "cancel_route", "signal": self._signal()}

    def _throw(self):
        lie = self._random.choice(["normal", "reverse"])
        return {"kind": "throw_switch", "switch": self._pick("switches"), "lie": lie}

    def _lock(self):
        return self._for_a_while({"kind": "lock_switch", "switch": self._any("switches")}, "locked")

    def _hold(self):
        return self._for_a_while({"kind": "hold_signal", "signal": self._signal()}, "held")

    def _block(self):
        return self._for_a_while({"kind": "block_section", "section": self._pick("sections")}, "blocked")

    def _permit(self):
        train = self._random.choice([train["train"] for train in self._trains] or ["none"])
        return {"kind": "call_driver", "train": train, "subject": "pass_signal"}

    def _automatic(self):
        on = self._random.random() < 0.8
        if self._trains and self._random.random() < 0.5:
            return {"kind": "automatic_train", "train": self._random.choice(self._trains)["train"], "on": on}
        return {"kind": "automatic_area", "area": self._any("areas"), "on": on}

    def _fault(self):
        kind = self._random.choice(list(FAULTS))
        fault = {"fault": kind, "target": self._pick(FAULTS[kind])}
        if kind == "axle_counter":
            self._undo({"kind": "reset_axle_counter", "section": fault["target"]})
        self._undo({"kind": "repair_fault", **fault})
        return {"kind": "inject_fault", **fault}


def driving(trains):
    """Engage the autopilot, and again after a signal that went to stop has brought on the brakes."""
    for name, state in trains.items():
        if state["mode"] == "autopilot" or state["status"] == "finished":
            continue
        if state["emergency_brake"] or state["atp"] == "penalty":
            if state["speed_mps"]:
                continue
            yield {"kind": "lever", "train": name, "position": -1}
            yield {"kind": "reset", "train": name}
        yield {"kind": "mode", "train": name, "mode": "autopilot"}


def run(layout, seed, seconds=RUN_S):
    """Raises Unsafe. Returns a count of the events, and of the commands that were accepted."""
    road, services = LAYOUTS[layout]
    setup = make_setup(road, "regional", services, seed=seed, dispatch={"approach_release_s": 10})
    world, tally = World(setup), Counter()
    checker = Checker(road, setup.sections.spans, setup.trains["hst300"].length_m)
    dispatcher = RandomDispatcher(Random(f"{layout} {seed}"), checker.routes)
    snapshot, story = world.snapshot(), []
    while snapshot["time_s"] < seconds and not world.over:
        order = dispatcher.act(snapshot)
        orders = [*driving(snapshot["trains"]), *([order] if order else [])]
        refusals, events = world.step([parse_command(order) for order in orders])
        snapshot = world.snapshot()
        if order and not refusals[-1]:
            tally[order["kind"]] += 1
            story.append(f"{world.time_s:.1f} {order}")
        for event in events:
            tally[event["kind"]] += 1
            story.append(f"{world.time_s:.1f} {event['kind']} {event['train'] or ''} {event['details']}")
        try:
            checker.check(snapshot, events)
        except Unsafe as unsafe:
            unsafe.add_note("\n".join([f"{layout}, seed {seed}, at {world.time_s} s, after", *story[-25:]]))
            raise
    return tally
