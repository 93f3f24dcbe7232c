"""Commands that open one client's window."""

from collections.abc import Callable
from contextlib import ExitStack
from importlib import import_module
from typing import Annotated

import typer

from footplate.cli import options

HELP = {
    "cab": "Drive a train: the view ahead and the instrument panel.",
    "window": "The view ahead alone, for another screen or machine.",
    "dashboard": "The instrument panel alone, for another screen or machine.",
    "ctc": "The dispatcher's console.",
    "instructor": "The console, with pause, speed and faults at hand.",
    "experimenter": "Watch a participant's run. Start, pause or abort it, inject failures, add notes.",
}


def seat_command(kind: str) -> Callable[..., None]:
    def command(
        connect: Annotated[str, typer.Option(metavar="HOST:PORT", help="The server.")] = (
            f"127.0.0.1:{options.DEFAULT_PORT}"
        ),
        train: options.TrainId = None,
        name: Annotated[str, typer.Option(help="How the recording names this operator.")] = kind,
        area: Annotated[list[str] | None, typer.Option(help="A console's territory. Repeatable.")] = None,
        key: options.Key = None,
        watch: Annotated[bool, typer.Option("--watch", help="Look on without controls.")] = False,
        size: options.Size = "1280x720",
        fullscreen: Annotated[bool, typer.Option("--fullscreen")] = False,
        screen: Annotated[int, typer.Option(min=0, help="Which screen, counted from 0.")] = 0,
        controls: options.Controls = None,
        mute: Annotated[bool, typer.Option("--mute", help="No sound.")] = False,
        timeout: Annotated[int, typer.Option(min=1, max=3600, help="Seconds to wait for the server.")] = 5,
        beside: Annotated[str | None, typer.Option(hidden=True)] = None,
        with_parent: options.WithParent = False,
    ) -> None:
        from footplate.loading import for_good
        from footplate.stopping import stop_request

        with stop_request(with_parent) as stop, ExitStack() as stack:
            with for_good():
                from databases.files import load
                from databases.keys import JoinKey
                from footplate.caption import announce
                from footplate.feeds import LiveFeed
                from footplate.graphics import open_window, share_screen
                from footplate.launcher import ROLES
                from footplate.stopwatch import Stopwatch
                from footplate.windows import SEATS, TITLES, build_view, show
                from server.client import Client

                pixels = options.parse_size(size)
                role = "observer" if watch else ROLES.get(kind, "driver")
                join_key = load(JoinKey, key) if key else None
                rate_hz = 50 if kind in SEATS else 25
                if with_parent and kind in ("cab", "window"):
                    import_module("scipy.spatial")  # for the land, while the server is still starting
                client = stack.enter_context(
                    Client(connect, role, name, train, timeout, stop, area or (), join_key, rate_hz)
                )
                window = open_window(
                    f"Footplate {TITLES[kind]}", pixels, fullscreen=fullscreen, screen=screen
                )
                if beside and not fullscreen:
                    share_screen(window, beside)
                announce(window, "Loading…")
                send = None if watch else client.send
                sound = not mute and kind != "window"
                view = build_view(
                    kind, window, client.setup, client.train, send, controls, sound, client.areas
                )
            client.listen()
            stopwatch = Stopwatch(client, kind) if role == "driver" else None
            show(kind, window, view, LiveFeed(client, stopwatch), stop)

    command.__doc__ = HELP[kind]
    return command
