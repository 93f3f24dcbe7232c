"""A decision diagram as arrays, so that a whole level is worked at once."""

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

FALSE, TRUE = 0, 1


@dataclass(frozen=True)
class Diagram:
    """Nodes 0 and 1 are the terminals. The others follow level by level, from the bottom up."""

    level: np.ndarray
    high: np.ndarray
    low: np.ndarray
    roots: list[int]
    spans: dict[int, slice]  # the nodes of each level that has any, bottom first

    def upward(self) -> Iterator[tuple[int, slice, np.ndarray, np.ndarray]]:
        for level, nodes in self.spans.items():
            yield level, nodes, self.high[nodes], self.low[nodes]


def flattened(manager: Any, functions: Sequence[Any]) -> Diagram:
    """Through oxidd's DDDMP export, which is many times faster than visiting each node from Python."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "diagram"
        manager.export_dddmp(path, functions, ascii=True)
        head, _, body = path.read_bytes().partition(b".nodes")
    fields = {words[0]: words[1:] for line in head.decode().splitlines() if (words := line.split())}
    support = np.array([*fields.get(".permids", ()), manager.num_vars()], dtype=np.int64)
    body = body.rpartition(b".end")[0]
    for terminal, code in ((b"F", b"-1"), (b"E", b"-1"), (b"T", b"-2"), (b"B", b"-2")):
        body = body.replace(terminal, code, 1)
    names, variables, highs, lows = np.fromstring(body, dtype=np.int64, sep=" ").reshape(-1, 4).T
    inner = np.flatnonzero(variables >= 0)
    inner = inner[np.argsort(-variables[inner], kind="stable")]
    number = np.zeros(names.max() + 1, dtype=np.int64)
    number[names[variables == -2]] = TRUE
    number[names[inner]] = np.arange(2, len(inner) + 2)
    level = support[np.r_[-1, -1, variables[inner]]]
    edges = [*(np.flatnonzero(np.diff(level)) + 1).tolist(), len(level)]
    return Diagram(
        level,
        np.r_[FALSE, TRUE, number[highs[inner]]],
        np.r_[FALSE, TRUE, number[lows[inner]]],
        [int(number[int(root)]) for root in fields[".rootids"]],
        {int(level[start]): slice(start, end) for start, end in pairwise(edges)},
    )
