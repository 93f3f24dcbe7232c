"""The definitions in an Open-PSA file, and the scopes of their names."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError

from databases.errors import InputError
from databases.rams.trees import needing_extra, suggestion
from databases.text import read_text

MAX_BYTES = 64 * 2**20
MAX_SCOPES = 32
_KINDS = ("gate", "basic-event", "house-event", "parameter", "CCF-group")
_CONTAINERS = ("define-fault-tree", "define-component")


class Definition(NamedTuple):
    kind: str
    element: Element
    path: Path
    scope: tuple[str, ...]
    private: bool

    @property
    def full_name(self) -> str:
        return ".".join((*self.scope, self.element.get("name", "")))

    @property
    def name(self) -> str:
        return self.full_name if self.private else self.element.get("name", "")

    @property
    def place(self) -> str:
        return f"{self.path}, {self.kind} {self.name!r}"

    def members(self) -> list["Definition"]:
        """A common-cause group defines its members."""
        return [self._replace(kind="basic-event", element=each) for each in self.element.findall("members/*")]


class Names:
    """A name is looked for in its own container first, and then among the public names and full paths."""

    def __init__(self) -> None:
        self._by_path: dict[str, Definition] = {}
        self._by_name: dict[str, Definition] = {}

    def add(self, definition: Definition) -> None:
        if earlier := self._by_name.get(definition.name):
            raise InputError(f"{definition.place} is already defined, in {earlier.path}; keep one of them.")
        self._by_name[definition.name] = self._by_path[definition.full_name] = definition

    def find(self, name: str, scope: tuple[str, ...], kind: str) -> str:
        local = self._by_path.get(".".join((*scope, name)))
        for found in (local, self._by_name.get(name), self._by_path.get(name)):
            if found and kind in ("event", found.kind):
                return found.name
        if found := local or self._by_name.get(name):
            raise ValueError(f"{name!r} is a {found.kind}, not a {kind}; refer to it as one")
        raise ValueError(
            f"the {kind} {name!r} is not defined in the files given; {suggestion(name, self._by_name)}"
        )


def content(element: Element) -> list[Element]:
    return [part for part in element if part.tag not in ("label", "attributes")]


def definitions(path: Path) -> Iterator[Definition]:
    yield from _within(_parse(path), path, (), private=False, depth=0)


def _within(
    container: Element, path: Path, scope: tuple[str, ...], private: bool, depth: int
) -> Iterator[Definition]:
    if depth > MAX_SCOPES:
        raise InputError(f"{path} nests its components more than {MAX_SCOPES} deep; flatten them.")
    for element in content(container):
        tag, name = element.tag, element.get("name", "")
        hidden = element.get("role", "private" if private else "public") == "private"
        if tag == "model-data":
            yield from _within(element, path, (), False, depth + 1)
        elif tag not in _CONTAINERS and tag not in (f"define-{kind}" for kind in _KINDS):
            raise InputError(
                f"{path}: <{tag}>{f' {name!r}' if name else ''} is not supported; "
                "keep only fault trees, common-cause groups and model data."
            )
        elif not name or any(sign in name for sign in "/[]"):
            raise InputError(f"{path}: a <{tag}> is named {name!r}; give it a name without / or brackets.")
        elif tag in _CONTAINERS:
            yield from _within(element, path, (*scope, name), hidden, depth + 1)
        else:
            yield Definition(tag.removeprefix("define-"), element, path, scope, hidden)


def _parse(path: Path) -> Element:
    with needing_extra():
        from defusedxml import DefusedXmlException, ElementTree

    text = read_text(path, MAX_BYTES).lstrip()
    if not text:
        raise InputError(f"{path} is empty.")
    try:
        root: Element = ElementTree.fromstring(text)
    except DefusedXmlException:
        raise InputError(
            f"{path} declares XML entities, which are never expanded; write their text in place."
        ) from None
    except ParseError as error:
        raise InputError(f"{path} is not valid XML: {error}. Correct that line.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != "opsa-mef":
        raise InputError(f"{path} starts with <{root.tag}>; an Open-PSA file starts with <opsa-mef>.")
    return root
