"""Sends each client its updates. Whatever several clients get alike is packed once."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from databases import protocol
from databases.snapshots import Snapshot
from server import audience
from server.hub import Hub
from server.seat import Seat
from server.session import Session

EVENTS_PER_UPDATE = 200
FEW_TRAINS = 8  # with more, a driver is sent only those nearby
NEAR_M, POST_M = 8000.0, 500.0


class Broadcast:
    def __init__(self, session: Session, hub: Hub) -> None:
        self._session, self._hub = session, hub
        self._wayside: dict[str, tuple[object, bytes]] = {}  # by kind: the states, and those packed
        self._posts: dict[str, list[complex]] = {}
        self._spots: dict[str, complex] = {}
        self._near: dict[str, list[str]] = {}
        self._near_s = -1.0

    def publish(self, make: Callable[[set[str] | None], Snapshot], speed: float, last: bool = False) -> None:
        """`make` gives a snapshot of those trains, or of all. A slow client skips snapshots, never events."""
        now_s = time.perf_counter()
        due = [seat for seat in self._hub.seats.values() if seat.listening and (last or _is_due(seat, now_s))]
        if not due:
            return
        trains = {seat.identity: self._trains_for(seat) for seat in due}
        everything = None in trains.values()
        snapshot = make(None if everything else {name for names in trains.values() for name in names or ()})
        show_risk = self._session.setup.scenario.cab.show_risk
        packed: dict[object, bytes] = {}
        for seat in due:
            names = trains[seat.identity]
            view = seat.role, names and tuple(names)
            if view not in packed:
                own = snapshot
                if names is not None:
                    own = {
                        **own,
                        "trains": {name: own["trains"][name] for name in names if name in own["trains"]},
                    }
                if seat.role == "instructor":
                    own = {
                        **own,
                        "speed": speed,
                        "clients": [each.state() for each in self._hub.seats.values()],
                    }
                packed[view] = self._pack(audience.snapshot_for(seat.role, own, show_risk))
            events = self._session.events_after(seat.events_sent, EVENTS_PER_UPDATE)
            seat.sent, seat.sent_s = seat.sent + 1, now_s
            update = {"type": "update", "number": seat.sent, "speed": speed, "server_s": now_s}
            update |= {"events_after": seat.events_sent, "events_to": seat.events_sent + len(events)}
            update["events"] = audience.events_for(seat.role, events)
            seat.events_sent += len(events)
            self._hub.send(seat.identity, protocol.pack_with(update, {"snapshot": packed[view]}))

    def _pack(self, snapshot: Snapshot) -> bytes:
        rest: dict[str, Any] = dict(snapshot)
        kinds = {}
        for kind, states in rest.pop("wayside").items():
            if not states:
                kinds[kind] = protocol.pack(states)
                continue
            if self._wayside.get(kind, (None,))[0] is not states:
                self._wayside[kind] = states, protocol.pack(states)
            kinds[kind] = self._wayside[kind][1]
        return protocol.pack_with(rest, {"wayside": protocol.pack_with({}, kinds)})

    def _trains_for(self, seat: Seat) -> list[str] | None:
        world = self._session.world
        if seat.role != "driver" or len(world.movements) <= FEW_TRAINS:
            return None
        if world.time_s - self._near_s >= 1:
            self._near_s, self._near = world.time_s, {}
            self._spots = {name: self._spot(name) for name in world.movements}
        if seat.train not in self._near:
            own = self._spots.get(seat.train, complex("inf"))
            near = [name for name, spot in self._spots.items() if abs(spot - own) < NEAR_M]
            self._near[seat.train] = near or [seat.train]
        return self._near[seat.train]

    def _spot(self, train: str) -> complex:
        """Roughly where it is."""
        network = self._session.setup.network
        road, position_m, _ = self._session.world.movements[train].train.front
        if road not in self._posts:
            poses = network.alignments[road].poses(np.arange(0, network.lengths[road] + POST_M, POST_M))
            self._posts[road] = (poses.x + 1j * poses.y).tolist()
        return self._posts[road][min(max(int(position_m / POST_M), 0), len(self._posts[road]) - 1)]


def _is_due(seat: Seat, now_s: float) -> bool:
    # Short of a whole period, or a tick that comes a little early would halve the rate.
    return (
        seat.sent - seat.acknowledged < protocol.UPDATES_IN_FLIGHT
        and now_s - seat.sent_s >= 0.75 * seat.period_s
    )
