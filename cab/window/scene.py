"""The view out of the window."""

from pyglet import gl

from cab.window import art
from cab.window.atmosphere import atmosphere
from cab.window.camera import Camera
from cab.window.gpu import Buffer, Painter, Texture
from databases.network import Place
from databases.setup import Setup
from databases.snapshots import Snapshot, front_of

Viewport = tuple[int, int, int, int]


class Scene:
    def __init__(self, setup: Setup) -> None:
        self._setup, self._painter = setup, Painter(0)
        self._sky, self._clouds = Buffer(art.sky(0)), Texture(art.clouds())

    def draw(self, snapshot: Snapshot, train_id: str, viewport: Viewport, now_s: float) -> None:
        self.draw_from(front_of(snapshot["trains"][train_id]), snapshot, viewport, now_s)

    def draw_from(self, place: Place, snapshot: Snapshot | None, viewport: Viewport, now_s: float) -> None:
        gl.glViewport(*viewport)
        camera = Camera(self._setup.network, place, {}, *viewport[2:])
        self._painter.begin(camera, atmosphere("day", "dry", 900), now_s)
        self._painter.paint("sky", "sky", [self._sky], self._clouds)

    def close(self) -> None:
        self._painter.close()
