"""When a simulated driver acts on something that they could see."""

from math import log

from databases.drivers import DriverProfile
from databases.streams import stream

NEVER = float("inf")


class Attention:
    def __init__(self, profile: DriverProfile, seed: int, train: str) -> None:
        self._profile = profile
        self._lapses = stream(seed, "lapses", train)
        self._reactions = stream(seed, "reactions", train)
        self._lapse_s = (0.0, 0.0)  # the present or next one
        self._acts_s: dict[str, float] = {}

    @property
    def next_act_s(self) -> float:
        return min(self._acts_s.values(), default=NEVER)

    def due(self, cue: str, present: bool, now_s: float) -> bool:
        """True once, a reaction time after the cue is noticed. A cue that stays is then noticed anew."""
        if not present:
            self._acts_s.pop(cue, None)
            return False
        if cue not in self._acts_s:
            profile = self._profile
            delay_s = self._reactions.lognormvariate(log(profile.reaction_median_s), profile.reaction_sigma)
            self._acts_s[cue] = self._attends_s(now_s) + delay_s
        if now_s < self._acts_s[cue]:
            return False
        del self._acts_s[cue]
        return True

    def _attends_s(self, now_s: float) -> float:
        profile = self._profile
        if not profile.lapses_per_hour:
            return now_s
        while self._lapse_s[1] <= now_s:
            start_s = self._lapse_s[1] + self._lapses.expovariate(profile.lapses_per_hour / 3600)
            self._lapse_s = start_s, start_s + self._lapses.expovariate(1 / profile.lapse_mean_s)
        return self._lapse_s[1] if self._lapse_s[0] <= now_s else now_s
