"""Opening OpenGL windows, on a screen or off it."""

import os
import sys
from typing import Any

from databases.errors import InputError
from databases.fonts import font_path

FONTS = ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf", "DejaVuSansMono.ttf", "DejaVuSansMono-Bold.ttf")
MIN_SIZE = (640, 360)
TITLE_BAR = 40


def has_display() -> bool:
    return sys.platform != "linux" or bool(os.environ.get("DISPLAY"))


def open_window(
    title: str, size: tuple[int, int], *, offscreen: bool = False, fullscreen: bool = False, screen: int = 0
) -> Any:
    """A pyglet window with OpenGL 3.3. One process has either real windows or offscreen ones."""
    import pyglet

    if not offscreen and not has_display():
        raise InputError(
            "There is no display to open a window on. Set DISPLAY. `footplate run --headless` and "
            "`footplate screenshot` need none."
        )
    if "pyglet.window" not in sys.modules:
        pyglet.options.headless = offscreen and sys.platform == "linux"
        pyglet.options.shadow_window = False
        pyglet.options.debug_gl = False  # it doubles the cost of every GL call
    try:
        screens = pyglet.display.get_display().get_screens()
        if screen >= len(screens):
            raise InputError(f"There is no screen {screen}; choose from 0 to {len(screens) - 1}.")
        colour = dict.fromkeys(("red_size", "green_size", "blue_size", "alpha_size"), 8)
        config = pyglet.gl.Config(
            major_version=3, minor_version=3, double_buffer=True, depth_size=24, **colour
        )
        window = pyglet.window.Window(
            *(() if fullscreen else size),
            caption=title,
            resizable=True,
            fullscreen=fullscreen,
            visible=not offscreen,
            screen=screens[screen],
            config=config,
            vsync=not offscreen,
        )
        if not window.context.get_info().have_version(3, 3):
            raise RuntimeError(f"found version {window.context.get_info().get_version_string()}")
    except InputError:
        raise
    except Exception as error:  # each platform's driver fails in a way of its own
        raise InputError(
            f"Cannot get OpenGL 3.3 on this machine ({error or type(error).__name__}). Update the graphics "
            "driver or install Mesa (Debian: libgl1 libegl1 libgl1-mesa-dri). `footplate run --headless` "
            "needs none."
        ) from None
    if not (offscreen or fullscreen):
        window.set_minimum_size(*MIN_SIZE)
    _load_fonts()
    return window


def tile(place: str, size: tuple[int, int], screen: tuple[int, int]) -> tuple[int, int, int, int]:
    """The x, y, width and height for "SIDE:ROW:ROWS". Tiles overlap only on a screen too small for them."""
    side, row, rows = place.split(":")
    left = max(min(size[0], screen[0] - MIN_SIZE[0] * (side != "whole")), MIN_SIZE[0])
    width = max(min(size[0], screen[0] - left), MIN_SIZE[0]) if side == "right" else left
    height = max(min(size[1], screen[1] // int(rows) - TITLE_BAR), MIN_SIZE[1])
    x = max(screen[0] - width, 0) if side == "right" else 0
    y = min(TITLE_BAR + int(row) * (height + TITLE_BAR), max(screen[1] - height, 0))
    return x, y, width, height


def fit_screen(window: Any) -> None:
    (width, height), screen = window.get_size(), window.screen
    if width > screen.width or height > screen.height - TITLE_BAR:
        window.set_size(min(width, screen.width), min(height, screen.height - TITLE_BAR))


def share_screen(window: Any, side: str) -> None:
    """As a `tile`; or left or right, where a narrow screen shows a part of each and shrinks neither."""
    screen, (width, height) = window.screen, window.get_size()
    if ":" in side:
        x, y, width, height = tile(side, (width, height), (screen.width, screen.height))
        window.set_size(width, height)
        window.set_location(screen.x + x, screen.y + y)
        return
    if side == "left":
        window.set_location(screen.x, screen.y + TITLE_BAR)
        return
    if screen.width >= width + MIN_SIZE[0]:
        width = min(width, screen.width - width)
        window.set_size(width, height)
    window.set_location(
        screen.x + max(screen.width - width, 0), screen.y + max(screen.height - height - 60, TITLE_BAR)
    )


def _load_fonts() -> None:
    import pyglet

    for name in FONTS:
        pyglet.font.add_file(str(font_path(name)))


def capture(window: Any) -> bytes:
    """What has just been drawn, as a PNG."""
    import io

    import pyglet
    from matplotlib.image import imsave
    from numpy import frombuffer, uint8

    width, height = window.get_framebuffer_size()
    pixels = (pyglet.gl.GLubyte * (width * height * 4))()
    pyglet.gl.glReadPixels(0, 0, width, height, pyglet.gl.GL_RGBA, pyglet.gl.GL_UNSIGNED_BYTE, pixels)
    png = io.BytesIO()
    imsave(png, frombuffer(pixels, uint8).reshape(height, width, 4)[::-1, :, :3].copy(), format="png")
    return png.getvalue()
