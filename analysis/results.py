"""A calibration as tables: states, transitions and the likeliest paths to failure."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

from analysis.bootstrap import FEWEST_REPLICATES, MAX_REPLICATES, Resampler, interval
from analysis.calibration import Calibration, count, default_hold
from analysis.inputs import listed
from analysis.markov import first_failure
from analysis.trajectories import State, Trajectories
from databases.errors import InputError

MAX_PATHS = 100


def state_columns(runs: Trajectories) -> dict[str, Any]:
    """The columns that open any table with a row for each operating state."""
    return {"state": runs.states, "words": [runs.words(state) for state in runs.states]}


def state_table(calibration: Calibration, bootstrap: int = 0, seed: int = 0) -> pd.DataFrame:
    """A row for each operating state, in the order of `trajectories.states`.

    Columns: state, words (empty if there are none), visits, time_s, mttf_s (may be inf), risk, p_horizon,
    thin, error_bound (the solver's, relative), `p_first_<failure>` for each failure, first_failure (None if
    none can come), explanation (why infinite or thin, else empty).

    `bootstrap` replicates add 95% limits, `_low` and `_high`, to mttf_s, risk, p_horizon and each p_first;
    and `seen_in`, the runs or participants that met the state. Limits are NaN where the data can give none.
    `attrs` holds `bootstrap_over` ("runs", "participants" or None), `bootstrap_units`,
    `bootstrap_replicates` (those really made) and `bootstrap_note`, a sentence for the reader.
    """
    if not 0 <= bootstrap <= MAX_REPLICATES or seed < 0:
        raise InputError(f"Give 0 to {MAX_REPLICATES:,} bootstrap replicates, and a seed of 0 or more.")
    runs, p_first = calibration.trajectories, first_failure(calibration.chain)
    firsts = [runs.failure_states[row.argmax()] if row.any() else None for row in p_first]
    table = pd.DataFrame(
        {
            **state_columns(runs),
            "visits": runs.by_state(),
            "time_s": runs.by_state(runs.duration_s),
            "mttf_s": calibration.mean_time.values * calibration.interval_s,
            "risk": calibration.risk,
            "p_horizon": calibration.p_horizon,
            "thin": calibration.thin,
            "error_bound": calibration.mean_time.error_bound,
            **{f"p_first_{name}": p_first[:, way] for way, name in enumerate(runs.failure_states)},
            "first_failure": pd.Series(firsts, dtype=object),
            "explanation": _explanations(calibration, p_first.sum(axis=1)),
        }
    )
    table.attrs.update(bootstrap_over=None, bootstrap_units=0, bootstrap_replicates=0, bootstrap_note="")
    if bootstrap:
        _add_intervals(table, Resampler(calibration), bootstrap, seed)
    return table


def _explanations(calibration: Calibration, p_ever: np.ndarray) -> list[str]:
    runs, groups = calibration.trajectories, calibration.mean_time.closed_groups
    closed = {state for group in groups for state in group}
    names = listed(runs.states[state] for state in sorted(closed))
    hold_s = default_hold(calibration.interval_s) * calibration.interval_s

    def why_infinite(state: int) -> str:
        if np.isfinite(calibration.mean_time.values[state]):
            return ""
        if not len(runs.failed):
            return "MTTF is infinite because no failure was observed, which does not show that none can come."
        if state in closed:
            return "MTTF is infinite: the state is in a closed group, which no run left, even by failing."
        return (
            f"MTTF is infinite: it can lead to states that no run left ({names}), so the chance of ever "
            f"failing is {p_ever[state]:.3g}."
        )

    thin = f"No exit was observed, so it is taken to hold for {hold_s:g} s, then go to any state alike."
    return [f"{thin * bool(flag)} {why_infinite(at)}".strip() for at, flag in enumerate(calibration.thin)]


def _add_intervals(table: pd.DataFrame, resampler: Resampler, asked: int, seed: int) -> None:
    runs, units, over = resampler.trajectories, resampler.units, resampler.over
    names = ["mttf_s", "risk", "p_horizon", *(f"p_first_{name}" for name in runs.failure_states)]
    table[[f"{name}_{side}" for name in names for side in ("low", "high")]] = np.nan
    met = np.unique(runs.state.astype(np.int64) * units + resampler.unit_of_stay) // units
    table["seen_in"] = np.bincount(met)
    replicates = resampler.affordable(asked)
    try:
        if units < 2:
            raise InputError("One run cannot be resampled.")
        if not len(runs.failed):
            raise InputError("No failure was observed, so resampling would show a certainty that is false.")
        if replicates < min(asked, FEWEST_REPLICATES):
            raise InputError(f"A model of {len(table):,} states is too large to solve again so many times.")
        fits = resampler.refit(resampler.draws(replicates, seed))
    except InputError as reason:
        table.attrs["bootstrap_note"] = f"There are no intervals. {reason}"
        return
    mttf_s = fits.mean_steps * resampler.calibration.interval_s
    figures = [mttf_s, 1 / fits.mean_steps, fits.p_horizon, *np.moveaxis(fits.p_first, 2, 0)]
    alone = table["seen_in"].to_numpy() < 2
    for name, values in zip(names, figures, strict=True):
        table[f"{name}_low"], table[f"{name}_high"] = np.where(alone, np.nan, interval(values, units))
    lone = f" It has no interval, since only one of the {over} met it."
    table.loc[alone, "explanation"] = (table.loc[alone, "explanation"] + lone).str.strip()
    note = f"95% intervals from {replicates:,} bootstrap replicates over {units:,} {over}."
    if replicates < asked:
        note += f" The model is too large for the {asked:,} asked for."
    table.attrs.update(
        bootstrap_over=over, bootstrap_units=units, bootstrap_replicates=replicates, bootstrap_note=note
    )


def transition_table(calibration: Calibration) -> pd.DataFrame:
    """A row for each observed cell of the transition matrix, holds (source = target) included.

    Columns: source, target, source_words, target_words, count, probability (per step, in the model),
    failure (whether the target is one), thin (whether the source is). Exits that are only assumed, from a
    thin state or by pseudo-counts, have no row.
    """
    runs, chain = calibration.trajectories, calibration.chain
    counts = count(runs, calibration.interval_s)
    counts.eliminate_zeros()
    cells = counts.tocoo()
    source, target, extra = cells.row, cells.col, calibration.pseudo_count
    totals = counts.sum(axis=1) + extra * (counts.shape[1] - 1)
    shares = (cells.data + extra * (source != target)) / totals[source]
    states = np.array(runs.states + runs.failure_states, dtype=object)
    words = np.array([runs.words(state) for state in states], dtype=object)
    return pd.DataFrame(
        {
            "source": states[source],
            "target": states[target],
            "source_words": words[source],
            "target_words": words[target],
            "count": cells.data.astype(np.int64),
            "probability": np.where(calibration.thin[source], 1 - chain.leaving[source], shares),
            "failure": target >= len(chain),
            "thin": calibration.thin[source],
        }
    )


def likeliest_paths(calibration: Calibration, start: State | None = None, count: int = 5) -> pd.DataFrame:
    """The likeliest ways to failure that repeat no state, by observed transitions, likeliest first.

    They start from `start`, by default the state with most time among those that can fail. Columns: rank,
    path (a list of states, ending in the failure), words (a list), failure, probability (that exactly these
    changes come next), mean_time_s (the sum of the mean stays). Empty if no failure can be reached.
    """
    runs, chain, size = calibration.trajectories, calibration.chain, len(calibration.chain)
    if start is not None and start not in runs.states:
        raise InputError(f"No run was in the operating state {start}. Give one of {listed(runs.states)}.")
    if not 1 <= count <= MAX_PATHS:
        raise InputError(f"Ask for 1 to {MAX_PATHS} paths, not {count}.")
    states, rows = runs.states + runs.failure_states, []
    if len(runs.failed):
        graph = _surprise_graph(calibration)
        end = len(states)
        can_fail = np.isfinite(csgraph.dijkstra(graph.T, indices=end))[:size]
        time_s = np.where(can_fail, runs.by_state(runs.duration_s), -1)
        first = int(time_s.argmax()) if start is None else runs.states.index(start)
        for rank, (cost, before) in enumerate(
            zip(*csgraph.yen(graph, first, end, count, return_predecessors=True), strict=True), 1
        ):
            path = [before[end]]
            while path[0] != first:
                path.insert(0, before[path[0]])
            named = [states[state] for state in path]
            mean_s = calibration.interval_s * (1 / chain.leaving[path[:-1]]).sum()
            rows.append((rank, named, list(map(runs.describe, named)), named[-1], np.exp(-cost), mean_s))
    return pd.DataFrame(rows, columns=["rank", "path", "words", "failure", "probability", "mean_time_s"])


def _surprise_graph(calibration: Calibration) -> sparse.csr_array:
    """−log of each change's chance. Every failure leads on to one last node."""
    chain = calibration.chain
    cells = count(calibration.trajectories, calibration.interval_s).tocoo()
    moved = cells.row != cells.col
    source, target, counts = cells.row[moved], cells.col[moved], cells.data[moved]
    size, end = cells.shape
    exits = np.bincount(source, counts, minlength=size) + calibration.pseudo_count * (end - 1)
    costs = np.append(-np.log((counts + calibration.pseudo_count) / exits[source]), np.zeros(end - size))
    edges = np.append(source, np.arange(len(chain), end)), np.append(target, np.full(end - size, end))
    # A weight of zero would be no edge.
    return sparse.csr_array((costs + 1e-300, np.array(edges, dtype=np.int32)), shape=(end + 1, end + 1))
