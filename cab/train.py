"""One train: its motion, with automation and protection between the driver and the wheels."""

from collections.abc import Callable

from cab.authority import Authority
from cab.automation import Cruise, CurveFollower
from cab.cab_signal import UNLIMITED, CabSignal, Target, Watchers
from cab.equipment import SEIZING_C, Equipment
from cab.motion import Motion
from cab.profile import Profile
from cab.protection import Alerter, Atp
from cab.vehicle import pooled, vehicle_of
from cab.working import NEVER, OVERRUN_M, Working
from databases.course import Course
from databases.events import EventLog
from databases.network import Lie, Place
from databases.setup import Setup
from databases.snapshots import Wayside
from databases.timetable import Service

SURVEY_M = 60_000.0  # how far ahead the course is laid; it is laid again halfway
GAUGE_STEP_S = 0.5
DOORS_CLOSE_S = 4.0  # before departure, on the autopilot


class Train:
    __slots__ = (
        "_dt", "_gauge_ticks", "_lie", "_restrictions", "_resurvey_m", "alerter", "applied", "atp",
        "authority", "course", "cruise", "doors_open", "emergency", "equipment", "finished", "follower",
        "heed_from_m", "horn", "id", "lever", "log", "may_reverse", "mode", "motion", "planned_key",
        "programmed_stop", "radio", "reprofiled", "setup", "signal", "vehicle", "working", "wrecked",
    )  # fmt: skip

    def __init__(
        self,
        setup: Setup,
        service: Service,
        front: Place,
        lie: Lie,
        wayside: Wayside,
        watchers: Watchers,
        log: EventLog,
    ) -> None:
        self.id = service.id
        self.setup = setup
        self.vehicle = vehicle_of(setup.train_types[service.id])
        self.log = log
        self._lie, self._restrictions = lie, wayside["restrictions"]
        self.radio = True
        self.reprofiled = False  # until the world has followed suit
        self.may_reverse: Callable[[], bool] = lambda: True
        self._dt = pooled(1 / setup.scenario.tick_hz)
        self.course = self._lay_course(front, 0.0)
        self.motion = Motion(self.vehicle, self._profile(1.0), 0.0, service.speed_kmh / 3.6)
        rules = setup.scenario.authorities
        self.authority = Authority(rules, self.motion) if rules else None
        self.signal = CabSignal(self.id, setup.aspects, wayside["signals"], watchers, self.authority)
        self.working = Working(service, setup.scenario.start_time, self.report)
        self.equipment = Equipment(self.motion)
        self.atp = Atp(setup.scenario.cab.atp)
        self.alerter = Alerter(setup.scenario.cab.alerter_s)
        self.cruise = Cruise(self.motion)
        self.follower = CurveFollower(self.motion, self._dt)
        self.mode = "manual"
        self.lever = self.applied = 0.0 if service.speed_kmh else -0.5
        self.emergency = self.doors_open = self.horn = self.finished = self.wrecked = False
        self.programmed_stop = Target(0.0, 0.0)  # where, and the speed held until then
        self._gauge_ticks = round(GAUGE_STEP_S / self._dt)
        self.planned_key = UNLIMITED  # of the curve that the automation follows
        self.replan()

    @property
    def front(self) -> Place:
        return self.course.locate(self.motion.odometer_m)

    @property
    def penalty(self) -> bool:
        return self.atp.state == "penalty" or self.alerter.state == "penalty"

    def report(self, kind: str, **details: object) -> None:
        chainage_m = self.setup.network.chainage_m(self.front)
        self.log.add(kind, self.id, **details, speed_mps=self.motion.speed_mps, chainage_m=chainage_m)

    def _lay_course(self, front: Place, odometer_m: float) -> Course:
        behind_m = self.vehicle.length_m + OVERRUN_M
        course = Course(self.setup.network, front, odometer_m, self._lie, behind_m, SURVEY_M)
        self._resurvey_m = odometer_m + SURVEY_M / 2 if course.ending == "open" else UNLIMITED
        return course

    def _profile(self, brake_health: float) -> Profile:
        return Profile(
            self.course.pieces(self._restrictions.values()),
            self.vehicle,
            self.setup.scenario.environment.weather,
            brake_health,
        )

    def survey(self, front: Place | None = None) -> None:
        """Lay the course again, as after a switch on it has moved."""
        self.course = self._lay_course(front or self.front, self.motion.odometer_m)
        self._reprofile()

    def _reprofile(self) -> None:
        self.motion.follow(self._profile(self.motion.brake_health))
        self.reprofiled = True
        self.replan()

    def replan(self) -> None:
        """Read the cab signal again, and choose the curve for the automation."""
        motion, working, work = self.motion, self.working, self.motion.profile.planned
        working.find_mark(self.course, motion.odometer_m)
        self.signal.read(self.course, motion, working.stop_m)
        self.heed_from_m = min(self.signal.valid_until_m, working.attend_from_m)
        self.planned_key = self.signal.planned_key
        if self.mode == "programmed_stop":
            self.planned_key = 2 * work.at(self.programmed_stop.at_m)
        elif working.dwelling and not working.ready:
            self.planned_key = -UNLIMITED
        elif working.stop_m is not None:
            self.planned_key = min(self.planned_key, 2 * work.at(working.stop_m))
        elif working.call is None and working.terminating:
            self.planned_key = -UNLIMITED

    def set_mode(self, mode: str, cause: str) -> None:
        if mode != self.mode:
            self.mode = mode
            self.report("mode_changed", mode=mode, cause=cause)
        self.replan()

    def set_doors(self, doors_open: bool) -> None:
        if doors_open != self.doors_open:
            self.doors_open = doors_open
            self.report("doors", open=doors_open)

    def apply_emergency(self, cause: str) -> None:
        if not self.emergency:
            self.emergency = True
            self.report("emergency_brake", cause=cause)
            self.set_mode("manual", "emergency")

    def step(self) -> None:
        motion, signal, dt = self.motion, self.signal, self._dt
        if motion.odometer_m >= self.heed_from_m or not (
            signal.valid_down_to_mps <= motion.speed_mps <= signal.valid_up_to_mps
        ):
            self._heed()
        if not self.log.tick % self._gauge_ticks:
            self._read_gauges()
        ceiling = motion.limit_mps if motion.limit_mps < signal.limit_mps else signal.limit_mps
        atp, alerter = self.atp, self.alerter
        if atp.state != "off":
            state = atp.judge(motion, signal, ceiling, self.mode, dt)
            if state != atp.state:
                self._escalate(atp, "atp", state)
            if state == "penalty" and atp.needs_emergency:
                self.apply_emergency("atp")
        if alerter.state != "off" and (state := alerter.judge(motion.speed_mps, dt)) != alerter.state:
            self._escalate(alerter, "alerter", state)
        mode = self.mode
        if mode == "autopilot":
            applied = self.follower.lever(ceiling, self.planned_key)
        elif mode == "manual":
            applied = -1.0 if self.penalty else self.lever
        elif mode == "cruise":
            applied = self.cruise.lever(dt)
        else:
            applied = self._stop_at_block_end(ceiling)
        if self.doors_open:
            applied = -1.0
        elif self.emergency and applied > 0.0:
            applied = 0.0
        self.applied = applied
        motion.step(applied, self.emergency, dt)

    def _heed(self) -> None:
        motion, signal = self.motion, self.signal
        if motion.odometer_m > signal.valid_until_m:
            if motion.odometer_m > self._resurvey_m:
                self.survey()
            else:
                self.replan()
        elif not signal.valid_down_to_mps <= motion.speed_mps <= signal.valid_up_to_mps:
            self.replan()
        if motion.odometer_m >= self.working.attend_from_m:
            self._attend_call()

    def _escalate(self, device: Atp | Alerter, name: str, state: str) -> None:
        if state != "normal" and device.state == "normal":
            self.report(f"{name}_warning")
        device.state = state
        if state == "penalty":
            self.report(f"{name}_penalty")
            self.set_mode("manual", "penalty")

    def _stop_at_block_end(self, ceiling_mps: float) -> float:
        applied = self.follower.lever(min(ceiling_mps, self.programmed_stop.speed_mps), self.planned_key)
        if not self.motion.speed_mps and not self.follower.aim_mps:
            self.lever = applied
            self.set_mode("manual", "stopped")
        return applied

    def _read_gauges(self) -> None:
        if self.equipment.step(GAUGE_STEP_S):
            self._reprofile()
        if self.equipment.bearing_c >= SEIZING_C and self.motion.speed_mps:
            self.apply_emergency("hot_bearing")

    def _reverse(self) -> None:
        self.report("reversed")
        self.working.reverse_s = NEVER
        self.signal.aspect, self.signal.on_sight, self.signal.obstacle_m = 1, False, None
        if self.authority:
            self.authority.withdraw()
        self.survey(self.course.locate(self.motion.odometer_m - self.vehicle.length_m).turned())

    def _attend_call(self) -> None:
        if self.wrecked:
            return
        working, now_s = self.working, self.log.time_s
        duty = working.step(self.motion, now_s)
        if duty == "finish":
            self.finished = True
        elif duty == "reverse":
            if not self.log.tick % self._gauge_ticks and self.may_reverse():
                self._reverse()
        elif duty:
            self.replan()
        if self.mode == "autopilot" and working.dwelling and not self.motion.speed_mps:
            self.set_doors(now_s < working.ready_s - DOORS_CLOSE_S)
