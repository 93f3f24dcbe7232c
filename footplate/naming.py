"""Names for new recordings."""

from datetime import datetime
from itertools import count
from pathlib import Path


def fresh_path(folder: Path, stem: str) -> Path:
    """A recording's name that is not yet taken."""
    stem = f"{Path(stem).stem}-{datetime.now():%Y%m%d-%H%M%S}"
    names = (folder / (f"{stem}.run" if number == 1 else f"{stem}-{number}.run") for number in count(1))
    return next(path for path in names if not path.exists())
