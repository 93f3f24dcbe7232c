"""Statistics as journals print them."""

import math

from analysis.report.wording import scientific
from analysis.study.comparison import Row

NONE = "–"
_SYMBOLS = {"repeated-measures ANOVA": "F", "Friedman": "χ²", "Wilcoxon": "T"}


def number(value: float) -> str:
    """Three significant digits, and every digit before the point."""
    if not math.isfinite(value):
        return NONE
    size = abs(value)
    if size < 1e-4 or size >= 1e7:
        text = scientific(value)
    else:
        text = f"{value:,.0f}" if size >= 99.95 else f"{value:#.3g}"
    return text.replace("-", "−")


def fixed(value: float) -> str:
    return f"{value:z.2f}".replace("-", "−") if math.isfinite(value) else NONE


def p_value(p: float) -> str:
    """A p just under .05 is not rounded up to it."""
    if math.isnan(p):
        return NONE
    if not 0.001 <= p <= 0.999:
        return "< .001" if p < 0.001 else "> .999"
    return f"{min(p, 0.0499):.4f}"[1:] if 0.0495 <= p < 0.05 else f"{p:.3f}"[1:]


def p_is(p: float) -> str:
    text = p_value(p)
    return f"p {text}" if text[0] in "<>" else f"p = {text}"


def interval(row: Row, name: str, in_units: bool = True) -> str:
    spell = number if in_units else fixed
    value, low, high = row[name], row[f"{name}_low"], row[f"{name}_high"]
    between = "; " if "," in spell(low) + spell(high) else ", "
    return spell(value) + ("" if math.isnan(low) else f" [{spell(low)}{between}{spell(high)}]")


def statistic(row: Row) -> str:
    if math.isnan(row["statistic"]):
        return NONE
    dfs = ", ".join(f"{round(df, 2):g}" for df in (row["df"], row["df_error"]) if not math.isnan(df))
    symbol = _SYMBOLS.get(row["test"], "t")
    return f"{symbol}({dfs}) = {fixed(row['statistic'])}" if dfs else f"{symbol} = {row['statistic']:g}"


def effect(row: Row) -> str:
    name = row["effect_name"]
    return f"{name} = {interval(row, 'effect', name == 'SD ratio')}" if name else NONE
