"""`rams rates`: failure and repair rates from a maintenance log."""

import math
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from databases.errors import InputError
from footplate.cli.output import JsonFlag, print_json

if TYPE_CHECKING:
    from databases.rams.rates import Rate, Rates


class DateOrder(StrEnum):
    dmy = "dmy"
    mdy = "mdy"
    ymd = "ymd"


_DAY = ["%Y-%m-%d"]


def rates(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="A CSV, TSV or xlsx file, a row a failure.")],
    component: Annotated[str | None, typer.Option(metavar="COLUMN", help="Sort rows by this column.")] = None,
    rules: Annotated[str, typer.Option(metavar="FILE", help="Or by these keyword rules.")] = "signalling",
    first: Annotated[datetime | None, typer.Option("--from", formats=_DAY, help="The first day.")] = None,
    last: Annotated[datetime | None, typer.Option("--to", formats=_DAY, help="The last day.")] = None,
    hours: Annotated[float | None, typer.Option(help="The hours of service that the log covers.")] = None,
    date_order: Annotated[DateOrder | None, typer.Option(help="How to read a date like 01/02/24.")] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ROLE=HEADING", help="The column for date, start, end_date, end, duration or text."
        ),
    ] = None,
    confidence: Annotated[float, typer.Option(help="Of the intervals.")] = 0.95,
    out: Annotated[Path | None, typer.Option(help="A rates file to write, for models and scenarios.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Failure and repair rates from a maintenance log."""
    from analysis.rams.field import field_rates
    from databases import files, library
    from databases.rams.rates import LogRules
    from databases.rams.rates_log import read_log
    from databases.rams.rates_sheet import ROLES

    if hours is not None and not 0 < hours < math.inf:
        raise InputError("--hours must be a number above 0.")
    if not 0.5 <= confidence < 1:
        raise InputError("--confidence must be from 0.5 to below 1, like 0.95.")
    if out and out.resolve() == log.resolve():
        raise InputError(f"--out would overwrite the log {log}. Choose another name.")
    columns = {"component": component} if component else {}
    for choice in column or ():
        role, _, title = choice.partition("=")
        if role not in ROLES or not title:
            raise InputError(
                f"Write --column like date=HEADING, not {choice!r}. The roles are {', '.join(ROLES)}."
            )
        columns[role] = title
    kept = read_log(log, columns, date_order)
    keywords = files.load(LogRules, library.find("log-rules", rules))
    period = (day.date() if day else None for day in (first, last))
    found = field_rates(kept, keywords, next(period), next(period), hours, confidence)
    if out:
        files.save(found, out)
    if as_json:
        data = found.model_dump(exclude={"format", "version"})
        print_json({"rows": len(kept.entries), **data, "columns": kept.columns, "notes": kept.notes})
        return
    print(f"{len(kept.entries)} rows; {found.exposure_hours:,g} hours, {found.exposure}.\n")
    _print_table(found)
    print("\nFailures are per hour out of repair, for all of a kind together.")
    print("Columns: " + ", ".join(f"{role} = {title!r}" for role, title in kept.columns.items()) + ".")
    print("\n".join([*kept.notes, *([f"Wrote {out}."] if out else [])]))


def _print_table(found: "Rates") -> None:
    def shown(rate: "Rate | None") -> str:
        return f"{rate.per_hour:.3g} ({rate.low:.3g} to {rate.high:.3g})" if rate else "unknown"

    level = f"an hour ({found.confidence * 100:g}% interval)"
    rows = [("component", "failures", "down (min)", f"failures {level}", f"repairs {level}")]
    rows += [
        (c.name, str(c.failures), f"{c.downtime_min:g}", shown(c.failure_rate), shown(c.repair_rate))
        for c in found.components
    ]
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
