"""Loading and saving TOML documents, with errors that name file, place and remedy."""

import difflib
import os
import re
import tomllib
import typing
from collections.abc import Iterable, Mapping
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from pydantic import BaseModel, ValidationError

from databases.errors import InputError
from databases.schema import Document
from databases.text import read_text

M = TypeVar("M", bound=BaseModel)
Key = tuple[str | int, ...]  # a place in a document, with list items counted from 0
MAX_PROBLEMS = 20
MAX_TOML_BYTES = 128 * 2**20
MAX_DEPTH = 32
MAX_VALUES = 10_000_000  # reckoned from lines and commas, before parsing
MAX_ITEMS = 1_000_000  # of one list or table
MAX_SUGGESTED_FROM = 2000
_KEY_PART = r"""[ \t]*+(?:[\w-]++|"[^"\n]{0,200}+"|'[^'\n]{0,200}+')[ \t]*+\."""
_DEEP_KEY = re.compile(rf"[\n{{,\[](?:{_KEY_PART}){{{MAX_DEPTH}}}")  # parsing one takes quadratic time


class Flaw(NamedTuple):
    key: Key
    message: str
    kind: str = ""  # pydantic's type of error
    meant: str | None = None  # the key or word that it is close to

    def __str__(self) -> str:
        return f"{dotted(self.key)}: {self.message}" if self.key else self.message


def closest(name: str, known: Iterable[str]) -> str | None:
    spelt = {other.casefold(): other for other in islice(known, MAX_SUGGESTED_FROM)}
    name = name[:200].casefold()
    without_unit = [other for other in spelt if other.startswith(f"{name}_")]
    close = without_unit if len(without_unit) == 1 else difflib.get_close_matches(name, spelt, n=1)
    return spelt[close[0]] if close else None


def dotted(key: Key) -> str:
    """As messages show it, with list items counted from 1."""
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in key).lstrip(".")


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path, MAX_TOML_BYTES)
    too_deep = InputError(f"{path} nests its values too deeply; the limit is {MAX_DEPTH} levels.")
    if text.count(",") + text.count("\n") > MAX_VALUES:
        raise InputError(f"{path} has more than the limit of {MAX_VALUES:,} lines and values; split it.")
    if _DEEP_KEY.search("\n" + text):
        raise too_deep
    try:
        data = tomllib.loads(text)
    except ValueError as error:  # also for a number of thousands of digits
        raise InputError(f"{path} is not valid TOML: {error}. {syntax_remedy(text)}") from None
    except RecursionError:
        raise too_deep from None
    level: list[Any] = [data]
    for _ in range(MAX_DEPTH):
        if any(len(table) > MAX_ITEMS for table in level):
            raise InputError(f"{path} has a list of more than the limit of {MAX_ITEMS:,} items; split it.")
        inner = (item for table in level for item in (table.values() if isinstance(table, dict) else table))
        level = [item for item in inner if isinstance(item, dict | list)]
    if level:
        raise too_deep
    return data


def syntax_remedy(text: str) -> str:
    """Text pasted from a page can hold a fault that no editor shows."""
    before, found, _ = text.partition("\xa0")
    line = before.count("\n") + 1
    return "Correct that line." + (f" Line {line} has a no-break space; retype it." if found else "")


def load(kind: type[M], path: Path) -> M:
    data = read_toml(path)
    if not data:
        raise InputError(f"{path} is empty.")
    return validate(kind, data, str(path))


def validate(kind: type[M], data: Any, source: str) -> M:
    try:
        return kind.model_validate(data)
    except ValidationError as error:
        problems = flaws(kind, error, MAX_PROBLEMS)
        count = sum(not _is_echo(problem) for problem in error.errors())
    if len(problems) == 1:
        raise InputError(f"{source}: {problems[0]}")
    shown = "".join(f"\n  {problem}" for problem in problems)
    more = f"\n  and {count - MAX_PROBLEMS} more" if count > MAX_PROBLEMS else ""
    raise InputError(f"{source} has {count} problems:{shown}{more}")


def flaws(kind: type[BaseModel], error: ValidationError, most: int) -> list[Flaw]:
    real = (problem for problem in error.errors() if not _is_echo(problem))
    return [_explain(kind, problem) for problem in islice(real, most)]


def _is_echo(problem: Mapping[str, Any]) -> bool:
    """pydantic also calls a list too short when it is only that its items have problems."""
    return problem["type"] == "too_short" and len(problem["input"]) >= problem["ctx"]["min_length"]


def _explain(kind: type[BaseModel], problem: Mapping[str, Any]) -> Flaw:
    location, meant = problem["loc"], None
    if problem["type"] == "extra_forbidden":
        known = _keys_at(kind, location[:-1])
        meant = closest(str(location[-1]), known)
        remedy = f"did you mean {meant!r}?" if meant else f"the keys here are {', '.join(known)}"
        message = f"unknown key; {remedy}" if known else "unknown key; remove it"
    elif problem["type"] == "missing":
        message = "this key is missing; add it"
    elif problem["type"] == "too_short":
        least = problem["ctx"]["min_length"]
        message = f"it should have at least {least} item{'s' * (least > 1)}, not {len(problem['input'])}"
    elif problem["type"] == "model_type":
        message = f"it should be a table of keys and values, not {repr(problem['input'])[:60]}"
    elif problem["type"] == "value_error":
        message = problem["msg"].removeprefix("Value error, ")
    else:
        message = f"{problem['msg'].replace('Input should', 'it should')}, not {repr(problem['input'])[:60]}"
    if problem["type"] == "literal_error":
        meant = closest(str(problem["input"]), re.findall(r"'(.*?)'", problem["ctx"]["expected"]))
        message += f"; did you mean {meant!r}?" if meant else ""
    return Flaw(location, message, problem["type"], meant)


def _keys_at(kind: type[BaseModel] | None, location: tuple[int | str, ...]) -> list[str]:
    for part in location:
        if kind and part in kind.model_fields:
            kind = _model_in(kind.model_fields[str(part)].annotation)
    return list(kind.model_fields) if kind else []


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, typing.get_args(annotation))), None)


def save(document: Document, path: Path) -> None:
    import tomlkit

    data = {"format": document.format, "version": document.version}
    data |= document.model_dump(mode="json", exclude_defaults=True, exclude_none=True)
    write_atomically(path, tomlkit.dumps(data).encode())


def write_atomically(path: Path, content: bytes) -> None:
    """Leave either the old file or the whole new one."""
    draft = path.parent / f".{path.name}.{os.getpid()}.part"
    try:
        if path.is_file():
            with path.open("rb") as old:
                if old.read(16) == b"SQLite format 3\0":
                    raise InputError(
                        f"{path} is a recording, which is never overwritten. Choose another name."
                    )
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
