"""Train detection: who is in each section."""

from ctc.board import Board
from databases.sections import Sections


class Detection:
    def __init__(self, sections: Sections, board: Board) -> None:
        self._board = board
        self.trains: dict[str, list[str]] = {section: [] for section in sections.spans}
        self.shared: dict[str, None] = {}  # sections with more than one train in them
        self.changed: list[str] = []
        for section in sections.spans:
            board.set("sections", section, occupied=False)

    def occupied(self, section: str) -> bool:
        return self._board.wayside["sections"][section]["occupied"]

    def enter(self, section: str, train: str) -> None:
        self.trains[section].append(train)
        self._update(section)

    def leave(self, section: str, train: str) -> None:
        self.trains[section].remove(train)
        self._update(section)

    def _update(self, section: str) -> None:
        if len(set(self.trains[section])) > 1:
            self.shared[section] = None
        else:
            self.shared.pop(section, None)
        if self._board.set("sections", section, occupied=bool(self.trains[section])):
            self.changed.append(section)
