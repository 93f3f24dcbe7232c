"""Equipment that can fail: what each failure does to the train and shows on the instruments."""

from cab.motion import Motion

REMEDIES = {
    "standby_compressor": "brake_pressure",
    "reset_motor": "motor",
    "lubricate_bearing": "hot_bearing",
    "change_pantograph": "low_voltage",
}
FULL_KPA, LEAKING_KPA, FULL_BRAKE_KPA = 900.0, 400.0, 800.0
AMBIENT_C, HOT_C, SEIZING_C = 20.0, 90.0, 140.0
LOW_VOLTAGE = 0.7
BEARING_DRAG_MPS2 = 0.02
FULL_CURRENT_A = 1000.0


class Equipment:
    def __init__(self, motion: Motion) -> None:
        self._motion = motion
        self.failures: dict[tuple[str, int | None], float] = {}  # kind and motor -> when it failed
        self.pressure_kpa = FULL_KPA
        self.bearing_c = AMBIENT_C
        self._voltage = 1.0

    def has(self, kind: str, motor: int | None = None) -> bool:
        return (kind, motor) in self.failures

    def step(self, dt: float) -> bool:
        """Move the gauges on. True if the brakes or the drag changed, so that curves need redrawing."""
        motion = self._motion
        if self.has("brake_pressure"):
            self.pressure_kpa = max(self.pressure_kpa - 40 * dt, LEAKING_KPA)
        else:
            self.pressure_kpa = min(self.pressure_kpa + 40 * dt, FULL_KPA)
        pace = motion.speed_mps / motion.vehicle.max_speed_mps
        if self.has("hot_bearing") and pace:
            self.bearing_c += (4 if self.bearing_c < HOT_C + 5 else 0.25 + 0.5 * pace) * dt
        else:
            self.bearing_c += (AMBIENT_C + 45 * min(pace, 1.1) - self.bearing_c) * dt / 40
        self._voltage = LOW_VOLTAGE if self.has("low_voltage") else 1.0
        motion.traction_health = sum(self._working()) / 4 * self._voltage**2
        before = motion.brake_health, motion.drag_mps2
        motion.brake_health = min(self.pressure_kpa / FULL_BRAKE_KPA, 1.0)
        motion.drag_mps2 = BEARING_DRAG_MPS2 if self.has("hot_bearing") else 0.0
        return before != (motion.brake_health, motion.drag_mps2)

    def _working(self) -> list[bool]:
        if not self.failures:
            return [True] * 4
        return [not self.has("motor", motor) for motor in (1, 2, 3, 4)]

    def line_voltage_v(self) -> float:
        return self._motion.vehicle.kind.line_voltage_v * (self._voltage - 0.04 * self._motion.power)

    def currents_a(self) -> list[float]:
        motion, working = self._motion, self._working()
        load = (motion.traction_mps2 - motion.regenerating_mps2) / motion.vehicle.effort_mps2(0)
        each = max(min(load * 4 / max(sum(working), 1), 1), -1) * FULL_CURRENT_A
        return [each if works else 0.0 for works in working]
