import subprocess
import sys

import numpy as np
import pytest

from cab.sound_waves import RATE_HZ, mix, synthesise

QUIET = {"status": "running", "speed_mps": 0, "applied": -1, "atp": "normal", "alerter": "off", "horn": False}


def run(script):
    done = subprocess.run(
        [sys.executable, "-c", f"QUIET = {QUIET}\n{script}"], capture_output=True, timeout=60
    )
    assert (done.returncode, done.stderr.decode()) == (0, "")
    return done.stdout.decode().split()


def test_running_noise_follows_speed():
    assert mix(QUIET) == mix(None) == {}
    slow, fast = (mix(QUIET | {"speed_mps": speed}) for speed in (20, 80))
    assert all(fast[name][part] > slow[name][part] for name in ("rumble", "wind") for part in (0, 1))


@pytest.mark.parametrize(("name", "value"), [("atp", "warning"), ("alerter", "warning"), ("horn", True)])
def test_each_alarm_has_its_own_sound(name, value):
    assert list(mix(QUIET | {name: value})) == [name]


def test_sounds_repeat_without_a_click_and_have_their_pitch():
    waves = {name: np.frombuffer(samples, "<i2").astype(float) for name, samples in synthesise().items()}
    for name, wave in waves.items():
        assert abs(wave[0] - wave[-1]) <= abs(np.diff(wave)).max() + 1, name
    alerter = waves["alerter"]
    assert abs(np.fft.rfft(alerter)).argmax() * RATE_HZ / len(alerter) == pytest.approx(700, abs=5)


def test_without_audio_the_cab_is_silent_on_standard_error_too():
    script = """
import pyglet
pyglet.options.shadow_window, pyglet.options.audio = False, ("silent",)
from cab.sound import Sound, find_audio
sound = Sound(find_audio())
sound.update(QUIET | {"horn": True}, ["chime"])
print(len(sound.players))
"""
    assert run(script) == ["0"]


def test_players_start_and_stop_with_the_state():
    script = """
import pyglet
pyglet.options.shadow_window, pyglet.options.audio = False, ("silent",)
from cab.sound import Sound, source
sound = Sound(pyglet.media)
steps = (QUIET | {"horn": True}, []), (QUIET | {"atp": "warning"}, []), (None, ["chime", "radio"])
for state, chimes in steps:
    sound.update(state, chimes)
    print(*(name for name, player in sound.players.items() if player.playing), sep="+")
sound.players["chime"].dispatch_event("on_eos")
sound.close()
loop = source(pyglet.media, b"aabbcc", endless=True)
print(*(bytes(loop.get_audio_data(8).data).decode() for _ in range(2)))
"""
    assert run(script) == ["horn", "atp", "chime+radio", "aabbccaa", "bbccaabb"]
