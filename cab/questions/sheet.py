"""Draws a prompt on a sheet of fixed design size, and knows what lies where on it."""

from cab.panel import colours as c
from cab.panel.pen import CENTRE, RIGHT, Pen
from cab.questions.form import Form
from databases.questions import Question

WIDTH, HEIGHT = 1000, 620
LEFT, INNER = 56, 888
BUTTON = 764, 534, 180, 50
RAIL_X, RAIL_WIDTH, RAIL_Y = 100, 800, 372
FIELD_TOP, FIELD_FOOT = 250, 500
CHOSEN = (20, 58, 76, 255)
HINTS = {
    "page": "Press Enter when you have read this",
    "scale": "Click on the scale or use ← →, then press Enter",
    "choice": "Click, press a number or use ↑ ↓, then press Enter",
    "number": "Type a number, then press Enter",
    "text": "Type your answer, or a dash for none, then press Enter",
}
Box = tuple[float, float, float, float]


def inside(box: Box, x: float, y: float) -> bool:
    return box[0] <= x <= box[0] + box[2] and box[1] <= y <= box[1] + box[3]


def choice_boxes(count: int) -> list[Box]:
    rows = count if count <= 5 else (count + 1) // 2
    width = INNER if rows == count else (INNER - 10) / 2
    pitch = min(92, (FIELD_FOOT - FIELD_TOP + 10) / rows)
    return [
        (LEFT + index // rows * (width + 10), FIELD_TOP + index % rows * pitch, width, pitch - 10)
        for index in range(count)
    ]


def index_at(question: Question, x: float, y: float) -> int | None:
    """The mark or choice under a point."""
    if question.kind == "scale":
        return mark_at(question, x) if inside((LEFT, RAIL_Y - 50, INNER, 100), x, y) else None
    return next((n for n, box in enumerate(choice_boxes(len(question.choices))) if inside(box, x, y)), None)


def mark_at(question: Question, x: float) -> int:
    return round((x - RAIL_X) / RAIL_WIDTH * question.steps)


def draw(pen: Pen, form: Form, live: bool, blink: bool, warning: str) -> None:
    """Unless `live`, it takes no answer just now."""
    prompt, question = form.prompt, form.question
    pen.frame(0, 0, WIDTH, HEIGHT, c.CARD_TOP, c.CARD)
    pen.text(prompt["title"].upper(), LEFT, 46, 15, c.CYAN, bold=True, room=INNER - 120)
    pen.text(f"{prompt['number']} of {prompt['count']}", LEFT + INNER, 46, 15, c.GREY, RIGHT)
    pitch = (INNER + 4) / prompt["count"]
    for index in range(prompt["count"]):
        colour = c.CYAN if index < prompt["number"] else c.EDGE
        pen.box(LEFT + index * pitch, 68, max(pitch - 4, 1), 4, colour, 2)
    if question is None:
        _paragraphs(pen, prompt["text"], 104, 400, 22, c.WHITE)
    elif question.title:
        pen.text(question.title, LEFT, 124, 32, bold=True, room=INNER)
        _paragraphs(pen, question.text, 156, 86, 21, c.WHITE)
    else:
        _paragraphs(pen, question.text, 110, 130, 28, c.WHITE)
    if question:
        if form.kind == "scale":
            _scale(pen, question, form.index)
        elif form.kind == "choice":
            _choices(pen, question, form.index, prompt["notes"])
        else:
            (_number if form.kind == "number" else _words)(pen, question, form.typed, blink and live)
    _foot(pen, form, live, warning or form.complaint)


def blank(pen: Pen, warning: str) -> None:
    pen.text("The run is frozen", WIDTH / 2, HEIGHT / 2 - 18, 26, c.GREY, CENTRE)
    line = warning or "It goes on when the questions have been answered"
    pen.text(line, WIDTH / 2, HEIGHT / 2 + 22, 16, c.ORANGE if warning else c.DIM, CENTRE)


def _paragraphs(pen: Pen, text: str, top: float, height: float, largest: int, colour: c.Colour) -> None:
    """In the largest type that fits."""
    for size in range(largest, 5, -1):
        lines = pen.wrap(text, size, INNER)
        if len(lines) * size * 1.45 <= height:
            break
    for index, line in enumerate(lines):
        pen.text(line, LEFT, top + (index + 0.5) * size * 1.45, size, colour, room=INNER + 8)


def _scale(pen: Pen, question: Question, index: int | None) -> None:
    steps = question.steps
    pen.box(RAIL_X - 3, RAIL_Y - 3, RAIL_WIDTH + 6, 6, c.EDGE, 3)
    for mark in range(steps + 1) if steps <= 50 else (0, steps):
        x, major = RAIL_X + RAIL_WIDTH * mark / steps, mark in (0, steps / 2, steps)
        half = 18 if major else 10
        pen.box(x - 1, RAIL_Y - half, 2, 2 * half, c.GREY if major else c.DIM, 1)
        if steps <= 10 or mark in (0, steps):
            pen.text(f"{question.mark(mark):g}", x, RAIL_Y + 38, 15, c.GREY, CENTRE)
    pen.text(question.low_label, RAIL_X - 12, RAIL_Y + 72, 20, bold=True, room=390)
    pen.text(question.high_label, RAIL_X + RAIL_WIDTH + 12, RAIL_Y + 72, 20, c.WHITE, RIGHT, True, 390)
    if index is not None:
        x, figure = RAIL_X + RAIL_WIDTH * index / steps, f"{question.mark(index):g} {question.unit}".strip()
        pen.disc(x, RAIL_Y, 24, c.faint(c.CYAN, 50))
        pen.disc(x, RAIL_Y, 15, c.CYAN)
        pen.text(figure, x, RAIL_Y - 52, 28, c.CYAN, CENTRE, True, 180)


def _choices(pen: Pen, question: Question, index: int | None, notes: list[str]) -> None:
    for number, (x, y, width, height) in enumerate(choice_boxes(len(question.choices))):
        chosen, middle, words = number == index, y + height / 2, question.choices[number]
        pen.box(x, y, width, height, c.CYAN if chosen else c.EDGE, 8)
        pen.box(x + 2, y + 2, width - 4, height - 4, CHOSEN if chosen else c.CARD, 6)
        pen.disc(x + 32, middle, 14, c.CYAN if chosen else c.EDGE)
        pen.text(str(number + 1), x + 32, middle, 15, c.WELL if chosen else c.WHITE, CENTRE, True)
        words = words[0].upper() + words[1:] if words.islower() else words
        pen.text(words, x + 62, middle - (13 if notes else 0), 20, room=width - 76)
        if notes:
            pen.text(notes[number], x + 62, middle + 16, 14, c.GREY, room=width - 76)


def _well(pen: Pen, x: float, y: float, width: float, height: float) -> None:
    pen.box(x, y, width, height, c.DIM, 8)
    pen.box(x + 2, y + 2, width - 4, height - 4, c.WELL, 6)


def _number(pen: Pen, question: Question, typed: str, caret: bool) -> None:
    _well(pen, LEFT, 290, 400, 92)
    pen.text(typed, LEFT + 24, 336, 44, bold=True)
    pen.text(question.unit, LEFT + 422, 336, 30, c.GREY, room=INNER - 422)
    if caret:
        pen.box(LEFT + 27 + pen.measure(typed, 44, True), 312, 3, 48, c.CYAN)


def _words(pen: Pen, question: Question, typed: str, caret: bool) -> None:
    _well(pen, LEFT, FIELD_TOP, INNER, FIELD_FOOT - FIELD_TOP)
    lines = pen.wrap(typed, 19, INNER - 48)[-8:] or ("",)
    for index, line in enumerate(lines):
        pen.text(line, LEFT + 20, FIELD_TOP + 28 + 27 * index, 19, room=INNER - 40)
    if caret:
        width = min(pen.measure(lines[-1] + " " * typed.endswith(" "), 19), INNER - 40)
        pen.box(LEFT + 22 + width, FIELD_TOP + 17 + 27 * (len(lines) - 1), 2, 22, c.CYAN)


def _foot(pen: Pen, form: Form, live: bool, warning: str) -> None:
    x, y, width, height = BUTTON
    ready = live and not form.objection
    pen.box(x, y, width, height, c.CYAN if ready else c.EDGE, 8)
    label = "Confirm" if form.question else "Continue"
    pen.text(label, x + width / 2, y + height / 2, 19, c.WELL if ready else c.DIM, CENTRE, True)
    line = warning[:1].upper() + warning[1:] or HINTS[form.kind]
    pen.text(line, LEFT, y + height / 2, 16, c.ORANGE if warning else c.GREY, room=x - LEFT - 20)
    pen.text(form.prompt["credit"], LEFT, HEIGHT - 24, 11, c.DIM, room=INNER)
