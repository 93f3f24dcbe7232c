"""Drawing the message line, the banner and the briefing."""

from cab.panel import colours as c
from cab.panel.messages import Message
from cab.panel.pen import CENTRE, Pen

LEVELS = {"note": c.WHITE, "warning": c.ORANGE, "alarm": c.RED}
ALARM = (168, 28, 28, 255), (128, 18, 18, 255)
BRIEFING_WIDTH = 720


def message_line(pen: Pen, message: Message) -> None:
    note = message.level == "note"
    text = message.text if note else f"⚠  {message.text}"
    width = min(pen.width, pen.measure(text, 14, not note) + 40)
    pen.box((pen.width - width) / 2, 0, width, pen.height, c.EDGE if note else LEVELS[message.level], 6)
    pen.text(
        text, pen.width / 2, pen.height / 2, 14, c.WHITE if note else c.WELL, CENTRE, not note, width - 12
    )


def banner(pen: Pen, message: Message, top: float) -> float:
    """Returns where the next notice may start."""
    x, height = pen.width / 2, 68 if message.detail else 46
    width = min(pen.width - 16, max(pen.measure(message.text, 22, True) + 56, 220))
    alarm = message.level == "alarm"
    pen.frame(x - width / 2, top, width, height, *(ALARM if alarm else (c.CARD_TOP, c.CARD)))
    pen.text(message.text, x, top + 23, 22, c.WHITE, CENTRE, True, width - 20)
    pen.text(message.detail, x, top + 50, 14, c.WHITE, CENTRE)
    return top + height + 8


def briefing(pen: Pen, title: str, text: str, top: float) -> None:
    width = min(pen.width - 16, BRIEFING_WIDTH)
    for size in (15, 13, 11):  # a long one takes smaller type and the whole width
        lines, pitch = pen.wrap(text, size, width - 40), size * 1.45
        most = max(1, int((pen.height - top - 56) / pitch))
        if len(lines) <= most:
            break
        if size > 11:
            width = pen.width - 16
    if len(lines) > most:
        lines = (*lines[: most - 1], lines[most - 1] + " …")
    left = (pen.width - width) / 2
    pen.frame(left, top, width, 48 + len(lines) * pitch, c.CARD_TOP, c.CARD)
    pen.text(title, left + 20, top + 21, 15, c.CYAN, bold=True, room=width - 40)
    for index, line in enumerate(lines):
        pen.text(line, left + 20, top + 46 + index * pitch, size, room=width - 24)
