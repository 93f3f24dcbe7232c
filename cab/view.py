"""The driver's seat: the window, the panel, the controls and the sounds together."""

from math import ceil, inf
from typing import Any

import pyglet

from cab.aids.outlook import Outlook
from cab.aids.strip import Strip
from cab.controls.devices import JoystickHandler, actions_by_symbol, is_shortcut
from cab.controls.hands import Hands, Send
from cab.panel.canvas import clear
from cab.panel.conditions import Conditions
from cab.panel.instrument import Moment
from cab.panel.layout import Seat, lay_out
from cab.panel.messages import Message, Messages
from cab.panel.notices import Notices
from cab.panel.panel import Panel
from cab.panel.radio import Radio
from cab.panel.readings import UNITS
from cab.questions.screen import QuestionScreen
from cab.sound import Sound, find_audio
from cab.window.scene import Scene
from databases.commands import Answer, Command
from databases.controls import Controls, load_controls
from databases.errors import InputError
from databases.events import Event
from databases.setup import Setup
from databases.snapshots import Snapshot, risk_basis
from databases.units import KMH

BLINK_S = 0.6
CHIME_WITHIN_S = 2.0  # events that a late joiner catches up on stay quiet
PREVIEWS_M = (1000, 2000, 4000, 8000, 16000, 32000)
SMALLEST_PX = 160, 90
CONFIRM_S = 3.0
CONFIRM = Message("Press Esc again to end the run", detail="Otherwise, drive on")
HALTED = Message("Dispatcher: stop and wait", "alarm")


class CabView:
    """A view, as the front door defines it. Without `send` it only watches."""

    def __init__(
        self,
        window: Any,
        setup: Setup,
        send: Send | None,
        train: str,
        layout: Seat = "cab",
        controls: Controls | None = None,
        sound: bool = True,
    ) -> None:
        if train not in setup.train_types:
            raise InputError(f"There is no train {train!r}. Choose from: {', '.join(setup.train_types)}.")
        controls = controls or load_controls()
        self.preview_m = 8000  # the range that the driver has chosen for the aids
        self._window, self._setup, self._train, self._seat = window, setup, train, layout
        self._actions = actions_by_symbol(controls)
        self._shown_controls = controls if send else None
        self._messages = Messages(setup, train, self._shown_controls)
        self._radio, self._conditions = Radio(train, self._shown_controls), Conditions(setup, train)
        self._scene = None if layout == "dashboard" else Scene(setup)
        self._sound = Sound(find_audio() if sound else None)
        self._panel: Panel | None = None
        self._outlook = Outlook(setup, train)
        self._strip: Strip | None = None
        self._hands: Hands | None = None
        self._joystick: JoystickHandler | None = None
        self._questions = QuestionScreen(window, send, train)
        self._frozen = False  # by a prompt, or the countdown after it
        self._helping = False
        self._chimes: dict[str, float] = {}  # each with the time of its cause
        self._at_stake, self._now_s, self._escaped_s = False, 0.0, -inf
        if send:
            unit_mps, top_kmh = (
                UNITS[setup.scenario.cab.units].speed_mps,
                setup.train_types[train].max_speed_kmh,
            )
            self._hands = Hands(send, train, controls.joystick, unit_mps, top_kmh * KMH)
            if controls.joystick.enabled:
                self._joystick = JoystickHandler(controls.joystick, self._hands, self._press)
                self._joystick.open()

    def draw(self, snapshot: Snapshot, now_s: float) -> None:
        state, time_s, messages = snapshot["trains"].get(self._train), snapshot["time_s"], self._messages
        lever = state["lever"] if state else 0.0
        self._follow_prompt(snapshot, now_s)
        self._now_s = now_s
        self._at_stake = bool(self._hands) and (self._frozen or messages.at_stake(snapshot))
        if self._joystick:
            self._joystick.watch(now_s)
        if self._hands:
            self._hands.update(None if self._frozen else state, now_s)
            lever = lever if self._frozen else self._hands.lever.value
        chimes = [name for name, since_s in self._chimes.items() if abs(time_s - since_s) < CHIME_WITHIN_S]
        self._chimes.clear()
        self._sound.update(state if snapshot["phase"] == "running" else None, chimes)

        width, height = self._window.get_framebuffer_size()
        if width < SMALLEST_PX[0] or height < SMALLEST_PX[1]:  # minimised
            return
        if self._questions.open:
            self._questions.draw(width, height, CONFIRM.text if self._confirming else "")
            return
        panel = self._panel_for(width, height)
        if self._scene and panel.layout.window:
            if state:
                self._scene.draw(snapshot, self._train, panel.layout.window.viewport(height), now_s)
            else:
                clear()
        signal = state["next_signal"] if state else None
        dark = signal is not None and snapshot["wayside"]["signals"][signal]["dark"]
        moment = Moment(time_s, now_s % BLINK_S < BLINK_S / 2, lever, dark)
        panel.draw(state, moment, self._notices(snapshot), self._helping)
        if self._strip and not panel.covers_aids:
            self._strip.draw(snapshot, self.preview_m)

    def notify(self, event: Event) -> None:
        self._messages.notify(event)
        ours = event["train"] == self._train
        if ours and event["kind"] == "mode_changed" and event["details"]["cause"] != "driver":
            self._chimes["chime"] = event["time_s"]
        if self._radio.notify(event):
            self._chimes["radio"] = event["time_s"]

    def refused(self, command: Command, reason: str) -> None:
        if isinstance(command, Answer):
            self._questions.refused(reason)
        elif reason != "the run is frozen":
            self._messages.refused(reason)

    def close(self) -> None:
        for part in (self._joystick, self._sound, self._panel, self._strip, self._scene, self._questions):
            if part:
                part.close()
        self._panel = self._strip = self._scene = None

    def on_key_press(self, symbol: int, modifiers: int) -> bool:
        """True keeps the key from the window, which closes on Escape."""
        if symbol == pyglet.window.key.ESCAPE and self._at_stake and not self._confirming:
            self._escaped_s = self._now_s
            return True
        self._questions.press(symbol)
        action = self._actions.get(symbol)
        if action and (action == "emergency_brake" or not is_shortcut(modifiers)):
            self._press(action)
        return False

    def on_key_release(self, symbol: int, modifiers: int) -> None:
        if self._hands and symbol in self._actions:
            self._hands.release(self._actions[symbol])

    def on_text(self, text: str) -> None:
        self._questions.write(text)

    def on_text_motion(self, motion: int) -> None:
        self._questions.move(motion)

    def on_mouse_press(self, x: float, y: float, button: int, modifiers: int) -> None:
        self._questions.click(x, y)

    def on_mouse_drag(self, x: float, y: float, *_: float) -> None:
        self._questions.drag(x, y)

    def on_deactivate(self) -> None:
        """A key let go in another window would otherwise stay held."""
        if self._hands:
            self._hands.release_all()

    @property
    def _confirming(self) -> bool:
        return self._at_stake and self._now_s - self._escaped_s < CONFIRM_S

    def _follow_prompt(self, snapshot: Snapshot, now_s: float) -> None:
        was_open = self._questions.open
        self._questions.follow(snapshot.get("prompt"), now_s)
        self._frozen = self._questions.open or "countdown_s" in snapshot
        if self._hands and self._questions.open and not was_open:
            self._hands.release_all()
            if self._questions.form and self._seat == "cab" and self._window.visible:
                self._window.activate()  # whichever window opened last

    def _notices(self, snapshot: Snapshot) -> Notices:
        messages, time_s = self._messages, snapshot["time_s"]
        state = snapshot["trains"].get(self._train) if snapshot["phase"] in ("running", "paused") else None
        banner, call = messages.banner(snapshot), self._radio.call(time_s)
        tags = [HALTED] * self._radio.halted(time_s) + self._conditions.tags(snapshot, state) if state else []
        line = messages.line(state, time_s, self._now_s)
        if "countdown_s" in snapshot:
            banner = Message(f"Driving in {ceil(snapshot['countdown_s'])}", detail="Hands on the controls")
        shown = state and self._setup.scenario.cab.show_risk
        risk = (snapshot.get("risk_basis") or risk_basis(self._setup.risk_model)) if shown else None
        banner = CONFIRM if self._confirming else banner
        return Notices(line, banner, messages.briefing(snapshot), call, tags, risk)

    def _press(self, action: str) -> None:
        if self._frozen:
            return
        if action in ("preview_nearer", "preview_further"):
            index = PREVIEWS_M.index(self.preview_m) + (1 if action == "preview_further" else -1)
            self.preview_m = PREVIEWS_M[max(0, min(len(PREVIEWS_M) - 1, index))]
        elif self._hands and action == "help":
            self._helping = not self._helping
        elif self._hands:
            self._hands.press(action)

    def _panel_for(self, width: int, height: int) -> Panel:
        if self._panel is None or self._panel.layout.screen[2:] != (width, height):
            for part in (self._panel, self._strip):
                if part:
                    part.close()
            layout = lay_out(width, height, self._seat, aids=self._setup.scenario.cab.aids != "basic")
            self._panel = Panel(layout, self._setup, self._train, self._shown_controls)
            self._strip = Strip(layout, self._setup, self._train, self._outlook) if layout.aids else None
        return self._panel
