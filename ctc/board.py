"""The state of all wayside equipment, and a note of what has changed."""

from typing import Any, cast

from databases.snapshots import Wayside


class Board:
    def __init__(self) -> None:
        self._states: dict[str, dict[str, Any]] = {kind: {} for kind in Wayside.__annotations__}
        self.wayside = cast(Wayside, self._states)
        self._changed: dict[tuple[str, str], None] = {}
        self._copies: dict[str, dict[str, Any]] = {}

    def set(self, kind: str, name: str, **values: Any) -> bool:
        """True if that was a change."""
        old = self._states[kind].get(name, {})
        new = old | values
        if new == old:
            return False
        self._states[kind][name] = new
        self._changed[kind, name] = None
        self._copies.pop(kind, None)
        return True

    def take_changes(self) -> list[tuple[str, str, Any]]:
        if not self._changed:
            return []
        changed, self._changed = self._changed, {}
        return [(kind, name, self._states[kind][name]) for kind, name in changed]

    def copy(self) -> Wayside:
        """One that later changes leave alone."""
        for kind, states in self._states.items():
            if kind not in self._copies:
                self._copies[kind] = dict(states)
        return cast(Wayside, dict(self._copies))
