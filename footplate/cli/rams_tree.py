"""The command for Open-PSA fault trees."""

import math
from pathlib import Path
from typing import Annotated, Any

import typer

from databases.errors import InputError
from footplate.cli.output import JsonFlag, print_json, show


def tree(
    files: Annotated[list[Path], typer.Argument(help="Open-PSA XML files that together form one model.")],
    time: Annotated[float, typer.Option(min=0, metavar="HOURS", help="The mission time.")] = 8760,
    cut_sets: Annotated[
        bool, typer.Option("--cut-sets", help="Count the minimal cut sets, and list the likeliest.")
    ] = False,
    importance: Annotated[
        bool, typer.Option("--importance", help="Rank the events: Birnbaum, Fussell-Vesely, RAW and RRW.")
    ] = False,
    rows: Annotated[int, typer.Option(min=1, max=100_000, help="Cut sets or events to list.")] = 10,
    top: Annotated[str | None, typer.Option(help="The gate to solve, if not the only top event.")] = None,
    time_limit: Annotated[float, typer.Option(min=0, max=1e6, metavar="SECONDS")] = 120,
    memory_limit: Annotated[int, typer.Option(min=16, max=250_000, metavar="MB")] = 3000,
    out: Annotated[Path | None, typer.Option(metavar="X.html", help="A report to write.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Solve an Open-PSA fault tree. Gives its exact probability, its cut sets, and what matters most."""
    from analysis.rams.trees.limits import Limits
    from analysis.rams.trees.solved import SolvedTree
    from databases.rams.open_psa import read_open_psa

    if not math.isfinite(time + time_limit):
        raise InputError("--time and --time-limit must be finite numbers, like --time 8760.")
    model = read_open_psa(files, top)
    probabilities = model.probabilities(time)
    solved = SolvedTree(model, Limits(time_limit, memory_limit))
    chances = solved.chances(probabilities)
    result: dict[str, Any] = {
        "top": model.top,
        "time_h": time,
        "events": len(model.events),
        "coherent": solved.structure.coherent,
        "probability": chances.failure,
    }
    lists: dict[str, list[dict[str, Any]]] = {}
    if cut_sets:
        result["cut_sets"] = solved.cut_sets.count
        lists["likeliest_cut_sets"] = [each._asdict() for each in solved.likeliest(time, rows)]
    if importance:
        lists["importance"] = [each._asdict() for each in chances.importances()]
    if out:
        from analysis.rams.report.tree_page import write_tree_report

        write_tree_report(solved, time, cut_sets, files, out)
    if as_json:
        print_json(result | lists)
        return
    show(result, as_json=False)
    for title, table in lists.items():
        _print_table(title, table[:rows])


def _print_table(title: str, rows: list[dict[str, Any]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    def cell(value: Any) -> Text:
        if isinstance(value, tuple):
            return Text(", ".join(value) or "(nothing need fail)")
        return Text(f"{value:.4g}" if isinstance(value, float) else value)

    if rows:
        columns = (Column(key, overflow="fold") for key in rows[0])
        table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for row in rows:
            table.add_row(*map(cell, row.values()))
        print(f"\n{title.replace('_', ' ').capitalize()}")
        Console().print(table)
