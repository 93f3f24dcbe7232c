"""Single frames of a recording, drawn without a display."""

from pathlib import Path

from databases.errors import InputError
from databases.playback import Playback
from databases.recording import Recording
from footplate.caption import BelowBand, Caption
from footplate.graphics import capture, open_window
from footplate.windows import build_view

LEAD_IN_S = 600.0  # views with a history, such as the risk plot, are shown this much first


def pick_train(recording: Recording, train: str | None) -> str:
    trains = list(recording.setup.train_types)
    if train and train not in trains:
        raise InputError(f"{recording.path} has no train {train!r}. Choose from: {', '.join(trains[:20])}.")
    return train or next(
        (name for name, driver in recording.drivers.items() if not driver["simulated"]), trains[0]
    )


def screenshot(
    path: Path, at_s: float, kind: str = "cab", train: str | None = None, size: tuple[int, int] = (1280, 720)
) -> bytes:
    """A PNG of one view at that second of the run."""
    with Recording(path) as recording:
        if not 0 <= at_s <= recording.duration_s:
            raise InputError(f"{path} runs from 0 to {recording.duration_s:g} s. Choose a time within that.")
        train, playback = pick_train(recording, train), Playback(recording)
        window = open_window("Footplate", size, offscreen=True)
        try:
            simulated = recording.drivers.get(train, {}).get("simulated")
            view = build_view(kind, BelowBand(window) if simulated else window, recording.setup, train)
            remember = getattr(view, "remember", None)
            if remember:
                for before_s in range(int(min(at_s, LEAD_IN_S)), 0, -1):
                    remember(playback.snapshot(at_s - before_s))
            for event in recording.events():
                if (0 if remember else at_s - 5) <= event["time_s"] <= at_s:
                    view.notify(event)
            view.draw(playback.snapshot(at_s), at_s)
            if simulated:
                Caption(window).draw(f"{recording.setup.scenario.name}: simulated driver")
            picture = capture(window)
            view.close()
        finally:
            window.close()
    return picture


def cab_pictures(path: Path, moments: list[tuple[str, float]]) -> list[bytes]:
    return [screenshot(path, at_s, "cab", train) for train, at_s in moments]
