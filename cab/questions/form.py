"""An answer while it is being given. It starts empty, so that nothing can be confirmed by accident."""

import re

from databases.questions import MOST_LETTERS, Question, Value
from databases.snapshots import Prompt

NUMBER = re.compile(r"-?\d{0,7}([.,]\d{0,3})?", re.ASCII)


class Form:
    def __init__(self, prompt: Prompt) -> None:
        self.prompt = prompt
        self.question = Question.model_validate(prompt["question"]) if prompt["question"] else None
        self.kind = self.question.kind if self.question else "page"
        self.index: int | None = None  # of the mark or choice
        self.typed = ""
        self.complaint = ""

    @property
    def value(self) -> Value | None:
        if self.kind == "text":
            return self.typed.strip() or None
        if self.kind == "number":
            return float(self.typed.replace(",", ".")) if any(map(str.isdigit, self.typed)) else None
        if self.question is None or self.index is None:
            return None
        return self.question.mark(self.index) if self.kind == "scale" else self.question.choices[self.index]

    @property
    def objection(self) -> str | None:
        """Why it cannot be confirmed yet."""
        if self.question is None:
            return None
        return "give an answer first" if self.value is None else self.question.objection(self.value)

    def pick(self, index: int) -> None:
        if self.question and self.kind in ("scale", "choice"):
            last = self.question.steps if self.kind == "scale" else len(self.question.choices) - 1
            self.index, self.complaint = max(0, min(last, index)), ""

    def move(self, by: int) -> None:
        """The first move lands in the middle of a scale, or at an end of the choices."""
        if self.index is not None:
            self.pick(self.index + by)
        elif self.question and self.kind == "scale":
            self.pick((self.question.steps + (by > 0)) // 2)
        elif self.question:
            self.pick(0 if by > 0 else len(self.question.choices))

    def write(self, letter: str) -> None:
        question, typed = self.question, self.typed + letter
        if question is None or not letter.isprintable():
            return
        if self.kind == "choice":
            if letter in list("123456789")[: len(question.choices)]:
                self.pick(int(letter) - 1)
        elif self.kind == "scale":
            marks = [question.mark(index) for index in range(question.steps + 1)]
            if letter.isdecimal() and marks[-1] < 10 and int(letter) in marks:
                self.pick(marks.index(int(letter)))
        elif NUMBER.fullmatch(typed) if self.kind == "number" else len(typed) <= MOST_LETTERS:
            self.typed, self.complaint = typed, ""

    def erase(self) -> None:
        self.typed, self.complaint = self.typed[:-1], ""
