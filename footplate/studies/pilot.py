"""A whole study, driven by simulated participants."""

from itertools import count
from pathlib import Path

from databases.study_plan import StudyPlan, read_plan
from footplate.batch import Job
from footplate.studies import progress
from footplate.studies.design import Design
from footplate.studies.planning import changes
from footplate.studies.sitting import prepare


def pilot_folder(design: Design) -> Path:
    """Each version of a study is piloted in a folder of its own."""
    folders = (design.folder("pilot" if number == 1 else f"pilot-{number}") for number in count(1))
    return next(f for f in folders if not (plan := read_plan(f)) or not changes(design, plan, f))


def pilot_jobs(design: Design, plan: StudyPlan, participants: int, folder: Path) -> list[Job]:
    """The runs that remain."""
    jobs = []
    for participant in plan.participants[:participants]:
        for turn in progress.turns(participant, folder):
            if not turn.done:
                setup, labels = prepare(design, turn, simulated=True)
                driver = setup.driver.model_dump(mode="json")
                jobs.append(Job(turn.next_path, setup, turn.next_seed, driver, labels))
    return jobs
