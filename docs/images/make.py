"""Regenerates the manual's screenshots from simulated runs: `make screenshots`."""

import io
import tempfile
from pathlib import Path

from PIL import Image

from ctc.pathnet.draft import Draft
from databases.assemble import assemble
from databases.network import Place
from databases.scenario import Scenario
from footplate.graphics import capture, open_window
from footplate.pathnet import Drives, workshop
from footplate.runs import simulate
from footplate.screenshots import screenshot

EXPRESS = {"name": "Wexmoor express", "timetable": "wexmoor-express", "tick_hz": 10, "duration_s": 600}
CAR = {"obstructions": [{"crossing": "X1", "within_m": 1500}], "risk_model": "demo"}

# Picture: scenario, second, view.
PICTURES = {
    "cab": (EXPRESS, 128, "cab"),
    "advisor": (EXPRESS | {"cab": {"aids": "advisor"}, "environment": {"light": "dusk"}}, 170, "cab"),
    "obstruction": (EXPRESS | CAR | {"environment": {"light": "night", "sighting_m": 1500}}, 272, "cab"),
    "dashboard": (EXPRESS | {"failures": [{"kind": "motor", "motor": 3, "at_s": 59.5}]}, 60, "dashboard"),
    "console": ("junction", 1503, "ctc"),
}


def editor() -> bytes:
    """Laying a branch off Wexmoor's line, with the cab's view of the station before it."""
    window = open_window("picture", (1280, 800), offscreen=True)
    from ctc.pathnet.view import PathnetView

    with tempfile.TemporaryDirectory() as folder:
        view = PathnetView(window, Draft(Path(folder), "wexmoor"), workshop(Drives(Path(folder))), "hst300")
    state, camera = view.editor, view.editor.chart.camera
    platform = state.network.stations["Aldercombe"].platforms[0]
    state.go_to(platform.road, platform.from_m)
    camera.scale = 0.45
    camera.pan(-250 - 165j)
    state.take("curve")
    state.anchor = state.network.advance(Place(platform.road, platform.to_m, 1), 330, {})
    state.previewing, state.cursor = True, Place(platform.road, platform.from_m - 40, 1)
    view.on_mouse_motion(930, 560, 0, 0)
    for _ in range(40):  # the land is built a little in each frame
        view.poll()
        view.draw()
    return capture(window)


def save(name: str, png: bytes) -> None:
    Image.open(io.BytesIO(png)).convert("RGB").save(Path(__file__).with_name(f"{name}.webp"), quality=88)


def main() -> None:
    for name, (scenario, at_s, view) in PICTURES.items():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "picture.run"
            simulate(assemble(scenario if isinstance(scenario, str) else Scenario(**scenario)), path)
            save(name, screenshot(path, at_s, view))
    save("pathnet", editor())


if __name__ == "__main__":
    main()
