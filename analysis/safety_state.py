"""The seven-bit safety state of a train that approaches grade crossings."""

from databases.scenario import MODES

SEVEN_BIT = "seven-bit"  # the bundled conditions that say the same
COLLISION = 128
STOPPED, FAR, CLOSE, MEDIUM = range(4)
_DISTANCES = ("stopped", "far", "close", "medium")
_MODE_BITS: dict[str, int] = {mode: number << 4 for number, mode in enumerate(MODES)}


def encode(obstructed: bool, mode: str, emergency: bool, service: bool, distance: int) -> int:
    """Far: the service brake can stop short. Medium: only the emergency brake can. Close: neither."""
    return obstructed << 6 | _MODE_BITS[mode] | emergency << 3 | service << 2 | distance


def describe(state: int) -> str:
    if state == COLLISION:
        return "collision"
    words = [
        "obstructed" if state & 64 else "",
        MODES[state >> 4 & 3].replace("_", " "),
        "emergency brake" if state & 8 else "",
        "service brake" if state & 4 else "",
        _DISTANCES[state & 3],
    ]
    return ", ".join(filter(None, words))
