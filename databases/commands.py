"""Every command that a client can send."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field, TypeAdapter, ValidationError

from databases.scenario import FailureKind, FaultKind, Mode, Motor
from databases.schema import Name, Record

Text = Annotated[str, Field(max_length=1000)]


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


class CallDispatcher(DriverCommand):
    kind: Literal["call_dispatcher"] = "call_dispatcher"
    subject: Literal["understood", "at_signal", "obstruction", "text"]
    text: Text = ""


class Answer(DriverCommand):
    """Answer the open prompt, which has that serial number. A page of instructions needs no value."""

    kind: Literal["answer"] = "answer"
    prompt: int
    value: float | Text | None = None


class DispatcherCommand(Record):
    ROLE: ClassVar[str] = "dispatcher"


class ThrowSwitch(DispatcherCommand):
    kind: Literal["throw_switch"] = "throw_switch"
    switch: Name
    lie: Literal["normal", "reverse"]


class LockSwitch(DispatcherCommand):
    kind: Literal["lock_switch"] = "lock_switch"
    switch: Name
    locked: bool


class HoldSignal(DispatcherCommand):
    kind: Literal["hold_signal"] = "hold_signal"
    signal: Name
    held: bool


class SetRoute(DispatcherCommand):
    """`exit` is the next signal, or a buffer stop or entry. A fleeted route stays set behind a train."""

    kind: Literal["set_route"] = "set_route"
    signal: Name
    exit: Name
    calling_on: bool = False
    fleeted: bool = False


class CancelRoute(DispatcherCommand):
    """It also switches off automatic route setting in the signal's area."""

    kind: Literal["cancel_route"] = "cancel_route"
    signal: Name


class BlockSection(DispatcherCommand):
    """Keep trains out, for a work crew."""

    kind: Literal["block_section"] = "block_section"
    section: Name
    blocked: bool


class ResetAxleCounter(DispatcherCommand):
    kind: Literal["reset_axle_counter"] = "reset_axle_counter"
    section: Name


class Restrict(DispatcherCommand):
    """A temporary speed restriction, in both directions."""

    kind: Literal["restrict"] = "restrict"
    road: Name
    from_m: float = Field(ge=0)
    to_m: float = Field(ge=0)
    speed_kmh: float = Field(ge=5, le=700)


class LiftRestriction(DispatcherCommand):
    kind: Literal["lift_restriction"] = "lift_restriction"
    restriction: Name


class AutomaticArea(DispatcherCommand):
    kind: Literal["automatic_area"] = "automatic_area"
    area: Name
    on: bool


class AutomaticTrain(DispatcherCommand):
    """Routes are set for this train everywhere, nowhere, or (None) as each area has it."""

    kind: Literal["automatic_train"] = "automatic_train"
    train: Name
    on: bool | None


class LimitAuthority(DispatcherCommand):
    kind: Literal["limit_authority"] = "limit_authority"
    train: Name
    speed_kmh: float | None = Field(ge=5, le=700)


class AcknowledgeAlarm(DispatcherCommand):
    kind: Literal["acknowledge_alarm"] = "acknowledge_alarm"
    alarm: Name


class CallDriver(DispatcherCommand):
    """`target` is the signal to pass at stop, or the obstructed crossing."""

    kind: Literal["call_driver"] = "call_driver"
    train: Name
    subject: Literal["pass_signal", "obstruction", "stop", "proceed", "text"]
    target: Name | None = None
    text: Text = ""


class InstructorCommand(Record):
    """An instructor may also do all that a dispatcher may."""

    ROLE: ClassVar[str] = "instructor"


class Pause(InstructorCommand):
    """Unpausing also starts a run that is waiting."""

    kind: Literal["pause"] = "pause"
    paused: bool


class Abort(InstructorCommand):
    """End the run now. Its recording is kept, and marked."""

    kind: Literal["abort"] = "abort"
    reason: Text = ""


class SetPace(InstructorCommand):
    kind: Literal["set_pace"] = "set_pace"
    speed: float = Field(ge=0.01, le=1000)  # simulated seconds per second


class InjectFault(InstructorCommand):
    kind: Literal["inject_fault"] = "inject_fault"
    fault: FaultKind
    target: Name
    duration_s: float | None = Field(None, ge=0)


class RepairFault(InstructorCommand):
    kind: Literal["repair_fault"] = "repair_fault"
    fault: FaultKind
    target: Name


class InjectFailure(InstructorCommand):
    kind: Literal["inject_failure"] = "inject_failure"
    train: Name
    failure: FailureKind
    motor: Motor = 1


class InjectObstruction(InstructorCommand):
    kind: Literal["inject_obstruction"] = "inject_obstruction"
    crossing: Name


class Note(InstructorCommand):
    kind: Literal["note"] = "note"
    text: Text


class TakeSeat(Record):
    """The server's own record that a person took over a train, or areas, from a simulated operator."""

    ROLE: ClassVar[str] = "server"
    kind: Literal["take_seat"] = "take_seat"
    name: Name
    train: Name | None = None
    areas: tuple[Name, ...] = ()
    simulated: bool = False  # a program, not a person


class Contact(Record):
    """The server's own record that a train's cab fell silent, or came back."""

    ROLE: ClassVar[str] = "server"
    kind: Literal["contact"] = "contact"
    train: Name
    lost: bool


Command = (
    Lever | EmergencyBrake | Reset | SelectMode | SetSpeed | Acknowledge | Doors | Horn | Respond
    | CallDispatcher | ThrowSwitch | LockSwitch | HoldSignal | SetRoute | CancelRoute | BlockSection
    | ResetAxleCounter | Restrict | LiftRestriction | AutomaticArea | AutomaticTrain | LimitAuthority
    | AcknowledgeAlarm | CallDriver | Pause | SetPace | InjectFault | RepairFault | InjectFailure
    | InjectObstruction | Note | Abort | TakeSeat | Contact | Answer
)  # fmt: skip
_ADAPTER: TypeAdapter[Command] = TypeAdapter(Annotated[Command, Field(discriminator="kind")])


def parse_command(body: object) -> Command:
    try:
        return _ADAPTER.validate_python(body)
    except ValidationError as error:
        problem = error.errors()[0]
        place = ".".join(map(str, problem["loc"]))
        raise Refused(f"malformed command: {place:.80}: {problem['msg']:.160}") from None
