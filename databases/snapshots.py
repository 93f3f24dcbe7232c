"""The whole state of the railway at one moment. Plain dicts, so they pack and store as they are."""

from typing import TYPE_CHECKING, Any, NotRequired, TypedDict

from databases.network import Place

if TYPE_CHECKING:  # it imports this module
    from databases.risk_model import RiskModel

BARRIER_TRAVEL_S = 8.0


class TrainState(TypedDict):
    """Also one row of a recording's samples. A distance ahead is None when there is nothing there."""

    train: str
    status: str  # running, dwelling, finished, wrecked
    road: str  # of the front
    position_m: float
    direction: int
    chainage_m: float
    odometer_m: float
    speed_mps: float
    acceleration_mps2: float
    lever: float  # what the driver asked for
    applied: float  # what automation and protection made of it
    mode: str
    set_speed_mps: float | None  # what the automation is aiming at
    traction_n: float
    brake_mps2: float  # as built up so far
    service_brake: bool
    emergency_brake: bool
    slipping: bool
    energy_kwh: float  # net, from the line
    limit_mps: float  # civil, over the whole train, and the train's own
    signal_limit_mps: float | None
    permitted_mps: float  # all limits and the braking curves towards them
    target_m: float | None  # the lower limit or stop that most restricts the train
    target_mps: float | None
    aspect: int  # of this block: an index into the aspect table, 0 being stop
    next_aspect: int | None
    next_signal: str | None
    next_signal_m: float | None
    permission: str | None  # the signal at stop that may be passed: by calling-on, or the dispatcher's word
    on_sight: bool  # past such a signal, until the next
    train_ahead_m: float | None  # only on sight, or with a permission
    radio: bool
    authority_m: float | None  # None without movement authorities, or after falling back to the lineside
    authority_mps: float | None
    authority_s: float | None  # run time at which it expires
    atp: str  # off, normal, warning, penalty
    alerter: str  # off, normal, warning, penalty
    doors_open: bool
    horn: bool
    brake_pressure_kpa: float  # main reservoir: 900 when healthy, low below 750
    bearing_c: float  # the hottest: up to 70 when healthy, hot above 90, brakes the train at 140
    line_voltage_v: float  # low below 0.85 of the train's rated voltage
    motor_1_a: float  # up to 1000; negative when regenerating
    motor_2_a: float
    motor_3_a: float
    motor_4_a: float
    traction_health: float  # the share of full effort that is left
    brake_health: float
    drag_n: float  # from a hot bearing
    next_call: int  # index into the service's calls; stays until the train departs
    next_station: str | None
    stop_mark_m: float | None  # negative once overrun
    due_s: float | None  # run time of the booked arrival or, when dwelling, of departure
    lateness_s: float | None  # as at the last call, or more once the next is overdue
    weather: str
    adhesion: float  # share of dry rail
    sighting_m: float
    obstruction_m: float | None  # only once it can be seen
    next_crossing: str | None
    crossing_m: float | None
    # Left as None in what a driver is sent.
    crossing_obstructed: bool | None
    safety_state: int | None
    risk: float | None  # also None without a model, or in a state that it has not met
    p_horizon: float | None


class SignalState(TypedDict):
    aspect: int
    held: bool
    dark: bool  # its aspect is then 0
    calling_on: bool  # likewise, but it may be passed on sight
    permit: str | None  # the train that the dispatcher has told to pass it at stop


class SwitchState(TypedDict):
    lie: str  # normal or reverse; while it moves, where it is going
    detected: bool
    locked: bool  # singly, by the dispatcher
    routes: list[str]  # that lock it: in their path, overlap or flank


class SectionState(TypedDict):
    occupied: bool
    blocked: bool
    route: str | None  # that locks it
    overlap: str | None  # the route whose overlap it is


class RouteState(TypedDict):
    state: str  # setting, set, in_use, cancelling
    calling_on: bool
    fleeted: bool
    until_s: float | None  # when cancelling


class StretchState(TypedDict):
    direction: int  # locked towards: 1 or -1 along the stretch, 0 if free


class RestrictionState(TypedDict):
    road: str
    from_m: float
    to_m: float
    speed_kmh: float


class AlarmState(TypedDict):
    """It goes once it is both acknowledged and no longer active."""

    cause: str  # a kind of fault, obstruction, call (from a driver), or a train's accident or SPAD event
    target: str
    area: str
    since_s: float
    active: bool
    acknowledged: bool


class AutomaticState(TypedDict):
    automatic: bool  # route setting


class CrossingState(TypedDict):
    closed: bool  # the barriers take BARRIER_TRAVEL_S from `since_s` to follow
    since_s: float
    obstructed: bool
    equipment: str  # supervising, operating, fail_safe, non_critical


class Wayside(TypedDict):
    """Each state is replaced, never changed in place."""

    signals: dict[str, SignalState]
    switches: dict[str, SwitchState]
    sections: dict[str, SectionState]
    crossings: dict[str, CrossingState]
    routes: dict[str, RouteState]  # those that are set
    stretches: dict[str, StretchState]
    restrictions: dict[str, RestrictionState]
    alarms: dict[str, AlarmState]
    areas: dict[str, AutomaticState]
    workings: dict[str, AutomaticState]  # trains that do not follow the areas' choice


class ClientState(TypedDict):
    name: str
    role: str
    train: str
    ready: bool
    silent_s: float
    round_trip_s: float | None
    dropped_frames: int  # spells of them, so far
    network_gaps: int


class Prompt(TypedDict):
    """A page of instructions or a question. Time stands still while one is open."""

    serial: int  # counts through the run; an answer quotes it
    train: str
    stage: str  # instructions, before, probe, after
    title: str
    text: str
    number: int  # from 1, out of `count` under this title
    count: int
    credit: str
    question: dict[str, Any] | None  # the fields of a `Question`, without its truth; None for a page
    notes: list[str]  # one for each choice, or none


class RiskBasis(TypedDict):
    """What a driver who is shown risk learns of the model."""

    interval_s: float
    horizon_s: float
    simulated: bool


class Snapshot(TypedDict):
    tick: int
    time_s: float
    phase: str  # waiting, running, paused, ended
    trains: dict[str, TrainState]
    wayside: Wayside
    prompt: NotRequired[Prompt]
    hold: NotRequired[str]  # why the server has paused the run by itself
    countdown_s: NotRequired[float]  # after the last answer, until time goes on
    risk_basis: NotRequired[RiskBasis]
    clients: NotRequired[list[ClientState]]  # sent to an instructor
    speed: NotRequired[float]  # likewise: simulated seconds per second


def risk_basis(model: "RiskModel | None") -> RiskBasis | None:
    if model is None:
        return None
    return RiskBasis(interval_s=model.interval_s, horizon_s=model.horizon_s, simulated=model.simulated)


def front_of(train: TrainState) -> Place:
    return Place(train["road"], train["position_m"], train["direction"])


def lie_of(snapshot: Snapshot) -> dict[str, str]:
    return {switch: state["lie"] for switch, state in snapshot["wayside"]["switches"].items()}
