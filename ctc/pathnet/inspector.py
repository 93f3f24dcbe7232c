"""What is known of the selection, and what can be done to it. The side panel and the menu both show this."""

from collections.abc import Callable, Sized
from functools import partial
from typing import Any, NamedTuple

from ctc.console.dialogs import Choice
from ctc.drawing import theme
from ctc.drawing.features import Item
from ctc.pathnet import fixtures, forms, roads, scenery
from ctc.pathnet.editor import Editor
from ctc.pathnet.line import changed
from ctc.pathnet.tools import LAYING
from databases.network import Place, parse_end


class Card(NamedTuple):
    title: str
    facts: list[str]
    choices: list[Choice]


def _edit(
    editor: Editor, words: str, operation: Callable[..., Any], *arguments: Any, key: str = ""
) -> Choice:
    def act() -> None:
        editor.apply(words.lower(), operation(editor.road, *arguments))
        if key == "Del":
            editor.select(None)

    return Choice(words, act, key, theme.RED if key == "Del" else theme.TEXT)


def where(editor: Editor, place: Place) -> str:
    return f"km {editor.network.chainage_m(place) / 1000:.3f} on {place.road}"


def card(editor: Editor) -> Card:
    item = editor.selected
    if item is None:
        return _range(editor) if editor.range else _line(editor)
    if item.kind == "road":
        return _road(editor, item)
    if item.kind == "scenery":
        return _scenery(editor, int(item.id))
    assert editor.chart.plan
    place = editor.chart.plan.features.all[item].place
    title, facts, choices = _FIXTURES[item.kind](editor, item.id, place)
    if item.kind != "platform" and (item.kind != "end" or place[::2] in editor.network.connection_at):
        choices.insert(0, Choice("Rename…", partial(forms.rename, editor, item), "F2"))
    return Card(
        f"{title} {item.id}".removeprefix(f"{title} " * item.id.startswith(title)),
        [where(editor, place), *facts],
        choices,
    )


def _line(editor: Editor) -> Card:
    network, settings = editor.network, editor.settings
    counts: dict[str, Sized] = {
        "Stations": network.stations,
        "Switches": network.switches,
        "Signals": network.signals,
        "Crossings": network.crossings,
    }
    first, second, third, fourth = (f"{words}: {len(things)}" for words, things in counts.items())
    facts = [
        f"{sum(network.lengths.values()) / 1000:,.2f} km of track",
        f"{first}   {second}",
        f"{third}   {fourth}",
    ]
    keys = {**dict.fromkeys(LAYING, "speed_kmh"), "loop": "loop_m", "station": "platform_m"}
    if key := keys.get(editor.tool):
        words = f"{forms.SETTINGS[key][0]}: {getattr(settings, key):g}…"
        choices = [Choice(words, partial(forms.setting, editor, key))]
    elif editor.tool == "scenery":
        choices = [
            Choice(
                name,
                partial(setattr, settings, "model", name),
                colour=theme.ACCENT if name == settings.model else theme.TEXT,
            )
            for name in list(scenery.models(editor.draft.line.objects))[:14]
        ]
    else:
        choices = [Choice("Rename…", partial(forms.line_name, editor), "F2")]
    return Card(editor.road.name, facts, choices)


def _range(editor: Editor) -> Card:
    assert editor.way and editor.range
    low, high = editor.range
    legs = editor.way.legs(low, high)
    found = [
        (segment, leg.direction)
        for leg in legs
        for segment in roads.between(editor.network.roads[leg.road].segments, *sorted(leg[2:]))
    ]

    def spread(values: list[float]) -> str:
        least, most = (
            f"{round(value, 1) + 0:g}" for value in (min(values, default=0), max(values, default=0))
        )
        return least if least == most else f"{least} to {most}"

    bend = max((abs(bend) for segment, _ in found for bend in segment.curvatures), default=0)
    cant_mm = max((max(s.cant_mm, s.end_cant_mm or 0) for s, _ in found), default=0)
    facts = [
        f"km {low / 1000:.3f} to {high / 1000:.3f}, {high - low:,.0f} m",
        f"Limit {spread([s.speed_kmh for s, _ in found])} km/h",
        f"Grade {spread([s.grade_permil * sign for s, sign in found])} ‰",
        f"Radius {1 / bend:,.0f} m, cant {cant_mm:.0f} mm" if bend else "Straight",
    ]
    edit = Choice("Limit, grade, cant…", partial(forms.over_range, editor), "Enter")
    return Card("Range", facts, [edit, _edit(editor, "Delete range", roads.delete_legs, legs, key="Del")])


def _road(editor: Editor, item: Item) -> Card:
    _, facts, choices = _range(editor) if editor.range else Card("", [], [])
    choices += [
        Choice("Rename…", partial(forms.rename, editor, item), "F2"),
        Choice("Drive from here", partial(editor.drive, editor.spot), "D"),
        _edit(editor, "Reverse road", roads.turn_round, item.id),
        _edit(editor, "Delete road", roads.delete_roads, [item.id])._replace(colour=theme.RED),
    ]
    return Card(f"Road {item.id}, {editor.network.lengths[item.id] / 1000:,.2f} km", facts, choices)


def _scenery(editor: Editor, index: int) -> Card:
    objects = editor.draft.line.objects
    old = objects.objects[index]
    choices = [
        Choice("Bearing, scale…", partial(forms.landmark, editor, index), "Enter"),
        _edit(editor, "Delete", lambda _: scenery.remove(objects, index), key="Del"),
    ]
    return Card(old.model.capitalize(), [f"{old.x_m:,.0f} m east, {old.y_m:,.0f} m north"], choices)


def _signal(editor: Editor, name: str, place: Place) -> Card:
    choices = [
        _edit(editor, "Turn round", fixtures.put_signal, place.turned(), name, key="T"),
        _edit(editor, "Delete", fixtures.without, "signals", name, key="Del"),
    ]
    return Card("Signal", [f"For trains going {'up' if place.direction > 0 else 'down'}"], choices)


def _crossing(editor: Editor, name: str, _: Place) -> Card:
    over = ", ".join(place.road for place in editor.network.crossings[name])
    return Card(
        "Crossing",
        [f"Over {over}"],
        [_edit(editor, "Delete", fixtures.without, "crossings", name, key="Del")],
    )


def _switch(editor: Editor, name: str, _: Place) -> Card:
    toe, normal, reverse = (parse_end(end)[0] for end in editor.network.switches[name].ends)
    choices = [
        _edit(editor, "Swap legs", fixtures.swap_legs, name, key="T"),
        _edit(editor, f"Delete with {reverse}", roads.delete_roads, [reverse], key="Del"),
    ]
    return Card("Switch", [f"From {toe}", f"Normal to {normal}", f"Reverse to {reverse}"], choices)


def _station(editor: Editor, name: str, _: Place) -> Card:
    others = [station for station in editor.road.stations if station.name != name]
    facts = [
        f"Platform {p.id}: {p.to_m - p.from_m:.0f} m on {p.road}"
        for p in editor.network.stations[name].platforms
    ]
    return Card("Station", facts[:4], [_edit(editor, "Delete", partial(changed, stations=others), key="Del")])


def _platform(editor: Editor, name: str, _: Place) -> Card:
    assert editor.chart.plan
    old = editor.chart.plan.features.platforms[name]
    choices = [
        Choice("Number, length…", partial(forms.platform, editor, old), "Enter"),
        _edit(
            editor,
            "Change side",
            fixtures.swap_platform,
            old,
            changed(old, side=roads.OTHER[old.side]),
            key="T",
        ),
        _edit(editor, "Delete", fixtures.swap_platform, old, None, key="Del"),
    ]
    return Card("Platform", [f"{old.to_m - old.from_m:.0f} m, on the {old.side} going up"], choices)


def _end(editor: Editor, _: str, place: Place) -> Card:
    end = place.road, place.direction
    entry = editor.network.is_entry(end)
    change = _edit(
        editor, "Make a buffer stop" if entry else "Make an entry", fixtures.toggle_entry, end, key="T"
    )
    return Card("Entry" if entry else "Buffer stop", [], [change])


_FIXTURES = {
    "signal": _signal,
    "crossing": _crossing,
    "switch": _switch,
    "station": _station,
    "platform": _platform,
    "end": _end,
}
