"""What the wayside shows on the panel: sections, switches, signals and crossings."""

from collections.abc import Collection
from itertools import pairwise

from ctc.drawing import theme
from ctc.drawing.box import Box
from ctc.drawing.layer import Layer
from ctc.schematic import symbols
from ctc.schematic.scene import Scene, Span, shortened
from ctc.schematic.symbols import Stroke
from databases.network import Place
from databases.setup import Setup
from databases.snapshots import Wayside
from databases.units import clock

ARROW_ROOM, ARROWS_APART = 30.0, 110.0
VEIL = (*theme.GROUND[:3], 0.62)
ROUTE_STROKES = {"setting": symbols.SETTING, "cancelling": symbols.CANCELLING}


def stroke_of(span: Span, wayside: Wayside) -> Stroke:
    section, switch = wayside["sections"][span.section], wayside["switches"].get(span.section)
    if span.leg and switch and switch["detected"] and switch["lie"] != span.leg:
        return symbols.FREE
    if section["occupied"]:
        return symbols.OCCUPIED
    if section["route"]:
        route = wayside["routes"].get(section["route"])
        return ROUTE_STROKES.get(route["state"], symbols.LOCKED) if route else symbols.LOCKED
    return symbols.OVERLAP if section["overlap"] else symbols.FREE


def paint_wayside(layer: Layer, scene: Scene, setup: Setup, wayside: Wayside) -> None:
    _paint_track(layer, scene, setup, wayside)
    size = scene.size
    for restriction in wayside["restrictions"].values():
        for run in scene.page.runs.get(restriction["road"], ()):
            path = run.path(*sorted((restriction["from_m"], restriction["to_m"])))
            symbols.restricted(layer, [scene.to_screen(point) for point in path], size)
    fleeted = {
        setup.routes.by_id[name].signal for name, route in wayside["routes"].items() if route["fleeted"]
    }
    for kind, name, point, side, *_ in scene.symbols:
        if kind == "signal":
            state = wayside["signals"][name]
            lamps = setup.aspects.aspects[state["aspect"]].lamps
            symbols.signal(
                layer, point, side, state, lamps, name in setup.routes.controlled, name in fleeted, size
            )
        elif kind == "switch":
            switch = wayside["switches"][name]
            symbols.switch(layer, point, switch["detected"], switch["locked"], size)
        elif kind == "crossing":
            symbols.crossing(layer, point, wayside["crossings"][name], size)


def _paint_track(layer: Layer, scene: Scene, setup: Setup, wayside: Wayside) -> None:
    size, last_arrow = scene.size, ("", 0j)
    for span in scene.spans:
        stroke, switch = stroke_of(span, wayside), wayside["switches"].get(span.section)
        if switch is None:
            path = shortened(span.path, 1, 1)
        elif span.leg and (switch["lie"] != span.leg or not switch["detected"]):
            path = shortened(span.path, 10 * size, 0)
        else:
            path = span.path
            if span.leg:
                layer.disc(path[0], stroke.width * size / 2, stroke.colour)
        symbols.track(layer, path, stroke, size)
        if wayside["sections"][span.section]["blocked"]:
            symbols.blocked(layer, path, size)
        stretch, sign = setup.stretches.of.get(span.section, ("", 0))
        locked = stroke != symbols.OCCUPIED and wayside["stretches"].get(stretch)
        if locked and locked["direction"] and abs(path[-1] - path[0]) > ARROW_ROOM * size:
            at = span.spot
            if stretch != last_arrow[0] or abs(at - last_arrow[1]) > ARROWS_APART:
                colour = theme.MUTED if stroke == symbols.FREE else stroke.colour
                symbols.direction(layer, at, locked["direction"] * sign * span.run.sign, colour, size)
                last_arrow = stretch, at


def paint_veil(layer: Layer, scene: Scene, setup: Setup, territory: Collection[str]) -> None:
    """Dim the track that others work, with what stands beside it."""
    half = scene.page.gauge.pitch * scene.scale / 2
    bands: dict[float, list[tuple[float, float]]] = {}
    for span in scene.spans:
        if setup.areas.of_section(span.section) not in territory:
            for start, end in pairwise(span.path):
                if start.imag == end.imag:
                    bands.setdefault(start.imag, []).append(
                        (min(start.real, end.real), max(start.real, end.real))
                    )
    for symbol in scene.symbols:
        if symbol.kind == "signal" and setup.areas.at(symbol.place) not in territory:
            x, reach = symbol.point.real, 28 * scene.size
            bands.setdefault(symbol.point.imag, []).append((x - reach, x + reach))
    for y, found in bands.items():
        done = -1e9
        for left, right in sorted(found):
            if right > max(left, done):
                layer.box(Box(max(left, done), y - half, right - max(left, done), 2 * half), VEIL)
                done = right


def notes(setup: Setup, wayside: Wayside, time_s: float) -> list[tuple[str, Place, str]]:
    """The timers of routes being cancelled and the speeds of restrictions: a key, a place and the words."""
    found = []
    for name, route in wayside["routes"].items():
        if route["state"] == "cancelling" and route["until_s"] is not None:
            left = clock(max(route["until_s"] - time_s, 0) + 0.999)[3:]
            found.append((name, setup.network.signals[setup.routes.by_id[name].signal], f"cancel {left}"))
    for name, limit in wayside["restrictions"].items():
        place = Place(limit["road"], (limit["from_m"] + limit["to_m"]) / 2, 1)
        found.append((name, place, f"{limit['speed_kmh']:g} km/h"))
    return found
