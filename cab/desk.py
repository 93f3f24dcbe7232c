"""What each of the driver's commands does to the train."""

from cab.automation import Cruise
from cab.cab_signal import UNLIMITED, Target
from cab.equipment import REMEDIES
from cab.train import Train
from databases import commands
from databases.commands import Refused
from databases.units import KMH

CREEP_MPS = 15 * KMH  # a programmed stop engaged slower than this draws up at this speed


def operate(train: Train, command: commands.DriverCommand) -> None:
    if train.wrecked:
        raise Refused("the train is wrecked")
    train.alerter.activity()
    match command:
        case commands.Lever(position=position):
            train.lever = position
            if position < 0 and train.mode != "manual":
                train.set_mode("manual", "brake")
        case commands.EmergencyBrake():
            train.apply_emergency("driver")
        case commands.Reset():
            _reset(train)
        case commands.SelectMode(mode=mode):
            _select(train, mode)
        case commands.SetSpeed(speed_mps=speed):
            if train.mode != "cruise":
                raise Refused("engage cruise before setting its speed")
            train.cruise.set_speed_mps = min(speed, train.vehicle.max_speed_mps)
        case commands.Doors(open=wanted):
            if wanted and train.motion.speed_mps:
                raise Refused("the doors stay shut while the train moves")
            train.set_doors(wanted)
        case commands.Horn(on=on):
            train.horn = on
        case commands.Respond():
            _respond(train, command)


def _reset(train: Train) -> None:
    if not (train.emergency or train.penalty):
        raise Refused("there is no brake application to reset")
    if train.motion.speed_mps:
        raise Refused("the brakes stay on until the train stands")
    if train.lever >= 0:
        raise Refused("put the lever in braking first")
    train.emergency = False
    for device in (train.atp, train.alerter):
        if device.state == "penalty":
            device.state = "normal"
    train.report("brakes_reset")


def _select(train: Train, mode: str) -> None:
    if mode == "manual":
        train.set_mode(mode, "driver")
        return
    if mode not in train.setup.scenario.cab.modes:
        raise Refused(f"{mode.replace('_', ' ')} is not available in this run")
    if train.emergency or train.penalty:
        raise Refused("reset the brakes first")
    if mode == "cruise":
        train.cruise = Cruise(train.motion)
    elif mode == "programmed_stop" and not _plan_stop(train):
        train.apply_emergency("programmed_stop")
        return
    train.lever = 0.0
    train.set_mode(mode, "driver")


def _plan_stop(train: Train) -> bool:
    """Aim at the end of the block, or at a station's mark within it. False if that is unsafe."""
    motion, vehicle = train.motion, train.vehicle
    speed, here, work = motion.speed_mps, motion.odometer_m, motion.profile.service
    stop_m = train.signal.block_end_m
    if train.working.stop_m is not None:
        stop_m = min(stop_m, train.working.stop_m)
    if stop_m == UNLIMITED:
        raise Refused("this block has no end to stop at")
    if speed > vehicle.kind.programmed_stop_max_kmh * KMH:
        return False
    if speed:
        if stop_m <= here:
            return False
        rate = (work.at(stop_m) - work.at(here)) / (stop_m - here)
        if vehicle.stopping_distance_m(speed, rate, motion.brake_lag_s()) > stop_m - here:
            return False
    train.programmed_stop = Target(stop_m, max(speed, CREEP_MPS))
    return True


def _respond(train: Train, command: commands.Respond) -> None:
    kind = REMEDIES[command.action]
    motor = command.motor if kind == "motor" else None
    if not train.equipment.has(kind, motor):
        train.report("wrong_response", action=command.action, motor=motor)
        return
    response_time_s = train.log.time_s - train.equipment.failures.pop((kind, motor))
    train.report("failure_answered", failure=kind, motor=motor, response_time_s=response_time_s)
