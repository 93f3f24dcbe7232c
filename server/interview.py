"""Puts a scenario's instructions and questions to one driver, and scores the answers."""

from collections import deque
from collections.abc import Iterator
from itertools import combinations
from math import inf
from typing import NamedTuple

from databases.commands import Answer
from databases.errors import InputError
from databases.questions import Probe, Question, Questionnaire, Value, pair_id
from databases.snapshots import Prompt, TrainState
from databases.streams import stream
from databases.truths import ASPECTS, FIGURES, true_value, unit_of
from server.world import World

EVENTS = ("freeze", "thaw", "answer")
JUMP_M = 50  # in one tick, this is another road's posts
PAIR_TEXT = "{}: which of these two added more to it in this drive?"


class Item(NamedTuple):
    stage: str
    title: str
    text: str
    number: int
    total: int
    questionnaire: str = ""
    question: Question | None = None
    truth: Value | None = None
    credit: str = ""
    codes: tuple[str, ...] = ()  # recorded in place of the choices
    notes: tuple[str, ...] = ()  # shown under them


class Cue(NamedTuple):
    name: str
    probe: Probe
    at_s: float
    post_m: float | None


class Interviewer:
    """Like the world, it is a pure function of setup and commands. Call `watch` after every tick."""

    def __init__(self, world: World) -> None:
        setup = world.setup
        self._world, self._scenario, self._plan = world, setup.scenario, setup.scenario.interview
        self._aspects = [aspect.name for aspect in setup.aspects.aspects]
        self.train = self._plan.train or next(iter(setup.train_types))
        if self.train not in setup.train_types:
            trains = ", ".join(setup.train_types)
            raise InputError(f"interview.train: there is no train {self.train!r}. Choose from: {trains}.")
        self._check_choices()
        self.serial = 1
        self._cues = [self._cue(number, probe) for number, probe in enumerate(self._plan.probes, 1)]
        self._chainage_m = inf
        self.watching = bool(self._cues or self._plan.after)
        pages = self._plan.instructions
        self.open = deque(
            Item("instructions", "Instructions", page, number, len(pages))
            for number, page in enumerate(pages, 1)
        )
        for questionnaire in self._plan.before:
            self.open += self._items("before", questionnaire)

    def prompt(self) -> Prompt:
        item = self.open[0]
        secret = {"truth", "tolerance"}
        question = item.question.model_dump(mode="json", exclude=secret) if item.question else None
        return Prompt(
            serial=self.serial,
            train=self.train,
            stage=item.stage,
            title=item.title,
            text=item.text,
            number=item.number,
            count=item.total,
            credit=item.credit,
            question=question,
            notes=list(item.notes),
        )

    def watch(self) -> None:
        world = self._world
        movement = world.movement(self.train)
        train = movement.train if movement else None
        if world.over or (train and (train.finished or (train.wrecked and not train.motion.speed_mps))):
            self.watching = False
            for questionnaire in self._plan.after:
                self.open += self._items("after", questionnaire)
        elif movement and train and self._cues and not train.wrecked:
            here_m, before_m = world.setup.network.chainage_m(train.front), self._chainage_m
            low_m, high_m = sorted((here_m, before_m if abs(here_m - before_m) < JUMP_M else here_m))
            self._chainage_m = here_m
            for cue in list(self._cues):
                if world.time_s >= cue.at_s or (cue.post_m is not None and low_m <= cue.post_m <= high_m):
                    self._cues.remove(cue)
                    self._freeze(cue, movement.state())

    def answer(self, command: Answer, simulated: bool) -> str | None:
        """Returns the reason if it is refused."""
        if not self.open or (command.train, command.prompt) != (self.train, self.serial):
            return "that question is not open"
        item, value, log = self.open[0], command.value, self._world.log
        if question := item.question:
            if value is None:
                return "give an answer"
            if objection := question.objection(value):
                return objection
            log.add(
                "answer",
                self.train,
                questionnaire=item.questionnaire,
                question=question.id,
                value=item.codes[question.choices.index(str(value))] if item.codes else value,
                truth=item.truth,
                correct=question.is_correct(value, item.truth),
                stage=item.stage,
                simulated=simulated,
            )
        if item.stage == "probe" and item.number == item.total:
            log.add("thaw", self.train, questionnaire=item.questionnaire)
        self.open.popleft()
        self.serial += 1
        return None

    def abandon(self) -> None:
        self.open.clear()
        self.watching = False

    def truth(self, question: Question, state: TrainState | None) -> Value | None:
        if not (question.truth and state):
            return None
        return true_value(question.truth, state, self._scenario.cab.units, self._aspects)

    def _check_choices(self) -> None:
        """A misspelt aspect would otherwise mark every participant wrong."""
        for number, probe in enumerate(self._plan.probes, 1):
            for question in probe.questions:
                if question.truth in ASPECTS and (strays := question.strays(self._aspects)):
                    raise InputError(
                        f"interview.probes[{number}]: there is no aspect {strays[0]!r}. "
                        f"Choose from: {', '.join(self._aspects)}."
                    )

    def _cue(self, number: int, probe: Probe) -> Cue:
        random = stream(self._scenario.seed, "probe", number)
        at_s = random.uniform(*probe.within_s) if probe.within_s else probe.at_s
        at_km = random.uniform(*probe.within_km) if probe.within_km else probe.at_km
        post_m = None if at_km is None else at_km * 1000
        return Cue(f"probe-{number}", probe, inf if at_s is None else at_s, post_m)

    def _freeze(self, cue: Cue, state: TrainState) -> None:
        self._world.log.add("freeze", self.train, questionnaire=cue.name)
        questions = cue.probe.questions
        for number, question in enumerate(questions, 1):
            if question.truth and question.truth in FIGURES:
                unit, _ = unit_of(question.truth, self._scenario.cab.units)
                question = question.model_copy(update={"unit": unit})
            place = "probe", "The run is frozen", question.text, number, len(questions)
            self.open.append(Item(*place, cue.name, question, self.truth(question, state)))

    def _items(self, stage: str, form: Questionnaire) -> Iterator[Item]:
        scales = [question for question in form.questions if question.kind == "scale"]
        pairs = list(combinations(scales, 2)) if form.pairwise else []
        random = stream(self._scenario.seed, "pairs", stage, form.id)
        random.shuffle(pairs)
        blank = Item(stage, form.title, "", 0, len(form.questions) + len(pairs), form.id, credit=form.credit)
        for number, question in enumerate(form.questions, 1):
            yield blank._replace(text=question.text, number=number, question=question)
        for number, pair in enumerate(pairs, len(form.questions) + 1):
            shown = random.sample(pair, 2)
            choices = tuple(scale.title or scale.id for scale in shown)
            name, text = pair_id(pair[0].id, pair[1].id), PAIR_TEXT.format(form.title)
            yield blank._replace(
                text=text,
                number=number,
                question=Question(id=name[:200], text=text, kind="choice", choices=choices),
                codes=tuple(scale.id for scale in shown),
                notes=tuple(scale.text for scale in shown),
            )
