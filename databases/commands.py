"""Every command that a client can send."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field, TypeAdapter, ValidationError

from databases.scenario import Mode, Motor
from databases.schema import Name, Record


class Refused(Exception):
    """A command that cannot be carried out. The message is the reason, for the operator to read."""


class DriverCommand(Record):
    ROLE: ClassVar[str] = "driver"
    train: Name


class Lever(DriverCommand):
    """From -1 (full service brake) to 1 (full power). Braking drops any mode to manual."""

    kind: Literal["lever"] = "lever"
    position: float = Field(ge=-1, le=1)


class EmergencyBrake(DriverCommand):
    kind: Literal["emergency_brake"] = "emergency_brake"


class Reset(DriverCommand):
    """Release an emergency or penalty brake, once the train stands and the lever is in braking."""

    kind: Literal["reset"] = "reset"


class SelectMode(DriverCommand):
    """Cruise takes the present speed as its set speed."""

    kind: Literal["mode"] = "mode"
    mode: Mode


class SetSpeed(DriverCommand):
    kind: Literal["set_speed"] = "set_speed"
    speed_mps: float = Field(ge=0, le=200)


class Acknowledge(DriverCommand):
    """Answer the alerter."""

    kind: Literal["acknowledge"] = "acknowledge"


class Doors(DriverCommand):
    kind: Literal["doors"] = "doors"
    open: bool


class Horn(DriverCommand):
    kind: Literal["horn"] = "horn"
    on: bool


class Respond(DriverCommand):
    """Deal with a failure: of the brake pressure, a motor, a bearing or the line voltage."""

    kind: Literal["respond"] = "respond"
    action: Literal["standby_compressor", "reset_motor", "lubricate_bearing", "change_pantograph"]
    motor: Motor | None = None


class DispatcherCommand(Record):
    ROLE: ClassVar[str] = "dispatcher"


class ThrowSwitch(DispatcherCommand):
    kind: Literal["throw_switch"] = "throw_switch"
    switch: Name
    lie: Literal["normal", "reverse"]


class HoldSignal(DispatcherCommand):
    kind: Literal["hold_signal"] = "hold_signal"
    signal: Name
    held: bool


Command = (
    Lever | EmergencyBrake | Reset | SelectMode | SetSpeed | Acknowledge | Doors | Horn | Respond
    | ThrowSwitch | HoldSignal
)  # fmt: skip
_ADAPTER: TypeAdapter[Command] = TypeAdapter(Annotated[Command, Field(discriminator="kind")])


def parse_command(body: object) -> Command:
    try:
        return _ADAPTER.validate_python(body)
    except ValidationError as error:
        problem = error.errors()[0]
        raise Refused(f"malformed command: {'.'.join(map(str, problem['loc']))}: {problem['msg']}") from None
