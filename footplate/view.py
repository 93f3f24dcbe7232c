"""What the front door asks of a view. The same view serves a live run, a replay and a screenshot."""

from typing import Protocol

from databases.commands import Command
from databases.events import Event
from databases.snapshots import Snapshot


class View(Protocol):
    """Built with `(window, setup, send)`, where `send(command)` is None if the view only watches.

    It is pushed onto the window as a pyglet event handler, and reads the window's size as it draws.
    """

    def draw(self, snapshot: Snapshot, now_s: float) -> None:
        """Draw one frame. Motion is already smoothed; `now_s` is a steady clock for blinking and fading."""

    def notify(self, event: Event) -> None:
        """Take each event once, in order."""

    def refused(self, command: Command, reason: str) -> None:
        """Tell the operator why a command of theirs was not carried out."""

    def close(self) -> None: ...
