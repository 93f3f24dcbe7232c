"""What commands print."""

import json
import math
from typing import Annotated, Any

import typer

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]


def print_json(data: dict[str, Any]) -> None:
    print(json.dumps(_finite(data), allow_nan=False))


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def show(data: dict[str, Any], as_json: bool) -> None:
    """Print a result as JSON, or as aligned lines."""
    if as_json:
        print_json(data)
        return
    width = max(map(len, data))
    for key, value in data.items():
        rows = [_plain(row) for row in value] if isinstance(value, list) else [_plain(value)]
        print(f"{key:<{width}}  " + ("\n" + " " * (width + 2)).join(rows or ["none"]))


def _plain(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {_plain(item)}" for key, item in value.items()) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.6g}" if isinstance(value, float) else str(value)
