"""Train detection by axle counters: who is in each section, and which way they face."""

from ctc.board import Board
from ctc.directions import Directions
from databases.sections import Sections


class Detection:
    def __init__(self, sections: Sections, board: Board, directions: Directions) -> None:
        self._board, self._directions = board, directions
        self._states = board.wayside["sections"]
        self.trains: dict[str, list[str]] = {section: [] for section in sections.spans}
        self.shared: dict[str, None] = {}  # sections with more than one train in them
        self._failed: set[str] = set()
        for section in sections.spans:
            board.set("sections", section, occupied=False, blocked=False, route=None, overlap=None)

    def occupied(self, section: str) -> bool:
        return self._states[section]["occupied"]

    def blocked(self, section: str) -> bool:
        return self._states[section]["blocked"]

    def enter(self, section: str, train: str, direction: int) -> None:
        self.trains[section].append(train)
        self._lock_direction(section, train, direction, True)
        self._update(section)

    def leave(self, section: str, train: str, direction: int) -> None:
        self.trains[section].remove(train)
        self._lock_direction(section, train, direction, False)
        self._update(section)

    def _lock_direction(self, section: str, train: str, direction: int, locked: bool) -> None:
        (self._directions.claim if locked else self._directions.release)(section, direction, train)

    def set_failed(self, section: str, failed: bool) -> None:
        (self._failed.add if failed else self._failed.discard)(section)
        self._update(section)

    def _update(self, section: str) -> None:
        if len(set(self.trains[section])) > 1:
            self.shared[section] = None
        else:
            self.shared.pop(section, None)
        self._board.set("sections", section, occupied=bool(self.trains[section]) or section in self._failed)
