"""The view, off screen, worked through its event handlers."""

import io
import random
from itertools import combinations

import pyglet
import pytest
from PIL import Image

from ctc.pathnet.draft import Draft
from databases import library
from databases.importers.osm import read_osm
from databases.network import Place
from databases.objects import ObjectDatabase
from footplate.graphics import capture
from footplate.pathnet import Drives, workshop
from tests.ctc.pathnet.building import furnished
from tests.desktop import eventually


class Rig:
    def __init__(self, window, folder):
        from ctc.pathnet.view import PathnetView

        self.view = PathnetView(window, Draft(folder), workshop(Drives(folder)), "regional")
        self.editor = self.view.editor
        self.view.draw()

    def at(self, road, position_m, aside=0):
        point, axis = self.editor.chart.at(Place(road, position_m, 1))
        point -= 1j * axis * aside
        return point.real, point.imag

    def click(self, point, button=1):
        point = self.view.locate(point) if isinstance(point, str) else point
        self.view.on_mouse_motion(*point, 0, 0)
        self.view.draw()
        self.view.on_mouse_press(*point, button, 0)
        self.view.on_mouse_release(*point, button, 0)
        self.view.draw()

    def drag(self, start, end):
        self.view.on_mouse_press(*start, 1, 0)
        self.view.on_mouse_drag(*end, 0, 0, 1, 0)
        self.view.draw()
        self.view.on_mouse_release(*end, 1, 0)
        self.view.draw()

    def press(self, *names):
        for name in names:
            self.view.on_key_press(getattr(pyglet.window.key, name), 0)
            self.view.draw()

    def fill(self, *texts):
        for text in texts:
            self.press("F12")
            self.view.on_text(text) if text else None
            self.press("TAB")
        self.press("ENTER")


@pytest.fixture(scope="module")
def window(offscreen):
    return offscreen(1280, 800)


@pytest.fixture
def rig(window, tmp_path):
    library.save_line(furnished(), ObjectDatabase(), tmp_path)
    rig = Rig(window, tmp_path)
    yield rig
    rig.view.close()


def test_a_signal_is_placed_dragged_turned_renamed_and_deleted(rig):
    rig.click("signal")
    rig.click(rig.at("main", 900, aside=8))
    rig.click("select")
    rig.drag(rig.at("main", 900, aside=11), rig.at("main", 1050))
    rig.press("T", "F2")
    rig.fill("Home")
    assert rig.editor.network.signals["Home"] == ("main", 1050, -1)
    rig.press("DELETE")
    assert not rig.editor.draft.unsaved


def test_a_range_dragged_in_the_profile_takes_a_limit_and_a_grade(rig):
    profile = rig.view.profile
    rig.drag((profile.x(1000), 100), (profile.x(1500), 100))
    rig.press("ENTER")
    rig.fill("fast")
    assert "must be a number" in rig.editor.form.problem
    rig.click("Limit, km/h")
    rig.fill("70", "12,5")
    segment = rig.editor.road.roads[0].segments[1]
    assert (segment.length_m, segment.speed_kmh, segment.grade_permil) == (500, 70, 12.5)


def test_a_problem_leads_to_its_place(rig):
    rig.click(rig.at("road2", 600))
    rig.press("ENTER")
    rig.fill("400")
    eventually(lambda: rig.view.poll()[0])
    rig.view.draw()
    rig.click("problem 1")
    finding, frame = rig.editor.checker.findings[0], rig.editor.chart.camera.frame
    assert complex(*rig.at(finding.road, finding.position_m)) == pytest.approx(frame.centre, abs=1)


def test_closing_asks_only_about_unsaved_work(rig):
    rig.press("O")
    rig.click((500, 600))
    rig.view.on_close()
    rig.press("ESCAPE")
    assert not rig.editor.finished
    rig.view.on_close()
    rig.view.draw()
    rig.click("Save and close")
    assert rig.editor.finished and len(library.load_line(rig.editor.draft.folder)[1].objects) == 1


def test_the_cab_view_shows_the_sky(rig):
    rig.click(rig.at("main", 900))
    rig.press("W")
    red, _, blue, *_ = Image.open(io.BytesIO(capture(rig.view.screen.window))).getpixel((300, 60))
    assert blue > max(red, 150)


def test_any_clicks_and_keys_are_survived(rig):
    draw, chart = random.Random(1), rig.editor.chart
    keys = [*"VVVSCLKPGXEOTB", "DELETE", "ENTER", "ESCAPE", "HOME", "F2"]

    def spot():
        road = draw.choice([*chart.network.roads, None])
        if road is None:
            return draw.uniform(0, 1280), draw.uniform(0, 755)
        return rig.at(road, draw.choice((0, 1, draw.random(), draw.random())) * chart.network.lengths[road])

    for _ in range(40):
        rig.press(draw.choice(keys))
        rig.click(spot(), draw.choice((1, 1, 1, 4)))
        rig.drag(spot(), spot()) if draw.random() < 0.4 else rig.click(spot())
        rig.press("ESCAPE") if rig.editor.modal else None
    assert len(rig.editor.draft.past) > 5
    while rig.editor.draft.past:
        rig.click("Undo")
    assert rig.editor.road == furnished()


def test_an_imported_map_is_credited_and_no_labels_overlap(window, shared_data, tmp_path):
    imported = read_osm(shared_data / "osm" / "bad_hersfeld_rail.osm")
    library.save_line(imported.road, imported.objects, tmp_path)
    rig = Rig(window, tmp_path)
    chart, names = rig.editor.chart, set()
    chart.camera.centre = chart.landmarks[0]
    for chart.camera.scale in (0.04, 0.3, 1, 3):
        rig.view.draw()
        written = [*chart.labels.layer.written, *rig.view._marks.written]
        names |= {words for words, _ in written}
        for (a, one), (b, other) in combinations(written, 2):
            across = min(one.right, other.right) - max(one.left, other.left)
            assert min(across, min(one.top, other.top) - max(one.bottom, other.bottom)) <= 0, (a, b)
    rig.view.close()
    assert {imported.road.attribution, imported.objects.objects[0].model} <= names
