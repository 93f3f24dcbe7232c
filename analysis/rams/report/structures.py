"""Fault trees and block diagrams. A large one is drawn as deep as fits."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field

from markupsafe import Markup

from analysis.rams.report.sketch import BAD, PLAIN, Sketch
from analysis.report.drawing import BLUE
from analysis.report.wording import figure
from databases.rams.trees import FaultTree, Gate

MOST_ROWS, MOST_INPUTS, MOST_LEVELS = 40, 12, 4
_ROW = 44
_AND = "M{x} {y}m14 -13h-14a13 13 0 0 0 0 26h14z"
_OR = "M{x} {y}m16 -13q-20 0 -31 13q11 13 31 13q-8 -13 0 -26z"


@dataclass
class _Branch:
    label: str
    note: str = ""
    gate: Gate | None = None
    inputs: list["_Branch"] = field(default_factory=list)


def _unfolded(tree: FaultTree, chances: Mapping[str, float], once: bool) -> _Branch:
    def branch(name: str) -> _Branch:
        note = figure(chances[name]) if name in chances else ""
        return _Branch(tree.labels.get(name) or name, note, tree.gates.get(name))

    top, rows, opened = branch(tree.top), 1, set()
    queue = deque([(tree.top, top, 0)])
    while queue:
        name, parent, level = queue.popleft()
        if not parent.gate:
            continue
        inputs = parent.gate.inputs
        shown = inputs if len(inputs) <= MOST_INPUTS else inputs[: MOST_INPUTS - 1]
        if not inputs:
            parent.note = "always" if parent.gate.kind == "and" else "never"
        elif once and name in opened:
            parent.note = "as drawn elsewhere"
        elif level == MOST_LEVELS * (3 if once else 1) or rows + len(shown) > MOST_ROWS:
            parent.note = f"{len(inputs)} inputs, not drawn"
        else:
            opened.add(name)
            parent.inputs = [branch(each) for each in shown]
            queue += [(each, child, level + 1) for each, child in zip(shown, parent.inputs, strict=True)]
            if len(shown) < len(inputs):
                parent.inputs.append(_Branch(f"and {len(inputs) - len(shown)} more"))
            rows += len(parent.inputs) - 1
    return top


def tree_diagram(tree: FaultTree, chances: Mapping[str, float]) -> Markup:
    """The top event is on the left, so that a wide gate needs only length of page."""
    sketch, rows, width = Sketch(), 0, 0.0
    roots = [_unfolded(tree, chances, once=True)]

    def draw(branch: _Branch, x: float) -> float:
        nonlocal rows, width
        width = max(width, x + 80)
        if branch.inputs and x > 216 * MOST_LEVELS:
            roots.append(branch)
            branch = _Branch(branch.label, "continued below", branch.gate)
        if branch.gate and branch.inputs:
            ys = [draw(child, x + 216) for child in branch.inputs]
            y = (ys[0] + ys[-1]) / 2
            stubs = "".join(f"M{x + 128} {each}h13" for each in ys)
            sketch.path(f"M{x + 75} {y}h53M{x + 128} {ys[0]}V{ys[-1]}{stubs}")
            kind = branch.gate.kind
            sketch.path((_OR if kind in ("or", "xor") else _AND).format(x=x + 101, y=y), "#fff", BLUE)
            word = f"≥{branch.gate.least}" if kind == "atleast" else kind
            sketch.text(x + 102, y - 1, word, "gate")
        else:
            rows += 1
            y = _ROW * (rows - 0.5)
        colours = BAD if branch is roots[0] else PLAIN if branch.gate else ("#fff", PLAIN[1])
        sketch.box(complex(x, y), 150 + 38j, branch.label, branch.note, colours, 3 if branch.gate else 19)
        return y

    for root in roots:
        rows += root is not roots[0]  # a gap
        draw(root, 78)
    return sketch.svg(width, _ROW * rows)


def block_diagram(tree: FaultTree, chances: Mapping[str, float]) -> Markup:
    """From the tree of its failure: `or` is blocks in series, and the rest are blocks side by side."""
    sketch = Sketch()

    def in_series(branch: _Branch) -> bool:
        return bool(branch.gate and branch.gate.kind == "or")

    def size(branch: _Branch) -> tuple[float, float]:
        if not branch.inputs:
            return 156, 62
        widths, heights = zip(*map(size, branch.inputs), strict=True)
        return (sum(widths), max(heights)) if in_series(branch) else (max(widths) + 50, sum(heights))

    def draw(branch: _Branch, x: float, y: float) -> None:
        width, height = size(branch)
        if not (branch.gate and branch.inputs):
            sketch.path(f"M{x} {y}h{width}")
            sketch.box(complex(x + width / 2, y), 132 + 50j, branch.label, branch.note)
        elif in_series(branch):
            for child in branch.inputs:
                draw(child, x, y)
                x += size(child)[0]
        else:
            top = y - height / 2
            for child in branch.inputs:
                wide, high = size(child)
                sketch.path(
                    f"M{x} {y}h10V{top + high / 2}M{x + 10 + wide} {top + high / 2}H{x + width - 22}V{y}h22"
                )
                draw(child, x + 10, top + high / 2)
                top += high
            if branch.gate.kind == "atleast":
                count = len(branch.gate.inputs)
                needed = f"{count - branch.gate.least + 1}/{count}"
                sketch.path(f"M{x + width - 37} {y}a15 15 0 1 0 30 0a15 15 0 1 0 -30 0", "#fff", BLUE)
                sketch.text(x + width - 22, y, needed, "note")

    top = _unfolded(tree, chances, once=False)
    width, height = size(top)
    draw(top, 0, height / 2)
    return sketch.svg(width, height)
