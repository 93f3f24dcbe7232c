"""Playing the cab's sounds. Without audio, or if it is lost, the cab runs silent."""

import contextlib
import os
import sys
from collections.abc import Iterable, Iterator
from typing import Any

from cab.sound_waves import ONCE, RATE_HZ, mix, synthesise
from databases.snapshots import TrainState


@contextlib.contextmanager
def _hushed() -> Iterator[None]:
    """ALSA and OpenAL write straight to standard error when they find no device."""
    sys.stderr.flush()
    saved = os.dup(2)
    try:
        with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), 2)
            yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)


def find_audio() -> Any:
    """pyglet's media module, or None if nothing can be heard."""
    with contextlib.suppress(Exception), _hushed():
        from pyglet import media

        if "silent" not in type(media.get_audio_driver()).__module__:
            return media
    return None


def source(media: Any, samples: bytes, endless: bool) -> Any:
    """A player's own looping leaves a gap at each turn, so an endless source goes round by itself."""
    form = media.codecs.AudioFormat(channels=1, sample_size=16, sample_rate=RATE_HZ)

    class Samples(media.Source):
        audio_format, offset = form, 0

        def seek(self, timestamp: float) -> None:
            """A player rewinds a source when it ends."""
            self.offset = int(timestamp * RATE_HZ) * 2 % len(samples)

        def get_audio_data(self, num_bytes: int, compensation_time: float = 0.0) -> Any:
            start, count = self.offset, int(num_bytes) // 2 * 2
            data = samples[start : start + count]
            while endless and len(data) < count:
                data += samples[: count - len(data)]
            self.offset = (start + count) % len(samples) if endless else start + count
            return media.codecs.AudioData(data, len(data)) if data else None

    return Samples()


class Sound:
    def __init__(self, media: Any) -> None:
        self._media = media
        self._samples = synthesise() if media else {}
        self.players: dict[str, Any] = {}

    def update(self, state: TrainState | None, chimes: Iterable[str] = ()) -> None:
        """Call once a frame; without a state, all falls quiet."""
        if not self._media:
            return
        try:
            self._play(mix(state), chimes)
        except Exception:  # each driver has its own error for a device that has gone
            self.close()

    def close(self) -> None:
        self._media = None
        while self.players:
            with contextlib.suppress(Exception):
                self.players.popitem()[1].delete()

    def _play(self, levels: dict[str, tuple[float, float]], chimes: Iterable[str]) -> None:
        for name in chimes:
            if name in self.players:
                self.players.pop(name).delete()
            self._player(name).volume = 0.6
            self.players[name].play()
        for name, player in self.players.items():
            if name not in levels and name not in ONCE and player.playing:
                player.pause()
        for name, (volume, pitch) in levels.items():
            player = self._player(name)
            if (player.volume, player.pitch) != (volume, pitch):
                player.volume, player.pitch = volume, pitch
            if not player.playing:
                player.play()

    def _player(self, name: str) -> Any:
        if name not in self.players:
            self.players[name] = self._media.Player()
            self.players[name].queue(source(self._media, self._samples[name], endless=name not in ONCE))
        return self.players[name]
