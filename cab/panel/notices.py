"""Drawing the message line, the tags, the banner, the briefing and the radio."""

from typing import NamedTuple

from cab.panel import colours as c
from cab.panel.messages import Message
from cab.panel.pen import CENTRE, Pen
from cab.panel.radio import Call
from databases.snapshots import RiskBasis

LEVELS = {"note": c.WHITE, "warning": c.ORANGE, "alarm": c.RED}
ALARM = (168, 28, 28, 255), (128, 18, 18, 255)
BRIEFING_WIDTH, CALL_WIDTH, BANNER_WIDTH = 720, 400, 320


class Notices(NamedTuple):
    line: Message | None
    banner: Message | None
    briefing: str
    call: Call | None
    tags: list[Message]
    risk: RiskBasis | None = None


def message_line(pen: Pen, message: Message) -> None:
    note = message.level == "note"
    text = message.text if note else f"⚠  {message.text}"
    width = min(pen.width, pen.measure(text, 14, not note) + 40)
    pen.box((pen.width - width) / 2, 0, width, pen.height, c.EDGE if note else LEVELS[message.level], 6)
    pen.text(
        text, pen.width / 2, pen.height / 2, 14, c.WHITE if note else c.WELL, CENTRE, not note, width - 12
    )


def tags(pen: Pen, messages: list[Message], spare: float = 0) -> None:
    """From the left, and narrowed together if they are too many."""
    widths = [pen.measure(message.text, 14, True) + 24 for message in messages]
    fit, x = min(1, (pen.width - spare) / (sum(widths) + 6 * len(widths) or 1)), 0.0
    for message, width in zip(messages, widths, strict=True):
        note, width = message.level == "note", width * fit
        pen.box(x, 0, width, pen.height, c.EDGE if note else LEVELS[message.level], 5)
        ink = c.WHITE if note else c.WELL
        pen.text(message.text, x + width / 2, pen.height / 2, 14, ink, CENTRE, True, width - 10)
        x += width + 6 * fit


def over_window(pen: Pen, title: str, notices: Notices) -> None:
    """The radio keeps to one side, clear of the line ahead."""
    top = 14.0
    if notices.banner:
        height = 68 if notices.banner.detail else 46
        width = min(pen.width - 16, max(pen.measure(notices.banner.text, 22, True) + 56, 220))
        _banner(pen, notices.banner, (pen.width - width) / 2, top, width, height)
        top += height + 8
    if notices.call:
        _card(pen, *_heading(notices.call), 14, top, CALL_WIDTH, pen.height - top - 40)
    elif notices.briefing:
        width = BRIEFING_WIDTH if len(notices.briefing) < 1000 else pen.width - 16
        _card(pen, title, notices.briefing, c.CYAN, (pen.width - width) / 2, top, width, pen.height - top - 8)


def in_band(pen: Pen, title: str, notices: Notices) -> float:
    """Side by side. Returns the height used: only a text too long in the smallest type overruns the band."""
    left, words = 0.0, notices.call or notices.briefing
    if notices.banner:
        width = BANNER_WIDTH if words else pen.width
        _banner(pen, notices.banner, 0, 0, width, pen.height)
        left = width + 6
    if not words:
        return pen.height
    heading = _heading(notices.call) if notices.call else (title, notices.briefing, c.CYAN)
    return _card(pen, *heading, left, 0, pen.width - left, pen.height + 1, 5 * pen.height)


def _banner(pen: Pen, message: Message, left: float, top: float, width: float, height: float) -> None:
    x, y = left + width / 2, top + height / 2 - (11 if message.detail else 0)
    pen.frame(left, top, width, height, *(ALARM if message.level == "alarm" else (c.CARD_TOP, c.CARD)))
    pen.text(message.text, x, y, 22, c.WHITE, CENTRE, True, width - 20)
    pen.text(message.detail, x, y + 27, 14, c.WHITE, CENTRE, room=width - 20)


def _heading(call: Call) -> tuple[str, str, c.Colour]:
    return call.title, call.text, c.YELLOW if call.unanswered else c.GREY


def _card(
    pen: Pen,
    title: str,
    text: str,
    colour: c.Colour,
    left: float,
    top: float,
    width: float,
    aim: float,
    most: float = 0,
) -> float:
    """A long text takes smaller type to keep the height within `aim`, and is cut only beyond `most`."""
    for size in (15, 13, 11):
        lines, pitch = pen.wrap(text, size, width - 36), size * 1.3
        if 33 + len(lines) * pitch <= aim:
            break
    room = max(1, int((max(aim, most) - 33) / pitch))
    if len(lines) > room:
        lines = (*lines[: room - 1], lines[room - 1] + " …")
    height = max(72, 33 + len(lines) * pitch)
    pen.frame(left, top, width, height, c.CARD_TOP, c.CARD)
    pen.box(left + 5, top + 7, 4, height - 14, colour, 2)
    pen.text(title, left + 18, top + 16, 14, colour, bold=True, room=width - 36)
    for index, line in enumerate(lines):
        pen.text(line, left + 18, top + 37 + index * pitch, size, room=width - 24)
    return height
