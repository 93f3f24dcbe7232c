"""A train's risk over the last minutes, on a logarithmic scale."""

import math
from collections.abc import Sequence

import numpy as np

from ctc.console import wording
from ctc.console.history import WINDOW_S, Reading
from ctc.drawing import theme
from ctc.drawing.box import Box
from ctc.drawing.layer import Layer
from databases.risk_model import RiskModel
from databases.snapshots import TrainState

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class RiskPlot:
    def __init__(self, model: RiskModel) -> None:
        self.model = model
        least = min((v for s in model.states for v in (s.risk, s.p_horizon) if v > 0), default=1e-6)
        # The scale is fixed by the model, so that a height always means the same risk.
        self.decades = 2 * min(max(math.ceil(-math.log10(least) / 2), 1), 4)

    def paint(
        self, layer: Layer, area: Box, train: TrainState, readings: Sequence[Reading], now_s: float
    ) -> None:
        series = (
            (f"Risk per {self.model.interval_s:g} s", train["risk"], theme.ACCENT, 0),
            (f"Collision within {self.model.horizon_s:g} s", train["p_horizon"], theme.ORANGE, 6),
        )
        for row, (name, value, colour, dash) in enumerate(series):
            y = area.top - 8 - 16 * row
            layer.line(complex(area.left, y), complex(area.left + 18, y), 2, colour, dash)
            width = layer.text(wording.probability(value), area.right, y, theme.FIGURES, align=1)
            layer.text(name, area.left + 25, y, theme.SMALL, theme.MUTED, room=area.width - width - 30)
        plot = Box(area.left + 40, area.bottom + 16, area.width - 40, area.height - 58)
        layer.box(plot, theme.GROUND)
        for decade in range(0, self.decades + 1, 2 if plot.height > 7 * self.decades else self.decades):
            y = round(plot.top - plot.height * decade / self.decades)
            layer.box(Box(plot.left, y, plot.width, 1), theme.RAISED)
            words = "≤" * (decade == self.decades) + "10" + f"-{decade}".translate(_RAISED) if decade else "1"
            layer.text(words, plot.left - 4, y, theme.SMALL, theme.MUTED, align=1)
        layer.text(f"−{WINDOW_S // 60} min", plot.left, area.bottom + 6, theme.SMALL, theme.MUTED)
        layer.text("now", plot.right, area.bottom + 6, theme.SMALL, theme.MUTED, align=1)
        self.trace(layer, plot, readings, now_s)

    def trace(
        self, layer: Layer, plot: Box, readings: Sequence[Reading], now_s: float, width: float = 1.8
    ) -> None:
        """Both series as steps, with a gap where the model knows nothing."""
        if not readings:
            return
        times, risk, horizon = np.array(readings, float).T
        x = plot.right - plot.width * np.minimum((now_s - np.append(times, now_s)) / WINDOW_S, 1)
        for values, colour, dash in ((horizon, theme.ORANGE, 6), (risk, theme.ACCENT, 0)):
            y = plot.top + plot.height * np.log10(np.clip(values, 10.0**-self.decades, 1)) / self.decades
            corners = np.repeat(x, 2)[1:-1] + 1j * np.repeat(y, 2)
            known = np.isfinite(corners[:-1] + corners[1:])
            layer.lines(corners[:-1][known], corners[1:][known], width, colour, dash)
