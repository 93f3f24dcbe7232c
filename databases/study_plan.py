"""A study's plan: who drives what, in which order, and with which seed."""

import json
from pathlib import Path

from pydantic import Field

from databases.errors import InputError
from databases.files import validate, write_atomically
from databases.schema import Document, Name, Record
from databases.text import read_text

PLAN_FILE = "plan.json"


class PlannedRun(Record):
    condition: Name
    practice: bool
    order: int  # from 1, among the practice runs or among the others
    repetition: int
    seed: int  # of the first attempt


class Participant(Record):
    id: str = Field(pattern=r"^P\d+$")
    runs: tuple[PlannedRun, ...] = Field(min_length=1)


class StudyPlan(Document):
    FORMAT = "footplate-study-plan"

    study: Name
    participants: tuple[Participant, ...] = Field(min_length=1)
    particulars: dict[str, str]  # of the study as planned, by which a change is noticed


def read_plan(folder: Path) -> StudyPlan | None:
    path = folder / PLAN_FILE
    if not path.exists():
        return None
    try:
        return validate(StudyPlan, json.loads(read_text(path)), str(path))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path} is damaged ({error}). Restore it from a copy.") from None


def write_plan(plan: StudyPlan, folder: Path) -> None:
    write_atomically(folder / PLAN_FILE, plan.model_dump_json(indent=1).encode())
