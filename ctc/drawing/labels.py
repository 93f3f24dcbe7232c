"""Labels on the plan, each tied to its subject by a leader line."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ctc.drawing import theme
from ctc.drawing.box import Box
from ctc.drawing.features import Feature, Item
from ctc.drawing.layer import Layer
from ctc.drawing.placement import Placer
from ctc.drawing.plan import DETAIL_SCALE, SIGNAL_SCALE, Plan
from ctc.drawing.screen import Screen
from ctc.drawing.theme import Colour, Style
from databases.aspects import Aspect
from databases.network import Place

MAX_LABELS = 90
MAX_WIDTH = 220
LINE = 14
_RANK = {"platform": 0, "station": 1, "switch": 2, "signal": 3, "crossing": 4, "end": 5}


class Label(NamedTuple):
    item: Item
    anchor: complex  # on the screen
    side: complex
    lines: tuple[tuple[str, Style, Colour], ...]
    edge: Colour | None = None  # left out, the text stands free
    fill: Colour = theme.PANEL
    lamps: tuple[str, ...] = ()
    insist: bool = False


def aspect_words(aspect: Aspect) -> str:
    return f"{aspect.name} {aspect.speed_kmh:g}" if aspect.speed_kmh else aspect.name


def signal_words(plan: Plan, name: str) -> str:
    """What is unusual about it."""
    state = plan.wayside["signals"][name]
    marks = {
        "DARK": state["dark"],
        "HELD": state["held"],
        "CALLING-ON": state["calling_on"],
        "PERMIT": state["permit"],
    }
    return ", ".join(
        filter(None, (*(words for words, shown in marks.items() if shown), plan.notes.get(name)))
    )


class Labels:
    def __init__(self, screen: Screen) -> None:
        self.layer = Layer(screen)
        self.boxes: dict[Item, Box] = {}
        self._placer = Placer()
        self._scale = 0.0

    def draw(
        self,
        plan: Plan,
        first: list[Label],
        reserved: list[Box],
        chosen: Item | None = None,
        last: Sequence[Label] = (),
    ) -> None:
        """Label the plan's features, after `first` have had their pick of the room, and before `last`."""
        camera = plan.camera
        if self.layer.renew(camera.state, plan.revision, plan.notes, first, reserved, chosen, last):
            if camera.scale != self._scale:
                self._scale = camera.scale
                self._placer.forget()
            features = plan.visible()
            self._placer.begin(camera.frame, reserved)
            self._placer.avoid(camera.to_screen(plan.track_points))
            for label in (*first, *last):
                self._placer.reserve(Box.around(label.anchor, 14, 14))
            for feature in features[: 2 * MAX_LABELS]:
                self._placer.reserve(Box.around(plan.position(feature), 14, 14))
            picked = plan.features.all.get(chosen) if chosen else None
            if picked and picked not in features and camera.frame.holds(plan.position(picked)):
                features.append(picked)
            pressing = {*plan.urgent, *plan.offered, chosen}
            features = [feature for feature in features if feature.item.kind in _RANK]
            features.sort(key=lambda feature: -1 if feature.item in pressing else _RANK[feature.item.kind])
            labels = (_label(plan, feature, feature.item in pressing) for feature in features[:MAX_LABELS])
            self._paint([*first, *_restrictions(plan), *filter(None, labels), *last], chosen)
        self.layer.draw()

    def pick(self, point: complex) -> Item | None:
        return next((item for item, box in self.boxes.items() if box.holds(point)), None)

    def _paint(self, labels: Iterable[Label], chosen: Item | None) -> None:
        layer, lettering = self.layer, self.layer.screen.lettering
        self.boxes = {}
        placed = []
        for label in labels:
            width = min(max(lettering.width(text, style) for text, style, _ in label.lines), MAX_WIDTH)
            width += (12 if label.edge else 4) + 13 * bool(label.lamps)
            height = max(LINE * len(label.lines), 8 * len(label.lamps)) + (6 if label.edge else 2)
            if box := self._placer.place(label.item, label.anchor, label.side, width, height, label.insist):
                self.boxes[label.item] = box
                placed.append((label, box))
                reach = box.nearest(label.anchor) - label.anchor
                if abs(reach) > 8:
                    layer.line(label.anchor + 7 * reach / abs(reach), label.anchor + reach, 1, theme.RAIL)
        for label, box in placed:
            if label.edge:
                layer.card(box, label.fill, theme.ACCENT if label.item == chosen else label.edge)
            else:
                layer.box(box, theme.GROUND)
            x, middle = box.left + (6 if label.edge else 2), box.centre.imag
            for index, lamp in enumerate(label.lamps):
                layer.disc(
                    complex(x + 4, middle + 8 * ((len(label.lamps) - 1) / 2 - index)), 3.5, theme.LAMPS[lamp]
                )
            for index, (text, style, colour) in enumerate(label.lines):
                y = middle + LINE * ((len(label.lines) - 1) / 2 - index)
                layer.text(text, x + 13 * bool(label.lamps), y, style, colour, room=MAX_WIDTH)


def _restrictions(plan: Plan) -> Iterable[Label]:
    for name, over in plan.wayside["restrictions"].items():
        point, axis = plan.track.at(Place(over["road"], (over["from_m"] + over["to_m"]) / 2, 1))
        if plan.camera.frame.holds(at := plan.camera.to_screen(point)):
            line = (f"{over['speed_kmh']:g} km/h", theme.HEADING, theme.YELLOW)
            yield Label(Item("restriction", name), at, -1j * axis, (line,), theme.YELLOW, insist=True)


def _label(plan: Plan, feature: Feature, pressing: bool) -> Label | None:
    kind, name = feature.item
    scale, right = plan.camera.scale, -1j * feature.axis
    above = right if right.imag > 0 else -right
    label = Label(
        feature.item, plan.position(feature), -above, ((name, theme.SMALL, theme.MUTED),), insist=pressing
    )
    if kind == "end" and pressing:
        return label._replace(lines=((name, theme.SMALL, theme.TEXT),), edge=theme.TEXT)
    if kind == "end" and not plan.track.network.is_entry((feature.place.road, feature.place.direction)):
        return None
    if kind == "station":
        return label._replace(side=above, lines=((name, theme.STRONG, theme.STATION),), insist=True)
    if kind == "platform":
        line = (f"Platform {plan.features.platforms[name].id}", theme.SMALL, theme.STATION)
        return (
            label._replace(side=plan.features.outward(feature), lines=(line,))
            if scale >= DETAIL_SCALE
            else None
        )
    if kind == "signal":
        return _signal(plan, label._replace(side=plan.features.side(feature), insist=True))
    if kind == "switch" and (switch := plan.wayside["switches"].get(name)):
        lie = switch["lie"] if scale >= SIGNAL_SCALE else switch["lie"][0].upper()
        words, colour = (lie, theme.TEXT) if switch["detected"] else ("not detected", theme.YELLOW)
        return label._replace(
            lines=((f"{name} {words}" + " LOCKED" * switch["locked"], theme.SMALL, colour),),
            edge=theme.ROUTE if switch["routes"] else theme.PLATFORM,
            insist=pressing or scale >= SIGNAL_SCALE,
        )
    if kind == "crossing" and (crossing := plan.wayside["crossings"].get(name)):
        if crossing["obstructed"]:
            line = (f"{name} OBSTRUCTED", theme.HEADING, theme.TEXT)
            return label._replace(lines=(line,), edge=theme.RED, fill=theme.ALARM)
        if crossing["equipment"] in ("fail_safe", "non_critical"):
            line = (f"{name} {crossing['equipment'].replace('_', '-').upper()}", theme.HEADING, theme.ORANGE)
            return label._replace(lines=(line,), edge=theme.ORANGE)
        if scale >= SIGNAL_SCALE:
            line = (f"{name} · {'closed' if crossing['closed'] else 'open'}", theme.SMALL, theme.MUTED)
            return label._replace(lines=(line,))
    return label


def _signal(plan: Plan, label: Label) -> Label:
    name = label.item.id
    state = plan.wayside["signals"].get(name)
    if state is None:
        return label
    aspect = plan.aspects[state["aspect"]]
    words = signal_words(plan, name)
    lines = [(f"{name} {words}", theme.HEADING, theme.TEXT) if words else (name, theme.SMALL, theme.TEXT)]
    edge = (
        theme.RED
        if state["held"] or state["dark"]
        else theme.TEXT
        if label.item in plan.offered
        else theme.RULE
    )
    if plan.camera.scale >= DETAIL_SCALE:
        use = "occupied" if plan.occupied[plan.blocks.spans[name]].any() else "free"
        lines.append((aspect_words(aspect), theme.SMALL, plan.strokes[state["aspect"]][0]))
        lines.append((f"{plan.blocks.length_m[name]:,.0f} m, {use}", theme.SMALL, theme.MUTED))
    return label._replace(lines=tuple(lines), edge=edge, lamps=() if state["dark"] else aspect.lamps)
