"""Every format, and which of them a file is in."""

from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from databases.assemble import no_such
from databases.errors import InputError
from databases.files import closest
from databases.scenario import Scenario
from databases.schema import Document

PACKAGES = ("databases", "cab", "ctc", "analysis", "server", "footplate")


@cache
def formats() -> dict[str, type[Document]]:
    """By the name that `format` gives. Only the modules that define one are imported."""
    root = Path(__file__).parents[2]
    for package in PACKAGES:
        for path in (root / package).rglob("*.py"):
            if f"({Document.__name__}):".encode() in path.read_bytes():
                import_module(
                    ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
                )
    kinds = Document.__subclasses__()
    for kind in kinds:
        kinds += kind.__subclasses__()
    own = [kind for kind in kinds if "FORMAT" in vars(kind) and kind.__module__.split(".")[0] in PACKAGES]
    return {kind.FORMAT: kind for kind in sorted(own, key=lambda kind: kind.FORMAT)}


def kind_of(data: dict[str, Any]) -> type[Document]:
    """What it says it is, or else what its keys fit best."""
    said = data.get("format")
    if isinstance(said, str) and said in formats():
        return formats()[said]
    keys = [key for key in data if key not in ("format", "version")][:100]

    def fit(kind: type[Document]) -> tuple[float, bool]:
        fields = kind.model_fields
        score = sum(1.0 if key in fields else 0.5 if closest(key, fields) else 0 for key in keys)
        missing = sum(field.is_required() and key not in data for key, field in fields.items())
        return score - missing / 100 - _misshapen(kind, data), kind is Scenario

    best = max(formats().values(), key=fit)
    if fit(best)[0] <= len(keys) / 3:
        if said is not None:
            raise InputError(no_such("format", str(said)[:60], formats()))
        raise InputError('its keys fit no Footplate format. Begin it like format = "footplate-scenario".')
    return best


def _misshapen(kind: type[Document], data: dict[str, Any]) -> float:
    """A scenario names its aspects; a table of aspects lists them."""
    fields = kind.model_fields
    return sum(isinstance(data.get(key), list) and isinstance(fields[key].default, str) for key in fields) / 2
