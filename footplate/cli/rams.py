"""`footplate rams`: reliability and safety models."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from databases.errors import InputError
from footplate.cli import rams_rates, rams_tree
from footplate.cli.output import JsonFlag, print_json, show

if TYPE_CHECKING:
    from analysis.rams.results import Outcome, Solution, Solved

app = typer.Typer(help="Solve reliability and safety models.", no_args_is_help=True)

MOST_CONTRIBUTORS = 20
MOST_PRINTED = 12  # of one family of quantities, such as steady.STATE


@app.command()
def solve(
    name: Annotated[str, typer.Argument(metavar="MODEL", help="A TOML model or a bundled name.")],
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Replace a parameter. Repeat it for several."),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="X.html", help="Write a report.")] = None,
    details: Annotated[bool, typer.Option("--details", help="Print each submodel's quantities.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Solve a model file. Name ares, ctcs3, interlocking, level-crossing or your own."""
    from analysis.rams import sensitivity
    from analysis.rams.solve import solve as solve_model
    from databases.rams.model import load_model

    model = load_model(name)
    if out and out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The report is a web page. Give --out a name like {out.stem or 'report'}.html.")
    solution = solve_model(model, dict(map(_setting, settings or ())))
    spans = sensitivity.intervals(solution)
    if out:
        from analysis.rams.report.page import write_report

        write_report(solution, out, spans)
    if as_json:
        print_json(_whole(solution, spans))
        return
    print(model.name or model.path)
    if solution.results:
        show({key: _line(outcome, spans.get(key)) for key, outcome in solution.results.items()}, False)
    if details or not solution.results:
        for key, solved in solution.submodels.items():
            print(f"\n{key}")
            _print_submodel(solved)
    for key, parameter in solution.parameters.items():
        if parameter.simulated:
            print(f"{key} was measured on simulated drivers, not people.")
    if out:
        print(f"Wrote {out}")


@app.command()
def markov(
    path: Annotated[
        Path, typer.Argument(metavar="X.csv", help="Columns source, target, and rate or probability.")
    ],
    start: Annotated[str, typer.Option(metavar="STATE", help="The state at time 0.")],
    failed: Annotated[
        list[str], typer.Option(metavar="STATE", help="A state, a label, or 'not LABEL'. Repeat it for more.")
    ],
    states: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A CSV of each state's labels and rewards.")
    ] = None,
    time: Annotated[
        float | None, typer.Option(metavar="T", min=0, help="Also solve for this time, or number of steps.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Solve a Markov chain from a table. Times are in the unit of its rates."""
    from analysis.rams.markov import solve_table

    solved = solve_table(path, start, failed, states, time)
    if as_json:
        print_json(_submodel(solved))
    else:
        _print_submodel(solved)


app.command()(rams_tree.tree)
app.command()(rams_rates.rates)


def _setting(text: str) -> tuple[str, float]:
    from databases.rams.expressions import evaluate

    name, _, value = text.partition("=")
    if not value.strip():
        raise InputError(f"--set {text!r} gives no value. Write it like --set repair_rate=0.5.")
    return name.strip(), evaluate(value, {}, f"--set {name}")


def _submodel(solved: "Solved") -> dict[str, Any]:
    return solved.quantities | {
        "method": solved.method,
        "error_bounds": solved.error_bounds,
        "contributes_to": solved.contributes_to,
        "contributors": dict(solved.contributors[:MOST_CONTRIBUTORS]),
        **({"details": solved.details} if solved.details else {}),
    }


def _whole(solution: "Solution", spans: dict[str, Any]) -> dict[str, Any]:
    ends = {name: {"low": low, "high": high} for name, (low, high) in spans.items()}
    return {name: outcome.value for name, outcome in solution.results.items()} | {
        "time_unit": solution.model.time_unit,
        "results": {name: each._asdict() | ends.get(name, {}) for name, each in solution.results.items()},
        "parameters": {name: each._asdict() for name, each in solution.parameters.items()},
        "submodels": {name: _submodel(each) for name, each in solution.submodels.items()},
    }


def _line(outcome: "Outcome", span: Any) -> str:
    notes = [f"from {span[0]:.3g} to {span[1]:.3g}"] if span else []
    if outcome.published is not None:
        notes.append(f"published {outcome.published:g}")
    if outcome.met is not None:
        limits = {"at least": outcome.at_least, "at most": outcome.target}
        asked = " and ".join(f"{word} {limit:g}" for word, limit in limits.items() if limit is not None)
        band = f"SIL {outcome.sil}, " if outcome.sil else ""
        unsure = span and any(span[0] < limit < span[1] for limit in limits.values() if limit is not None)
        notes.append(
            f"{'may miss' if unsure else 'meets' if outcome.met else 'MISSES'} its target: {band}{asked}"
        )
    said = f"{_figure(outcome.value, 7)} {outcome.unit}".rstrip()
    return said + (f"  ({'; '.join(notes)})" if notes else "")


def _figure(value: float, digits: int) -> str:
    """An availability of twelve nines must not read as certainty."""
    text = f"{value:.{digits}g}"
    return f"{value:.15g}" if text == "1" else text


def _print_submodel(solved: "Solved") -> None:
    families: dict[str, list[str]] = {}
    for name in solved.quantities:
        families.setdefault(name.partition(".")[0], []).append(name)
    lines: dict[str, str] = {}
    for family, names in families.items():
        largest = sorted(names, key=lambda name: -solved.quantities[name])[:MOST_PRINTED]
        lines |= {name: _figure(solved.quantities[name], 10) for name in largest}
        if len(names) > MOST_PRINTED:
            lines[f"{family}.…"] = f"{len(names) - MOST_PRINTED} smaller ones are in --json"
    bounds = ", ".join(f"{name} ±{bound:.1g}" for name, bound in solved.error_bounds.items() if bound)
    show(lines | {"method": solved.method} | ({"error at most": bounds} if bounds else {}), False)
