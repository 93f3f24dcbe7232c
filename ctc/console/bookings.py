"""What the timetable asks of each train: what a dispatcher needs in order to route it."""

from collections.abc import Collection

from databases.setup import Setup
from databases.snapshots import TrainState
from databases.timetable import Service
from databases.units import clock

MOST_CALLS = 6
JUMP_S = 120.0  # after a longer gap, as when a replay seeks, trains may have come and gone unseen


class Bookings:
    def __init__(self, setup: Setup) -> None:
        self._services = {service.id: service for service in setup.timetable.services}
        self._start = setup.scenario.start_time
        self._seen: dict[str, float] = {}  # when each train was first on the line
        self._began_s = self._asked_s = -JUMP_S - 1

    def due(self, trains: Collection[str], now_s: float) -> list[Service]:
        """Those still to enter, in order. One that is held outside stays in the list."""
        for name in trains:
            self._seen[name] = min(self._seen.get(name, now_s), now_s)
        if not -1 <= now_s - self._asked_s <= JUMP_S:
            self._began_s = now_s
        self._asked_s = now_s
        waiting = [
            service
            for name, service in self._services.items()
            if (service.enter or 0) - self._start > self._began_s and self._seen.get(name, now_s + 1) > now_s
        ]
        return sorted(waiting, key=lambda service: service.enter or 0)

    def origin(self, service: Service) -> str:
        return f"{clock(service.enter or self._start)[:5]} from {service.entry or service.calls[0].station}"

    def heading_for(self, train: TrainState) -> str | None:
        """Its next station and booked platform or, after its last call, its exit."""
        service = self._services[train["train"]]
        if not train["next_station"] or train["next_call"] >= len(service.calls):
            return service.exit
        return " ".join(filter(None, (train["next_station"], service.calls[train["next_call"]].platform)))

    def rest_of(self, name: str, next_call: int = 0) -> list[str]:
        service, lines = self._services[name], []
        for call in service.calls[next_call : next_call + MOST_CALLS]:
            times = "–".join(clock(time)[:5] for time in (call.arrive, call.depart) if time is not None)
            platform = f", platform {call.platform}" if call.platform else ""
            lines.append(f"{times} {call.station}{platform}{', reverses' * call.reverse}".strip())
        return lines + [f"Leaves by {service.exit}"] * bool(service.exit)
