"""The driver's seat: the window, the panel, the controls and the sounds together."""

from typing import Any

from cab.controls.devices import actions_by_symbol
from cab.controls.hands import Hands, Send
from cab.panel.layout import Seat, lay_out
from cab.window.scene import Scene
from databases.commands import Command
from databases.controls import Controls, load_controls
from databases.events import Event
from databases.setup import Setup
from databases.snapshots import Snapshot


class CabView:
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
        controls = controls or load_controls()
        self._window, self._train, self._seat = window, train, layout
        self._scene, self._actions = Scene(setup), actions_by_symbol(controls)
        self._hands = Hands(send, train, controls.joystick, 1 / 3.6, 100) if send else None

    def draw(self, snapshot: Snapshot, now_s: float) -> None:
        width, height = self._window.get_framebuffer_size()
        state = snapshot["trains"].get(self._train)
        if self._hands:
            self._hands.update(state, now_s)
        self._window.clear()
        if state and (view := lay_out(width, height, self._seat).window):
            self._scene.draw(snapshot, self._train, view.viewport(height), now_s)

    def notify(self, event: Event) -> None: ...

    def refused(self, command: Command, reason: str) -> None: ...

    def on_key_press(self, symbol: int, modifiers: int) -> None:
        if self._hands and symbol in self._actions:
            self._hands.press(self._actions[symbol])

    def on_key_release(self, symbol: int, modifiers: int) -> None:
        if self._hands and symbol in self._actions:
            self._hands.release(self._actions[symbol])

    def close(self) -> None:
        self._scene.close()
