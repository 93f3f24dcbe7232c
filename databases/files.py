"""Loading and saving TOML documents, with errors that name file, place and remedy."""

import difflib
import os
import tomllib
import typing
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from databases.errors import InputError
from databases.schema import Document
from databases.text import read_text

M = TypeVar("M", bound=BaseModel)
Key = tuple[str | int, ...]  # a place in a document, with list items counted from 0
MAX_PROBLEMS = 20


def dotted(key: Key) -> str:
    """As messages show it, with list items counted from 1."""
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in key).lstrip(".")


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}. {syntax_remedy(text)}") from None
    except RecursionError:
        raise InputError(f"{path} nests its values too deeply to be a Footplate file.") from None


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
        problems = [_explain(kind, problem) for problem in error.errors() if not _is_echo(problem)]
    if len(problems) == 1:
        raise InputError(f"{source}: {problems[0]}")
    shown = "".join(f"\n  {problem}" for problem in problems[:MAX_PROBLEMS])
    more = f"\n  and {len(problems) - MAX_PROBLEMS} more" if len(problems) > MAX_PROBLEMS else ""
    raise InputError(f"{source} has {len(problems)} problems:{shown}{more}")


def _is_echo(problem: Mapping[str, Any]) -> bool:
    """pydantic also calls a list too short when it is only that its items have problems."""
    return problem["type"] == "too_short" and len(problem["input"]) >= problem["ctx"]["min_length"]


def _explain(kind: type[BaseModel], problem: Mapping[str, Any]) -> str:
    location = problem["loc"]
    place = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in location)
    if problem["type"] == "extra_forbidden":
        known = _keys_at(kind, location[:-1])
        close = difflib.get_close_matches(str(location[-1]).lower(), known, n=1)
        remedy = f"did you mean {close[0]!r}?" if close else f"the keys here are {', '.join(known)}"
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
    return f"{place.lstrip('.')}: {message}" if place else message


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
