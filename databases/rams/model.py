"""A reliability and safety model: parameters, submodels in order, and results."""

from pathlib import Path
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, PrivateAttr, model_validator

from databases.errors import InputError
from databases.files import read_toml, validate
from databases.rams.expressions import Expression, Identifier
from databases.rams.markov import Components, Coverage, Markov, Sum
from databases.rams.model_parts import Parameter, Result
from databases.rams.networks import Network
from databases.rams.trees_submodels import Architecture, Blocks, Tree
from databases.schema import AnyCase, Document

HOURS = {"second": 1 / 3600, "minute": 1 / 60, "hour": 1.0, "day": 24.0, "year": 8760.0}
AnySubmodel = Markov | Components | Coverage | Sum | Tree | Blocks | Architecture | Network
KINDS = {
    name: kind for kind in get_args(AnySubmodel) for name in get_args(kind.model_fields["kind"].annotation)
}


class RamsModel(Document):
    """A reliability and safety model: parameters, submodels and results."""

    FORMAT = "footplate-rams"

    name: str = ""
    description: str = ""
    source: str = ""  # where it was published
    time_unit: Annotated[Literal["second", "minute", "hour", "day", "year"], AnyCase] = "hour"
    time: Expression | None = None  # the mission time
    parameters: dict[Identifier, Parameter] = Field(default_factory=dict)
    submodels: dict[Identifier, Annotated[AnySubmodel, Field(discriminator="kind")]] = Field(
        default_factory=dict
    )
    results: dict[Identifier, Result] = Field(default_factory=dict)

    _path: Path = PrivateAttr(Path("the model"))

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if not self.submodels and not self.results:
            raise ValueError("it has nothing to solve; add [submodels.NAME] or [results]")
        if taken := self.results.keys() & {"results", "parameters", "submodels", "time_unit"}:
            raise ValueError(f"a result cannot be called {min(taken)}; rename it")
        return self

    @property
    def path(self) -> Path:
        """The files that it names are found from this one's folder."""
        return self._path


def load_model(name: str | Path) -> RamsModel:
    """By path or bundled name."""
    from databases.library import find

    path = find("rams", name)
    if command := {".csv": "markov", ".xml": "tree"}.get(path.suffix.lower()):
        raise InputError(f"{path} is not a TOML model. Solve it with `footplate rams {command}`.")
    data = read_toml(path)
    if not data:
        raise InputError(f"{path} is empty.")
    if isinstance(submodels := data.get("submodels"), dict):
        # One at a time, so that a message offers the keys of the right kind.
        for key, table in submodels.items():
            place = f"{path}, submodel {key}"
            kind = str(table.get("kind")).strip().lower() if isinstance(table, dict) else None
            if kind not in KINDS:
                raise InputError(f"{place}: give it a kind, one of {', '.join(KINDS)}.")
            submodels[key] = validate(KINDS[kind], table | {"kind": kind}, place)
    model = validate(RamsModel, data, str(path))
    model._path = path
    return model
