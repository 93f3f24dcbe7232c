"""A simulated driver."""

from cab.equipment import HOT_C
from cab.simulated.attention import Attention
from cab.simulated.handling import Handling
from cab.simulated.orders import Orders, held_at_signal
from cab.vehicle import Vehicle
from databases import commands
from databases.commands import Command
from databases.drivers import DriverProfile
from databases.events import Event
from databases.setup import Setup
from databases.snapshots import TrainState
from databases.streams import stream
from databases.units import KMH

LOW_KPA = 750.0
DOORS_CLOSE_S = 4.0


class SimulatedDriver:
    """Call `act` at `wake_s`, and `hear` with each of the train's events."""

    def __init__(self, setup: Setup, train: str, profile: DriverProfile) -> None:
        self.name = profile.name
        self.wake_s = 0.0
        self._train, self._profile = train, profile
        self._vehicle = Vehicle(setup.train_types[train])
        self._attention = Attention(profile, setup.scenario.seed, train)
        self._handling = Handling(self._vehicle, profile.speed_share)
        self._choices = stream(setup.scenario.seed, "choices", train)
        allowed = setup.scenario.cab.modes
        self._autopilot = profile.automation == "full" and "autopilot" in allowed
        assisted = profile.automation != "manual" and not self._autopilot
        self._cruise = assisted and "cruise" in allowed
        self._programmed_stop = assisted and "programmed_stop" in allowed
        self._orders = Orders(train, self._attention)
        self._stopping = False  # for an obstruction
        self._pressure_kpa = self._bearing_c = 0.0

    def hear(self, event: Event) -> None:
        """Something has happened to the train."""
        self.wake_s = min(self.wake_s, event["time_s"])
        if event["kind"] == "message" and event["details"]["sender"] == "dispatcher":
            self._orders.heard.append(event["details"])

    def act(self, train: TrainState, now_s: float) -> list[Command]:
        if train["status"] in ("finished", "wrecked"):
            self.wake_s = float("inf")
            return []
        actions = self._mind_gauges(train, now_s) + self._watch_line(train, now_s)
        actions += self._orders.follow(train, now_s)
        if train["emergency_brake"] or "penalty" in (train["atp"], train["alerter"]):
            actions += self._recover(train, now_s)
        elif not self._stopping:
            actions += self._drive(train, now_s)
        creeping = 0 < train["speed_mps"] < 8 and train["mode"] == "manual"
        self.wake_s = min(int(2 * now_s + (1 if creeping else 2)) / 2, self._attention.next_act_s)
        return actions

    def _lever(self, train: TrainState, position: float) -> list[Command]:
        return [] if position == train["lever"] else [commands.Lever(train=self._train, position=position)]

    def _mode(self, mode: str) -> Command:
        return commands.SelectMode.model_validate({"train": self._train, "mode": mode})

    def _watch_line(self, train: TrainState, now_s: float) -> list[Command]:
        distance_m, speed = train["obstruction_m"], train["speed_mps"]
        if distance_m is None:
            self._stopping = False
        threat = distance_m is not None and not train["emergency_brake"] and (speed > 0 or not self._stopping)
        if not self._attention.due("obstruction", threat, now_s) or distance_m is None:
            return []
        first, self._stopping = not self._stopping, True
        service_m = speed**2 / (2 * self._vehicle.service_mps2 * train["brake_health"])
        service_m += speed * self._vehicle.service_build_up_s / 2 if first else 0
        hopeful = first and self._choices.random() < self._profile.service_brake_first
        if service_m < 0.9 * distance_m or hopeful:
            return self._lever(train, -1.0)
        return [*self._lever(train, -1.0), commands.EmergencyBrake(train=self._train)]

    def _recover(self, train: TrainState, now_s: float) -> list[Command]:
        clear = not train["speed_mps"] and train["obstruction_m"] is None
        if self._attention.due("reset", clear, now_s):
            return [*self._lever(train, -1.0), commands.Reset(train=self._train)]
        return []

    def _mind_gauges(self, train: TrainState, now_s: float) -> list[Command]:
        due = self._attention.due
        actions: list[Command] = []
        if due("alerter", train["alerter"] == "warning", now_s):
            actions.append(commands.Acknowledge(train=self._train))
        currents = train["motor_1_a"], train["motor_2_a"], train["motor_3_a"], train["motor_4_a"]
        dead = currents.index(0) + 1 if 0 in currents and any(currents) else None
        # A needle that is already on its way back needs nothing more.
        leaking = train["brake_pressure_kpa"] <= min(LOW_KPA, self._pressure_kpa)
        heating = train["bearing_c"] >= max(HOT_C, self._bearing_c)
        self._pressure_kpa, self._bearing_c = train["brake_pressure_kpa"], train["bearing_c"]
        symptoms = {
            "standby_compressor": leaking,
            "reset_motor": dead is not None,
            "lubricate_bearing": heating,
            "change_pantograph": train["line_voltage_v"] < 0.85 * self._vehicle.kind.line_voltage_v,
        }
        for action, shown in symptoms.items():
            if due(action, shown, now_s):
                motor = dead if action == "reset_motor" else None
                actions.append(
                    commands.Respond.model_validate({"train": self._train, "action": action, "motor": motor})
                )
        return actions

    def _drive(self, train: TrainState, now_s: float) -> list[Command]:
        ordered_m = self._orders.stop_m(train)
        if ordered_m is not None and train["speed_mps"] + (not ordered_m):
            easing = self._handling.easing_mps2(train, ordered_m)
            if easing < 0.3:
                easing = min(
                    easing,
                    self._handling.easing_mps2(
                        train, train["stop_mark_m"] if train["status"] == "running" else None
                    ),
                )
                actions = self._lever(train, self._handling.lever(train, easing))
                return actions if train["mode"] == "manual" else [self._mode("manual"), *actions]
        if self._autopilot:
            engage = self._attention.due("autopilot", train["mode"] != "autopilot", now_s)
            return [self._mode("autopilot")] if engage else []
        stop_m = train["stop_mark_m"]
        if train["status"] == "dwelling":
            wait_s = (train["due_s"] or 0) - now_s
            doors_open = wait_s > DOORS_CLOSE_S and not train["speed_mps"]
            if doors_open != train["doors_open"]:
                return [commands.Doors(train=self._train, open=doors_open)]
            if wait_s > 0 or (held_at_signal(train) and not train["permission"]):
                return self._lever(train, -0.5)
            stop_m = None
        elif train["doors_open"]:
            return [commands.Doors(train=self._train, open=False)]
        if train["mode"] == "programmed_stop":
            return []
        if self._programmed_stop and stop_m is not None and self._may_program(train, stop_m):
            return [self._mode("programmed_stop")]
        handling = self._handling
        easing, pace = handling.easing_mps2(train, stop_m), handling.pace_mps(train)
        if train["mode"] == "cruise":
            if easing < -0.05:
                return [commands.Lever(train=self._train, position=-0.2)]
            return (
                []
                if train["set_speed_mps"] == pace
                else [commands.SetSpeed(train=self._train, speed_mps=pace)]
            )
        if self._cruise and easing > 1 and 3 < train["speed_mps"] < pace + 1:
            return [self._mode("cruise"), commands.SetSpeed(train=self._train, speed_mps=pace)]
        actions = self._lever(train, handling.lever(train, easing))
        return actions if train["mode"] == "manual" else [self._mode("manual"), *actions]

    def _may_program(self, train: TrainState, stop_m: float) -> bool:
        """Whether the station is in this block, with room to stop and no lower limit before it."""
        speed = train["speed_mps"]
        room_m = speed**2 / (2 * 1.2 * self._handling.braking_mps2(train)) + 2 * speed
        in_block = stop_m < (train["next_signal_m"] or float("inf"))
        limited = bool(train["target_mps"]) and (train["target_m"] or 0) < stop_m
        slow_enough = 8 < speed < self._vehicle.kind.programmed_stop_max_kmh * KMH
        return in_block and slow_enough and room_m < stop_m < 2 * room_m and not limited
