"""The keys, as they are really bound: a row of the main ones and a sheet of them all."""

from cab.panel import colours as c
from cab.panel.pen import CENTRE, Pen
from databases.controls import Controls
from databases.scenario import CabSettings

ARROWS = {"Up": "↑", "Down": "↓", "Left": "←", "Right": "→"}
# In the order shown. Those at the end go first when the row is short of room.
MAIN = (
    ("Help", "help"), ("Lever", "lever_up", "lever_down"), ("Coast", "lever_coast"),
    ("Emergency", "emergency_brake"), ("Reset", "reset"), ("Alerter", "acknowledge"), ("Doors", "doors"),
    ("Manual", "manual"), ("Cruise", "cruise"), ("Stop", "programmed_stop"), ("Autopilot", "autopilot"),
    ("Set speed", "set_speed_down", "set_speed_up"), ("Horn", "horn"),
)  # fmt: skip
SHEET = (
    {
        "DRIVING": {
            "lever_up": "Lever towards power",
            "lever_down": "Lever towards braking",
            "lever_coast": "Lever to coast",
            "emergency_brake": "Emergency brake",
            "reset": "Reset brakes (at rest, lever in braking)",
            "acknowledge": "Acknowledge the alerter",
            "doors": "Open or close the doors",
            "horn": "Horn",
        },
        "RADIO": {
            "call_understood": "Message understood",
            "call_at_signal": "Report waiting at a signal",
            "call_obstruction": "Report an obstruction",
        },
        "DISPLAY": {
            "preview_nearer": "Shorter preview",
            "preview_further": "Longer preview",
            "help": "Show or hide this sheet",
        },
    },
    {
        "AUTOMATION": {
            "manual": "Manual",
            "cruise": "Cruise at the present speed",
            "programmed_stop": "Programmed stop",
            "autopilot": "Autopilot",
            "set_speed_up": "Raise the set speed",
            "set_speed_down": "Lower the set speed",
        },
        "EQUIPMENT": {
            "standby_compressor": "Start the standby compressor",
            "lubricate_bearing": "Lubricate the bearings",
            "change_pantograph": "Change pantograph",
            **{f"reset_motor_{motor}": f"Reset motor {motor}" for motor in (1, 2, 3, 4)},
        },
    },
)
SHEET_SIZE = 760, 420


def usable_keys(controls: Controls, cab: CabSettings) -> dict[str, list[str]]:
    """Key caps by action, without what this run does not offer."""
    absent = {"cruise", "programmed_stop", "autopilot"} - set(cab.modes)
    if "cruise" in absent:
        absent |= {"set_speed_up", "set_speed_down"}
    if cab.aids == "basic":
        absent |= {"preview_nearer", "preview_further"}
    if not cab.alerter_s:
        absent.add("acknowledge")
    return {
        action: [ARROWS.get(key, key) for key in keys]
        for action, keys in controls.keys.items()
        if keys and action not in absent
    }


def key_row(pen: Pen, keys: dict[str, list[str]]) -> None:
    hints: list[tuple[str, list[str]]] = []
    used = 0.0
    for words, *actions in MAIN:
        caps = [keys[action][0] for action in actions if action in keys]
        width = sum(_cap_width(pen, cap) + 3 for cap in caps) + 2 + pen.measure(words, 11)
        if caps and used + width + 6 * len(hints) <= pen.width:
            hints.append((words, caps))
            used += width
    gap = min(22, (pen.width - used) / max(len(hints) - 1, 1))
    x, y = (pen.width - used - gap * (len(hints) - 1)) / 2, pen.height / 2
    for words, caps in hints:
        x = _caps(pen, caps, x, y) + 2
        pen.caption(words, x, y)
        x += pen.measure(words, 11) + gap


def help_sheet(pen: Pen, keys: dict[str, list[str]]) -> None:
    pen.frame(0, 0, pen.width, pen.height, c.CARD_TOP, c.CARD)
    for column, groups in enumerate(SHEET):
        x, y = 24 + column * (pen.width / 2 + 10), 26.0
        for title, actions in groups.items():
            pen.text(title, x, y, 12, c.CYAN, bold=True)
            for action in filter(keys.__contains__, actions):
                y += 21
                end = max(_caps(pen, keys[action][:3], x, y) + 4, x + 86)
                pen.text(actions[action], end, y, 14, room=x + pen.width / 2 - 16 - end)
            y += 30
    for above, words in ((44, "The train keeps running while you read."), (26, "Esc, twice, ends the run.")):
        pen.text(words, pen.width / 2 + 34, pen.height - above, 12, c.GREY)


def _cap_width(pen: Pen, cap: str) -> float:
    return max(17, pen.measure(cap, 11, True) + 9)


def _caps(pen: Pen, caps: list[str], x: float, y: float) -> float:
    for cap in caps:
        width = _cap_width(pen, cap)
        pen.box(x, y - 8, width, 16, c.EDGE, 3)
        pen.text(cap, x + width / 2, y, 11, c.WHITE, CENTRE, bold=True)
        x += width + 3
    return x
