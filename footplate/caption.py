"""A band along the top of a window, for what the front door has to say about a view."""

from typing import Any, NamedTuple


class Words(NamedTuple):
    text: str = ""
    progress: float = 0  # the share of the band to fill
    alarm: str = ""  # a headline, for which the whole picture is dimmed


def band_px(window: Any) -> int:
    return max(round(window.get_framebuffer_size()[0] / 55), 16)


def announce(window: Any, text: str) -> None:
    """Show just that, until the first frame."""
    window.dispatch_events()
    window.clear()
    Caption(window).draw(text)
    window.flip()


class BelowBand:
    """Stands in for a window, less the band, so that a view leaves room for it."""

    def __init__(self, window: Any) -> None:
        self._window = window

    def __getattr__(self, name: str) -> Any:
        return getattr(self._window, name)

    def get_framebuffer_size(self) -> tuple[int, int]:
        width, height = self._window.get_framebuffer_size()
        return width, max(height - band_px(self._window), 1)


class Caption:
    def __init__(self, window: Any) -> None:
        import pyglet

        self._window = window
        self._band = pyglet.shapes.Rectangle(0, 0, 1, 1, color=(10, 12, 16))
        self._played = pyglet.shapes.Rectangle(0, 0, 1, 1, color=(52, 74, 104))
        self._label = pyglet.text.Label("", font_name="DejaVu Sans", color=(255, 214, 102), anchor_y="center")
        self._veil = pyglet.shapes.Rectangle(0, 0, 1, 1, color=(70, 8, 8, 190))
        self._headline = pyglet.text.Label(
            "",
            font_name="DejaVu Sans",
            width=1,
            multiline=True,
            align="center",
            anchor_x="center",
            anchor_y="center",
        )
        self._shown: object = None

    def draw(self, text: str, progress: float = 0, alarm: str = "") -> None:
        if not text:
            return
        import pyglet

        window = self._window
        (width, height), band = window.get_framebuffer_size(), band_px(window)
        if self._shown != (text, alarm, width, height):
            self._shown = text, alarm, width, height
            self._veil.width, self._veil.height = width, height
            self._headline.text, self._headline.font_size = alarm and f"{alarm.upper()}\n\n{text}", band
            self._headline.width, self._headline.position = width * 4 // 5, (width // 2, height * 2 // 3, 0)
            self._label.text, self._label.font_size = text, band * 0.42
            self._label.position = band // 2, height - band // 2, 0
            for shape in (self._band, self._played):
                shape.position, shape.width, shape.height = (0, height - band), width, band
        self._played.width = width * progress
        pyglet.gl.glViewport(0, 0, width, height)
        window.projection = pyglet.math.Mat4.orthogonal_projection(0, width, 0, height, -1, 1)
        for part in (self._veil, self._headline) if alarm else (self._band, self._played, self._label):
            part.draw()
