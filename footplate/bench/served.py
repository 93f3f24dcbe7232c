"""A real server process for a benchmark."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from databases.errors import InputError
from databases.setup import Setup
from footplate.launcher import HANDOVER, Child, free_port


@contextmanager
def served(setup: Setup, *arguments: str) -> Iterator[tuple[str, Path, Child]]:
    """Its address, its recording, and the process. It has ended when the block has."""
    with tempfile.TemporaryDirectory() as folder:
        given, out, port = Path(folder) / f"bench{HANDOVER}", Path(folder) / "bench.run", free_port()
        given.write_text(setup.model_dump_json(), encoding="utf-8")
        server = Child("serve", str(given), "--port", str(port), "--out", str(out), *arguments)
        try:
            yield f"127.0.0.1:{port}", out, server
        finally:
            if failure := server.stop():
                raise InputError(failure)
