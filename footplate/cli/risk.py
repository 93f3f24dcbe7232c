"""`footplate risk`: calibrate the safety-state model, and report on runs."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from footplate.cli.output import JsonFlag, print_json

if TYPE_CHECKING:
    import pandas as pd

    from analysis.calibration import Calibration

app = typer.Typer(help="Turn recorded runs into risk: a model, or a report.", no_args_is_help=True)

STATES_PRINTED = 40
InputPaths = Annotated[
    list[Path],
    typer.Argument(
        metavar="INPUT...", help="Recordings, folders, trajectory tables, or telemetry with --conditions."
    ),
]
Failures = Annotated[
    list[str] | None,
    typer.Option(metavar="STATE", help="The failure state, if not 128. Repeat it for several."),
]
ConditionsName = Annotated[
    str | None,
    typer.Option(metavar="FILE", help="Your own conditions and failures: a TOML file or bundled name."),
]
Seed = Annotated[
    int, typer.Option(metavar="N", min=0, help="For resampling, and for choosing held-out runs.")
]
PseudoCount = Annotated[
    float, typer.Option(metavar="X", help="Added to the count of every possible exit from a state.")
]
BOOTSTRAP = "Resamples for 95% intervals; 0 for none."
INTERVAL = "Seconds in one step of the chain."
HORIZON = "p_horizon is the chance of failure within this many seconds."


@app.command()
def calibrate(
    inputs: InputPaths,
    interval: Annotated[float, typer.Option(metavar="S", help=INTERVAL)] = 1.0,
    horizon: Annotated[float, typer.Option(metavar="S", help=HORIZON)] = 60.0,
    failure: Failures = None,
    conditions: ConditionsName = None,
    bootstrap: Annotated[int, typer.Option(metavar="N", min=0, help=BOOTSTRAP)] = 0,
    seed: Seed = 0,
    pseudo_count: PseudoCount = 0,
    out: Annotated[Path | None, typer.Option(metavar="MODEL", help="Save the model as TOML.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Find each state's mean time to failure and risk."""
    from analysis.report.findings import model_cautions, thin_caution
    from analysis.results import state_table
    from footplate.reports import RiskOptions, calibrate_risk

    calibration, notes = calibrate_risk(
        inputs, out, RiskOptions(interval, horizon, failure or (), conditions, pseudo_count=pseudo_count)
    )
    model, table = calibration.model, state_table(calibration, bootstrap, seed)
    cautions = model_cautions(model) + thin_caution([row.state for row in model.states if row.thin])
    if as_json:
        print_json(
            model.model_dump(exclude={"format", "version", "states", "conditions"})
            | {
                "predicted_failures": calibration.predicted_failures,
                "residual": calibration.mean_time.residual,
                "warnings": notes + cautions,
                "bootstrap": {key.removeprefix("bootstrap_"): value for key, value in table.attrs.items()},
                "states": [
                    {key: _or_null(value) for key, value in more.items()} | row.model_dump()
                    for row, more in zip(model.states, table.to_dict("records"), strict=True)
                ],
            }
        )
        return
    _print_states(calibration, table)
    for line in cautions + ([f"Wrote {out}"] if out else []):
        print(line)


def _or_null(value: object) -> object:
    return None if value == "" or (isinstance(value, float) and not math.isfinite(value)) else value


def _print_states(calibration: "Calibration", table: "pd.DataFrame") -> None:
    from analysis.report.findings import named
    from analysis.report.wording import counted, duration, figure, percent

    model, runs = calibration.model, calibration.trajectories
    print(
        f"{counted(len(runs.runs), 'run')}{' with simulated drivers' if model.simulated else ''}, "
        f"{duration(model.observed_s)}: {counted(len(runs.failed), 'failure')} observed, "
        f"{figure(calibration.predicted_failures)} predicted.\n"
    )
    heading = f" {'95% interval':>19}" if table.attrs["bootstrap_replicates"] else ""
    print(f"{'Visits':>7} {'MTTF':>12} {'Risk':>9} {f'In {model.horizon_s:g} s':>8}{heading}  State")
    for row in table.sort_values(["p_horizon", "risk"], ascending=False).head(STATES_PRINTED).itertuples():
        limits = ""
        if heading and not math.isnan(row.p_horizon_low):
            limits = f"{percent(row.p_horizon_low)} to {percent(row.p_horizon_high)}"
        several = len(runs.failure_states) > 1 and row.first_failure is not None
        print(
            f"{row.visits:>7} {duration(row.mttf_s):>12} {row.risk:>9.2e} {percent(row.p_horizon):>8}"
            f"{limits:>{len(heading)}}  {named(runs, row.state)}{' [thin]' if row.thin else ''}"
            + (f"; likeliest first: {row.first_failure}" if several else "")
        )
    if len(model.states) > STATES_PRINTED:
        print(f"and {len(model.states) - STATES_PRINTED:,} safer states, which --json lists")
    print()
    if note := table.attrs["bootstrap_note"]:
        print(note)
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
    conditions: ConditionsName = None,
    bootstrap: Annotated[
        int | None, typer.Option(metavar="N", min=0, help=BOOTSTRAP, show_default="200")
    ] = None,
    seed: Seed = 0,
    pseudo_count: PseudoCount = 0,
    figures: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write each figure as SVG and PDF.")
    ] = None,
    tables: Annotated[Path | None, typer.Option(metavar="DIR", help="Also write each table as CSV.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Write one HTML page on the risk that these runs met."""
    from footplate.reports import RiskOptions, write_risk_report

    options = RiskOptions(interval, horizon, failure or (), conditions, bootstrap, seed, pseudo_count)
    written = write_risk_report(inputs, out, model, options, figures=figures, tables=tables)
    if as_json:
        print_json({"report": str(out)} | {kind: list(map(str, paths)) for kind, paths in written.items()})
        return
    print(f"Wrote {out}")
    for kind, paths in written.items():
        if paths:
            print(f"Wrote {len(paths)} files of {kind} in {paths[0].parent}")
