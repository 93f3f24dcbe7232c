"""Bringing together runs, a risk model and pictures from the cab."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from analysis.exposure import Exposure
from analysis.inputs import Inputs, is_recording, read_inputs
from analysis.safety_state import seven_bit
from analysis.trajectories import Trajectories
from databases import library
from databases.conditions import Conditions, load_conditions
from databases.errors import InputError
from databases.files import load, save, write_atomically
from databases.recording import Recording
from databases.risk_model import RiskModel

if TYPE_CHECKING:
    from analysis.assessment import Assessment
    from analysis.calibration import Calibration

REPLICATES = 200


@dataclass(frozen=True)
class RiskOptions:
    """None leaves the choice to the model, or to the default."""

    interval_s: float | None = None
    horizon_s: float | None = None
    failures: Sequence[str] = ()
    conditions: str | None = None
    bootstrap: int | None = None
    seed: int = 0
    pseudo_count: float = 0.0

    @property
    def times(self) -> dict[str, float]:
        settings = {"interval_s": self.interval_s, "horizon_s": self.horizon_s}
        return {name: value for name, value in settings.items() if value is not None}


def calibrate_risk(
    inputs: list[Path], out: Path | None, options: RiskOptions
) -> tuple["Calibration", list[str]]:
    """The calibration, and notes on what was skipped or put right in the inputs."""
    from analysis.calibration import calibrate

    if out:
        protect(out, inputs + _definitions(None, options))
    read = read_inputs(inputs, options.failures, options.conditions)
    _tell(read.notes)
    calibration = calibrate(read.trajectories, **options.times, pseudo_count=options.pseudo_count)
    if out:
        protect(out, _sources(read.trajectories))
        save(calibration.model, out)
    return calibration, read.notes


def assess_risk(inputs: list[Path], model: str | None, options: RiskOptions) -> "Assessment":
    """Without a model, calibrate on the inputs or, if they hold no failure, use the one they ran with."""
    from analysis.assessment import Assessment

    if model is not None:
        chosen = _given_model(model, options)
        named = [] if chosen.conditions else [str(state) for state in chosen.failure_states]
        read = read_inputs(inputs, options.failures or named, chosen.conditions)
        return _under(chosen, Path(model).name, read)
    read = read_inputs(inputs, options.failures, options.conditions)
    runs = read.trajectories
    if not (len(runs.failed) or options.pseudo_count) and (carried := _carried_model(runs, options.times)):
        stored = f"model stored in {carried[0].name}"
        read.notes.append(f"The inputs hold no failure to calibrate on, so the {stored} is used.")
        return _under(carried[1], f"The {stored}", read)

    from analysis.calibration import calibrate

    made = calibrate(runs, **options.times, pseudo_count=options.pseudo_count)
    replicates = REPLICATES if options.bootstrap is None else options.bootstrap
    return Assessment(Exposure(runs, made.model), read.notes, made, None, replicates, options.seed)


def write_risk_report(
    inputs: list[Path],
    out: Path,
    model: str | None = None,
    options: RiskOptions | None = None,
    *,
    figures: Path | None = None,
    tables: Path | None = None,
) -> dict[str, list[Path]]:
    options = options or RiskOptions()
    protect(out, inputs + _definitions(model, options))
    assessment = assess_risk(inputs, model, options)
    _tell(assessment.notes)
    return publish(assessment, out, figures, tables)


def publish(
    assessment: "Assessment", out: Path, figures: Path | None, tables: Path | None
) -> dict[str, list[Path]]:
    """Write the page. Returns the files written beside it, under "figures" and "tables"."""
    from analysis.report.drawing import Gallery
    from analysis.report.risk_page import render_risk_page
    from databases.table_files import write_csv

    runs = assessment.exposure.trajectories
    protect(out, _sources(runs))
    for folder in (figures, tables):
        if folder and (folder.is_file() or folder.resolve() == out.resolve()):
            raise InputError(f"{folder} is a file. Give --figures and --tables a folder.")
    if tables and tables.resolve() in {run.source.resolve().parent for run in runs.runs if run.train is None}:
        raise InputError(f"{tables} holds input tables, which could be overwritten. Choose another --tables.")
    gallery = Gallery(runs.simulated or assessment.exposure.model.simulated)
    write_atomically(out, render_risk_page(assessment, gallery, _cab_pictures).encode(errors="replace"))
    frames = {tables / f"{name}.csv": frame for name, frame in assessment.tables().items()} if tables else {}
    for path, frame in frames.items():
        write_csv(frame, path)
    return {"figures": gallery.export(figures) if figures else [], "tables": list(frames)}


def _given_model(name: str, options: RiskOptions) -> RiskModel:
    model = load(RiskModel, library.find("models", name))
    if not _fits(model, options.times):
        raise InputError(
            f"{name} has an interval of {model.interval_s:g} s and a horizon of "
            f"{model.horizon_s:g} s. Leave out --interval and --horizon, or calibrate again."
        )
    if options.conditions and load_conditions(options.conditions) != _meaning(model.conditions):
        raise InputError(f"{name} was calibrated on other conditions. Leave out --conditions, or --model.")
    if options.pseudo_count:
        raise InputError(f"{name} is already calibrated. Leave out --pseudo-count, or --model.")
    if options.bootstrap:
        raise InputError(
            f"{name} does not hold the runs that --bootstrap resamples. Leave out one of the two."
        )
    return model


def _under(model: RiskModel, name: str, read: Inputs) -> "Assessment":
    from analysis.assessment import Assessment

    exposure = Exposure(read.trajectories, model)
    if not any(exposure.rows):
        raise InputError(f"{name} has none of the states of these runs. Give another --model, or none.")
    return Assessment(exposure, read.notes, model_name=name)


def _meaning(conditions: Conditions | None) -> Conditions:
    return conditions or seven_bit()


def _definitions(model: str | None, options: RiskOptions) -> list[Path]:
    return [
        library.find(kind, name)
        for kind, name in (("models", model), ("conditions", options.conditions))
        if name
    ]


def _sources(runs: Trajectories) -> list[Path]:
    return list({run.source for run in runs.runs})


def _tell(notes: list[str]) -> None:
    for note in notes:
        print(note, file=sys.stderr)


def protect(out: Path, inputs: list[Path]) -> None:
    if out.is_dir():
        raise InputError(f"{out} is a folder. Give --out the name of a file.")
    if is_recording(out):
        raise InputError(f"{out} names a recording, and those are never overwritten. Choose another --out.")
    if out.resolve() in {path.resolve() for path in inputs}:
        raise InputError(f"{out} is one of the inputs. Choose another --out.")


def _fits(model: RiskModel, asked: dict[str, float]) -> bool:
    return all(getattr(model, name) == value for name, value in asked.items())


def _carried_model(runs: Trajectories, asked: dict[str, float]) -> tuple[Path, RiskModel] | None:
    for path in dict.fromkeys(run.source for run in runs.runs if run.train is not None):
        with Recording(path) as recording:
            model = recording.setup.risk_model if recording.meta["setup"].get("risk_model") else None
        if (
            model
            and _fits(model, asked)
            and list(model.failure_states) == runs.failure_states
            and _meaning(model.conditions) == _meaning(runs.conditions)
        ):
            return path, model
    return None


def _cab_pictures(path: Path, moments: list[tuple[str, float]]) -> list[bytes]:
    from footplate.screenshots import cab_pictures

    return cab_pictures(path, moments)
