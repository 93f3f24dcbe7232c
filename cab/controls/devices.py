"""The keyboard and the joystick, as pyglet knows them."""

import contextlib
import os
import warnings
from collections.abc import Callable
from math import inf
from pathlib import Path
from typing import Any

import pyglet

from cab.controls.hands import Hands
from cab.controls.stick import Stick
from databases.controls import Controls, Joystick

LOOK_EVERY_S = 2.0
DEVICES = Path("/dev/input")


def key_symbol(name: str) -> int:
    if len(name) == 1:
        return ord(name.lower())
    return getattr(pyglet.window.key, name.upper().replace("NUM", "NUM_"))


def actions_by_symbol(controls: Controls) -> dict[int, str]:
    return {key_symbol(name): action for action, names in controls.keys.items() for name in names}


def is_shortcut(modifiers: int) -> bool:
    """Meant for the desktop, not for the train."""
    key = pyglet.window.key
    return bool(modifiers & (key.MOD_CTRL | key.MOD_ALT | key.MOD_COMMAND | key.MOD_WINDOWS))


def _plugged_in() -> set[str] | None:
    """Linux's readable input devices, which are far quicker to list than to open. None elsewhere."""
    if pyglet.compat_platform != "linux":
        return None
    return {path.name for path in DEVICES.glob("event*") if os.access(path, os.R_OK)}


class JoystickHandler:
    """Passes one joystick's movements and buttons to the hands."""

    def __init__(self, settings: Joystick, hands: Hands, press: Callable[[str], None]) -> None:
        self._settings, self._hands, self._press = settings, hands, press
        self._actions = {n - 1: action for action, numbers in settings.buttons.items() for n in numbers}
        self._device: Any = None
        self._plugged, self._looked_s = _plugged_in(), -inf

    def watch(self, now_s: float) -> None:
        """Call once a frame, to find one that is plugged in later."""
        if now_s - self._looked_s < LOOK_EVERY_S:
            return
        before, self._plugged, self._looked_s = self._plugged, _plugged_in(), now_s
        if self._plugged != before or (before is None and not self._device):
            self.close()
            self._hands.stick = Stick(self._settings)  # where it lies must not move the lever
            self.open()

    def open(self) -> bool:
        """False if there is none to be had."""
        # Each platform fails in its own way without devices, or without the right to read them.
        with contextlib.suppress(Exception), warnings.catch_warnings(action="ignore"):
            for joystick in pyglet.input.get_joysticks():
                named = self._settings.device.lower() in (joystick.device.name or "").lower()
                if named and getattr(joystick, f"{self._settings.axis}_control"):
                    joystick.open()
                    joystick.push_handlers(self)
                    self._device = joystick
                    return True
        return False

    def on_joyaxis_motion(self, joystick: Any, axis: str, value: float) -> None:
        if axis == self._settings.axis:
            self._hands.stick.move(value)

    def on_joybutton_press(self, joystick: Any, button: int) -> None:
        if button in self._actions:
            self._press(self._actions[button])

    def on_joybutton_release(self, joystick: Any, button: int) -> None:
        if button in self._actions:
            self._hands.release(self._actions[button])

    def close(self) -> None:
        if self._device:
            with contextlib.suppress(Exception):  # it may have been unplugged
                self._device.close()
            self._device = None
