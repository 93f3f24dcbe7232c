"""What a click or a drag on the plan does with each tool."""

from typing import NamedTuple

from ctc.drawing.features import Item
from ctc.pathnet import fixtures, laying, roads, scenery
from ctc.pathnet.editor import Editor
from ctc.pathnet.laying import Anchor, Sketch
from ctc.pathnet.line import point_of
from databases.errors import InputError
from databases.network import Place

BESIDE = 26  # points from the track within which something can be put on it


class Tool(NamedTuple):
    words: str
    key: str
    hint: str


TOOLS = {
    "select": Tool(
        "Select", "V", "Click anything to edit it, and drag it to move it. Drag open ground to pan."
    ),
    "straight": Tool(
        "Straight", "S", "Click where the track starts, then where it ends. Escape stops laying."
    ),
    "curve": Tool(
        "Curve", "C", "Click a road's end to carry on, or its side to make a switch. End on track to join."
    ),
    "loop": Tool("Loop", "L", "Click beside the track, at the middle of the passing loop."),
    "split": Tool("Split, join", "K", "Click a road to split it, or a joint to make its two roads one."),
    "station": Tool("Station", "P", "Click beside the track. A platform near another joins its station."),
    "signal": Tool(
        "Signal", "G", "Click beside the track: a signal stands on the right of the trains that it faces."
    ),
    "crossing": Tool("Crossing", "X", "Click the track. The highway also crosses the tracks beside it."),
    "entry": Tool("Entry", "E", "Click a free end to turn its buffer stop into an entry, or back."),
    "scenery": Tool("Scenery", "O", "Click where the landmark stands. Choose its model on the right."),
}
LAYING = ("straight", "curve")


def anchor_at(editor: Editor, point: complex) -> Anchor:
    chart = editor.chart
    return chart.end_at(point) or chart.place_at(point, 6) or complex(chart.camera.to_world(point))


def sketch_at(editor: Editor, point: complex) -> Sketch | None:
    """The track that a click there would lay."""
    if editor.tool in LAYING and editor.anchor is not None:
        curved, speed_kmh = editor.tool == "curve", editor.settings.speed_kmh
        return laying.sketch(editor.network, editor.anchor, anchor_at(editor, point), curved, speed_kmh)
    if editor.tool == "loop" and (place := editor.chart.place_at(point, BESIDE)):
        return laying.loop_sketch(editor.network, place, editor.settings.loop_m)
    return None


def joints(editor: Editor) -> dict[str, Place]:
    network = editor.network
    return {
        connection.id: Place(road, network.end_m(road, side), side)
        for (road, side), connection in network.connection_at.items()
        if connection.kind == "joint"
    }


def click(editor: Editor, point: complex) -> None:
    tool, chart, road = editor.tool, editor.chart, editor.road
    if tool == "select":
        select_at(editor, point)
    elif tool in LAYING:
        _lay(editor, point)
    elif tool == "scenery":
        objects = scenery.add(editor.draft.line.objects, editor.settings.model, chart.camera.to_world(point))
        editor.apply("place scenery", objects)
    elif tool == "entry":
        if not (end := chart.end_at(point)):
            raise InputError("Click a free end of the track.")
        editor.apply("change an end", fixtures.toggle_entry(road, (end.road, end.direction)))
    elif piece := sketch_at(editor, point):
        editor.apply("lay a loop", laying.lay(road, piece, "loop"))
    elif tool == "split":
        _split_or_join(editor, point)
    elif tool == "station":
        editor.apply(
            "place a platform", fixtures.add_platform(road, _on(editor, point), editor.settings.platform_m)
        )
    elif tool == "signal":
        editor.apply("place a signal", fixtures.put_signal(road, _on(editor, point)))
    else:
        editor.apply("place a crossing", fixtures.put_crossing(road, _on(editor, point)))


def _on(editor: Editor, point: complex) -> Place:
    if place := editor.chart.place_at(point, BESIDE):
        return place
    raise InputError("There is no track there. Point closer to it.")


def select_at(editor: Editor, point: complex) -> None:
    item, place = editor.chart.pick(point), editor.chart.place_at(point)
    editor.tell("")
    if place and not item:
        editor.select_track(place)
    else:
        editor.select(item)
        editor.spot = place


def _lay(editor: Editor, point: complex) -> None:
    piece = sketch_at(editor, point)
    if piece is None:
        editor.anchor = anchor_at(editor, point)
        return
    reversed_ = not isinstance(editor.anchor, Place) and piece.start
    editor.apply("lay track", laying.lay(editor.road, piece))
    if not (piece.finish or reversed_):
        tip, network = point_of(piece.alignment.pose(piece.alignment.length_m)), editor.network
        ends = [
            (road, side) for road in network.roads for side in (1, -1) if (road, side) not in network.links
        ]
        places = [Place(road, network.end_m(road, side), side) for road, side in ends]
        editor.anchor = min(places, key=lambda place: abs(point_of(network.pose(place)) - tip))


def _split_or_join(editor: Editor, point: complex) -> None:
    for name, place in joints(editor).items():
        if abs(editor.chart.at(place)[0] - point) < 9:
            editor.apply("join two roads", roads.merge(editor.road, name))
            return
    place = _on(editor, point)
    editor.apply("split a road", roads.split(editor.road, place.road, place.position_m))


def drop(editor: Editor, item: Item, point: complex) -> None:
    """Where a drag ends."""
    kind, name = item
    road, world, words = editor.road, editor.chart.camera.to_world(point), f"move a {kind}"
    if kind == "scenery":
        objects = scenery.alter(
            editor.draft.line.objects, int(name), x_m=round(world.real), y_m=round(world.imag)
        )
        editor.apply("move scenery", objects)
    elif kind == "switch":
        editor.apply(words, laying.move_switch(road, name, world))
    elif kind == "signal":
        place, was = _on(editor, point), editor.network.signals[name]
        same_way = (editor.chart.at(place)[1] / editor.chart.at(was)[1]).real > 0
        place = (
            place._replace(direction=was.direction)
            if place.road == was.road
            else place
            if same_way
            else place.turned()
        )
        editor.apply(words, fixtures.put_signal(road, place, name))
    elif kind == "crossing":
        editor.apply(words, fixtures.put_crossing(road, _on(editor, point), name))
    elif kind == "station":
        editor.apply(words, fixtures.move_station(road, name, _on(editor, point)))
    elif kind == "platform" and editor.chart.plan:
        platform = editor.chart.plan.features.platforms[name]
        editor.apply(words, fixtures.move_platform(road, platform, _on(editor, point)))
