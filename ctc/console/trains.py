"""Trains on the plan, at their true length."""

import numpy as np

from ctc.console import wording
from ctc.drawing import symbols, theme
from ctc.drawing.features import Item
from ctc.drawing.labels import Label
from ctc.drawing.layer import Layer
from ctc.drawing.plan import SIGNAL_SCALE, Plan
from databases.snapshots import TrainState, front_of


def _state(train: TrainState) -> str:
    more = wording.doing(train) if wording.in_trouble(train) else wording.lateness(train["lateness_s"])
    return " · ".join(filter(None, (wording.speed(train), more)))


def paint_train(layer: Layer, plan: Plan, train: TrainState, length_m: float) -> Label | None:
    """Returns its label if its front is in the frame."""
    camera, front = plan.camera, front_of(train)
    point, axis = plan.track.at(front)
    head = camera.to_screen(point)
    if not camera.frame.grown(length_m * camera.scale + 20).holds(head):
        return None
    alarm = wording.in_trouble(train)
    colour = theme.MUTED if train["status"] == "finished" else theme.ACCENT
    # The arrowhead stands for the first few points of the body.
    nose_m = 10 / camera.scale
    if length_m > nose_m:
        network, lie = plan.track.network, plan.blocks.lie
        legs = network.walk(network.advance(front.turned(), nose_m, lie), length_m - nose_m, lie)
        body = camera.to_screen(np.concatenate([plan.track.path(g.road, g.from_m, g.to_m) for g in legs]))
        width = max(3 * camera.scale, 6)
        layer.lines(body[:-1], body[1:], width + 3, theme.GROUND)
        symbols.train_head(layer, head, axis, colour)
        layer.lines(body[:-1], body[1:], width, colour)
    else:
        symbols.train_head(layer, head, axis, colour)
    if not camera.frame.holds(head):
        return None
    lines = [
        (train["train"], theme.STRONG, theme.TEXT if alarm else colour),
        (_state(train), theme.SMALL, theme.TEXT),
    ]
    if front.road in plan.blocks.sidings and camera.scale >= SIGNAL_SCALE:
        # Tracks side by side merge on a true plan, so say which one it is on.
        lines.append((f"on {front.road}", theme.SMALL, theme.TEXT if alarm else theme.MUTED))
    anchor = head - 7 * axis
    side = 1j * axis if axis.real > 0 else -1j * axis
    return Label(
        Item("train", train["train"]),
        complex(round(anchor.real), round(anchor.imag)),
        complex(round(side.real, 1), round(side.imag, 1)),  # rounded, so labels are seldom laid out again
        tuple(lines),
        edge=theme.RED if alarm else colour,
        fill=theme.ALARM if alarm else theme.PANEL,
        insist=True,
    )
