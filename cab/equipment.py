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
    __slots__ = (
        "_full_effort_mps2", "_healthy", "_motion", "_voltage", "bearing_c", "failures", "pressure_kpa",
    )  # fmt: skip

    def __init__(self, motion: Motion) -> None:
        self._motion = motion
        self.failures: dict[tuple[str, int | None], float] = {}  # kind and motor -> when it failed
        self.pressure_kpa = FULL_KPA
        self.bearing_c = AMBIENT_C
        self._voltage = 1.0
        self._healthy = True
        self._full_effort_mps2 = motion.vehicle.effort_mps2(0)

    def has(self, kind: str, motor: int | None = None) -> bool:
        return (kind, motor) in self.failures

    def step(self, dt: float) -> bool:
        """Move the gauges on. True if the brakes or the drag changed, so that curves need redrawing."""
        motion = self._motion
        pace = motion.speed_mps / motion.vehicle.max_speed_mps
        if not self.failures and self._healthy:
            self._cool(pace, dt)
            return False
        if self.has("brake_pressure"):
            self.pressure_kpa = max(self.pressure_kpa - 40 * dt, LEAKING_KPA)
        else:
            self.pressure_kpa = min(self.pressure_kpa + 40 * dt, FULL_KPA)
        if self.has("hot_bearing") and pace:
            self.bearing_c += (4 if self.bearing_c < HOT_C + 5 else 0.25 + 0.5 * pace) * dt
        else:
            self._cool(pace, dt)
        self._voltage = LOW_VOLTAGE if self.has("low_voltage") else 1.0
        motion.traction_health = sum(self._working()) / 4 * self._voltage**2
        before = motion.brake_health, motion.drag_mps2
        motion.brake_health = min(self.pressure_kpa / FULL_BRAKE_KPA, 1.0)
        motion.drag_mps2 = BEARING_DRAG_MPS2 if self.has("hot_bearing") else 0.0
        self._healthy = not self.failures and self.pressure_kpa == FULL_KPA
        return before != (motion.brake_health, motion.drag_mps2)

    def _cool(self, pace: float, dt: float) -> None:
        self.bearing_c += (AMBIENT_C + 45.0 * (pace if pace < 1.1 else 1.1) - self.bearing_c) * dt / 40.0

    def _working(self) -> list[bool]:
        return [not self.has("motor", motor) for motor in (1, 2, 3, 4)]

    def line_voltage_v(self) -> float:
        return self._motion.vehicle.kind.line_voltage_v * (self._voltage - 0.04 * self._motion.power)

    def currents_a(self) -> list[float]:
        motion = self._motion
        load = (motion.traction_mps2 - motion.regenerating_mps2) / self._full_effort_mps2
        if not self.failures and -1.0 <= load <= 1.0:
            return [load * FULL_CURRENT_A] * 4
        working = self._working()
        each = max(min(load * 4 / max(sum(working), 1), 1), -1) * FULL_CURRENT_A
        return [each if works else 0.0 for works in working]
