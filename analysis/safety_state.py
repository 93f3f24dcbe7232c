"""The seven-bit safety state of a train that approaches grade crossings."""

from functools import cache

from databases.conditions import Conditions, load_conditions
from databases.library import BUNDLED
from databases.scenario import MODES

COLLISION = 128
STOPPED, FAR, CLOSE, MEDIUM = range(4)
DISTANCES = ("stopped", "far", "close", "medium")
_MODE_BITS: dict[str, int] = {mode: number << 4 for number, mode in enumerate(MODES)}


def encode(obstructed: bool, mode: str, emergency: bool, service: bool, distance: int) -> int:
    """Far: the service brake can stop short. Medium: only the emergency brake can. Close: neither."""
    return obstructed << 6 | _MODE_BITS[mode] | emergency << 3 | service << 2 | distance


@cache
def seven_bit() -> Conditions:
    """The bundled conditions that say the same as `encode`."""
    return load_conditions(BUNDLED / "conditions" / "seven-bit.toml")


def is_seven_bit(conditions: Conditions) -> bool:
    """If so, the state that the server works out on every tick can stand in for them."""
    return conditions == seven_bit()


def describe(state: int) -> str:
    return seven_bit().describe(state)
