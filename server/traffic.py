"""Trains coming onto the railway, changing ends, finding each other, and leaving."""

from functools import partial
from itertools import combinations
from math import sqrt

from cab.cab_signal import Watchers
from cab.train import Train
from ctc.signalling import Signalling
from databases.events import EventLog
from databases.network import Place
from databases.road import SIGN
from databases.setup import Setup
from databases.timetable import Service
from server.collisions import touching
from server.describer import Described
from server.movement import Movement, StateChange

LINGER_S = 30.0  # a finished train stays in snapshots this long
INSIDE_M = 1.0  # of an entry, where a train appears
SIGHT_M = 3000.0


class Traffic:
    def __init__(self, setup: Setup, log: EventLog) -> None:
        self._setup, self._log = setup, log
        self.movements: dict[str, Movement] = {}
        self.finished: dict[str, tuple[float, Movement]] = {}
        self.state_changes: list[StateChange] = []
        self.watchers: Watchers = {}
        self._described: dict[str, Described] = {}
        self.signalling = Signalling(setup, self._described, log)
        self._waiting = sorted(setup.timetable.services, key=self._enters_s)
        self._scripted: dict[str, list[float]] = {}
        for obstruction in setup.scenario.obstructions:
            if obstruction.within_m:
                self._scripted.setdefault(obstruction.crossing, []).append(obstruction.within_m)

    @property
    def over(self) -> bool:
        trains = (movement.train for movement in self.movements.values())
        return not self._waiting and all(train.wrecked and not train.motion.speed_mps for train in trains)

    def each_second(self) -> None:
        now_s = self._log.time_s
        for name, movement in list(self.movements.items()):
            train = movement.train
            if train.finished:
                del self.movements[name], self._described[name]
                movement.passage.lift()
                train.report("train_finished")
                self.finished[name] = now_s, movement
                continue
            train.radio = name not in self.signalling.radio.lost
            if train.authority:
                self._send_authority(train)
            if train.signal.on_sight or train.signal.permission or train.signal.obstacle_m is not None:
                looking = train.signal.on_sight or train.signal.permission
                train.signal.obstacle_m = (
                    self._train_ahead_m(train, list(self.movements)) if looking else None
                )
                train.replan()
        if self.finished:
            self.finished = {name: done for name, done in self.finished.items() if now_s - done[0] < LINGER_S}
        due = []
        for service in self._waiting:
            if self._enters_s(service) > now_s:
                break
            due.append(service)
        for service in due:
            self._enter(service)

    def find_collisions(self) -> None:
        detection = self.signalling.detection
        for section in detection.shared:
            for names in combinations(dict.fromkeys(detection.trains[section]), 2):
                one, other = (self.movements[name].passage for name in names)
                if not (one.train.motion.speed_mps or other.train.motion.speed_mps):
                    continue
                if touching(self._setup.network, section, one.body(), other.body()):
                    one.wreck("train_collision", other=other.train.id)
                    other.wreck("train_collision", other=one.train.id)

    def _send_authority(self, train: Train) -> None:
        authority, now_s = train.authority, self._log.time_s
        assert authority
        if grant := self.signalling.radio.grant(train.id):
            authority.receive(*grant, now_s)
        elif event := authority.unheard(now_s):
            train.report(event)
        elif authority.enforce_time(now_s):
            train.report("authority_expired")
        train.replan()

    def _train_ahead_m(self, train: Train, others: list[str]) -> float | None:
        """The odometer reading at which it would meet the first of those trains."""
        here = train.motion.odometer_m
        return min(
            (
                at_m
                for other in others
                if other != train.id
                for road, *ends in self.movements[other].passage.body()
                for end_m in ends
                for at_m, _ in train.course.passes(road, end_m)
                if here <= at_m < here + SIGHT_M
            ),
            default=None,
        )

    def _may_reverse(self, train: Train) -> bool:
        """Only with nothing behind it in its stretch, and a signal between it and the next switch."""
        network, signalling = self._setup.network, self.signalling
        sections = self.movements[train.id].passage.sections
        rear = train.course.locate(train.motion.odometer_m - train.vehicle.length_m).turned()
        if self._blocked_before_signal(rear):
            return False
        while not network.signal_ahead(rear) and (link := network.onward((rear.road, rear.direction), {})):
            if link.switch or link.road == train.front.road:
                return False
            rear = Place(link.road, network.end_m(link.road, -link.direction), link.direction)
        own = {
            f"route {route}"
            for route, locking in signalling.interlocking.lockings.items()
            if locking.train == train.id
        }
        for holder in {
            holder for section in sections for holder in signalling.directions.holders(section)
        } - own:
            if holder != train.id and (
                holder not in self.movements or self._train_ahead_m(train, [holder]) is None
            ):
                return False
        if any(section in network.switches for section in sections):
            return False
        signalling.interlocking.gone(train.id)
        return True

    def _blocked_before_signal(self, front: Place) -> bool:
        """Whether a work crew is on track from which no signal would keep a train that stands there."""
        network, signalling = self._setup.network, self.signalling
        for leg in network.walk(front, sum(network.lengths.values()), signalling.switches.lie):
            signal = network.signal_ahead(Place(leg.road, leg.from_m, leg.direction))
            to_m = network.signals[signal].position_m if signal else leg.to_m
            met = self._setup.sections.between(leg.road, leg.from_m, to_m)
            if any(signalling.detection.blocked(section) for *_, section in met):
                return True
            if signal:
                break
        return False

    def _enters_s(self, service: Service) -> float:
        return 0.0 if service.enter is None else service.enter - self._setup.scenario.start_time

    def _enter(self, service: Service) -> None:
        """Put the train on the line, if there is room for it."""
        setup, signalling = self._setup, self.signalling
        front = self._start_of(service)
        if not (
            self._room_at(front, setup.train_types[service.id].length_m)
            and signalling.route_setter.admits(service, front)
        ):
            return
        self._waiting.remove(service)
        train = Train(
            setup, service, front, signalling.switches.lie, signalling.board.wayside, self.watchers, self._log
        )
        train.may_reverse = partial(self._may_reverse, train)
        self._described[service.id] = Described(train)
        if train.authority:
            self._send_authority(train)
        if motion_mps := train.motion.speed_mps:
            motion, signal = train.motion, train.signal
            curve = sqrt(max(train.planned_key - 2 * motion.profile.planned.at(10 * motion_mps), 0))
            motion.speed_mps = min(motion_mps, curve, motion.limit_mps, signal.limit_mps)
        train.report("train_entered")
        self.movements[service.id] = Movement(train, signalling, self._scripted, self.state_changes)

    def _room_at(self, front: Place, length_m: float) -> bool:
        """The track under it and up to its first signal must be free, and not locked the other way."""
        network, signalling = self._setup.network, self.signalling
        lie = signalling.switches.lie
        legs = [(leg, -leg.direction) for leg in network.walk(front.turned(), length_m, lie)]
        for leg in network.walk(front, 2 * SIGHT_M, lie):
            signal = network.signal_ahead(Place(leg.road, leg.from_m, leg.direction))
            legs.append(
                (leg._replace(to_m=network.signals[signal].position_m) if signal else leg, leg.direction)
            )
            if signal:
                break
        return not any(
            signalling.detection.blocked(section)
            or signalling.directions.opposing(section, direction)
            or signalling.hindrance_to_taking(section)
            for leg, direction in legs
            for *_, section in self._setup.sections.between(leg.road, leg.from_m, leg.to_m)
        )

    def _start_of(self, service: Service) -> Place:
        network = self._setup.network
        if service.entry:
            return network.advance(network.entry_place(service.entry), INSIDE_M, {})
        call, direction = service.calls[0], SIGN[service.direction]
        platforms = network.stations[call.station].platforms
        platform = next((platform for platform in platforms if platform.id == call.platform), platforms[0])
        return Place(platform.road, platform.stop_mark_m(direction), direction)
