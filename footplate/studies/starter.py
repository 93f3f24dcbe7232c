"""A study to start from."""

from pathlib import Path

from databases.errors import InputError
from databases.files import write_atomically
from databases.library import BUNDLED


def write_starter(folder: Path) -> list[Path]:
    sources = sorted((BUNDLED / "starter").glob("*.toml"))
    targets = [folder / source.name for source in sources]
    if taken := [target for target in targets if target.exists()]:
        raise InputError(f"{taken[0]} exists, and is never overwritten. Choose an empty or new folder.")
    for source, target in zip(sources, targets, strict=True):
        write_atomically(target, source.read_bytes())
    return targets
