"""`footplate risk`: calibrate the safety-state model, and report on runs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from footplate.cli.output import JsonFlag, print_json

if TYPE_CHECKING:
    from analysis.calibration import Calibration

app = typer.Typer(help="Turn recorded runs into risk: a model, or a report.", no_args_is_help=True)

STATES_PRINTED = 40
InputPaths = Annotated[
    list[Path],
    typer.Argument(metavar="INPUT...", help="Recordings, folders, or CSV with columns run, time_s, state."),
]
Failures = Annotated[
    list[str] | None,
    typer.Option(metavar="STATE", help="The failure state, if not 128. Repeat it for several."),
]
INTERVAL = "Seconds in one step of the chain."
HORIZON = "p_horizon is the chance of failure within this many seconds."


@app.command()
def calibrate(
    inputs: InputPaths,
    interval: Annotated[float, typer.Option(metavar="S", help=INTERVAL)] = 1.0,
    horizon: Annotated[float, typer.Option(metavar="S", help=HORIZON)] = 60.0,
    failure: Failures = None,
    out: Annotated[Path | None, typer.Option(metavar="MODEL", help="Save the model as TOML.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Find each state's mean time to failure and risk."""
    from analysis.report.findings import model_cautions, thin_caution
    from footplate.reports import calibrate_risk

    calibration, notes = calibrate_risk(
        inputs, out, interval_s=interval, horizon_s=horizon, failures=failure or ()
    )
    model, words = calibration.model, calibration.trajectories.words
    cautions = model_cautions(model) + thin_caution([row.state for row in model.states if row.thin])
    if as_json:
        print_json(
            model.model_dump(exclude={"format", "version", "states"})
            | {
                "predicted_failures": calibration.predicted_failures,
                "residual": calibration.mean_time.residual,
                "warnings": notes + cautions,
                "states": [row.model_dump() | {"words": words(row.state) or None} for row in model.states],
            }
        )
        return
    _print_states(calibration)
    for line in cautions + ([f"Wrote {out}"] if out else []):
        print(line)


def _print_states(calibration: "Calibration") -> None:
    from analysis.report.findings import named
    from analysis.report.wording import counted, duration, figure, percent

    model, runs = calibration.model, calibration.trajectories
    print(
        f"{counted(len(runs.runs), 'run')}{' with simulated drivers' if model.simulated else ''}, "
        f"{duration(model.observed_s)}: {counted(len(runs.failed), 'failure')} observed, "
        f"{figure(calibration.predicted_failures)} predicted.\n"
    )
    print(f"{'Visits':>7} {'MTTF':>12} {'Risk':>9} {f'In {model.horizon_s:g} s':>8}  State")
    for row in sorted(model.states, key=lambda row: (-row.p_horizon, -row.risk))[:STATES_PRINTED]:
        print(
            f"{row.visits:>7} {duration(row.mttf_s):>12} {row.risk:>9.2e} {percent(row.p_horizon):>8}  "
            f"{named(runs, row.state)}{' [thin]' if row.thin else ''}"
        )
    if len(model.states) > STATES_PRINTED:
        print(f"and {len(model.states) - STATES_PRINTED:,} safer states, which --json lists")
    print()
    if any(row.mttf_s for row in model.states):
        print(f"Solved by {model.solver}; relative numerical error at most {model.error_bound:.1e}.")


@app.command()
def report(
    inputs: InputPaths,
    out: Annotated[Path, typer.Option(metavar="X.html", help="The page to write.")],
    model: Annotated[
        str | None,
        typer.Option(
            "--model", metavar="MODEL", help="A file or bundled name. Else calibrate on the inputs."
        ),
    ] = None,
    interval: Annotated[float | None, typer.Option(metavar="S", help=INTERVAL, show_default="1")] = None,
    horizon: Annotated[float | None, typer.Option(metavar="S", help=HORIZON, show_default="60")] = None,
    failure: Failures = None,
    as_json: JsonFlag = False,
) -> None:
    """Write one self-contained HTML page on the risk that these runs met."""
    from footplate.reports import write_risk_report

    write_risk_report(inputs, out, model, interval_s=interval, horizon_s=horizon, failures=failure or ())
    if as_json:
        print_json({"report": str(out)})
    else:
        print(f"Wrote {out}")
