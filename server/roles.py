"""Who may send which command: a driver for their train, a dispatcher in their territory."""

from databases import commands
from databases.commands import Command
from databases.network import Place
from server.seat import Seat
from server.world import World


def not_allowed(seat: Seat, command: Command, world: World) -> str | None:
    if seat.role != command.ROLE and (seat.role, command.ROLE) != ("instructor", "dispatcher"):
        return f"only {'an' if command.ROLE == 'instructor' else 'a'} {command.ROLE} may do that"
    if isinstance(command, commands.DriverCommand):
        return None if command.train == seat.train else f"you drive {seat.train}, not {command.train}"
    if seat.role == "dispatcher":
        for area in _areas(command, world):
            if area not in seat.areas:
                return f"that is in {area}, outside your territory"
    return None


def _areas(command: Command, world: World) -> list[str]:
    """Where the command acts. Something that does not exist is left for the world to refuse."""
    setup, signalling = world.setup, world.signalling
    wayside = signalling.board.wayside
    match command:
        case commands.AutomaticArea(area=area):
            return [area] if area in setup.areas.names else []
        case commands.AcknowledgeAlarm(alarm=alarm):
            return [wayside["alarms"][alarm]["area"]] if alarm in wayside["alarms"] else []
        case commands.Restrict():
            return _along(world, command.road, command.from_m, command.to_m)
        case commands.LiftRestriction(restriction=name):
            span = wayside["restrictions"].get(name)
            return _along(world, span["road"], span["from_m"], span["to_m"]) if span else []
        case commands.CallDriver(subject="pass_signal", target=str(signal)) if (
            signal in setup.network.signals
        ):
            return [setup.areas.of_signal(signal)]
        case commands.CallDriver(subject="stop" | "obstruction" | "text"):
            return []  # anyone may warn any train
        case commands.AutomaticTrain(train=train) if train not in world.movements:
            return setup.areas.names
    for what in ("signal", "switch", "section", "train"):
        if (name := getattr(command, what, "")) in signalling.names(what):
            return [signalling.area_of(what, name)]
    return []


def _along(world: World, road: str, from_m: float, to_m: float) -> list[str]:
    if road not in world.setup.network.roads:
        return []
    return [world.setup.areas.at(Place(road, from_m + (to_m - from_m) * step / 20, 1)) for step in range(21)]
