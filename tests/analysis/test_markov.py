import csv
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from analysis.markov import Chain, elimination, failure_within, mean_time_to_failure
from analysis.markov.elimination import eliminate
from databases.errors import InputError


def exact_mean_times(moves, failing):
    """Gauss-Jordan in rational arithmetic."""
    size = len(failing)
    rows = [[-Fraction(weight) for weight in row] + [Fraction(1)] for row in moves]
    for i, row in enumerate(rows):
        row[i] = Fraction(failing[i]) - sum(row[j] for j in range(size) if j != i)
    for i in range(size):
        rows[i] = [value / rows[i][i] for value in rows[i]]
        for j in set(range(size)) - {i}:
            rows[j] = [a - rows[j][i] * b for a, b in zip(rows[j], rows[i], strict=True)]
    return np.array([float(row[-1]) for row in rows])


@given(st.integers(1, 7), st.integers(0, 2**32), st.booleans())
def test_stiff_chains_agree_with_rational_arithmetic_within_the_bound(size, seed, scattering):
    random = np.random.default_rng(seed)
    moves = 10 ** random.uniform(-9, 3, (size, size)) * (random.random((size, size)) < 0.5)
    moves += np.eye(size, k=1) * 1e-6
    failing = np.eye(size)[-1] * 10 ** random.uniform(-9, 0)
    scatter = random.random(size) * (random.random(size) < 0.4) * scattering
    solved = mean_time_to_failure(Chain.of(moves, failing, scatter))
    error = np.abs(solved.values / exact_mean_times(moves + scatter[:, None], failing) - 1).max()
    assert error < 1e-13
    assert error <= solved.error_bound + 1e-15
    assert solved.error_bound < 1e-12


@pytest.mark.parametrize(("name", "steps"), [("hm_20", 1572862), ("hm_100", 1901475900342344102245054808062)])
def test_the_haddad_monmege_chains(shared_data, name, steps):
    def rows(kind):
        return list(csv.DictReader((shared_data / "markov" / f"{name}.{kind}.csv").read_text().splitlines()))

    states = rows("states")
    weights = np.zeros((len(states), len(states)))
    for row in rows("transitions"):
        weights[int(row["source"]), int(row["target"])] = float(row["probability"])
    done, target = (np.array([row[label] == "1" for row in states]) for label in ("Done", "Target"))
    chain = Chain.of(weights[~done][:, ~done], weights[~done][:, done])
    solved = mean_time_to_failure(chain)
    assert solved.values[0] == pytest.approx(steps, rel=1e-12)
    assert solved.error_bound < 1e-8
    reaches = eliminate(chain.moves, chain.failing, weights[~done][:, target].sum(axis=1))
    assert reaches[0] == pytest.approx(0.7, rel=1e-12)


def hypercube(bits):
    """Each condition flips with probability 0.01; failure comes from the upper half."""
    source = np.repeat(np.arange(2**bits), bits)
    target = source ^ np.tile(1 << np.arange(bits), 2**bits)
    failing = (np.arange(2**bits) >= 2 ** (bits - 1)) * 1e-4
    return Chain.of(sparse.coo_array((np.full(len(source), 0.01), (source, target))), failing)


def test_a_large_chain_is_iterated_and_matches_its_lumped_form():
    solved = mean_time_to_failure(hypercube(12))
    exact = np.repeat(exact_mean_times([[0, 0.01], [0.01, 0]], [0, 1e-4]), 2**11)
    assert solved.method == "BiCGSTAB"
    assert np.abs(solved.values / exact - 1).max() <= solved.error_bound + 1e-15 < 1e-8


def test_iteration_agrees_with_elimination_where_rows_scatter():
    cube = hypercube(9)
    chain = Chain.of(cube.moves, cube.exits, (np.arange(512) % 7 == 0) * 1e-4)
    dense = sparse.csr_array(cube.moves.toarray() + chain.scatter[:, None] * (1 - np.eye(512)))
    solved = mean_time_to_failure(chain)
    assert solved.method == "BiCGSTAB"
    assert solved.values == pytest.approx(eliminate(dense, chain.failing, np.ones(512)), rel=1e-8)


def test_a_large_stiff_chain_falls_back_on_elimination():
    size, up, down = 5000, Fraction(127, 256), Fraction(129, 256)
    moves = sparse.diags_array([float(up), float(down)], offsets=[1, -1], shape=(size, size))
    solved = mean_time_to_failure(Chain.of(moves, (np.arange(size) == size - 1) * float(up)))
    ratio = down / up
    exact = (ratio * (ratio**size - 1) / (ratio - 1) - size) / (down - up)
    assert solved.method == "GTH elimination"
    assert solved.values[0] == pytest.approx(float(exact), rel=1e-11)


def test_a_chain_that_neither_method_can_take_is_refused(monkeypatch):
    monkeypatch.setattr(elimination, "MAX_DENSE_STATES", 10)
    cube = hypercube(9)
    with pytest.raises(InputError, match="too stiff"):
        mean_time_to_failure(Chain.of(cube.moves, cube.exits * 1e-30))


def test_closed_groups_make_infinite_only_the_states_that_reach_them():
    moves = np.zeros((6, 6))
    moves[0, 1] = moves[1, 2] = moves[2, 1] = moves[3, 4] = 0.5
    chain = Chain.of(moves, [0.25, 0, 0, 0, 0.1, 0])
    solved = mean_time_to_failure(chain)
    assert solved.values == pytest.approx([np.inf, np.inf, np.inf, 12, 10, np.inf])
    assert sorted(group.tolist() for group in solved.closed_groups) == [[1, 2], [5]]
    assert failure_within(chain, 200)[:3] == pytest.approx([1 / 3, 0, 0])


def test_the_horizon_probability_is_the_matrix_power_and_keeps_tiny_values():
    chain = Chain.of([[0, 0.2, 0], [0.1, 0, 0.3], [0, 0, 0]], [0, 0.05, 0.1], [0, 0, 0.1])
    full = [[0.8, 0.2, 0, 0], [0.1, 0.55, 0.3, 0.05], [0.1, 0.1, 0.7, 0.1], [0, 0, 0, 1]]
    assert failure_within(chain, 9) == pytest.approx(np.linalg.matrix_power(full, 9)[:3, 3], rel=1e-13)
    assert failure_within(Chain.of([[0]], [1e-30]), 60)[0] == pytest.approx(6e-29, rel=1e-13, abs=0)
