"""Switch machines. A switch takes time to move, and is undetected meanwhile."""

from ctc.board import Board
from ctc.detection import Detection
from ctc.positions import Trains
from databases.commands import Refused
from databases.events import EventLog
from databases.network import Network

THROW_S = 6.0


class Switches:
    def __init__(
        self, network: Network, board: Board, detection: Detection, trains: Trains, log: EventLog
    ) -> None:
        self._board, self._detection, self._trains, self._log = board, detection, trains, log
        self._states = board.wayside["switches"]
        self.lie = dict.fromkeys(network.switches, "normal")
        self.moving: dict[str, float] = {}  # until when
        self.thrown: list[str] = []  # since the trains were last told
        self._stuck: dict[str, str] = {}  # the only lie that it can reach
        self._blind: set[str] = set()  # its detection has failed
        for switch in network.switches:
            board.set("switches", switch, lie="normal", detected=True, locked=False, routes=[])

    def lies(self, switch: str, lie: str) -> bool:
        """Whether the blades really are there."""
        return self.lie[switch] == lie and switch not in self.moving

    def proven(self, switch: str, lie: str) -> bool:
        return self.lie[switch] == lie and self._states[switch]["detected"]

    def hindrance(self, switch: str, lie: str) -> str | None:
        """Why the switch cannot be brought to that lie."""
        if self.lie[switch] == lie:
            return None
        return (
            self._under_train(switch)
            or self._locked_by_route(switch)
            or self._locked_singly(switch)
            or self._before_train(switch)
        )

    def _under_train(self, switch: str) -> str | None:
        return f"switch {switch} is occupied" if self._detection.occupied(switch) else None

    def _locked_by_route(self, switch: str) -> str | None:
        routes = self._states[switch]["routes"]
        return f"switch {switch} is locked {self.lie[switch]} by route {routes[0]}" if routes else None

    def _locked_singly(self, switch: str) -> str | None:
        return f"switch {switch} is locked {self.lie[switch]}" if self._states[switch]["locked"] else None

    def _before_train(self, switch: str) -> str | None:
        """Where no signal stands between a train and the switch, no route locks it."""
        for name, train in self._trains.items():
            if not train.speed_mps:
                continue
            here, course = train.odometer_m, train.course
            reach_m = here + train.stopping_m + THROW_S * train.speed_mps
            reach_m = min(reach_m, next((at_m for at_m, _ in course.signals if at_m >= here), reach_m))
            if any(
                here <= at_m <= reach_m and (other, lie) == (switch, self.lie[switch])
                for at_m, other, lie in course.switches
            ):
                return f"train {name} is too near to stop short of switch {switch}"
        return None

    def throw(self, switch: str, lie: str) -> None:
        if hindrance := self.hindrance(switch, lie):
            raise Refused(hindrance)
        if self.lie[switch] != lie:
            self.lie[switch] = lie
            self.moving[switch] = self._log.time_s + THROW_S
            self.thrown.append(switch)
            self._show(switch)

    def lock(self, switch: str, locked: bool) -> None:
        self._board.set("switches", switch, locked=locked)

    def hold(self, switch: str, route: str, held: bool) -> None:
        others = [other for other in self._states[switch]["routes"] if other != route]
        self._board.set("switches", switch, routes=[*others, route] if held else others)

    def set_stuck(self, switch: str, stuck: bool) -> None:
        if stuck:
            self._stuck[switch] = self.lie[switch]
        else:
            del self._stuck[switch]

    def set_blind(self, switch: str, blind: bool) -> None:
        (self._blind.add if blind else self._blind.discard)(switch)
        self._show(switch)

    def step(self) -> None:
        for switch, until_s in list(self.moving.items()):
            if self._log.time_s >= until_s and self._stuck.get(switch, self.lie[switch]) == self.lie[switch]:
                del self.moving[switch]
                self._show(switch)
                self._log.add("switch_moved", switch=switch, lie=self.lie[switch])

    def _show(self, switch: str) -> None:
        detected = switch not in self.moving and switch not in self._blind
        self._board.set("switches", switch, lie=self.lie[switch], detected=detected)
