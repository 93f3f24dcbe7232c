"""What the editor adds to the plan: a grid beneath, and above it the selection and what a click would do."""

import math

import numpy as np

from ctc.console.widgets import Sheet
from ctc.drawing import furniture, symbols, theme
from ctc.drawing.box import Box
from ctc.drawing.layer import Layer
from ctc.pathnet import fixtures, tools
from ctc.pathnet.editor import Editor
from ctc.pathnet.laying import Sketch
from databases.errors import InputError
from databases.network import Place

GRID = (0.085, 0.108, 0.142, 1.0)
GLOW = (0.10, 0.27, 0.42, 1.0)
MOST_LANDMARKS = 1500
SEVERITY = {"error": theme.RED, "warning": theme.YELLOW}


def paint_ground(layer: Layer, editor: Editor) -> None:
    chart, camera = editor.chart, editor.chart.camera
    if not layer.renew(camera.state, editor.draft.revision, editor.range, editor.way):
        return
    frame, step = camera.frame, furniture.round_length_m(130 / camera.scale) * camera.scale
    zero = camera.to_screen(0j)
    for x in np.arange(frame.left + (zero.real - frame.left) % step, frame.right, step):
        layer.box(Box(round(x), frame.bottom, 1, frame.height), GRID)
    for y in np.arange(frame.bottom + (zero.imag - frame.bottom) % step, frame.top, step):
        layer.box(Box(frame.left, round(y), frame.width, 1), GRID)
    if chart.plan and editor.way and editor.range:
        for leg in editor.way.legs(*editor.range):
            path = camera.to_screen(chart.plan.track.path(leg.road, leg.from_m, leg.to_m))
            near = frame.grown(100 * camera.scale + 20).holds(path[:-1])
            layer.lines(path[:-1][near], path[1:][near], 20, GLOW)
    points = camera.to_screen(chart.landmarks)
    seen = np.flatnonzero(frame.holds(points)).tolist()
    for index in seen[:: len(seen) // MOST_LANDMARKS + 1]:
        layer.bar(points[index], symbols.DIAGONAL, 7, 7, theme.GREEN, outline=1.5)
    for place in tools.joints(editor).values() if chart.plan else ():
        if chart.plan and frame.holds(at := camera.to_screen(chart.plan.track.at(place)[0])):
            layer.disc(at, 7.5, theme.MUTED, outline=1.2)


def paint_marks(sheet: Sheet, editor: Editor, pointer: complex | None) -> None:
    chart, camera, findings = editor.chart, editor.chart.camera, editor.checker.findings
    eye = editor.viewpoint() if editor.previewing else None
    state = editor.tool, editor.anchor, editor.selected, editor.carried, editor.spot, repr(editor.settings)
    if not sheet.renew(camera.state, editor.draft.revision, pointer, eye, findings, state):
        return
    sheet.covered.append(furniture.scale_and_north(sheet, camera))
    _credit(sheet, editor.road.attribution, camera.frame, sheet.covered[-1].left)
    if chart.plan:
        for finding in findings[:100]:
            if finding.road in editor.network.roads and finding.position_m is not None:
                at = camera.to_screen(chart.plan.track.at(Place(str(finding.road), finding.position_m, 1))[0])
                sheet.disc(at, 11, SEVERITY.get(finding.severity, theme.YELLOW), outline=1.5)
    elif editor.anchor is None:
        x, y = camera.frame.centre.real, camera.frame.centre.imag
        sheet.text("Click anywhere to start laying track", x, y + 12, theme.STRONG, align=0.5)
        sheet.text(
            "The wheel zooms, a drag pans, and F1 shows help.", x, y - 12, colour=theme.MUTED, align=0.5
        )
    _selection(sheet, editor)
    if eye:
        at, axis = chart.at(eye)
        symbols.train_head(sheet, at + 7 * axis, axis)
    if editor.anchor is not None:
        anchor = editor.anchor
        sheet.disc(
            chart.at(anchor)[0] if isinstance(anchor, Place) else camera.to_screen(anchor), 5, theme.ACCENT
        )
    if pointer is not None:
        try:
            _ghost(sheet, editor, pointer)
        except InputError as refusal:
            _tip(
                sheet,
                editor,
                pointer,
                list(sheet.screen.lettering.wrapped(str(refusal), theme.BODY, 250)),
                theme.ORANGE,
            )


def _credit(sheet: Sheet, attribution: str, frame: Box, right: float) -> None:
    """A map's licence asks for its credit wherever the map is shown."""
    lettering, room = sheet.screen.lettering, max(right - frame.left - 20, 40)
    lines = lettering.wrapped(attribution, theme.SMALL, room)[:3] if attribution else ()
    for row, line in enumerate(reversed(lines)):
        box = Box(frame.left, frame.bottom + 17 * row, lettering.width(line, theme.SMALL) + 16, 17)
        sheet.box(box, theme.GROUND)
        sheet.text(line, box.left + 8, box.centre.imag, theme.SMALL, theme.MUTED)
        sheet.covered.append(box)


def _selection(sheet: Sheet, editor: Editor) -> None:
    item, chart = editor.selected, editor.chart
    if item and item.kind == "scenery":
        sheet.disc(chart.camera.to_screen(chart.landmarks[int(item.id)]), 12, theme.ACCENT, outline=2)
    elif item and chart.plan and item in chart.plan.features.all:
        sheet.disc(chart.plan.position(chart.plan.features.all[item]), 14, theme.ACCENT, outline=2)
    elif item and editor.spot:
        sheet.disc(chart.at(editor.spot)[0], 4.5, theme.ACCENT)


def _ghost(sheet: Sheet, editor: Editor, pointer: complex) -> None:
    chart, kind = editor.chart, editor.carried.kind if editor.carried else editor.tool
    place = chart.place_at(pointer, tools.BESIDE)
    if piece := tools.sketch_at(editor, pointer):
        _sketch(sheet, editor, piece, pointer)
    elif kind in (*tools.LAYING, "entry"):
        anchor = chart.end_at(pointer) if kind == "entry" else tools.anchor_at(editor, pointer)
        if isinstance(anchor, Place):
            sheet.disc(chart.at(anchor)[0], 8, theme.ACCENT, outline=2)
    elif kind == "scenery":
        sheet.bar(pointer, symbols.DIAGONAL, 9, 9, theme.ACCENT, outline=1.5)
    elif place and kind != "select":
        at, axis = chart.at(place)
        if kind == "signal" and not editor.carried:
            symbols.signal(sheet, at - 11j * axis, axis, theme.ACCENT)
        elif kind == "station" and not editor.carried:
            platform = fixtures.platform_at(editor.road, place, editor.settings.platform_m)
            marks = (
                chart.at(place._replace(position_m=m)) for m in np.linspace(platform.from_m, platform.to_m, 9)
            )
            path = np.array([point - 10j * way for point, way in marks])
            sheet.lines(path[:-1], path[1:], 5, theme.ACCENT)
        else:
            sheet.bar(at, axis, 3, 26, theme.ACCENT)
        _tip(sheet, editor, pointer, [f"km {editor.network.chainage_m(place) / 1000:.3f} on {place.road}"])


def _sketch(sheet: Sheet, editor: Editor, piece: Sketch, pointer: complex) -> None:
    alignment = piece.alignment
    poses = alignment.poses(np.linspace(0, alignment.length_m, 120))
    path = editor.chart.camera.to_screen(poses.x + 1j * poses.y)
    sheet.lines(path[:-1], path[1:], 3, theme.ACCENT)
    for end in (path[0], path[-1]):
        sheet.disc(end, 4, theme.ACCENT)
    bend = max(abs(bend) for segment in piece.segments for bend in segment.curvatures)
    shape = f"radius {1 / bend:,.0f} m" if bend else "straight"
    bearing = (90 - math.degrees(poses.heading[-1])) % 360
    speed_kmh = min(segment.speed_kmh for segment in piece.segments)
    lines = [f"{alignment.length_m:,.0f} m, {shape}", f"{speed_kmh:g} km/h, bearing {bearing:.0f}°"]
    lines += [f"Joins {piece.finish.road}"] if piece.finish else []
    clear = 17j * len(lines) + 44j if path[-1].imag > path[-2].imag else 0  # of the track that it describes
    _tip(sheet, editor, pointer + clear, lines)


def _tip(
    sheet: Sheet, editor: Editor, pointer: complex, lines: list[str], colour: theme.Colour = theme.TEXT
) -> None:
    frame = editor.chart.camera.frame
    width, height = round(max(map(sheet.screen.lettering.width, lines))) + 16, 17 * len(lines) + 8
    x, y = min(pointer.real + 18, frame.right - width - 4), max(pointer.imag - height - 22, frame.bottom + 4)
    box = Box(round(x), round(min(y, frame.top - height - 4)), width, height)
    sheet.card(box, theme.RAISED, theme.RULE)
    for row, words in enumerate(lines):
        sheet.text(words, box.left + 8, box.top - 4 - 17 * (row + 0.5), colour=colour)
