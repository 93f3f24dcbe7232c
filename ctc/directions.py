"""Direction locking. Routes into a stretch, and trains in it, moving or not, hold it their way."""

from collections import Counter

from ctc.board import Board
from databases.stretches import Stretches


class Directions:
    def __init__(self, stretches: Stretches, board: Board) -> None:
        self._of, self._board = stretches.of, board
        self._claims: dict[tuple[str, int], Counter[str]] = {
            (stretch, way): Counter() for stretch in stretches.sections for way in (1, -1)
        }
        for stretch in stretches.sections:
            board.set("stretches", stretch, direction=0)

    def claim(self, section: str, direction: int, holder: str) -> None:
        self._count(section, direction, holder, 1)

    def release(self, section: str, direction: int, holder: str) -> None:
        self._count(section, direction, holder, -1)

    def opposing(self, section: str, direction: int) -> str | None:
        """A train or route that holds the section's stretch the other way."""
        if section not in self._of:
            return None
        stretch, sign = self._of[section]
        return next(iter(self._claims[stretch, -sign * direction]), None)

    def holders(self, section: str) -> list[str]:
        """Every train and route that holds the section's stretch."""
        if section not in self._of:
            return []
        return [holder for way in (1, -1) for holder in self._claims[self._of[section][0], way]]

    def _count(self, section: str, direction: int, holder: str, change: int) -> None:
        if section not in self._of:
            return
        stretch, sign = self._of[section]
        claims = self._claims[stretch, sign * direction]
        before = len(claims)
        claims[holder] += change
        if not claims[holder]:
            del claims[holder]
        if bool(before) != bool(claims):
            ways = [way for way in (1, -1) if self._claims[stretch, way]]
            self._board.set("stretches", stretch, direction=sum(ways))
            self._board.touch("stretches", stretch)  # held both ways also shows as 0
