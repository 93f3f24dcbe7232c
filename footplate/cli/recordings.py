"""Commands that read a recording."""

from pathlib import Path
from typing import Annotated

import typer

from footplate.cli import options
from footplate.cli.output import JsonFlag, print_json, show


def replay(
    path: options.RecordingPath,
    verify: Annotated[
        bool, typer.Option("--verify", help="Simulate again and compare; exit 1 on a difference.")
    ] = False,
    view: options.View = options.ViewKind.cab,
    train: options.TrainId = None,
    at: Annotated[float, typer.Option(min=0, help="The second to start from.")] = 0,
    speed: options.Speed = 1,
    size: options.Size = "1280x720",
    as_json: JsonFlag = False,
) -> None:
    """Play a recording back, or check it."""
    from databases.recording import Recording

    with Recording(path) as recording:
        if verify:
            from server.verify import first_difference

            difference = first_difference(recording)
            if as_json:
                print_json({"verified": not difference, "difference": difference})
            else:
                print(f"{path} differs: {difference}." if difference else f"{path} matches its simulation.")
            raise typer.Exit(1 if difference else 0)

        from footplate import windows
        from footplate.caption import BelowBand
        from footplate.feeds import ReplayFeed
        from footplate.graphics import open_window
        from footplate.screenshots import pick_train
        from footplate.stopping import stop_request

        train = pick_train(recording, train)
        window = open_window(f"Footplate replay: {path.name}", options.parse_size(size))
        built = windows.build_view(view.value, BelowBand(window), recording.setup, train, sound=True)
        with stop_request() as stop:
            windows.show(view.value, window, built, ReplayFeed(recording, window, at, speed), stop)


def info(path: options.RecordingPath, as_json: JsonFlag = False) -> None:
    """What a recording holds."""
    from footplate.runs import describe

    show(describe(path), as_json)


def screenshot(
    path: options.RecordingPath,
    at: Annotated[float, typer.Option(metavar="SECONDS", help="The moment to draw.")],
    out: Annotated[Path, typer.Option(help="The PNG to write.")],
    view: options.View = options.ViewKind.cab,
    train: options.TrainId = None,
    size: options.Size = "1280x720",
    as_json: JsonFlag = False,
) -> None:
    """One frame of a recording. It needs no display."""
    from databases.files import write_atomically
    from footplate import screenshots

    write_atomically(out, screenshots.screenshot(path, at, view.value, train, options.parse_size(size)))
    show({"screenshot": str(out)}, as_json)
