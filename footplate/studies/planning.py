"""Drawing up a plan, extending it, and holding the study to it."""

import re
from pathlib import Path

from databases.errors import InputError
from databases.files import write_atomically
from databases.streams import stream
from databases.study import Study
from databases.study_plan import Participant, PlannedRun, StudyPlan, read_plan, write_plan
from footplate.studies import williams
from footplate.studies.design import SIMULATED_DRIVER, Design, differences
from footplate.studies.progress import holds_simulated, recordings

COPY = "study-as-planned.toml"
MOST_SHOWN = 8


def draw_participant(study: Study, index: int) -> Participant:
    """It depends on nobody else, so a plan can grow."""
    code, count = f"P{index + 1:02}", len(study.conditions)
    turns = [(condition, True, order, 1) for order, condition in enumerate(study.practice, 1)]
    for repetition in range(study.repetitions):
        row = williams.order(count, index, repetition, study.seed)
        turns += [
            (study.conditions[which], False, order, repetition + 1)
            for order, which in enumerate(row, repetition * count + 1)
        ]
    runs = (
        PlannedRun(
            condition=condition.name,
            practice=practice,
            order=order,
            repetition=repetition,
            seed=stream(study.seed, "run", code, practice, order).getrandbits(48),
        )
        for condition, practice, order, repetition in turns
    )
    return Participant(id=code, runs=tuple(runs))


def changes(design: Design, plan: StudyPlan, folder: Path) -> list[str]:
    planned, now = plan.particulars, design.particulars()
    if not holds_simulated(folder):
        planned, now = (
            {k: v for k, v in each.items() if not k.endswith(SIMULATED_DRIVER)} for each in (planned, now)
        )
    return differences(planned, now)


def explain(design: Design, found: list[str], folder: Path) -> str:
    listed = "".join(f"\n  {change}" for change in found[:MOST_SHOWN])
    more = f"\n  and {len(found) - MOST_SHOWN} more" if len(found) > MOST_SHOWN else ""
    remedy = (
        f"Runs of the two versions must not be mixed. Undo the change ({folder / COPY} is the study file as "
        "it was), or plan the new version in another folder with --out."
        if recordings(folder)
        else "Nothing is recorded yet, so run `footplate study plan` again."
    )
    return f"{design.path} has changed since the plan in {folder} was made:{listed}{more}\n{remedy}"


def make_plan(design: Design, participants: int, folder: Path) -> tuple[StudyPlan, list[str]]:
    """The stored plan, extended to that many, and notes. It never shrinks."""
    from footplate.studies.measures import check_measures  # it brings in pandas

    check_measures(design)
    old, notes = read_plan(folder), []
    if old is None and recordings(folder):
        raise InputError(f"{folder} holds recordings but no plan. Choose another folder with --out.")
    if old and (found := changes(design, old, folder)):
        if recordings(folder):
            raise InputError(explain(design, found, folder))
        old = None
        notes.append("The study has changed and nothing was recorded yet, so the plan was drawn afresh.")
    kept = old.participants if old else ()
    added = tuple(draw_participant(design.study, index) for index in range(len(kept), participants))
    plan = StudyPlan(study=design.study.name, participants=kept + added, particulars=design.particulars())
    if old is None:
        write_atomically(folder / COPY, design.path.read_bytes())
    if plan != old:
        write_plan(plan, folder)
    if len(kept) > participants:
        notes.append(f"The stored plan has {len(kept)} participants, and keeps them all.")
    note = williams.balance_note(len(design.study.conditions), participants)
    return plan, [*notes, note] if note else notes


def stored_plan(design: Design, folder: Path) -> StudyPlan:
    if plan := read_plan(folder):
        return plan
    raise InputError(
        f"There is no plan in {folder}. Make one with `footplate study plan {design.name} --participants N`, "
        "or name its folder with --out."
    )


def find_participant(plan: StudyPlan, code: str) -> Participant:
    """P03 may also be typed as p3 or 3."""
    typed = re.fullmatch(r"[Pp]?(\d{1,6})", code.strip())
    for participant in plan.participants:
        if typed and int(participant.id[1:]) == int(typed[1]):
            return participant
    raise InputError(
        f"The plan has no participant {code!r}. Give a code from P01 to {plan.participants[-1].id}, "
        "or extend the plan with `footplate study plan`."
    )
