"""Bringing together runs, a risk model and pictures from the cab."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from analysis.exposure import Exposure
from analysis.inputs import Inputs, is_recording, read_inputs
from analysis.trajectories import Trajectories
from databases import library
from databases.errors import InputError
from databases.files import load, save, write_atomically
from databases.recording import Recording
from databases.risk_model import RiskModel

if TYPE_CHECKING:
    from analysis.calibration import Calibration


def calibrate_risk(
    inputs: list[Path],
    out: Path | None = None,
    *,
    interval_s: float = 1.0,
    horizon_s: float = 60.0,
    failures: Sequence[str] = (),
) -> tuple["Calibration", list[str]]:
    """The calibration, and notes on what was skipped or put right in the inputs."""
    from analysis.calibration import calibrate

    read = _read(inputs, failures, out)
    calibration = calibrate(read.trajectories, interval_s, horizon_s)
    if out:
        save(calibration.model, out)
    return calibration, read.notes


def write_risk_report(
    inputs: list[Path],
    out: Path,
    model: str | None = None,
    *,
    interval_s: float | None = None,
    horizon_s: float | None = None,
    failures: Sequence[str] = (),
) -> None:
    """Without a model, calibrate on the inputs or, if they hold no failure, use the one they ran with."""
    from analysis.report.risk_page import render_risk_page

    settings = {"interval_s": interval_s, "horizon_s": horizon_s}
    asked = {name: value for name, value in settings.items() if value is not None}
    chosen, name = None, None
    if model is not None:
        path = library.find("models", model)
        _protect(out, [path])
        chosen, name = load(RiskModel, path), Path(model).name
        if not _fits(chosen, asked):
            raise InputError(
                f"{model} has an interval of {chosen.interval_s:g} s and a horizon of "
                f"{chosen.horizon_s:g} s. Leave out --interval and --horizon, or calibrate again."
            )
        failures = failures or [str(state) for state in chosen.failure_states]
    read = _read(inputs, failures, out)
    runs, notes = read.trajectories, list(read.notes)
    if not chosen and not len(runs.failed) and (carried := _carried_model(runs, asked)):
        chosen, name = carried[1], f"The model stored in {carried[0].name}"
        notes.append(
            f"The inputs hold no failure to calibrate on, so the model stored in {carried[0].name} is used."
        )
    if not chosen:
        from analysis.calibration import calibrate

        chosen = calibrate(runs, **asked).model
    exposure = Exposure(runs, chosen)
    if not any(exposure.rows):
        raise InputError(f"{name} has none of the states of these runs. Give another --model, or none.")
    write_atomically(out, render_risk_page(exposure, name, notes, _cab_pictures).encode(errors="replace"))


def _read(inputs: list[Path], failures: Sequence[str], out: Path | None) -> Inputs:
    if out:
        _protect(out, inputs)
    read = read_inputs(inputs, failures)
    if out:
        _protect(out, list({run.source for run in read.trajectories.runs}))
    for note in read.notes:
        print(note, file=sys.stderr)
    return read


def _protect(out: Path, inputs: list[Path]) -> None:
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
        if model and _fits(model, asked) and list(model.failure_states) == runs.failure_states:
            return path, model
    return None


def _cab_pictures(path: Path, moments: list[tuple[str, float]]) -> list[bytes]:
    from footplate.screenshots import cab_pictures

    return cab_pictures(path, moments)
