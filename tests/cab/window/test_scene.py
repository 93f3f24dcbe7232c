import numpy as np
import pytest

from databases.assemble import assemble
from databases.network import Place
from databases.objects import ObjectDatabase
from databases.road import RoadDatabase
from databases.setup import Setup
from server.world import World

WIDTH, HEIGHT = 640, 360
BARE = ObjectDatabase(countryside=False)
CROSSING_M, SIGNAL_M = 3000, 5000


def line(segments=None, origin=None, **rest):
    road = {"id": "main", "segments": segments or [{"length_m": 8000, "speed_kmh": 160}], "origin": origin}
    road |= {"crossings": [{"id": "X", "at_m": CROSSING_M}]}
    road |= {"signals": [{"id": "S", "at_m": SIGNAL_M, "direction": "up"}]}
    return RoadDatabase.model_validate({"name": "test", "roads": [road], **rest})


class Stage:
    """A scene, and a real snapshot that is altered to put things in it."""

    def __init__(self, demo, road, objects, light, units):
        from cab.window.scene import Scene

        setup, self.real = demo
        scenario = setup.scenario.model_copy(
            update={
                "environment": setup.scenario.environment.model_copy(update={"light": light}),
                "cab": setup.scenario.cab.model_copy(update={"units": units}),
            }
        )
        self.setup = Setup(**setup.model_dump() | {"scenario": scenario, "road": road, "objects": objects})
        self.own = setup.timetable.services[0].id
        self.setup.train_types["other"] = self.setup.train_types[self.own]
        self.scene = Scene(self.setup)

    def look(self, position_m, signal=None, crossing=None, other=None, time_s=100, now_s=0, slow=None, **own):
        train = self.real["trains"][self.own] | {"road": "main", "position_m": position_m, "direction": 1}
        train |= {"weather": "dry", "sighting_m": 900, "obstruction_m": None}
        trains = {self.own: train | own} | ({"other": train | other} if other else {})
        wayside = {"switches": {}, "sections": {}, "signals": {"S": {"aspect": 4} | (signal or {})}}
        wayside["crossings"] = {"X": {"closed": True, "since_s": 50, "obstructed": False} | (crossing or {})}
        wayside["restrictions"] = {"T1": {"road": "main"} | slow} if slow else {}
        snapshot = self.real | {"time_s": time_s, "trains": trains, "wayside": wayside}
        self.scene.draw(snapshot, self.own, (0, 0, WIDTH, HEIGHT), now_s)
        return pixels()


def pixels():
    from pyglet import gl

    image = np.empty((HEIGHT, WIDTH, 4), np.uint8)
    gl.glReadPixels(0, 0, WIDTH, HEIGHT, gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, image.ctypes.data)
    return image[::-1, :, :3].astype(int)


def changed(first, second, by=40):
    return np.abs(first - second).max(2) > by


@pytest.fixture(scope="module")
def window(offscreen):
    return offscreen(WIDTH, HEIGHT)


@pytest.fixture(scope="module")
def demo():
    setup = assemble("demo")
    return setup, World(setup).snapshot()


@pytest.fixture(scope="module")
def stage(window, demo):
    built = {}

    def build(road=None, objects=BARE, light="day", units="km/h"):
        window.switch_to()
        key = repr((road, objects, light, units))
        if key not in built:
            built[key] = Stage(demo, road or line(), objects, light, units)
        return built[key]

    yield build
    window.switch_to()
    for each in built.values():
        each.scene.close()


@pytest.mark.parametrize(
    ("light", "weather", "sighting_m"),
    [("day", "dry", 900), ("day", "dry", 3000), ("day", "fog", 270), ("night", "snow", 300)],
)
def test_the_stuck_car_appears_at_the_sighting_distance_and_not_before(stage, light, weather, sighting_m):
    view, at = stage(light=light), CROSSING_M - sighting_m
    air = {"weather": weather, "sighting_m": sighting_m}
    clear = view.look(at, **air)
    assert (view.look(at, crossing={"obstructed": True}, **air) == clear).all()
    for now_s in (0.1, 0.6):  # with its hazard lights on, and off
        seen = view.look(at, crossing={"obstructed": True}, obstruction_m=sighting_m, now_s=now_s, **air)
        assert changed(seen, clear).sum() >= 30


def test_traffic_does_not_give_away_a_car_that_cannot_be_seen_yet(stage):
    free, stuck = (stage().look(2800, crossing={"closed": False, "obstructed": o}) for o in (False, True))
    assert (free == stuck).all()


def test_the_stuck_car_shows_round_a_sharp_bend_in_the_countryside(stage):
    bend = [{"length_m": 2500}, {"length_m": 600, "radius_m": 300}, {"length_m": 3000}]
    view = stage(line([segment | {"speed_kmh": 80} for segment in bend]), ObjectDatabase())
    seen = changed(view.look(2500, obstruction_m=500), view.look(2500))
    assert seen.sum() >= 30
    assert np.nonzero(seen)[1].min() > 0.9 * WIDTH


def test_the_stuck_car_is_still_there_at_the_moment_of_impact(stage):
    assert changed(stage().look(2990, crossing={"obstructed": True}), stage().look(2990)).sum() > 3000


@pytest.mark.parametrize("distance_m", [60, 1200])
def test_signal_lamps_show_the_aspect_brightly(stage, distance_m):
    view, at = stage(), SIGNAL_M - distance_m
    dark = view.look(at, signal={"dark": True})
    for aspect, lit in ((0, (1, 0, 0)), (1, (1, 1, 0)), (4, (0, 1, 0))):
        seen = view.look(at, signal={"aspect": aspect})
        assert ((seen[changed(seen, dark)] > 170) == lit).all(1).sum() >= 4


def test_two_yellows_stay_two_from_far_off(stage):
    seen = stage().look(SIGNAL_M - 1000, signal={"aspect": 2})
    rows = ((seen > 170) == (1, 1, 0)).all(2).any(1)
    assert (np.diff(rows.astype(int)) == 1).sum() == 2


def test_calling_on_adds_a_white_lamp_under_the_red(stage):
    dark, calling = (
        stage().look(SIGNAL_M - 60, signal={"aspect": 0, key: True}) for key in ("dark", "calling_on")
    )
    red, white = (changed(calling, dark) & ((calling > 170) == lit).all(2) for lit in ((1, 0, 0), (1, 1, 1)))
    assert np.nonzero(red)[0].max() < np.nonzero(white)[0].min()


def test_a_signal_shows_no_light_from_behind(stage):
    red, green = (stage().look(SIGNAL_M + 80, direction=-1, signal={"aspect": n}) for n in (0, 4))
    assert (red == green).all()


def test_barriers_come_down(stage):
    up, down = (stage().look(2960, time_s=time_s)[130:175, 200:440] for time_s in (50, 58))
    striped = [((image[..., 0] > 140) & (image[..., 1] < 60)).sum() for image in (up, down)]
    assert striped[0] > striped[1] + 20


def test_other_trains_are_drawn_until_they_finish(stage):
    view, ahead = stage(), {"position_m": 1060, "direction": -1}
    empty = view.look(1000)
    assert changed(view.look(1000, other=ahead), empty).sum() > 400
    assert (view.look(1000, other=ahead | {"status": "finished"}) == empty).all()


def test_fog_hides_what_is_beyond_the_sighting_distance(stage):
    def contrast(distance_m):
        air = {"weather": "fog", "sighting_m": 200}
        other = {"position_m": 1000 + distance_m, "direction": -1}
        return np.abs(stage().look(1000, other=other, **air) - stage().look(1000, **air)).max()

    assert contrast(100) > 40
    assert contrast(600) < 8


def test_headlights_light_the_track_at_night(stage):
    night = stage(light="night").look(1000)
    assert night[230:260, 300:340].mean() > 4 * night[230:260, :40].mean()
    assert night.mean() < stage().look(1000).mean() / 3


def test_speed_boards_follow_the_units(stage):
    road = line([{"length_m": 1100, "speed_kmh": 200}, {"length_m": 5000, "speed_kmh": 161}])
    same = line([{"length_m": 1100, "speed_kmh": 200}, {"length_m": 5000, "speed_kmh": 100}])
    in_mph = stage(road, units="mph").look(1080)
    assert changed(in_mph, stage(road).look(1080)).sum() > 30
    assert (in_mph == stage(same).look(1080)).all()


def test_a_temporary_restriction_has_a_yellow_board_with_its_speed(stage):
    view, span = stage(line()), {"from_m": 1100, "to_m": 4000}
    sixty, eighty = (view.look(1080, slow=span | {"speed_kmh": kmh}) for kmh in (60, 80))
    red, _, blue = sixty[changed(sixty, view.look(1080))].T
    assert (red - blue > 100).sum() > 100
    assert changed(sixty, eighty).sum() > 5


def test_a_switch_shows_how_it_lies(window, demo):
    from cab.window.scene import Scene

    setup, snapshot = demo
    (road, direction), links = next(item for item in setup.network.links.items() if len(item[1]) > 1)
    place, name = (
        Place(road, setup.network.end_m(road, direction) - 18 * direction, direction),
        links[0].switch,
    )
    scene, switches, pictures = Scene(setup), snapshot["wayside"]["switches"], []
    for change in ({"lie": "normal"}, {"lie": "reverse"}, {"detected": False}):
        wayside = snapshot["wayside"] | {"switches": switches | {name: switches[name] | change}}
        scene.draw_from(place, snapshot | {"wayside": wayside, "trains": {}}, (0, 0, WIDTH, HEIGHT), 0)
        pictures.append(pixels())
    scene.close()
    assert all(changed(pictures[n], pictures[n - 1]).sum() > 20 for n in range(3))


def test_a_listed_object_is_drawn_where_it_stands(stage):
    hall = {"primitives": [{"shape": "box", "size_m": [10, 10, 20], "colour": "#ff00ff"}]}
    objects = BARE.model_validate(
        {
            "countryside": False,
            "models": {"hall": hall},
            "objects": [{"model": "hall", "x_m": 1205, "y_m": -40}],
        }
    )
    seen = stage(objects=objects).look(1000)
    rows, columns = np.nonzero((seen[..., 0] > 100) & (seen[..., 2] > 100) & (seen[..., 1] < 40))
    focal = WIDTH / 2 / np.tan(np.radians(30))
    assert columns.max() == pytest.approx(WIDTH / 2 + focal * 45 / 200, abs=1.5)
    assert rows.min() == pytest.approx(HEIGHT / 2 - focal * (20 - 0.7 - 2.9) / 200, abs=1.5)


def test_the_picture_is_the_same_far_from_the_origin(stage):
    # A whole number of repeats of the fields, so that only precision could differ.
    far = stage(line(origin={"x_m": 3200 * 32, "y_m": 3200 * 1500}))
    for position_m in (2950, 2950.01):
        assert changed(far.look(position_m), stage().look(position_m), 24).mean() < 0.002


def test_the_picture_does_not_depend_on_the_way_there_and_memory_is_bounded(stage):
    view = stage(line([{"length_m": 500_000, "speed_kmh": 300}]), ObjectDatabase(seed=3))
    first = view.look(100_000)
    for position_m in range(100_400, 106_000, 400):
        view.look(position_m)
        assert len(view.scene._railway.held) + len(view.scene._countryside.held) < 90
    assert (view.look(100_000) == first).all()


def test_a_preview_keeps_to_its_viewport_and_leaves_state_clean(stage):
    from pyglet import gl

    ring = [{"length_m": 2000 * np.pi, "radius_m": 1000, "speed_kmh": 100, "cant_mm": 150}]
    joint = {"id": "J", "kind": "joint", "ends": ["main.end", "main.start"]}
    view = stage(line(ring, connections=[joint]))
    gl.glClearColor(1, 0, 1, 1)
    gl.glClear(gl.GL_COLOR_BUFFER_BIT)
    view.scene.draw_from(Place("main", 6280, 1), None, (100, 60, 300, 200), 0)
    drawn = (pixels() != (255, 0, 255)).any(2)
    assert drawn[100:300, 100:400].all()
    assert drawn.sum() == 300 * 200
    assert not any(map(gl.glIsEnabled, (gl.GL_DEPTH_TEST, gl.GL_SCISSOR_TEST, gl.GL_CULL_FACE)))
    assert gl.glGetError() == gl.GL_NO_ERROR
