from copy import deepcopy
from itertools import combinations

import numpy as np
import pyglet
import pytest

from ctc.drawing.box import Box
from ctc.drawing.features import Item
from ctc.drawing.screen import Screen
from ctc.schematic import Schematic
from databases.assemble import assemble
from server.world import World
from tests.ctc.schematic import networks

FRAME = Box(20, 10, 960, 600)


class Bench:
    def __init__(self, window, setup):
        self.setup, self.screen = setup, Screen(window)
        self.panel = Schematic(self.screen, setup)
        world = World(setup)
        world.step()
        self.snapshot = deepcopy(world.snapshot())
        self.draw()

    def draw(self, selected=None, offered=(), territory=None):
        self.screen.begin()
        self.panel.draw(FRAME, self.snapshot, selected, offered, territory)
        self.screen.end()

    def picture(self, **options):
        self.draw(**options)
        data = pyglet.image.get_buffer_manager().get_color_buffer().get_image_data().get_bytes("RGBA", 4000)
        return np.frombuffer(data, np.uint8).reshape(-1, 1000, 4)[10:610, 20:980, :3].astype(int)

    def change(self, kind, name, **values):
        states = self.snapshot["wayside"][kind]
        states[name] = states.get(name, {}) | values

    def words(self):
        return [text for text, _ in self.panel.written]

    def assert_legible(self):
        for (one, a), (other, b) in combinations(self.panel.written, 2):
            assert a.right <= b.left or b.right <= a.left or a.top <= b.bottom or b.top <= a.bottom, (
                one,
                other,
            )


@pytest.fixture
def bench(offscreen):
    return lambda setup: Bench(offscreen(1000, 620), setup)


@pytest.mark.parametrize("name", ["demo", "junction"])
def test_everything_is_named_and_can_be_clicked_without_panning(bench, name):
    b = bench(assemble(name))
    network, routes = b.setup.network, b.setup.routes
    items = [
        Item(kind, id) for kind in ("signal", "switch", "crossing", "station") for id in b.setup.names(kind)
    ]
    items += [Item("end", route.exit) for route in routes.by_id.values() if route.ending != "signal"]
    items += [Item("train", train) for train in b.snapshot["trains"]]
    assert [b.panel.pick(b.panel.locate(item)) for item in items] == items
    assert {*routes.controlled, *network.stations, *b.snapshot["trains"]} <= set(b.words())
    b.snapshot["trains"] = {}
    b.draw()
    sections = [Item("section", id) for id in b.setup.sections.spans if id not in network.switches]
    assert [b.panel.pick(b.panel.locate(item)) for item in sections] == sections


def test_a_crowd_of_trains_is_labelled_without_overlap_at_any_zoom(bench):
    b = bench(assemble("junction"))
    model = next(iter(b.snapshot["trains"].values()))
    platforms = [p for station in b.setup.network.stations.values() for p in station.platforms]
    b.snapshot["trains"] = {
        f"9Z{n:02}": model
        | {
            "train": f"9Z{n:02}",
            "road": p.road,
            "position_m": p.to_m - 10,
            "speed_mps": 25,
            "lateness_s": 240,
        }
        for n, p in enumerate(platforms)
    }
    b.draw()
    assert b.words().count("+4\N{PRIME}") == b.words().count("90") == len(platforms)
    for _ in range(4):
        b.assert_legible()
        b.panel.zoom(1.4, b.panel.locate(Item("train", "9Z03")))
        b.draw()


def test_every_state_differs_in_shape_and_not_only_in_colour(bench):
    b = bench(assemble("demo"))
    b.change("sections", "east/5", occupied=False, route=None, overlap=None)
    b.change("signals", "U20L", aspect=0)
    stretch = b.setup.stretches.of["east/5"][0]
    changes = [
        ("signals", "U20L", {"aspect": n}) for n in range(1, 5)
    ] + [
        ("signals", "U20L", {"held": True}), ("signals", "U20L", {"dark": True}),
        ("signals", "U20L", {"calling_on": True}), ("signals", "U20L", {"permit": "1A01"}),
        ("sections", "east/5", {"occupied": True}), ("sections", "east/5", {"blocked": True}),
        ("sections", "east/5", {"route": "r"}), ("sections", "east/5", {"overlap": "r"}),
        ("switches", "W2", {"lie": "reverse"}), ("switches", "W2", {"detected": False}),
        ("switches", "W2", {"locked": True}), ("stretches", stretch, {"direction": 1}),
        ("stretches", stretch, {"direction": -1}), ("crossings", "X5", {"closed": True}),
        ("crossings", "X5", {"obstructed": True}), ("crossings", "X5", {"equipment": "fail_safe"}),
        ("crossings", "X5", {"equipment": "non_critical"}),
    ]  # fmt: skip
    shapes = {(b.picture().max(axis=2) > 70).tobytes()}
    for kind, name, values in changes:
        before = b.snapshot["wayside"][kind][name]
        b.change(kind, name, **values)
        shape = (b.picture().max(axis=2) > 70).tobytes()
        assert shape not in shapes, values
        shapes.add(shape)
        b.snapshot["wayside"][kind][name] = before


def test_timers_count_down_and_restrictions_give_their_speed(bench):
    b = bench(assemble("demo"))
    route = b.setup.routes.from_signal["U19"][0].id
    b.change("routes", route, state="cancelling", calling_on=False, fleeted=False, until_s=100)
    b.change("restrictions", "T1", road="east", from_m=5000, to_m=9000, speed_kmh=80)
    for time_s, words in ((10, "cancel 01:30"), (99.5, "cancel 00:01")):
        b.snapshot["time_s"] = time_s
        b.draw()
        assert {words, "80 km/h"} <= set(b.words())


def test_other_territory_is_dimmed_and_an_offered_exit_stands_out(bench):
    b = bench(assemble("demo"))

    def light(signal, **options):
        at = b.panel.locate(Item("signal", signal)) - complex(*FRAME[:2])
        x, y = int(at.real), int(at.imag)
        return b.picture(**options)[y - 5 : y + 5, x - 12 : x + 12].sum()

    assert light("U20", territory=["Aldercombe"]) == light("U20")
    assert light("U20", territory=["Wexmoor"]) < 0.7 * light("U20")
    assert light("U20", offered=[Item("signal", "U20")]) > 1.2 * light("U20")


def test_a_thousand_kilometres_are_worked_by_panning_and_zooming(bench):
    b = bench(networks.line_with_loops([1, -1] * 20, between_m=24_000))
    far = Item("switch", "B40")
    assert not FRAME.holds(b.panel.locate(far))
    b.panel.centre_on(far)
    at = b.panel.locate(far)
    b.panel.zoom(2, at)
    b.draw()
    assert abs(b.panel.locate(far) - at) < 2 and b.panel.pick(b.panel.locate(far)) == far
    b.panel.zoom(0.01, at)
    b.draw()
    b.assert_legible()
    b.panel.fit()
    b.panel.pan(-1e6j)
    b.draw()
    assert "First" in b.words()
