"""The editor as a person uses it: a real window, and a real mouse."""

import json
import signal

import pytest
from PIL import ImageGrab

from ctc.pathnet.line import Line
from databases import library
from databases.network import Network, Place
from databases.objects import ObjectDatabase
from footplate import runs
from footplate.pathnet import trial_setup
from tests.ctc.pathnet.building import furnished
from tests.desktop import eventually, footplate, peek

TOOL_Y = {"straight": 92, "curve": 124, "loop": 156, "station": 220, "crossing": 284}


class Hand:
    def __init__(self, desktop, folder, **options):
        self.desktop, self.process = desktop, desktop.start("pathnet", folder, "--json", **options)
        self.window = desktop.focus("Pathnet")

    def click(self, *points):
        for x, y in points:
            self.desktop.xdotool("mousemove", "--window", self.window, x, y, "sleep", 0.1, "click", 1)

    def use(self, tool, *points):
        self.click((50, TOOL_Y[tool]), *points)

    def ready(self):
        """Keys need no picture, but the tools cannot be clicked until they are drawn."""
        display = self.desktop.env["DISPLAY"]
        eventually(lambda: ImageGrab.grab(xdisplay=display).getpixel((640, 795)) == (0x22, 0x2B, 0x38))
        return self


def test_a_line_built_with_the_mouse_is_saved_and_driven_to_its_end(desktop, tmp_path):
    folder = tmp_path / "line"
    hand = Hand(desktop, folder).ready()
    hand.use("straight", (140, 450), (640, 450))
    hand.use("curve", (850, 400))
    hand.use("straight", (990, 330))
    hand.use("loop", (450, 460))
    hand.use("station", (210, 460), (935, 370))
    hand.use("crossing", (600, 450))
    desktop.press("b", "Return", "ctrl+s")
    eventually((folder / "road.toml").exists)
    desktop.press("ctrl+q")
    out, errors = hand.process.communicate(timeout=60)
    result = json.loads(out)
    assert (result["switches"], result["crossings"], result["errors"]) == (2, 1, []), errors
    assert result["signals"] >= 6 and result["track_km"] == pytest.approx(5.27, abs=0.05)
    assert len(library.load_line(folder)[0].stations) == 2

    scenario = tmp_path / "scenario.toml"
    scenario.write_text('name = "Trial"\nline = "line"\ntick_hz = 10\nduration_s = 1200\n')
    run = footplate("run", scenario, "--headless", "--json", "--out", tmp_path / "trial.run")
    assert run.returncode == 0, run.stderr
    result = json.loads(run.stdout)
    assert (result["trains_completed"], result["signals_passed_at_danger"]) == (1, 0)


def test_unsaved_work_can_be_driven_and_outlives_ctrl_c(desktop, tmp_path):
    folder = tmp_path / "line"
    hand = Hand(desktop, folder, cwd=tmp_path).ready()
    hand.use("straight", (140, 450), (940, 450))
    desktop.press("Escape", "Escape", "Escape", "Escape")
    hand.click((440, 450))
    desktop.press("d")
    path = eventually(lambda: next(tmp_path.glob("runs/*.run"), None))
    setup = eventually(lambda: peek(path, lambda recording: recording.setup))
    assert setup.road.stations[0].platforms[0].stop_up_m == pytest.approx(1500, abs=5)
    hand.process.send_signal(signal.SIGINT)
    _, errors = hand.process.communicate(timeout=60)
    assert "recovered-1" in errors and not (folder / "road.toml").exists()
    assert library.load_line(folder / "recovered-1")[0].roads[0].length_m == 4000


@pytest.mark.parametrize("place", [("main", 0, 1), ("loop1", 500, -1), ("main", 5400, 1)])
def test_a_drive_from_anywhere_reaches_its_end(place, tmp_path):
    road = furnished()
    place = Network(road).advance(Place(place[0], 0, 1), place[1], {})._replace(direction=place[2])
    setup = trial_setup(Line(road, ObjectDatabase()), place, "regional")
    scenario = setup.scenario.model_copy(update={"tick_hz": 10, "duration_s": 1500})
    runs.simulate(setup.model_copy(update={"scenario": scenario}), tmp_path / "trial.run")
    assert runs.summarise(tmp_path / "trial.run")["trains_completed"] == 1


def test_without_a_display_it_says_so(tmp_path):
    result = footplate("pathnet", tmp_path / "line")
    assert result.returncode == 2 and "no display" in result.stderr and not (tmp_path / "line").exists()
