"""What the driver's hands do, turned into commands."""

from collections.abc import Callable
from typing import Any

from cab.controls.setting import Setting, next_notch
from cab.controls.stick import Stick
from databases import commands
from databases.controls import Joystick
from databases.scenario import MODES
from databases.snapshots import TrainState

Send = Callable[[commands.Command], object]
NOTCHES = 10  # each side of coast
REPEAT_AFTER_S, REPEAT_EVERY_S = 0.35, 0.1
STEPS = {"lever_up": 1, "lever_down": -1, "set_speed_up": 1, "set_speed_down": -1}
SIMPLE: dict[str, Callable[..., commands.Command]] = {
    "emergency_brake": commands.EmergencyBrake,
    "reset": commands.Reset,
    "acknowledge": commands.Acknowledge,
}
RESPONSES = ("standby_compressor", "lubricate_bearing", "change_pantograph")


class Hands:
    def __init__(self, send: Send, train: str, joystick: Joystick, unit_mps: float, top_mps: float) -> None:
        self.lever = Setting()
        self.stick = Stick(joystick)
        self._send, self._train = send, train
        self._unit_mps, self._top_mps = unit_mps, top_mps
        self._set_speed = Setting()
        self._held: set[str] = set()
        self._repeating: str | None = None
        self._repeat_s: float | None = None
        self._doors_open = False

    def press(self, action: str) -> None:
        self._held.add(action)
        if action in STEPS:
            self._repeating, self._repeat_s = action, None
            self._step(action)
        elif action == "lever_coast":
            self._let_go_of_lever()
            self._move_lever(0.0)
        elif action in MODES:
            self._let_go_of_lever()
            self._command(commands.SelectMode, mode=action)
        elif action in SIMPLE:
            self._command(SIMPLE[action])
        elif action == "doors":
            self._command(commands.Doors, open=not self._doors_open)
        elif action == "horn":
            self._command(commands.Horn, on=True)
        elif action in RESPONSES:
            self._command(commands.Respond, action=action)
        elif action.startswith("call_"):
            self._command(commands.CallDispatcher, subject=action.removeprefix("call_"))
        elif action.startswith("reset_motor_"):
            self._command(commands.Respond, action="reset_motor", motor=int(action[-1]))

    def release(self, action: str) -> None:
        if action == "horn" and action in self._held:
            self._command(commands.Horn, on=False)
        if action == self._repeating:
            self._repeating = None
        self._held.discard(action)

    def release_all(self) -> None:
        for action in list(self._held):
            self.release(action)

    def update(self, state: TrainState | None, now_s: float) -> None:
        """Call once a frame."""
        if state is None:
            self.stick.give_way()
            return
        self._doors_open = state["doors_open"]
        aim_mps = state["set_speed_mps"]  # cruise, if just asked for, will start from the present speed
        self._set_speed.follow(state["speed_mps"] if aim_mps is None else aim_mps, now_s)
        if self.lever.follow(state["lever"], now_s) or any(a.startswith("lever_") for a in self._held):
            self.stick.give_way()
        if (position := self.stick.take()) is not None:
            self._move_lever(position)
        if self._repeating is None:
            return
        if self._repeat_s is None:
            self._repeat_s = now_s + REPEAT_AFTER_S
        elif now_s >= self._repeat_s:
            self._repeat_s = max(self._repeat_s + REPEAT_EVERY_S, now_s)
            self._step(self._repeating)

    def _step(self, action: str) -> None:
        if action.startswith("lever_"):
            notch = max(-NOTCHES, min(NOTCHES, next_notch(self.lever.value * NOTCHES, STEPS[action])))
            self.stick.give_way()
            self._move_lever(notch / NOTCHES)
            at_stop = notch in (-NOTCHES, 0, NOTCHES)  # the detent: passing coast takes a new press
        else:
            speed = next_notch(round(self._set_speed.value / self._unit_mps), STEPS[action]) * self._unit_mps
            at_stop = not 0 < speed < self._top_mps
            self._set_speed.set(max(0.0, min(self._top_mps, speed)))
            self._command(commands.SetSpeed, speed_mps=self._set_speed.value)
        if at_stop:
            self._repeating = None

    def _let_go_of_lever(self) -> None:
        self._repeating = None
        self.stick.give_way()

    def _move_lever(self, position: float) -> None:
        self.lever.set(position)
        self._command(commands.Lever, position=position)

    def _command(self, kind: Callable[..., commands.Command], **fields: Any) -> None:
        self._send(kind(train=self._train, **fields))
