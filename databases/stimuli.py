"""What a driver has to notice, and when the displays first give it away."""

from databases.snapshots import TrainState

Stimulus = tuple[str, int | None]  # "obstruction" or a kind of failure, and which motor
FULL_KPA = 900.0
HEALTHY_BEARING_C = 70.0
LOW_VOLTAGE_SHARE = 0.85


def shown(train: TrainState, rated_voltage_v: float) -> set[Stimulus]:
    """A failure shows once its gauge reads what no healthy train's does.

    A dead motor shows only while the others draw current.
    """
    currents = train["motor_1_a"], train["motor_2_a"], train["motor_3_a"], train["motor_4_a"]
    signs = {
        "obstruction": train["obstruction_m"] is not None,
        "brake_pressure": train["brake_pressure_kpa"] < FULL_KPA,
        "hot_bearing": train["bearing_c"] > HEALTHY_BEARING_C,
        "low_voltage": train["line_voltage_v"] < LOW_VOLTAGE_SHARE * rated_voltage_v,
    }
    stimuli: set[Stimulus] = {(name, None) for name, sign in signs.items() if sign}
    return stimuli | {
        ("motor", motor) for motor, amps in enumerate(currents, 1) if not amps and any(currents)
    }
