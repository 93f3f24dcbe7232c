"""railtoolkit running paths."""

from itertools import pairwise
from pathlib import Path
from typing import Any, Self

from pydantic import Field, model_validator

from databases.files import validate
from databases.importers.linear import LinearLine, build_road, name_stops
from databases.importers.parsing import Foreign, choose
from databases.importers.railtoolkit import RailtoolkitFile
from databases.road import RoadDatabase
from databases.schema import Name


class _Section(Foreign):
    position: float
    speed: float | None = None  # left out, the one before holds
    resistance: float | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_row(cls, data: Any) -> Any:
        """Schema 2022.05 writes rows, and 2024.07 tables."""
        if not isinstance(data, list):
            return data
        if len(data) != 3:
            raise ValueError(f"write [position, speed, resistance], not {len(data)} values")
        return dict(zip(("position", "speed", "resistance"), data, strict=True))


class _Path(Foreign):
    id: Name
    name: str = ""
    description: str = ""
    characteristic_sections: list[_Section] = Field(min_length=2)

    @property
    def sign(self) -> int:
        """-1 if the positions fall along the way."""
        return (
            -1 if self.characteristic_sections[-1].position < self.characteristic_sections[0].position else 1
        )

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        for number, (before, after) in enumerate(pairwise(self.characteristic_sections), 2):
            if (after.position - before.position) * self.sign < 0:
                raise ValueError(
                    f"section {number} at {after.position:.10g} m comes after {before.position:.10g} m; "
                    "list the sections in the order in which a train meets them"
                )
        return self


class _PathFile(RailtoolkitFile):
    paths: list[_Path] = Field(min_length=1)


def read_path(data: Any, path: Path, choice: str | None = None) -> RoadDatabase:
    """The file's order is the way up, so falling positions are laid out as their negatives."""
    file = validate(_PathFile, data, str(path))
    chosen = choose(file.paths, choice, "path", path)
    rows = [(chosen.sign * section.position, section) for section in chosen.characteristic_sections]
    line = LinearLine(
        name=chosen.name or chosen.description or chosen.id,
        attribution=file.credit("running path", chosen.id, path),
        stops=name_stops([rows[0][0], rows[-1][0]]),
        limits_kmh=[(at, section.speed) for at, section in rows if section.speed is not None],
        gradients_permil=[(at, section.resistance) for at, section in rows if section.resistance is not None],
    )
    return build_road(line, str(path))
