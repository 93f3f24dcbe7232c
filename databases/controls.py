"""Key bindings and the joystick's calibration."""

import difflib
import re
import string
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from databases import files, library
from databases.schema import AnyCase, Document, Record

ACTIONS = (
    "lever_up", "lever_down", "lever_coast", "emergency_brake", "reset", "acknowledge", "doors", "horn",
    "manual", "cruise", "programmed_stop", "autopilot", "set_speed_up", "set_speed_down",
    "standby_compressor", "lubricate_bearing", "change_pantograph",
    "reset_motor_1", "reset_motor_2", "reset_motor_3", "reset_motor_4",
    "call_understood", "call_at_signal", "call_obstruction",
    "preview_nearer", "preview_further", "help",
)  # fmt: skip
NAMED_KEYS = (
    "Up", "Down", "Left", "Right", "Space", "Enter", "Tab", "Backspace",
    "Insert", "Delete", "Home", "End", "PageUp", "PageDown",
    "NumAdd", "NumSubtract", "NumMultiply", "NumDivide", "NumDecimal", "NumEnter",
    *(f"Num{digit}" for digit in range(10)), *(f"F{number}" for number in range(1, 25)),
)  # fmt: skip
KEYS = (*NAMED_KEYS, *string.ascii_uppercase, *string.digits, *string.punctuation)
_SPELLINGS = {key.lower(): key for key in KEYS} | {
    " ": "Space", "spacebar": "Space", "return": "Enter", "pgup": "PageUp", "pgdn": "PageDown",
    "del": "Delete", "ins": "Insert", "plus": "+", "minus": "-", "comma": ",", "period": ".",
}  # fmt: skip


def _key(name: str) -> str:
    plain = (re.sub(r"[\s_-]", "", name) or name.strip() or name).lower()
    if plain in _SPELLINGS:
        return _SPELLINGS[plain]
    if plain in ("esc", "escape"):
        raise ValueError("Escape always ends the run; choose another key")
    close = difflib.get_close_matches(plain[:30], _SPELLINGS, n=1)
    remedy = (
        f"did you mean {_SPELLINGS[close[0]]!r}?"
        if close
        else "give a letter, digit or punctuation mark, or a name such as Up, Space, PageUp, Num1 or F5"
    )
    raise ValueError(f"there is no key {name[:30]!r}; {remedy}")


def _action(name: str) -> str:
    if name in ACTIONS:
        return name
    close = difflib.get_close_matches(name[:30].lower(), ACTIONS, n=1)
    remedy = f"did you mean {close[0]!r}?" if close else f"the actions are {', '.join(ACTIONS)}"
    raise ValueError(f"there is no action {name[:30]!r}; {remedy}")


def _bindings(table: Any) -> Any:
    if not isinstance(table, dict):
        return table
    return {
        _action(name): value if isinstance(value, list | tuple) else [value] for name, value in table.items()
    }


def _used_once(bindings: dict[str, tuple[Any, ...]]) -> dict[str, tuple[Any, ...]]:
    owners: dict[Any, str] = {}
    for action, inputs in bindings.items():
        for one in inputs:
            if owners.setdefault(one, action) != action:
                raise ValueError(f"{one!r} is bound to both {owners[one]} and {action}; change one of them")
    return bindings


Key = Annotated[str, AfterValidator(_key)]
Button = Annotated[int, Field(ge=1, le=128)]
Reading = Annotated[float, Field(ge=-1, le=1)]
Keys = Annotated[dict[str, tuple[Key, ...]], BeforeValidator(_bindings), AfterValidator(_used_once)]
Buttons = Annotated[dict[str, tuple[Button, ...]], BeforeValidator(_bindings), AfterValidator(_used_once)]


class Joystick(Record):
    enabled: bool = True
    device: str = ""
    axis: Annotated[Literal["x", "y", "z", "rx", "ry", "rz"], AnyCase] = "y"
    range: tuple[Reading, Reading] = (-1, 1)
    centre: Reading | None = None  # the reading at coast; left out, the middle of the range
    invert: bool = True
    dead_zone: float = Field(0.08, ge=0, le=0.5)
    takeover: float = Field(0.1, ge=0.01, le=1)
    buttons: Buttons = Field(default_factory=dict)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        low, high = self.range
        if low >= high:
            raise ValueError("range must give the lower reading first; use invert to turn the lever round")
        if self.centre is not None and not low < self.centre < high:
            raise ValueError(f"centre must lie inside the range, between {low:g} and {high:g}")
        return self


class Controls(Document):
    FORMAT = "footplate-controls"

    keys: Keys = Field(default_factory=dict)
    joystick: Joystick = Joystick()


def load_controls(path: str | Path | None = None) -> Controls:
    """The bundled controls, with whatever the file changes."""
    default = files.load(Controls, library.BUNDLED / "controls" / "default.toml")
    if path is None:
        return default
    found = library.find("controls", path)
    own = files.load(Controls, found)
    joystick = default.joystick.model_dump() | own.joystick.model_dump(exclude_unset=True)
    # Checked again, so that a key taken from another action never leaves that one silently without.
    merged = {"keys": default.keys | own.keys, "joystick": joystick}
    return files.validate(Controls, merged, f"{found}, with the default keys that it leaves as they are")
