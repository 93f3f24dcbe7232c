"""The state of all wayside equipment, and a note of what has changed."""

from typing import Any, cast

from databases.snapshots import Wayside

Item = tuple[str, str]  # kind and name


class Board:
    def __init__(self) -> None:
        self._states: dict[str, dict[str, Any]] = {kind: {} for kind in Wayside.__annotations__}
        self.wayside = cast(Wayside, self._states)
        self.touched: dict[Item, None] = {}  # since the signalling last looked
        self.unrecorded: dict[Item, None] = {}
        self._copies: dict[str, dict[str, Any]] = {}

    def set(self, kind: str, name: str, /, **values: Any) -> bool:
        """True if that was a change."""
        old = self._states[kind].get(name, {})
        new = old | values
        if new == old:
            return False
        self._states[kind][name] = new
        self._changed(kind, name)
        return True

    def remove(self, kind: str, name: str) -> None:
        if self._states[kind].pop(name, None):
            self._changed(kind, name)

    def touch(self, kind: str, name: str) -> None:
        self.touched[kind, name] = None

    def _changed(self, kind: str, name: str) -> None:
        self.unrecorded[kind, name] = self.touched[kind, name] = None
        self._copies.pop(kind, None)

    def take_changes(self) -> list[tuple[str, str, Any]]:
        """Kind, name and state, which is None for something removed."""
        if not self.unrecorded:
            return []
        changed, self.unrecorded = self.unrecorded, {}
        return [(kind, name, self._states[kind].get(name)) for kind, name in changed]

    def copy(self) -> Wayside:
        """One that later changes leave alone."""
        for kind, states in self._states.items():
            if kind not in self._copies:
                self._copies[kind] = dict(states)
        return cast(Wayside, dict(self._copies))
