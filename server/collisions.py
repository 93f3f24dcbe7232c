"""Whether two trains in one section have met."""

from databases.network import Network, parse_end
from databases.sections import FOULING_M, Span


def touching(network: Network, section: str, one: list[Span], other: list[Span]) -> bool:
    if any(a.road == b.road and a.from_m < b.to_m and b.from_m < a.to_m for a in one for b in other):
        return True
    if section not in network.switches:
        return False
    # Near a switch its legs are too close for trains to stand side by side.
    normal, reverse = (parse_end(end) for end in network.switches[section].ends[1:])

    def fouls(body: list[Span], road: str, direction: int) -> bool:
        end_m = network.end_m(road, direction)
        return any(
            s.road == road and min(abs(s.from_m - end_m), abs(s.to_m - end_m)) < FOULING_M / 2 for s in body
        )

    return any(fouls(a, *normal) and fouls(b, *reverse) for a, b in ((one, other), (other, one)))
