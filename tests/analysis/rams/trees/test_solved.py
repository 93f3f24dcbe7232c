import csv
import math
import random
from itertools import product

import pytest

from analysis.rams.bayes import from_tree, posteriors
from analysis.rams.trees.limits import Limits, TooHard
from analysis.rams.trees.solved import SolvedTree
from databases.rams.open_psa import read_open_psa
from databases.rams.trees import Gate, assemble, house_event


def close(value, rel=1e-9):
    return pytest.approx(value, rel=rel, abs=0)


def tree_of(gates, chances, top="top"):
    return assemble(gates, chances, lambda _: chances, {}, top, "test", timed=False)


def random_tree(seed):
    rng = random.Random(seed)
    chances = {f"e{number}": rng.uniform(0.01, 0.9) for number in range(rng.randint(4, 8))}
    kinds = ["and", "or", "atleast"] + ["not", "xor"] * (seed % 2)
    gates = {"house": house_event(rng.random() < 0.5)} if seed % 3 == 0 else {}
    unused = [*chances, *gates]
    while len(unused) > 1:
        kind = rng.choice(kinds)
        rng.shuffle(unused)
        inputs = [unused.pop() for _ in range(1 if kind == "not" else min(len(unused), rng.randint(2, 3)))]
        if kind != "not":
            inputs += rng.sample([*chances, *gates], rng.choice([0, 0, 1, 2]))
        inputs = tuple(dict.fromkeys(inputs))
        unused.append(f"g{len(gates)}")
        gates[unused[-1]] = Gate(kind, inputs, rng.randint(1, len(inputs)) if kind == "atleast" else 0)
    return tree_of(gates, chances, unused[0]), chances


def occurs(tree, failed):
    state = {name: name in failed for name in tree.events}
    for name, gate in tree.gates.items():
        count = sum(state[each] for each in gate.inputs)
        state[name] = {
            "and": count == len(gate.inputs),
            "or": count > 0,
            "not": count == 0,
            "xor": count % 2 == 1,
            "atleast": count >= gate.least,
        }[gate.kind]
    return state[tree.top]


@pytest.mark.parametrize("seed", range(150))
def test_random_trees_agree_with_enumeration_and_with_their_networks(seed):
    tree, chances = random_tree(seed)
    cases = (
        frozenset(name for name, on in zip(chances, states, strict=True) if on)
        for states in product((0, 1), repeat=len(chances))
    )
    failing = [case for case in cases if occurs(tree, case)]

    def enumerated(values):
        return sum(math.prod(p if name in case else 1 - p for name, p in values.items()) for case in failing)

    solved, top, network = SolvedTree(tree), enumerated(chances), from_tree(tree, chances)
    assert solved.probability(0) == close(top)
    assert posteriors(network, [tree.top], {}, "test")[tree.top]["failed"] == close(top)

    minimal = {case for case in failing if not any(other < case for other in failing)}
    listed = solved.likeliest(0, 1000)
    assert solved.cut_sets.count == len(listed) == len(minimal)
    assert {frozenset(each.events) for each in listed} == minimal
    likeliest_first = sorted((math.prod(chances[name] for name in case) for case in minimal), reverse=True)
    assert [each.probability for each in listed] == close(likeliest_first)

    if top:
        diagnosis = posteriors(network, chances, {tree.top: "failed"}, "test")
        importances = solved.importances(0)
        assert {each.event for each in importances} == set(chances)
        for each in importances:
            never, surely = (enumerated(chances | {each.event: p}) for p in (0, 1))
            assert each.birnbaum == pytest.approx(surely - never, abs=1e-12)
            assert each.fussell_vesely == pytest.approx(1 - never / top, abs=1e-12)
            assert each.raw == close(surely / top)
            assert each.rrw == close(top / never if never else math.inf)
            assert diagnosis[each.event]["failed"] == close(surely * each.probability / top)


@pytest.mark.parametrize("state", [False, True])
def test_a_constant_top(state):
    solved = SolvedTree(tree_of({"top": house_event(state)}, {}))
    assert (solved.probability(0), solved.cut_sets.count, solved.importances(0)) == (state, state, [])


def test_tiny_probabilities_survive_negation():
    gates = {"a works": Gate("not", ("a",)), "b works": Gate("not", ("b",))}
    gates |= {"both work": Gate("and", tuple(gates)), "top": Gate("not", ("both work",))}
    solved = SolvedTree(tree_of(gates, {"a": 1e-20, "b": 3e-30}))
    assert solved.probability(0) == close(1e-20 + 3e-30, 1e-13)
    assert solved.importances(0)[0].rrw == close(1e10 / 3)


def test_a_deep_tree_does_not_overflow_the_stack():
    depth = 6000
    gates = {f"g{n}": Gate("or" if n % 2 else "and", (f"e{n}", f"g{n + 1}", "shared")) for n in range(depth)}
    chances = {f"e{n}": 0.5 for n in range(depth)} | {f"g{depth}": 0.5, "shared": 0.1}
    solved = SolvedTree(tree_of(gates, chances, "g0"))
    assert solved.probability(0) == close(0.05)
    assert [each.events for each in solved.likeliest(0, 5)] == [("e0", "shared")]


def references(folder):
    with (folder / "reference.csv").open() as file:
        return [row for row in csv.DictReader(file) if row["probability"]]


def test_the_feature_references(shared_data):
    folder = shared_data / "fault-trees" / "features"
    rows = references(folder)
    assert len(rows) == 10
    for row in rows:
        solved = SolvedTree(read_open_psa(sorted(folder.glob(f"{row['model']}*.xml"))))
        probability = solved.probability(float(row["mission_time_h"]))
        assert solved.tree.top == row["top"]
        assert float(f"{probability:.6g}") == float(row["probability"]), row["model"]
        assert solved.cut_sets.count == int(row["minimal_cut_sets"]), row["model"]


def test_the_aralia_references(shared_data):
    folder = shared_data / "fault-trees" / "aralia"
    rows = references(folder)
    assert len(rows) == 31
    for row in rows:
        solved = SolvedTree(read_open_psa([folder / f"{row['model']}.xml"]), Limits(seconds=3600))
        assert solved.probability(8760) == close(float(row["probability"])), row["model"]
        assert solved.structure.coherent == (row["coherent"] == "1")
        if row["minimal_cut_sets"]:
            assert solved.cut_sets.count == int(row["minimal_cut_sets"]), row["model"]


@pytest.mark.parametrize(
    ("limits", "message"),
    [(Limits(seconds=0.2), "time limit of 0.2 s"), (Limits(memory_mb=16), "memory limit of 16 MB")],
)
def test_a_tree_too_hard_stops_at_the_limit(shared_data, limits, message):
    tree = read_open_psa([shared_data / "fault-trees" / "aralia" / "nus9601.xml"])
    with pytest.raises(TooHard, match=message):
        SolvedTree(tree, limits)
