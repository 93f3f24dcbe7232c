"""Each kind of file, with a sound one to start from, and what Footplate does with it."""

import shutil
from contextlib import suppress
from pathlib import Path

import pytest

from analysis.rams.field import field_rates
from analysis.rams.markov import solve_table
from analysis.rams.solve import solve
from analysis.rams.trees.solved import SolvedTree
from databases import files
from databases.assemble import assemble
from databases.controls import load_controls
from databases.errors import InputError
from databases.keys import JoinKey, ServerKey
from databases.rams.model import load_model
from databases.rams.open_psa import read_open_psa
from databases.rams.rates import LogRules
from databases.rams.rates_log import read_log
from databases.recording import Recording
from databases.study_plan import read_plan
from footplate.batch import plan_batch
from footplate.importing import import_file
from footplate.reports import RiskOptions, assess_risk, calibrate_risk
from footplate.studies.design import Design
from footplate.studies.progress import standing
from server.client import Client
from server.hub import Hub
from server.session import Session

SEEDS = Path(__file__).with_name("seeds")
RELEASED = Path(__file__).parents[1] / "released" / "samples"
RUN = RELEASED / "recording-1.run"


def released(kind):
    return next(RELEASED.glob(f"footplate-{kind}-1.*"))


def drive(setup, folder, seconds=20):
    with Session(setup, folder / "driven.run") as session:
        while session.world.time_s < seconds and not session.over:
            session.step()
        session.snapshot()
    with Recording(folder / "driven.run") as recording:
        try:
            recording.check()
        except InputError as error:
            raise AssertionError(error) from None


def in_scenario(path):
    drive(assemble(path.with_name("scenario.toml")), path.parent)


def as_line(path):
    import_file(path, path.parent / "out")
    with suppress(InputError):  # it may have made a line without a service
        drive(assemble(path.parent / "out" / "scenario.toml"), path.parent, 3)


def as_train(path):
    drive(assemble(path.with_name("scenario.toml"), train=str(path)), path.parent)


def as_risk_model(path):
    in_scenario(path)
    assess_risk([RUN], str(path), RiskOptions()).tables()


def as_batch(path):
    for job in plan_batch(str(path.with_name("scenario.toml")), 3, path.parent, plan=str(path)):
        job.setup()


def as_study(path):
    design = Design(path)
    design.particulars()
    name = design.study.conditions[0].name
    design.simulated_participant("P01", name)
    drive(design.setup(name, 1, "Run", True, True), path.parent, 3)


def as_plan(path):
    for participant in read_plan(path.parent).participants:
        standing(participant, path.parent)


def as_server_key(path):
    Hub(assemble(path.with_name("scenario.toml")), 0, key=files.load(ServerKey, path)).close()


def as_join_key(path):
    key, hub = files.load(JoinKey, path), Hub(assemble(path.with_name("scenario.toml")), 0)
    try:
        with pytest.raises(InputError):  # this hub never answers
            Client(hub.address, key.role, key=key, timeout_s=0.001)
    finally:
        hub.close()


def as_log(path):
    rules = files.load(LogRules, path.with_name("log-rules.toml"))
    rates = field_rates(read_log(path.with_name("log.csv"), {}, None), rules, None, None, None, 0.95)
    files.save(rates, path.with_name("found.toml"))


def as_tree(path):
    solved = SolvedTree(read_open_psa([path]))
    solved.probability(100)
    solved.likeliest(100, 3)


def as_chain(path):
    solve_table(path.with_name("chain.csv"), "up", ["failed"], path.with_name("states.csv"), 100)


def calibrate(path, **options):
    calibrate_risk([path], path.with_name("model.toml"), RiskOptions(**options))


def as_rams(path):
    solve(load_model(str(path)))


# By the file's name: how it is used, and where its seed is if not among the seeds here.
TARGETS = {
    "scenario.toml": (in_scenario, None),
    "road.toml": (in_scenario, None),
    "timetable.toml": (in_scenario, None),
    "objects.toml": (in_scenario, released("objects")),
    "train.toml": (in_scenario, released("train")),
    "aspects.toml": (in_scenario, released("aspects")),
    "driver.toml": (in_scenario, released("driver")),
    "rates.toml": (in_scenario, released("rates")),
    "questionnaire.toml": (in_scenario, released("questionnaire")),
    "risk-model.toml": (as_risk_model, released("risk-model")),
    "batch.toml": (as_batch, None),
    "controls.toml": (load_controls, released("controls")),
    "conditions.toml": (
        lambda path: calibrate_risk([RUN], None, RiskOptions(conditions=str(path))),
        released("conditions"),
    ),
    "study.toml": (as_study, released("study")),
    "plan.json": (as_plan, released("study-plan")),
    "server.key": (as_server_key, released("server-key")),
    "join.key": (as_join_key, released("join-key")),
    "rams.toml": (as_rams, None),
    "level-crossing.toml": (as_rams, released("rams")),
    "log-rules.toml": (as_log, released("log-rules")),
    "log.csv": (as_log, None),
    "chain.csv": (as_chain, None),
    "states.csv": (as_chain, None),
    "tree.xml": (as_tree, None),
    "line.csv": (as_line, Path(__file__).parents[2] / "examples" / "valley-line.csv"),
    "path.yaml": (as_line, None),
    "stock.yaml": (as_train, None),
    "track.json": (as_line, None),
    "unit.json": (as_train, None),
    "map.osm": (as_line, None),
    "trajectories.csv": (calibrate, None),
    "telemetry.csv": (lambda path: calibrate(path, conditions=str(SEEDS / "telemetry.toml")), None),
}


def lay_out(folder):
    """The sound files, which name each other."""
    folder.mkdir(exist_ok=True)
    for name, (_, source) in TARGETS.items():
        shutil.copyfile(source or SEEDS / name, folder / name)
    return folder
