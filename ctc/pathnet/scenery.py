"""Placing landmarks."""

from functools import cache
from typing import Any

from ctc.pathnet.line import changed
from databases import files, library
from databases.objects import Model, ObjectDatabase, Placement


@cache
def _stock() -> dict[str, Model]:
    return files.load(ObjectDatabase, library.BUNDLED / "lines" / "wexmoor" / library.OBJECTS_FILE).models


def models(objects: ObjectDatabase) -> dict[str, Model]:
    """The bundled landmarks, and the line's own."""
    return _stock() | objects.models


def add(objects: ObjectDatabase, model: str, at: complex) -> ObjectDatabase:
    """A bundled model is copied into the line, which so stands alone."""
    placement = changed(Placement(model=model, x_m=0, y_m=0), x_m=round(at.real), y_m=round(at.imag))
    used = objects.models | {model: models(objects)[model]}
    return changed(objects, models=used, objects=[*objects.objects, placement])


def alter(objects: ObjectDatabase, index: int, **changes: Any) -> ObjectDatabase:
    placements = list(objects.objects)
    placements[index] = changed(placements[index], **changes)
    return changed(objects, objects=placements)


def remove(objects: ObjectDatabase, index: int) -> ObjectDatabase:
    return changed(objects, objects=objects.objects[:index] + objects.objects[index + 1 :])
