"""A component's probability of being failed, alone and by common cause. Bad values raise ValueError."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import Literal, NamedTuple

from databases.rams.trees import Gate

MAX_COMMON_EVENTS = 4096
CauseModel = Literal["beta", "mgl", "alpha", "phi"]


def _refuse_negative(*values: float) -> None:
    if min(values) < 0:
        raise ValueError(f"rates and times cannot be negative, as {min(values):g} is")


def exponential(rate: float, time: float) -> float:
    _refuse_negative(rate, time)
    return -math.expm1(-rate * time) if rate else 0.0


def glm(on_demand: float, rate: float, repair_rate: float, time: float) -> float:
    """γ e^(-(λ+μ)t) + λ/(λ+μ) (1 - e^(-(λ+μ)t)): fails to start, fails in service, and is repaired."""
    _refuse_negative(rate, repair_rate, time)
    if not 0 <= on_demand <= 1:
        raise ValueError(f"the probability of failing on demand is {on_demand:g}; it must be from 0 to 1")
    both = rate + repair_rate
    return on_demand * math.exp(-both * time) + rate / both * exponential(both, time) if both else on_demand


def weibull(scale: float, shape: float, delay: float, time: float) -> float:
    _refuse_negative(scale, shape, delay, time)
    return -math.expm1(-((max(time - delay, 0) / scale) ** shape))


def periodic_test(
    rate: float, repair_rate: float | None, interval: float, first: float, time: float
) -> float:
    """A failure stays hidden until a test, and is then mended: at once, without a repair rate."""
    _refuse_negative(rate, repair_rate or 0, first, time)
    if interval <= 0:
        raise ValueError("the time between tests must be above 0")
    if time <= first:
        return exponential(rate, time)
    tests, since = divmod(time - first, interval)
    if since == 0:  # the moment of a test counts as just before it
        tests, since = tests - 1, interval
    if repair_rate is None:
        return exponential(rate, since)

    def down_again(span: float) -> float:
        """Of a unit under repair at the start: still so, or mended and failed anew."""
        gap = abs(rate - repair_rate)
        overlap = exponential(gap, span) / gap if gap else span
        return 1 - repair_rate * overlap * math.exp(-min(rate, repair_rate) * span)

    fails = exponential(rate, interval)
    kept = down_again(interval) - fails  # from one test to the next, down = fails + kept × down
    series = (1 - kept**tests) / (1 - kept) if kept < 1 else tests
    down = fails * series + kept**tests * exponential(rate, first)
    return down * down_again(since) + (1 - down) * exponential(rate, since)


class CommonCause(NamedTuple):
    """Like components. Each fails by its own event, or by one that it shares with others of them."""

    name: str
    model: CauseModel
    members: tuple[str, ...]
    factor_count: int

    def events(self) -> dict[str, tuple[str, ...]]:
        """Each event's name, and the members that it fails."""
        count = len(self.members)
        if len(set(self.members)) < max(count, 2):
            raise ValueError("a common-cause group needs two or more members, each named once")
        highest = self.factor_count + (self.model == "mgl")
        if self.model == "beta" and self.factor_count != 1:
            raise ValueError("the beta model takes one factor")
        if self.model != "beta" and not 2 <= highest <= count:
            raise ValueError(f"give a factor for each level from {1 + (self.model == 'mgl')} to {count}")
        sizes = (1, count) if self.model == "beta" else range(1, highest + 1)
        if sum(math.comb(count, size) for size in sizes) > MAX_COMMON_EVENTS:
            raise ValueError(f"it makes more than {MAX_COMMON_EVENTS} events; use the beta model")
        return {f"[{' '.join(some)}]": some for size in sizes for some in combinations(self.members, size)}

    def gates(self) -> dict[str, Gate]:
        events = self.events()
        return {
            member: Gate("or", tuple(name for name, some in events.items() if member in some))
            for member in self.members
        }

    def probabilities(self, total: float, factors: Sequence[float]) -> dict[str, float]:
        if not all(0 <= value <= 1 for value in (total, *factors)):
            raise ValueError("its probability and its factors must be from 0 to 1")
        if self.model == "phi" and not math.isclose(sum(factors), 1, abs_tol=1e-4):
            raise ValueError(f"its factors add up to {sum(factors):g}; make them add up to 1")
        return {name: total * self._share(len(some), factors) for name, some in self.events().items()}

    def _share(self, size: int, factors: Sequence[float]) -> float:
        if self.model == "beta":
            return 1 - factors[0] if size == 1 else factors[0]
        if self.model == "phi":
            return factors[size - 1]
        ways = math.comb(len(self.members) - 1, size - 1)
        if self.model == "mgl":
            return math.prod(factors[: size - 1]) * (1 - (*factors, 0)[size - 1]) / ways
        return size * factors[size - 1] / sum(k * factor for k, factor in enumerate(factors, 1)) / ways
