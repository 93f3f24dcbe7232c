"""Carrying a person's comments and layout over into a changed TOML file."""

import tomllib
from difflib import SequenceMatcher
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, InlineTable, Table


def has_comments(text: str) -> bool:
    return any(line.lstrip().startswith("#") or " # " in line for line in text.splitlines())


def carried_over(old_text: str, was_text: str, new_text: str) -> str | None:
    """`old_text` with the changes that lead from `was_text`, its plain rewriting, to `new_text`."""
    try:
        document = tomlkit.parse(old_text)
        _table(document, tomllib.loads(was_text), tomllib.loads(new_text))
        return tomlkit.dumps(document)
    except (TOMLKitError, ValueError, LookupError, TypeError):
        return None


def _table(table: Any, was: dict[str, Any], new: dict[str, Any]) -> None:
    for key in was.keys() - new.keys():
        table.pop(key, None)
    for key, value in new.items():
        if was.get(key) == value:
            continue
        if key in table and isinstance(value, dict) and isinstance(was.get(key), dict):
            _table(table[key], was[key], value)
        elif key in table and _is_rows(value) and _is_rows(was.get(key)):
            _rows(table[key], was[key], value)
        else:
            table[key] = _item(value, flat=isinstance(table, InlineTable))


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _rows(rows: Any, was: list[dict[str, Any]], new: list[dict[str, Any]]) -> None:
    old, fresh = ([str(row.get("id") or row.get("name") or row) for row in side] for side in (was, new))
    for _, low, high, first, last in reversed(
        SequenceMatcher(None, old, fresh, autojunk=False).get_opcodes()
    ):
        shared = min(high - low, last - first)
        for offset in range(shared):
            _table(rows[low + offset], was[low + offset], new[first + offset])
        for index in reversed(range(low + shared, high)):
            del rows[index]
        for offset in range(shared, last - first):
            rows.insert(
                low + offset,
                _headed(new[first + offset]) if isinstance(rows, AoT) else _item(new[first + offset]),
            )


def _headed(row: dict[str, Any]) -> Table:
    table = tomlkit.table()
    for key, value in row.items():
        table[key] = _item(value)
    return table.add(tomlkit.nl())


def _item(value: Any, flat: bool = False) -> Any:
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: _item(part, flat=True) for key, part in value.items()})
        return table
    if _is_rows(value):
        rows = tomlkit.array()
        rows.extend(_item(row) for row in value)
        return rows.multiline(not flat)
    return value
