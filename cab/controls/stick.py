"""A joystick axis as the combined lever."""

from math import copysign

from databases.controls import Joystick

END_ZONE = 0.02  # a worn stick still reaches full power and full brake
JITTER = 0.02  # less than this is noise, and must not pass for the driver answering the alerter


def travel(settings: Joystick, reading: float) -> float:
    """From -1 at the braking end to 1 at the power end."""
    low, high = settings.range
    centre = (low + high) / 2 if settings.centre is None else settings.centre
    share = (reading - centre) / (high - centre if reading > centre else centre - low)
    return max(-1.0, min(1.0, -share if settings.invert else share))


def lever_at(settings: Joystick, share: float) -> float:
    beyond = (abs(share) - settings.dead_zone) / (1 - settings.dead_zone - END_ZONE)
    return round(copysign(min(beyond, 1), share), 2) + 0.0 if beyond > 0 else 0.0


class Stick:
    """It has the lever only from when it is really moved until something else moves the lever."""

    def __init__(self, settings: Joystick) -> None:
        self._settings = settings
        self._share: float | None = None
        self._rested = 0.0  # where it was when it last gave up the lever or moved it
        self._lever: float | None = None  # None while it does not have the lever

    def move(self, reading: float) -> None:
        share = travel(self._settings, reading)
        if self._share is None:  # the first reading only says where it was left
            self._rested = share
        self._share = share

    def give_way(self) -> None:
        self._lever, self._rested = None, self._share or 0.0

    def take(self) -> float | None:
        """The lever position that it newly asks for, if any."""
        if self._share is None:
            return None
        moved, lever = abs(self._share - self._rested), lever_at(self._settings, self._share)
        if self._lever is None:
            if moved < self._settings.takeover:
                return None
        elif lever == self._lever or (moved < JITTER and lever not in (-1, 0, 1)):
            return None
        self._lever, self._rested = lever, self._share
        return lever
