"""Reads as much of a flawed document as can be trusted, so that one slip does not hide the others."""

import re
from collections.abc import Iterator
from typing import Any, Generic, TypeVar

from pydantic import ValidationError

from databases import files
from databases.files import Flaw, Key
from databases.road import RoadDatabase
from databases.schema import Document

D = TypeVar("D", bound=Document)
MAX_FLAWS = 1000
ROUNDS = 8
DROPPED = object()  # stands in a list, so that later items keep their numbers
_NEXT_IN_ROAD = re.compile(r"; (?!write )")


class Salvage(Generic[D]):
    """Misspellings are put right and bad values left out, round by round, in `data` itself."""

    def __init__(self, kind: type[D], data: dict[str, Any]) -> None:
        self.document: D | None = None
        self.flaws: list[Flaw] = []
        self.lost: list[Key] = []  # values that had to be left out
        self._kind, self._data = kind, data
        self._gaps = kind is not RoadDatabase  # whose long lists never lose an item
        self._renamed: dict[Key, str | int] = {}
        if data.get("format", kind.FORMAT) != kind.FORMAT and files.closest(
            str(data["format"]), [kind.FORMAT]
        ):
            self.flaws.append(Flaw(("format",), f"it should be {kind.FORMAT!r} here, not {data['format']!r}"))
            data["format"] = kind.FORMAT
        for _ in range(ROUNDS):
            try:
                self.document = kind.model_validate(_kept(data))
                return
            except ValidationError as error:
                found = [f._replace(key=self._in_data(f.key)) for f in files.flaws(kind, error, MAX_FLAWS)]
            meant = {(*flaw.key[:-1], flaw.meant) for flaw in found if flaw.kind == "extra_forbidden"}
            found = [flaw for flaw in found if not (flaw.kind == "missing" and flaw.key in meant)]
            news = [part for flaw in found if not self._follows(flaw) for part in self._apart(flaw)]
            self.flaws += [flaw._replace(key=self._as_written(flaw.key)) for flaw in news]
            mended = [self._mend(flaw) for flaw in found]
            if not any(mended) or len(self.flaws) >= MAX_FLAWS:
                return

    def written(self, key: Key) -> Key:
        """Where a key of the document stands in the file."""
        return self._as_written(self._in_data(key))

    def _as_written(self, key: Key) -> Key:
        return tuple(self._renamed.get(key[: n + 1], part) for n, part in enumerate(key))

    def _in_data(self, key: Key) -> Key:
        node: Any = self._data
        path: list[str | int] = []
        for part in key:
            if isinstance(node, list) and isinstance(part, int):
                kept = (
                    [n for n, item in enumerate(node) if item is not DROPPED]
                    if self._gaps
                    else range(len(node))
                )
                if part >= len(kept):
                    break
                part = kept[part]
            elif not isinstance(node, dict):
                break
            path.append(part)
            node = node.get(part) if isinstance(node, dict) else node[part]
        return tuple(path)

    def _follows(self, flaw: Flaw) -> bool:
        """Whether it may only come from leaving something out."""
        depth = len(flaw.key)
        return any(key[:depth] == flaw.key and len(key) <= depth + 2 for key in self.lost)

    def _apart(self, flaw: Flaw) -> Iterator[Flaw]:
        """A rule about a whole table is placed at the name that it quotes."""
        if flaw.kind != "value_error":
            yield flaw
            return
        joined = self._kind is RoadDatabase and not flaw.key
        places = dict(_words(_at(self._data, flaw.key), flaw.key))
        for message in _NEXT_IN_ROAD.split(flaw.message)[:MAX_FLAWS] if joined else [flaw.message]:
            name = quoted[1] if (quoted := re.search(r"'(.+?)'", message)) else ""
            key = places.get(name, flaw.key)
            if joined and ("no road end" in message or "unknown road" in message):
                ends = (".start", ".end") if "ends" in key else ("",)
                roads = [f"{road.get('id')}{end}" for road in self._data.get("roads", ()) for end in ends]
                message += f"; did you mean {meant!r}?" if (meant := files.closest(name, roads)) else ""
            yield Flaw(key, message)

    def _mend(self, flaw: Flaw) -> bool:
        if not flaw.key:
            return False
        holder, last = _at(self._data, flaw.key[:-1]), flaw.key[-1]
        if flaw.kind == "extra_forbidden" and isinstance(holder, dict) and last in holder:
            value = holder.pop(last)
            if flaw.meant and flaw.meant not in holder:
                holder[flaw.meant] = value
                self._renamed[(*flaw.key[:-1], flaw.meant)] = last
        elif flaw.meant and isinstance(holder, dict | list):
            holder[last] = flaw.meant  # type: ignore[index]
        elif flaw.kind == "missing" and flaw.key == ("name",):
            holder["name"] = "(unnamed)"
        elif isinstance(holder, dict) and last in holder:
            del holder[last]
            self.lost.append(flaw.key)
        else:
            return self._drop_item(flaw.key)
        return True

    def _drop_item(self, key: Key) -> bool:
        """The outermost, since half a service would give false findings. So would half a railway."""
        depth = next((n for n, part in enumerate(key) if isinstance(part, int)), None)
        if depth is None or self._kind is RoadDatabase or not isinstance(_at(self._data, key[:depth]), list):
            return False
        _at(self._data, key[:depth])[key[depth]] = DROPPED
        self.lost.append(key[: depth + 1])
        return True


def _at(node: Any, key: Key) -> Any:
    for part in key:
        try:
            node = node[part]
        except (KeyError, IndexError, TypeError):
            return None
    return node


def _kept(node: Any) -> Any:
    if isinstance(node, dict):
        return {key: _kept(value) for key, value in node.items()}
    return [_kept(item) for item in node if item is not DROPPED] if isinstance(node, list) else node


def _words(node: Any, key: Key) -> Iterator[tuple[str, Key]]:
    if isinstance(node, str):
        yield node, key
    elif isinstance(node, dict | list):
        for part, value in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _words(value, (*key, part))
