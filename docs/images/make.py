"""Regenerates the manual's screenshots from simulated runs: `make screenshots`."""

import io
import tempfile
from pathlib import Path

from PIL import Image

from databases.assemble import assemble
from databases.scenario import Scenario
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


def main() -> None:
    for name, (scenario, at_s, view) in PICTURES.items():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "picture.run"
            simulate(assemble(scenario if isinstance(scenario, str) else Scenario(**scenario)), path)
            picture = Image.open(io.BytesIO(screenshot(path, at_s, view)))
        picture.convert("RGB").save(Path(__file__).with_name(f"{name}.webp"), quality=88)


if __name__ == "__main__":
    main()
