"""YAML and JSON as plain data, and the base of the models that check other projects' files."""

import difflib
import json
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Protocol, TypeVar

from pydantic import ConfigDict, model_validator

from databases.errors import InputError
from databases.files import syntax_remedy
from databases.schema import Record

MAX_YAML_CHARACTERS = 4 * 2**20
MAX_YAML_VALUES = 1_000_000  # with every alias written out
MAX_YAML_DEPTH = 40
_BRACKET_RUN = re.compile(r"(?:[\[{]\s*){40}")


class Foreign(Record):
    """Part of another project's file. Keys that we have no use for are passed over."""

    model_config = ConfigDict(extra="ignore", str_strip_whitespace=True)

    @model_validator(mode="before")
    @classmethod
    def _no_slips(cls, data: Any) -> Any:
        """A misspelt optional key would silently change the figures."""
        if isinstance(data, dict):
            known = {field.alias or name for name, field in cls.model_fields.items()}
            for key in [key for key in data if key not in known][:100]:
                for meant in difflib.get_close_matches(str(key).lower(), known - data.keys(), 1, 0.85):
                    raise ValueError(f"unknown key {key!r}; did you mean {meant!r}?")
        return data


class _Identified(Protocol):
    @property
    def id(self) -> str: ...


T = TypeVar("T", bound=_Identified)


def choose(items: Sequence[T], choice: str | None, kind: str, path: Path) -> T:
    """The only item, or the one named after "#"."""
    matches = [item for item in items if not choice or item.id == choice]
    if len(matches) == 1:
        return matches[0]
    if choice and matches:
        raise InputError(f"{path} has {len(matches)} {kind}s with the id {choice!r}; give each its own.")
    problem = f"has no {kind} {choice!r}" if choice else f"holds {len(items)} {kind}s"
    ids = ", ".join(item.id for item in items[:30]) + (", …" if len(items) > 30 else "")
    raise InputError(f"{path} {problem}. Choose one like {path}#{items[0].id}; the ids are {ids}.")


def parse_json(text: str, path: Path) -> Any:
    def once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        table: dict[str, Any] = {}
        for key, value in pairs:
            if table.setdefault(key, value) is not value and table[key] != value:
                raise InputError(f"{path} gives {key!r} twice, with different values; keep one.")
        return table

    try:
        return json.loads(text, object_pairs_hook=once_each)
    except ValueError as error:
        raise InputError(f"{path} is not valid JSON: {error}. {syntax_remedy(text)}") from None
    except RecursionError:
        raise InputError(f"{path} nests its values too deeply to be a line or a train.") from None


def parse_yaml(text: str, path: Path) -> Any:
    from ruamel.yaml import YAML, YAMLError

    if len(text) > MAX_YAML_CHARACTERS:
        raise InputError(f"{path} is larger than the limit of {MAX_YAML_CHARACTERS // 2**20} MB; split it.")
    try:
        if _BRACKET_RUN.search(text):  # the scanner is very slow to reach this verdict itself
            raise RecursionError
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if "*" in text:
                _check_aliases(YAML(typ="safe", pure=True).parse(text), path)
            return YAML(typ="safe", pure=True).load(text)
    except (YAMLError, ValueError, TypeError, AssertionError) as error:  # the last: an unknown %YAML version
        mark = getattr(error, "problem_mark", None)
        place = f" at line {mark.line + 1}" if mark else ""
        problem = str(getattr(error, "problem", None) or error).partition("\n")[0][:200]
        raise InputError(f"{path} is not valid YAML{place}: {problem}. {syntax_remedy(text)}") from None
    except RecursionError:
        raise InputError(f"{path} nests its values too deeply to be a line or a train.") from None


def _check_aliases(events: Any, path: Path) -> None:
    """Count the values that the aliases stand for, before anything is built from them."""
    from ruamel.yaml.events import AliasEvent, CollectionEndEvent, CollectionStartEvent, ScalarEvent

    sizes: dict[str | None, int] = {}
    opened: list[tuple[str | None, int]] = []
    total = 0
    for event in events:
        if isinstance(event, CollectionStartEvent):
            opened.append((event.anchor, total))
            sizes[event.anchor] = MAX_YAML_VALUES  # an alias from inside itself never ends
            total += 1
        elif isinstance(event, CollectionEndEvent):
            anchor, before = opened.pop()
            sizes[anchor] = total - before
        elif isinstance(event, AliasEvent):
            total += sizes.get(event.anchor, 1)
        elif isinstance(event, ScalarEvent):
            sizes[event.anchor] = 1
            total += 1
        if len(opened) > MAX_YAML_DEPTH:
            raise RecursionError
        if total > MAX_YAML_VALUES:
            raise InputError(
                f"{path} has aliases that expand past the limit of {MAX_YAML_VALUES:,} values; "
                "write the values out."
            )
