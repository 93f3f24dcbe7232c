from copy import deepcopy
from itertools import combinations

import numpy as np
import pyglet

from ctc.drawing.box import Box
from ctc.drawing.screen import Screen
from ctc.graph import TimeDistanceGraph
from ctc.graph.trails import EVERY_S, KEPT_S, Trails
from databases.assemble import assemble
from server.world import World


def moment(time_s, road="west"):
    return {
        "time_s": time_s,
        "trains": {"1A01": {"status": "running", "road": road, "position_m": 20 * time_s}},
    }


def draw(screen, graph, frame=None):
    screen.begin()
    graph.draw(frame or screen.box, None)
    screen.end()
    return [text for text, _ in graph.written]


def test_history_is_bounded():
    trails = Trails()
    for time_s in range(0, int(3 * KEPT_S), 3):
        trails.take(moment(time_s))
    assert KEPT_S / EVERY_S / 2 < len(trails.past["1A01"]) <= KEPT_S / EVERY_S + 1


def test_going_back_forgets_the_future():
    trails = Trails()
    for time_s in (*range(100), *range(42, 60)):
        trails.take(moment(time_s))
    times = [seen.time_s for seen in trails.past["1A01"]]
    assert times == sorted(times) and times[0] == 0 and 55 <= times[-1] < 60


def test_the_line_passes_where_the_train_was(offscreen):
    screen = Screen(offscreen(800, 400))
    graph = TimeDistanceGraph(screen, assemble("demo"))
    for time_s in range(900):
        graph.take(moment(time_s))
    assert {"Wexmoor", "Saltmere", "1A01", "08:10"} <= set(draw(screen, graph))
    data = pyglet.image.get_buffer_manager().get_color_buffer().get_image_data().get_bytes("RGBA", 3200)
    blue = np.frombuffer(data, np.uint8).reshape(400, 800, 4)[..., 2]
    on, off = graph.point(450, 9000), graph.point(450, 14000)
    assert blue[int(on.imag), int(on.real)] > 200 > 80 > blue[int(off.imag), int(off.real)]


def test_each_corridor_is_shown_in_turn_with_labels_apart(offscreen):
    screen, setup = Screen(offscreen(800, 400)), assemble("junction")
    graph, world = TimeDistanceGraph(screen, setup), World(setup)
    world.step()
    graph.take(deepcopy(world.snapshot()))
    seen = set()
    for _ in graph.corridors:
        seen |= set(draw(screen, graph))
        for (_, a), (_, b) in combinations(graph.written, 2):
            assert a.right <= b.left or b.right <= a.left or a.top <= b.bottom or b.top <= a.bottom
        graph.next_corridor()
    assert set(setup.network.stations) <= seen and graph.corridor is graph.corridors[0]
    draw(screen, graph, Box(0, 0, 30, 30))
