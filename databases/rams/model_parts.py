"""What every submodel has, and a model's parameters and results."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import ConfigDict, Field, GetJsonSchemaHandler, model_validator

from databases.rams.expressions import Expression
from databases.rams.rates_measured import Measured
from databases.schema import AnyCase, Name, Record


class Submodel(Record):
    title: str = ""
    description: str = ""
    time: Expression | None = None  # left out, the model's


class Shortened(Record):
    """A table with a short form, which editors must accept too."""

    SHORT: ClassVar[list[str]] = ["number", "string"]

    @classmethod
    def __get_pydantic_json_schema__(cls, core: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        schema = handler(core)
        handler.resolve_ref_schema(schema)["type"] = ["object", *cls.SHORT]
        return schema


class Parameter(Shortened):
    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    value: Expression | None = None
    low: Expression | None = None
    high: Expression | None = None
    from_: Name | None = Field(None, alias="from")  # a rates file, by a path from the model's folder
    rate: Name | None = None  # its name in that file; left out, the parameter's
    measured: Measured | None = None
    description: str = ""

    @model_validator(mode="before")
    @classmethod
    def _bare(cls, data: Any) -> Any:
        return data if isinstance(data, dict | Parameter) else {"value": data}

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if [self.value, self.from_, self.measured].count(None) != 2:
            raise ValueError("give just one of value, from and measured")
        if (self.low is None) != (self.high is None):
            raise ValueError("give both low and high, or neither")
        return self


class Result(Shortened):
    value: Expression
    unit: str = ""
    description: str = ""
    published: float | None = None
    target: Expression | None = None  # at most this
    at_least: Expression | None = None
    sil: int | None = Field(None, ge=1, le=4)  # the band to reach
    demand: Annotated[Literal["continuous", "low"], AnyCase] = "continuous"  # a rate, or a chance on demand

    @model_validator(mode="before")
    @classmethod
    def _bare(cls, data: Any) -> Any:
        return data if isinstance(data, dict | Result) else {"value": data}
