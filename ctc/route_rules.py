"""What a route needs before it may be set. Each rule returns the reason against it, if there is one."""

from ctc.board import Board
from ctc.directions import Directions
from ctc.switches import Switches
from databases.routes import Route


def onward_sections(route: Route) -> list[tuple[str, int]]:
    """Those from the first switch on. The ones before it lie in the stretch that the train is leaving."""
    names = [name for name, _ in route.sections]
    return list(route.sections[names.index(route.switches[0][0]) if route.switches else 0 :])


def needed_lies(route: Route, calling_on: bool) -> list[tuple[str, str]]:
    overlap = () if calling_on else route.overlap_switches
    return [*route.switches, *overlap, *((guard, lie) for _, guard, lie in route.flank)]


class RouteRules:
    def __init__(self, board: Board, switches: Switches, directions: Directions) -> None:
        self._sections = board.wayside["sections"]
        self._switches, self._directions = switches, directions

    def against_setting(self, route: Route, calling_on: bool) -> str | None:
        return (
            self.not_blocked(route)
            or self.no_opposing_direction(route)
            or self.no_conflicting_route(route, calling_on)
            or (None if calling_on else self.sections_clear(route) or self.overlap_clear(route))
            or self.switches_free(route, calling_on)
        )

    def against_entering(self, route: Route, on_sight: bool) -> str | None:
        """Why its signal may not let a train in now."""
        return (
            self.not_blocked(route)
            or self.no_opposing_direction(route)
            or (None if on_sight else self.sections_clear(route) or self.overlap_clear(route))
            or self.switches_proven(route, on_sight)
        )

    def not_blocked(self, route: Route) -> str | None:
        for name, _ in route.sections:
            if self._sections[name]["blocked"]:
                return f"section {name} is blocked"
        return None

    def sections_clear(self, route: Route) -> str | None:
        for name, _ in route.sections:
            if self._sections[name]["occupied"]:
                return f"section {name} is occupied"
        return None

    def overlap_clear(self, route: Route) -> str | None:
        for name in route.overlap:
            if self._sections[name]["occupied"] or self._sections[name]["blocked"]:
                return f"the overlap beyond {route.exit}, section {name}, is not clear"
        return None

    def no_opposing_direction(self, route: Route) -> str | None:
        for name, direction in onward_sections(route):
            if holder := self._directions.opposing(name, direction):
                return f"the line at section {name} is locked in the other direction for {holder}"
        return None

    def no_conflicting_route(self, route: Route, calling_on: bool) -> str | None:
        """A route's overlap may be shared only with the route that carries on from its exit."""
        for name, _ in route.sections:
            owner, overlap = self._sections[name]["route"], self._sections[name]["overlap"]
            if owner:
                return f"section {name} is locked by route {owner}"
            if overlap and not overlap.endswith(f"→{route.signal}"):
                return f"section {name} is the overlap of route {overlap}"
        for name in () if calling_on else route.overlap:
            owner, overlap = self._sections[name]["route"], self._sections[name]["overlap"]
            if overlap or (owner and not owner.startswith(f"{route.exit}→")):
                return f"the overlap beyond {route.exit} is locked by route {overlap or owner}"
        return None

    def switches_free(self, route: Route, calling_on: bool) -> str | None:
        guards = {guard for _, guard, _ in route.flank}
        for switch, lie in needed_lies(route, calling_on):
            if hindrance := self._switches.hindrance(switch, lie):
                return f"there is no flank protection: {hindrance}" if switch in guards else hindrance
        return None

    def switches_proven(self, route: Route, on_sight: bool) -> str | None:
        for switch, lie in needed_lies(route, on_sight):
            if not self._switches.proven(switch, lie):
                return f"switch {switch} is not detected {lie}"
        return None
