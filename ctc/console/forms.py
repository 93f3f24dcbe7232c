"""The commands that need something typed."""

from collections.abc import Callable
from typing import Any

from ctc.console import wording
from ctc.console.desk import Desk
from ctc.console.dialogs import Form, number
from databases import commands
from databases.sections import Span


def restriction(desk: Desk, span: Span) -> None:
    network = desk.setup.network
    origin_m, length_m = network.roads[span.road].chainage_m, network.lengths[span.road]
    least, most = round(origin_m / 1000, 3), round((origin_m + length_m) / 1000, 3)

    def submit(speed: str, *posts: str) -> None:
        speed_kmh = number(speed, "The speed", 5, 700)
        low, high = sorted(number(post, "Each km", least, most) * 1000 - origin_m for post in posts)
        if low == high:
            raise ValueError("The two ends must differ.")
        desk.command(commands.Restrict(road=span.road, from_m=max(low, 0), to_m=high, speed_kmh=speed_kmh))

    first, last = (f"{(origin_m + at_m) / 1000:.3f}" for at_m in span[1:])
    fields = {"Speed, km/h": "40", "From km": first, "To km": last}
    desk.form = Form(f"Temporary speed restriction on {span.road}", fields, "Impose", submit)


def authority(desk: Desk, train: str) -> None:
    def submit(speed: str) -> None:
        desk.command(commands.LimitAuthority(train=train, speed_kmh=number(speed, "The speed", 5, 700)))

    desk.form = Form(f"Speed of {train}'s authorities", {"Speed, km/h": "80"}, "Limit", submit)


def message(desk: Desk, train: str) -> None:
    _text(
        desk, f"Message to {train}", lambda text: commands.CallDriver(train=train, subject="text", text=text)
    )


def note(desk: Desk) -> None:
    _text(desk, "Note for the debrief (the trainee does not see it)", lambda text: commands.Note(text=text))


def _text(desk: Desk, title: str, make: Callable[[str], commands.Command]) -> None:
    def submit(text: str) -> None:
        if not text.strip():
            raise ValueError("Type something first.")
        desk.command(make(text.strip()))

    desk.form = Form(title, {"Text": ""}, "Send", submit)


def fault(desk: Desk, kind: Any, target: str) -> None:
    def submit(minutes: str) -> None:
        duration_s = 60 * number(minutes, "The time", 0, 10_000) if minutes.strip() else None
        desk.command(commands.InjectFault(fault=kind, target=target, duration_s=duration_s))

    blank = "reset at once" if kind == "axle_counter" else "until repaired"
    desk.form = Form(wording.cause(kind, target), {f"Minutes (blank: {blank})": ""}, "Inject", submit)


def pace(desk: Desk) -> None:
    def submit(speed: str) -> None:
        desk.command(commands.SetPace(speed=number(speed, "The speed", 0.01, 1000)))

    desk.form = Form("Speed of the run", {"Times real time": "1"}, "Set", submit)
