"""The cards of the experimenter's screen."""

from collections.abc import Sequence

from ctc.console import wording
from ctc.console.widgets import Sheet
from ctc.drawing import theme
from ctc.drawing.box import Box
from ctc.experimenter.watch import Watch
from databases.units import KMH, clock

ROW = 19
SILENT_S = 2.0
SLOW_S = 0.02
Row = tuple[str, str, theme.Colour]


def card(sheet: Sheet, box: Box, title: str) -> Box:
    """Returns the room inside."""
    sheet.card(box, theme.PANEL, theme.RULE)
    sheet.text(title.upper(), box.left + 14, box.top - 18, theme.HEADING, theme.MUTED, room=box.width - 28)
    return Box(box.left + 14, box.bottom + 10, box.width - 28, box.height - 44)


def rows(sheet: Sheet, box: Box, found: Sequence[Row], empty: str = "", indent: float = 68) -> None:
    most = max(int(box.height // ROW), 1)
    if len(found) > most > 1:
        found = [*found[: most - 1], ("", f"and {len(found) - most + 1} more", theme.MUTED)]
    if not found:
        sheet.text(empty, box.left, box.top - 8, colour=theme.MUTED, room=box.width)
    for index, (label, words, colour) in enumerate(found[:most]):
        y = box.top - 8 - ROW * index
        sheet.text(label, box.left, y, theme.SMALL, theme.MUTED, room=max(indent - 6, 20))
        sheet.text(words, box.left + indent, y, colour=colour, room=box.width - indent)


def prose(sheet: Sheet, box: Box, text: str, empty: str = "") -> None:
    lines = sheet.screen.lettering.wrapped(" ".join(text.split()), theme.BODY, box.width) if text else ()
    rows(sheet, box, [("", line, theme.TEXT) for line in lines], empty, 0)


def clients(sheet: Sheet, box: Box, watch: Watch) -> None:
    found: list[Row] = []
    connected = sorted(watch.snapshot.get("clients", []), key=lambda client: client["role"] != "driver")
    if not any(client["role"] == "driver" for client in connected):
        found.append(("driver", "Nobody is in the cab", theme.ORANGE))
    for client in connected:
        trip_s, drops, gaps = client["round_trip_s"], client["dropped_frames"], client["network_gaps"]
        words = "ready" if trip_s is None else f"round trip {trip_s * 1000:.1f} ms"
        colour = theme.ORANGE if (trip_s or 0) > SLOW_S else theme.GREEN
        if not client["ready"]:
            words, colour = "loading", theme.MUTED
        elif client["silent_s"] > SILENT_S:
            words, colour = f"silent for {client['silent_s']:.0f} s", theme.RED
        found.append((client["role"], f"{client['name']}: {words}", colour))
        if client["role"] == "driver":
            colour = theme.ORANGE if drops or gaps else theme.MUTED
            found.append(("", f"frame drops {drops} · network gaps {gaps}", colour))
    rows(sheet, card(sheet, box, "Connected"), found, indent=76)


def train(sheet: Sheet, box: Box, watch: Watch) -> None:
    box, state = card(sheet, box, f"Train {watch.name}"), watch.train
    if state is None:
        return rows(sheet, box, [], "It is not on the line")
    speed, permitted = abs(state["speed_mps"]), state["permitted_mps"]
    colour = theme.RED if speed > permitted + KMH else theme.ACCENT
    gauge = Box(box.left, box.top - 50, box.width * 0.42, 8)
    sheet.text(wording.speed(state), box.left, box.top - 16, theme.CLOCK, colour)
    full = 1.15 * max(state["limit_mps"], speed, permitted, 1)
    sheet.box(gauge, theme.RAISED, 2)
    sheet.box(gauge._replace(width=gauge.width * speed / full), colour, 2)
    sheet.box(Box(gauge.left + gauge.width * permitted / full, gauge.bottom - 4, 2, 16), theme.TEXT)
    limits = f"limit {state['limit_mps'] / KMH:.0f} · permitted {permitted / KMH:.0f}"
    sheet.text(limits, box.left, gauge.bottom - 16, colour=theme.MUTED, room=gauge.width)
    open_ = [
        f"{wording.FAILURES[kind]}{f' {motor}' if kind == 'motor' else ''} "
        f"({watch.history.time_s - since_s:.0f} s)"
        for (kind, motor), since_s in watch.failures.items()
    ]
    doing = " · ".join(filter(None, (wording.doing(state), wording.lateness(state["lateness_s"]))))
    ahead = state["crossing_m"]
    crossing = "None ahead" if ahead is None else f"{state['next_crossing']} in {ahead / 1000:.1f} km"
    blocked = bool(state["crossing_obstructed"])
    facts: list[Row] = [
        ("Mode", state["mode"].replace("_", " ").capitalize(), theme.TEXT),
        ("Journey", doing, theme.RED if wording.in_trouble(state) else theme.TEXT),
        ("Crossing", crossing + ", obstructed" * blocked, theme.RED if blocked else theme.TEXT),
        ("Failures", ", ".join(open_) or "None outstanding", theme.RED if open_ else theme.TEXT),
    ]
    rows(sheet, Box(gauge.right + 28, box.top - 4 * ROW, box.right - gauge.right - 28, 4 * ROW), facts)
    if box.height >= 4 * ROW + 40:
        _strip(sheet, Box(box.left + 6, box.bottom, box.width - 12, 40), watch, state["chainage_m"])


def _strip(sheet: Sheet, box: Box, watch: Watch, here_m: float) -> None:
    """The line by its kilometre posts."""
    network, y = watch.setup.network, box.bottom + 26
    roads = network.roads
    low = min(road.chainage_m for road in roads.values())
    high = max(road.chainage_m + network.lengths[name] for name, road in roads.items())

    def at(post_m: float) -> complex:
        return complex(box.left + box.width * (post_m - low) / (high - low), y)

    sheet.line(at(low), at(high), 2, theme.RAIL)
    states = watch.snapshot["wayside"]["crossings"]
    for road in roads.values():
        for crossing in road.crossings:
            colour = theme.RED if crossing.id in states and states[crossing.id]["obstructed"] else theme.RAIL
            sheet.bar(at(road.chainage_m + crossing.at_m), 1j, 12, 2, colour)
    places = {
        name: at(roads[platform.road].chainage_m + platform.stop_mark_m(1))
        for name, station in network.stations.items()
        for platform in station.platforms[:1]
    }
    free = box.left - 6
    for name, point in sorted(places.items(), key=lambda place: place[1].real):
        sheet.disc(point, 4, theme.STATION)
        width = sheet.screen.lettering.width(name, theme.SMALL)
        left = min(max(point.real - width / 2, box.left - 6), box.right + 6 - width)
        if left >= free:
            free = left + 10 + sheet.text(name, left, y - 18, theme.SMALL, theme.MUTED)
    sheet.arrow(at(here_m), watch.train["direction"] if watch.train else 1, 18, 14, theme.ACCENT)


def question(sheet: Sheet, box: Box, watch: Watch) -> None:
    prompt = watch.snapshot.get("prompt")
    title = f"{prompt['title']} · {prompt['number']} of {prompt['count']}" if prompt else "Question"
    prose(sheet, card(sheet, box, title), prompt["text"] if prompt else "", "None is open")
    if prompt:
        sheet.box(box, theme.ACCENT, 4, outline=1)


def coming(sheet: Sheet, box: Box, watch: Watch) -> None:
    found = [(when or "untimed", words, theme.TEXT) for when, words in watch.coming()]
    rows(sheet, card(sheet, box, "To come"), found, "Nothing more is scripted")


def log(sheet: Sheet, box: Box, watch: Watch) -> None:
    start = watch.setup.scenario.start_time
    found = [
        (clock(start + entry.time_s), entry.words, theme.ORANGE if entry.alarm else theme.TEXT)
        for entry in reversed(watch.history.entries)
    ]
    rows(sheet, card(sheet, box, "Log"), found, "Nothing has happened yet")
