"""One client, as the server knows it."""

import time
from collections import Counter
from dataclasses import dataclass, field

from databases.protocol import REQUEST_BURST, REQUESTS_PER_S
from databases.snapshots import ClientState

ANSWERS_KEPT = 1000


@dataclass
class Seat:
    identity: bytes
    key: str
    role: str
    name: str
    train: str
    areas: list[str]
    period_s: float = 0.0  # between its updates
    simulated: bool = False
    listening: bool = False
    ready: bool = False
    seated: bool = False
    sent: int = 0
    sent_s: float = 0.0
    acknowledged: int = 0
    events_sent: int = 0
    answered: int = 0  # the sequence number of its last command
    refusals: dict[int, str | None] = field(default_factory=dict)  # for answering a command again
    heard_s: float = field(default_factory=time.perf_counter)
    round_trip_s: float | None = None
    reports: Counter[str] = field(default_factory=Counter)
    _allowance: float = REQUEST_BURST
    _allowed_s: float = 0.0

    @property
    def silent_s(self) -> float:
        return time.perf_counter() - self.heard_s

    def afford(self, cost: float = 1) -> bool:
        """A token bucket."""
        gained = (self.heard_s - self._allowed_s) * REQUESTS_PER_S
        self._allowance, self._allowed_s = min(self._allowance + gained, REQUEST_BURST), self.heard_s
        if self._allowance < cost:
            return False
        self._allowance -= cost
        return True

    def remember(self, sequence: int, refusal: str | None) -> None:
        self.answered, self.refusals[sequence] = sequence, refusal
        self.refusals.pop(sequence - ANSWERS_KEPT, None)

    def state(self) -> ClientState:
        return ClientState(
            name=self.name,
            role=self.role,
            train=self.train,
            ready=self.ready,
            silent_s=self.silent_s,
            round_trip_s=self.round_trip_s,
            dropped_frames=self.reports["dropped_frames"],
            network_gaps=self.reports["network_gap"],
        )
