"""JSON Schemas of the formats, as lenient as the loader, for editors to complete files with."""

import inspect
import json
import re
import tomllib
from pathlib import Path
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from databases import library
from databases.controls import ACTIONS
from databases.drivers import DriverProfile
from databases.files import write_atomically
from databases.schema import Document
from footplate.checking.kinds import formats
from server.checks.timetable import clock

Schema = dict[str, Any]
DRAFT = "http://json-schema.org/draft-07/schema#"  # the one that TOML editors read
MEANINGS = tomllib.loads(Path(__file__).with_name("meanings.toml").read_text(encoding="utf-8"))
_COMMENTED = re.compile(r"^    (\w+): .*?  # (.+)$", re.MULTILINE)
_QUOTED_NUMBER = r"^\s*[-+]?[0-9_.]+([eE][-+]?[0-9]+)?\s*$"
_TIME = r"^\s*[0-9]{1,2}:[0-5][0-9](:[0-5][0-9](\.[0-9]+)?)?\s*$"


def _any_case(words: list[str]) -> Schema:
    spelt = ("".join(f"[{c}{c.upper()}]" if c.isalpha() else c for c in word) for word in words)
    return {"type": "string", "pattern": rf"^\s*({'|'.join(spelt)})\s*$"}


class _Lenient(GenerateJsonSchema):
    """pydantic describes what a model holds. A file may say the same in more ways."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def nullable_schema(self, schema: Any) -> Schema:
        return self.generate_inner(schema["schema"])  # TOML has no null

    def str_schema(self, schema: Any) -> Schema:
        return super().str_schema(schema) | {"type": ["string", "number"]}

    def float_schema(self, schema: Any) -> Schema:
        return super().float_schema(schema) | {"type": ["number", "string"], "pattern": _QUOTED_NUMBER}

    def int_schema(self, schema: Any) -> Schema:
        return super().int_schema(schema) | {"type": ["integer", "string"], "pattern": _QUOTED_NUMBER}

    def bool_schema(self, schema: Any) -> Schema:
        words = ["true", "false", "yes", "no", "on", "off", "t", "f", "y", "n", "0", "1"]
        return _any_case(words) | {"type": ["boolean", "string", "integer"], "minimum": 0, "maximum": 1}

    def tuple_schema(self, schema: Any) -> Schema:
        made = super().tuple_schema(schema)
        if "prefixItems" in made:
            made["items"] = made.pop("prefixItems")
        return made

    def function_before_schema(self, schema: Any) -> Schema:
        made = super().function_before_schema(schema)
        match schema["function"]["function"].__name__:
            case "_lower" if words := made.get("enum") or ("const" in made and [made["const"]]):
                return {"anyOf": [made, _any_case(words)]}
            case "_seconds_after_midnight":
                return {"anyOf": [{"type": "string", "pattern": _TIME}, {"type": "number", "minimum": 0}]}
            case "_bundled":
                return {
                    "anyOf": [{"type": "string", "examples": library.bundled_names("questionnaires")}, made]
                }
            case "_bindings":
                several = made["additionalProperties"]
                either = {"anyOf": [several["items"], several]}
                actions = dict.fromkeys(ACTIONS, either)
                return {"type": "object", "properties": actions, "additionalProperties": False}
            case "_listed" if "items" in made:
                return {"anyOf": [made, made["items"]]}
            case "_flatten":
                return {"type": "object", "additionalProperties": {"type": ["array", "object"]}}
        return made

    def model_schema(self, schema: Any) -> Schema:
        made, model = super().model_schema(schema), schema["cls"]
        properties = made.get("properties", {})
        if "traits" in properties:  # a population lists a driver's keys beside its own
            for key, trait in schema_of(DriverProfile)["properties"].items():
                if key not in (*Document.model_fields, "name"):
                    span = {"type": "array", "items": trait, "minItems": 2, "maxItems": 2}
                    properties[key] = {"anyOf": [trait, span], "description": trait.get("description", key)}
        remarks = dict(_COMMENTED.findall(inspect.getsource(model)))
        for key, field in properties.items():
            if field.get("default", "") is None or isinstance(field.get("default"), dict):
                del field["default"]
            if field.pop("ge", None) is not None and "default" in field:  # a time of day
                field["default"] = clock(field["default"])
            if words := _describe(model.__name__, key, remarks.get(key)):
                field.setdefault("description", words)
        return made


def _describe(model: str, key: str, remark: str | None) -> str:
    meaning = MEANINGS.get(model, {}).get(key) or MEANINGS["any"].get(key)
    unit = next((name for suffix, name in MEANINGS["units"].items() if key.endswith(suffix)), None)
    parts = [meaning, remark and remark[0].upper() + remark[1:], unit and f"In {unit}"]
    return " ".join(f"{part}." for part in parts if part)


def schema_of(kind: type[Document]) -> Schema:
    made = kind.model_json_schema(ref_template="#/definitions/{model}", schema_generator=_Lenient)
    if "$defs" in made:
        made["definitions"] = made.pop("$defs")
    made["properties"] |= {
        "format": {"const": kind.FORMAT, "default": kind.FORMAT, "description": "What kind of file this is."},
        "version": {
            "enum": list(range(1, kind.VERSION + 1)),
            "default": kind.VERSION,
            "description": "The version of the format.",
        },
    }
    return {"$schema": DRAFT} | made | {"title": kind.FORMAT}


def write_schemas(folder: Path) -> list[Path]:
    paths = []
    for name, kind in formats().items():
        paths.append(folder / f"{name.removeprefix('footplate-')}.schema.json")
        write_atomically(paths[-1], (json.dumps(schema_of(kind), indent=1) + "\n").encode())
    return paths
