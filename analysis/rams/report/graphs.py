"""State diagrams and Bayesian networks: boxes in columns, joined by arrows."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from markupsafe import Markup

from analysis.rams.report.sketch import BAD, PLAIN, Sketch
from analysis.report.wording import clipped

MOST_STATES, MOST_NODES = 16, 48
Arrow = tuple[str, str, str]  # from, to, and the words on it


class Node(NamedTuple):
    label: str
    note: str = ""
    bad: bool = False


def state_diagram(nodes: Mapping[str, Node], arrows: Sequence[Arrow], start: str) -> tuple[Markup, int]:
    """With the number of states left out: those furthest from the start."""
    onward: dict[str, list[str]] = {}
    for source, target, _ in arrows:
        onward.setdefault(source, []).append(target)
    depth, queue = {start: 0}, [start]
    for state in queue:
        for target in onward.get(state, ()):
            if target not in depth and len(depth) < MOST_STATES and depth[state] < 4:
                depth[target] = depth[state] + 1
                queue.append(target)
    columns = [[s for s in depth if depth[s] == n] for n in range(max(depth.values()) + 1)]
    size, step = 124 + 52j, complex(min(460, max(205, 820 / max(len(columns) - 1, 1))), 135)
    rows = max(map(len, columns))
    places = {
        state: complex(70 + step.real * x, 55 + step.imag * (y + (rows - len(column)) / 2))
        for x, column in enumerate(columns)
        for y, state in enumerate(column)
    }
    if len(places) == 4:  # a square, so that no arrow must pass a state
        places = dict(zip(places, (70 + 55j, 530 + 55j, 70 + 285j, 530 + 285j), strict=True))
    sketch, words = Sketch(), []
    pairs = {arrow[:2] for arrow in arrows}
    extent = [place + 70 + 55j for place in places.values()]
    for source, target, label in arrows:
        if source != target and source in places and target in places:
            a, b = places[source], places[target]
            side = (b - a) / abs(b - a) * -1j
            between = (((c - a) / (b - a)) for c in places.values())
            blocked = any(0.05 < c.real < 0.95 and abs(c.imag) * abs(b - a) < 45 for c in between)
            bend = (a + b) / 2 + side * (105 if blocked else 36 if (target, source) in pairs else 0)
            first, last = _edge(a, bend, size), _edge(b, bend, size)
            sketch.arrow(first, bend, last)
            t = 0.5 if abs(side.real * side.imag) < 0.1 else 0.3
            if len(columns) == 2 and len(places) > 4:  # clear of the hub, where the arrows crowd
                t = 0.65 if source == start else 0.35
            words.append(((1 - t) ** 2 * first + 2 * t * (1 - t) * bend + t**2 * last + side * 7, label))
            extent.append(words[-1][0] + 45 + 12j)
    for state, place in places.items():
        node = nodes[state]
        sketch.box(place, size, node.label, node.note, BAD if node.bad else PLAIN, 20)
    for place, label in words:
        sketch.text(place.real, place.imag, clipped(label, 22), "note halo")
    drawn = sketch.svg(max(p.real for p in extent), max(p.imag for p in extent))
    return drawn, len(nodes) - len(places)


def network_diagram(nodes: Mapping[str, Node], parents: Mapping[str, Sequence[str]]) -> tuple[Markup, int]:
    """Causes on the left. With the number of nodes left out: those furthest from the effects."""
    caused = {parent for each in parents.values() for parent in each}
    kept = [name for name in nodes if name not in caused][:MOST_NODES]
    for name in kept:
        kept += [parent for parent in parents[name] if parent not in kept][: MOST_NODES - len(kept)]
    depth = dict.fromkeys(kept, 0)
    links = [(parent, name) for name in kept for parent in parents[name] if parent in depth]
    for _ in kept:
        for parent, name in links:
            depth[parent] = max(depth[parent], depth[name] + 1)
    deepest = max(depth.values())
    size, gap = (150 + 38j, 50) if deepest < 5 else (104 + 50j, 26)
    columns = [[name for name in kept if depth[name] == n] for n in range(deepest + 1)]
    pitch = size.imag + 10
    height = pitch * max(map(len, columns))
    step = min(300, max(size.real + gap, 780 / max(deepest, 1)))
    places = {
        name: complex(size.real / 2 + 2 + step * (deepest - x), height * (y + 0.5) / len(column))
        for x, column in enumerate(columns)
        for y, name in enumerate(column)
    }
    for column in columns[-2::-1]:  # each node moves towards its parents, as far as its neighbours let it
        for _ in range(3):
            for row, name in enumerate(column):
                if ys := [places[parent].imag for parent in parents[name] if parent in places]:
                    top = places[column[row - 1]].imag + pitch if row else pitch / 2
                    below = places[column[row + 1]].imag if row + 1 < len(column) else height + pitch / 2
                    places[name] = complex(places[name].real, max(top, min(below - pitch, sum(ys) / len(ys))))
    sketch = Sketch()
    for parent, name in links:
        start, end = places[parent] + size.real / 2, places[name] - size.real / 2
        end += 1j * max(-12, min(12, (start - end).imag / 12))
        sketch.arrow(start, (start + end) / 2, end)
    for name, place in places.items():
        sketch.box(place, size, nodes[name].label, nodes[name].note, BAD if nodes[name].bad else PLAIN, 14)
    return sketch.svg(size.real + 4 + step * deepest, height), len(nodes) - len(kept)


def _edge(centre: complex, towards: complex, size: complex) -> complex:
    way = towards - centre
    return centre + way / max(abs(way.real) / size.real, abs(way.imag) / size.imag) / 2
