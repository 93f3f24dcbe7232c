"""The cab's sounds, synthesised, and how loud each should be."""

import numpy as np
from numpy.typing import NDArray

from databases.snapshots import TrainState

Wave = NDArray[np.float64]
RATE_HZ = 22050
FULL_SPEED_MPS = 83.0
ATP_TONES, CHIME_TONES = (1250, 950), (880, 659, 523)
RADIO_TONES = (784, 1175, 784, 1175)
ONCE = ("chime", "radio")


def _times(duration_s: float) -> Wave:
    return np.arange(round(duration_s * RATE_HZ)) / RATE_HZ


def _tone(pitch_hz: float, duration_s: float, overtones: tuple[float, ...] = ()) -> Wave:
    phase = 2 * np.pi * pitch_hz * _times(duration_s)
    return np.sum([level * np.sin(n * phase) for n, level in enumerate((1, *overtones), 1)], axis=0)


def _beep(pitch_hz: float, on_s: float, off_s: float) -> Wave:
    t = _times(on_s)
    edges = np.clip(np.minimum(t, on_s - t) / 0.006, 0, 1)  # or it would click
    return np.concatenate([_tone(pitch_hz, on_s, (0.15, 0.25)) * edges, 0 * _times(off_s)])


def _noise(centre_hz: float, octaves: float) -> Wave:
    """Built from its spectrum, so that its end runs into its start without a seam."""
    pitches = np.fft.rfftfreq(4 * RATE_HZ, 1 / RATE_HZ)
    level = np.exp(-0.5 * (np.log2(np.maximum(pitches, 0.01) / centre_hz) / octaves) ** 2)
    return np.fft.irfft(level * np.exp(2j * np.pi * np.random.default_rng(0).random(len(pitches))))


def _chime(tones: tuple[int, ...]) -> Wave:
    t = _times(1.4)
    wave = np.zeros_like(t)
    for index, pitch_hz in enumerate(tones):
        since = np.maximum(t - 0.18 * index, 0)
        wave += _tone(pitch_hz, 1.4, (0.2,)) * np.minimum(since / 0.004, 1) * np.exp(-since * 6)
    return wave


def synthesise() -> dict[str, bytes]:
    """16-bit mono. All but the chimes repeat. The alarms differ in rhythm as well as in pitch."""
    brass = (0.8, 0.6, 0.45, 0.3, 0.2, 0.1)
    waves = {
        "atp": np.concatenate([_beep(pitch_hz, 0.14, 0.02) for pitch_hz in ATP_TONES]),
        "alerter": _beep(700, 0.3, 0.4),
        "penalty": np.concatenate([_beep(440, 0.18, 0.08), _beep(440, 0.18, 1.3)]),
        "horn": _tone(370, 1, brass) + _tone(466, 1, brass),
        "rumble": _noise(70, 1.1),
        "wind": _noise(420, 1.3),
        "motors": _tone(310, 1, (0.5, 0.1, 0.2)) + 0.5 * _tone(313, 1),
        "chime": _chime(CHIME_TONES),
        "radio": _chime(RADIO_TONES),
    }
    return {name: (wave / abs(wave).max() * 30000).astype("<i2").tobytes() for name, wave in waves.items()}


def mix(state: TrainState | None) -> dict[str, tuple[float, float]]:
    """The volume and the relative pitch of each repeating sound that should now be heard."""
    if state is None or state["status"] in ("wrecked", "finished"):
        return {}
    pace = min(abs(state["speed_mps"]) / FULL_SPEED_MPS, 1.2)
    effort = abs(state["applied"]) * min(pace * 20, 1)
    levels = {
        "atp": (0.5 * (state["atp"] == "warning"), 1.0),
        "alerter": (0.5 * (state["alerter"] == "warning"), 1.0),
        "penalty": (0.4 * (pace > 0 and "penalty" in (state["atp"], state["alerter"])), 1.0),
        "horn": (0.7 * state["horn"], 1.0),
        "rumble": (0.45 * pace**0.5, 0.7 + 0.6 * pace),
        "wind": (0.25 * pace**2, 0.7 + 0.5 * pace),
        "motors": (0.04 * effort, 0.5 + 1.2 * pace),
    }
    # In steps, because each change is a call to the sound system.
    return {name: (round(v, 2), round(pitch, 2)) for name, (v, pitch) in levels.items() if round(v, 2)}
