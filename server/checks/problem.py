"""What a check finds."""

from dataclasses import dataclass
from typing import Literal

from databases.files import Key, dotted

Severity = Literal["error", "warning"]


@dataclass(frozen=True)
class Problem:
    message: str  # with its remedy
    severity: Severity = "error"
    road: str | None = None
    position_m: float | None = None
    key: Key = ()
    file: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        file = f"{self.file}:{self.line}" if self.line else self.file
        return ": ".join(filter(None, (file, dotted(self.key), self.message)))
