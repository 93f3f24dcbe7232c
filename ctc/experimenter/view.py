"""The experimenter's screen: it lays out the cards, and takes mouse and keys."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pyglet

from ctc.console import wording
from ctc.console.dialogs import paint_form
from ctc.console.risk_plot import RiskPlot
from ctc.console.widgets import Action, Sheet
from ctc.drawing import theme
from ctc.drawing.box import Box
from ctc.drawing.screen import Screen
from ctc.experimenter import cards
from ctc.experimenter.watch import Watch
from databases.commands import Command
from databases.events import Event
from databases.setup import Setup
from databases.snapshots import Snapshot
from databases.units import clock

GAP = 12
ROOMY = 380
FAILURES = {"brake_pressure": "Brake", "motor": "Motor", "hot_bearing": "Bearing", "low_voltage": "Voltage"}


class ExperimenterView:
    def __init__(
        self,
        window: Any,
        setup: Setup,
        send: Callable[[Command], object] | None,
        train: str,
        describe: Callable[[int], str],
    ) -> None:
        """`describe` puts a safety state into words."""
        self.screen, self._describe = Screen(window), describe
        self.watch = watch = Watch(setup, send, train)
        self._sheet, self._popup = Sheet(self.screen), Sheet(self.screen)
        self._plot = RiskPlot(setup.risk_model) if setup.risk_model else None
        self._actions: dict[str, tuple[str, Action]] = {
            "S": ("Start", partial(watch.pause, False)),
            "P": ("Pause", partial(watch.pause, True)),
            "N": ("Note…", watch.note),
            **{str(n): (FAILURES[kind], partial(watch.fail, kind)) for n, kind in enumerate(FAILURES, 1)},
            "O": ("Obstruct crossing", watch.obstruct),
            "A": ("Abort…", watch.abort),
        }

    def draw(self, snapshot: Snapshot, now_s: float) -> None:
        screen, sheet, watch = self.screen, self._sheet, self.watch
        watch.take(snapshot)
        screen.measure()
        sheet.clear()
        self._popup.clear()
        top = self._header()
        wide = round((screen.box.width - 3 * GAP) * 0.6)
        side, narrow = wide + 2 * GAP, screen.box.width - wide - 3 * GAP
        roomy = top >= ROOMY  # or the line, the log and the question give way
        tall = 176 if roomy else 126
        rest = top - tall - 3 * GAP
        upper = round(rest * 0.5) if roomy else rest + GAP
        cards.train(sheet, Box(GAP, top - tall, wide, tall), watch)
        self._risk(Box(GAP, rest - upper + 2 * GAP, wide, upper))
        cards.clients(sheet, Box(side, top - tall, narrow, tall), watch)
        cards.coming(sheet, Box(side, rest - upper + 2 * GAP, narrow, upper), watch)
        if roomy:
            cards.log(sheet, Box(GAP, GAP, wide, rest - upper), watch)
            cards.question(sheet, Box(side, GAP, narrow, rest - upper), watch)
        if watch.form:
            paint_form(self._popup, watch.form, watch.submit, watch.dismiss)
        screen.begin()
        screen.clip(screen.box, theme.GROUND)
        sheet.draw()
        self._popup.draw()
        screen.end()

    def _header(self) -> float:
        """Returns the top of what is left."""
        sheet, watch, box = self._sheet, self.watch, self.screen.box
        scenario, snapshot, y = watch.setup.scenario, watch.snapshot, box.top - 28
        x = GAP + 18 + sheet.text(clock(scenario.start_time + snapshot["time_s"]), GAP, y, theme.CLOCK)
        phase = "waiting for an answer" if "prompt" in snapshot else snapshot["phase"]
        colour = theme.GREEN if phase == "running" else theme.ORANGE
        x += sheet.text(phase.upper(), x, y, theme.STRONG, colour) + 18
        sheet.text(scenario.name, box.right - GAP, y, theme.STRONG, theme.MUTED, 1, box.right - GAP - x)
        x, y = GAP, box.top - 78
        for key, (name, action) in self._actions.items() if watch.send else ():
            name = "Resume" if key == "S" and snapshot["phase"] != "waiting" else name
            words = f"{name}{' failure' * key.isdigit()}  [{key}]"
            x += 22 * (key in "1A")
            if x + sheet.button_width(words) > box.right - GAP:
                x, y = GAP, y - 30
            x = sheet.button(key, words, x, y, action, key == "S" and watch.held).right + 6
        return y - GAP

    def _risk(self, box: Box) -> None:
        sheet, watch, train = self._sheet, self.watch, self.watch.train
        model = watch.setup.risk_model
        source = " (simulated model)" if model and model.simulated else ""
        box = cards.card(sheet, box, f"State and risk{source}")
        if train is None:
            return
        words = box._replace(width=box.width * 0.38, height=box.height - 40)
        if (state := train["safety_state"]) is not None and words.height < cards.ROW:
            risk = "" if train["risk"] is None else f" · risk {train['risk']:.1e}"
            return cards.prose(sheet, box, f"{state}: {self._describe(state)}{risk}")
        if state is not None:
            sheet.text(str(state), box.left, box.top - 16, theme.CLOCK)
            cards.prose(sheet, words, self._describe(state))
        plot = Box(words.right + 20, box.bottom, box.right - words.right - 20, box.height)
        if not self._plot:
            cards.rows(sheet, plot, [], "This scenario has no risk model")
        elif plot.height > 70:
            self._plot.paint(sheet, plot, train, watch.history.readings[watch.name], watch.history.time_s)

    def notify(self, event: Event) -> None:
        self.watch.notify(event)

    def refused(self, command: Command, reason: str) -> None:
        history = self.watch.history
        history.note(history.time_s, f"Cannot {wording.command_words(command)}: {reason}", True)

    def close(self) -> None:
        if self.screen.window.context:
            self.screen.window.switch_to()
            for part in (self._sheet, self._popup, self.screen):
                part.close()

    def locate(self, key: str) -> tuple[float, float]:
        """Where to click, in window coordinates, for the button with that key."""
        return self.screen.to_window(next(b.box.centre for b in self._sheet.buttons if b.name == key))

    def on_mouse_press(self, x: float, y: float, button: int, modifiers: int) -> None:
        sheet = self._popup if self.watch.form else self._sheet
        if button == pyglet.window.mouse.LEFT and (hit := sheet.button_at(self.screen.from_window(x, y))):
            hit.action()

    def on_key_press(self, symbol: int, modifiers: int) -> bool:
        """Escape never closes this window, as that may end a participant's run."""
        key = pyglet.window.key
        if symbol == key.ESCAPE:
            self.watch.dismiss()
        elif symbol in (key.ENTER, key.NUM_ENTER):
            self.watch.submit()
        return bool(symbol == key.ESCAPE)

    def on_text(self, text: str) -> None:
        if self.watch.form:
            if text.isprintable():
                self.watch.form.write(text)
        elif self._sheet.buttons and text.upper() in self._actions:
            self._actions[text.upper()][1]()

    def on_text_motion(self, motion: int) -> None:
        if self.watch.form and motion == pyglet.window.key.MOTION_BACKSPACE:
            self.watch.form.erase()
