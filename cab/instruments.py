"""A train's state as the cab shows it and the recorder keeps it."""

from math import sqrt

from cab.cab_signal import UNLIMITED
from cab.train import Train
from databases.snapshots import TrainState

BRAKING_BELOW = -0.02


def read_instruments(train: Train, sighting_m: float) -> TrainState:
    """What lies outside the train, such as crossings and risk, is left for the world to fill in."""
    motion, signal, working, equipment = train.motion, train.signal, train.working, train.equipment
    here, index, profile, inertia = motion.odometer_m, motion.index, motion.profile, train.vehicle.inertia_kg
    road, position_m, direction = train.front
    ceiling = motion.limit_mps if motion.limit_mps < signal.limit_mps else signal.limit_mps
    curve = signal.planned_key - 2 * (motion.planned_offset + motion.planned_rate * here)
    target = signal.target if signal.target and signal.target.speed_mps < ceiling else None
    status = "dwelling" if working.dwelling else "running"
    set_speed = train.cruise.set_speed_mps if train.mode == "cruise" else train.follower.aim_mps
    currents, call = equipment.currents_a(), working.call
    authority = train.authority if train.authority and not train.authority.lineside else None
    return {
        "train": train.id,
        "status": "wrecked" if train.wrecked else "finished" if train.finished else status,
        "road": road,
        "position_m": position_m,
        "direction": direction,
        "chainage_m": train.setup.network.roads[road].chainage_m + position_m,
        "odometer_m": here,
        "speed_mps": motion.speed_mps,
        "acceleration_mps2": motion.acceleration_mps2,
        "lever": train.lever,
        "applied": train.applied,
        "mode": train.mode,
        "set_speed_mps": None if train.mode == "manual" else set_speed,
        "traction_n": motion.traction_mps2 * inertia,
        "brake_mps2": motion.brake_mps2,
        "service_brake": train.applied < BRAKING_BELOW,
        "emergency_brake": train.emergency,
        "slipping": motion.slipping,
        "energy_kwh": motion.energy_kwh,
        "limit_mps": motion.limit_mps,
        "signal_limit_mps": None if signal.limit_mps == UNLIMITED else signal.limit_mps,
        "permitted_mps": ceiling if curve > ceiling * ceiling else sqrt(max(curve, 0.0)),
        "target_m": target.at_m - here if target else None,
        "target_mps": target.speed_mps if target else None,
        "aspect": signal.aspect,
        "next_aspect": signal.next_aspect,
        "next_signal": signal.next_signal,
        "next_signal_m": signal.next_signal_m - here if signal.next_signal else None,
        "permission": signal.permission,
        "on_sight": signal.on_sight,
        "train_ahead_m": None if signal.obstacle_m is None else signal.obstacle_m - here,
        "radio": train.radio,
        "authority_m": authority.end_m - here if authority else None,
        "authority_mps": authority.speed_mps if authority else None,
        "authority_s": authority.expires_s if authority and authority.expires_s < UNLIMITED else None,
        "atp": train.atp.state,
        "alerter": train.alerter.state,
        "doors_open": train.doors_open,
        "horn": train.horn,
        "brake_pressure_kpa": equipment.pressure_kpa,
        "bearing_c": equipment.bearing_c,
        "line_voltage_v": equipment.line_voltage_v(),
        "motor_1_a": currents[0],
        "motor_2_a": currents[1],
        "motor_3_a": currents[2],
        "motor_4_a": currents[3],
        "traction_health": motion.traction_health,
        "brake_health": motion.brake_health,
        "drag_n": motion.drag_mps2 * inertia,
        "next_call": working.index,
        "next_station": call.station if call else None,
        "stop_mark_m": None if working.mark_m is None else working.mark_m - here,
        "due_s": working.due_s(train.log.time_s),
        "lateness_s": working.lateness_s(train.log.time_s),
        "weather": profile.weather[index],
        "adhesion": profile.adhesion[index],
        "sighting_m": sighting_m,
        "obstruction_m": None,
        "next_crossing": None,
        "crossing_m": None,
        "crossing_obstructed": None,
        "safety_state": None,
        "risk": None,
        "p_horizon": None,
    }
