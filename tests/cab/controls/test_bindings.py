import subprocess
import sys

import pytest

from databases.controls import ACTIONS, KEYS, load_controls
from databases.errors import InputError


def test_every_action_has_a_default_key():
    keys = load_controls(None).keys
    assert all(keys[action] for action in ACTIONS)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_changes_only_what_it_names(tmp_path, encoding):
    path = tmp_path / "desk.toml"
    text = '[keys]\nhorn = ["page up", 9, "q"]\npreview_further = []\n[joystick]\naxis = "RZ"\n'
    path.write_text(text, encoding)
    controls = load_controls(path)
    assert controls.keys["horn"] == ("PageUp", "9", "Q")
    assert controls.keys["emergency_brake"] == ("Space",)
    assert (controls.joystick.axis, controls.joystick.buttons["horn"]) == ("rz", (2,))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[keys]\nhorn = "Space"', "bound to both emergency_brake and horn"),
        ('[keys]\nhorn = "Spcae"', "keys.horn.*did you mean 'Space'"),
        ('[keys]\nhorn = "Esc"', "Escape always ends the run"),
        ('[keys]\nhonr = "Q"', "did you mean 'horn'"),
        ("[joystick]\nrange = [1, -1]", "use invert"),
        ("[joystick]\ncentre = 1", "inside the range"),
        ("[joystick.buttons]\nhorn = 1\ndoors = 1", "bound to both horn and doors"),
        ("version = 2", "upgrade Footplate"),
    ],
)
def test_a_slip_is_explained(tmp_path, text, message):
    path = tmp_path / "desk.toml"
    path.write_text(text)
    with pytest.raises(InputError, match=rf"desk\.toml.*{message}"):
        load_controls(path)


def test_every_key_name_is_a_key_of_its_own(offscreen):
    offscreen(64, 64)
    from pyglet.window import key

    from cab.controls.devices import key_symbol

    symbols = {key_symbol(name) for name in KEYS}
    assert len(symbols) == len(KEYS)
    assert not any(key.symbol_string(symbol).isdigit() for symbol in symbols)
    assert [key_symbol(name) for name in ("A", "1", "Num1", "+")] == [key.A, key._1, key.NUM_1, key.PLUS]


JOYSTICK = """
import pyglet
pyglet.options.shadow_window = False
import pyglet.window
from pyglet.input import base
from cab.controls.devices import JoystickHandler
from cab.controls.hands import Hands
from databases.controls import load_controls

axis, first, second = base.AbsoluteAxis("y", 0, 1000), base.Button("1"), base.Button("2")

class Throttle(base.Device):
    def get_controls(self):
        return [axis, first, second]

sent, settings = [], load_controls().joystick.model_copy(update={"device": "no such device"})
hands = Hands(sent.append, "1A01", settings, 1, 100)
handler = JoystickHandler(settings, hands, hands.press)
found = handler.open()
base.Joystick(Throttle(None, "Throttle")).push_handlers(handler)
axis.value = 500
axis.value = 1000
hands.update({"lever": 0, "set_speed_mps": None, "speed_mps": 0, "doors_open": False}, 0)
second.value = True
second.value = False
print(found, sent[0].position, *(command.on for command in sent[1:]))
"""


def test_a_joystick_is_looked_for_again_when_a_device_is_plugged_in(tmp_path, monkeypatch):
    from cab.controls import devices
    from cab.controls.hands import Hands

    monkeypatch.setattr(devices, "DEVICES", tmp_path)
    monkeypatch.setattr(devices.pyglet, "compat_platform", "linux")
    settings, searches = load_controls().joystick, []
    handler = devices.JoystickHandler(settings, Hands(print, "1A01", settings, 1, 100), print)
    handler.open = lambda: searches.append(now_s)
    for now_s in range(9):
        if now_s == 3:
            (tmp_path / "event7").touch()
        handler.watch(now_s)
    assert searches == [4]


def test_a_joystick_that_pyglet_reports_moves_the_lever_and_sounds_the_horn():
    # In a process of its own: pyglet cannot load its input devices beside offscreen windows.
    done = subprocess.run([sys.executable, "-c", JOYSTICK], capture_output=True, text=True, timeout=60)
    assert (done.stdout, done.stderr) == ("False -1.0 True False\n", "")
