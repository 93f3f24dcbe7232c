"""Documents as TOML that people can read and compare: one list item a line."""

import json
import re
from collections.abc import Iterator
from typing import Any

from databases.schema import Document


def toml_text(document: Document) -> str:
    data = {"format": document.format, "version": document.version}
    data |= document.model_dump(mode="json", exclude_defaults=True, exclude_none=True)
    return "\n".join(_table(data, "")) + "\n"


def _table(data: dict[str, Any], prefix: str) -> Iterator[str]:
    headed = {key: value for key, value in data.items() if _needs_heading(value)}
    for key, value in data.items():
        if _is_rows(value) and key not in headed:
            yield from (f"{_key(key)} = [", *(f"  {_inline(row)}," for row in value), "]")
        elif key not in headed:
            yield f"{_key(key)} = {_inline(value)}"
    for key, value in headed.items():
        name = prefix + _key(key)
        for table in value if isinstance(value, list) else [value]:
            yield f"\n[[{name}]]" if isinstance(value, list) else f"\n[{name}]"
            yield from _table(table, f"{name}.")


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict | list)


def _needs_heading(value: Any) -> bool:
    """Tables that hold lists of tables; the rest fit on a line."""
    if isinstance(value, dict):
        return any(_is_rows(item) or _needs_heading(item) for item in value.values())
    tables = value if _is_rows(value) and isinstance(value[0], dict) else ()
    return any(_is_rows(item) and isinstance(item[0], dict) for table in tables for item in table.values())


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _inline(key)


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        pairs = ", ".join(f"{_key(key)} = {_inline(item)}" for key, item in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
