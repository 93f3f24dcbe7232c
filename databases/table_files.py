"""Tables written for spreadsheets and statistics programs."""

from pathlib import Path
from typing import TYPE_CHECKING

from databases.files import write_atomically

if TYPE_CHECKING:
    import pandas as pd

_FORMULA_SIGNS = ("=", "+", "-", "@")


def write_csv(frame: "pd.DataFrame", path: Path) -> None:
    """UTF-8, without the index. Text that a spreadsheet would take for a formula gets an apostrophe."""
    safe = frame.rename(columns=as_text)
    for position, kind in enumerate(frame.dtypes):
        if kind.kind not in "biufmM":
            cells = safe.iloc[:, position].astype(object)
            safe.isetitem(position, type(cells)([as_text(cell) for cell in cells], cells.index, object))
    # With this line ending, a cell that holds either character is quoted.
    write_atomically(path, safe.to_csv(index=False, lineterminator="\r\n").encode(errors="replace"))


def as_text(cell: object) -> object:
    """With an apostrophe, if a spreadsheet would take it for a formula."""
    if isinstance(cell, str) and (cell.startswith(("\t", "\r")) or cell.lstrip().startswith(_FORMULA_SIGNS)):
        return f"'{cell}"
    return cell
