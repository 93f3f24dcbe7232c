import math
import re

import pytest

from analysis.rams.solve import solve
from databases.errors import InputError
from databases.rams.model import load_model


def close(value, rel=1e-9):
    return pytest.approx(value, rel=rel, abs=0)


@pytest.fixture
def solved(tmp_path):
    def run(kind, text, head=""):
        path = tmp_path / "model.toml"
        path.write_text(f'{head}\n[submodels.it]\nkind = "{kind}"\n{text}')
        return solve(load_model(path)).submodels["it"]

    return run


def test_a_written_tree_with_every_kind_of_gate(solved):
    result = solved(
        "fault-tree",
        """
        gates.top = { or = [{ and = ["a", { not = "b" }, "on"] }, { and = ["off", "a"] }, "vote"] }
        gates.vote = { at_least = 2, of = ["c", "d", { xor = ["e", "f"] }] }
        events = { a = "p", b = 0.2, c = 0.3, d = 0.4, e = 0.1, f = 0.2 }
        house_events = { on = true, off = "p > 0.5" }
        """,
        "parameters.p = 0.1",
    )
    vote = 0.3 * 0.4 + (0.3 * 0.6 + 0.7 * 0.4) * 0.26
    assert result.quantities["probability"] == close(1 - 0.92 * (1 - vote))
    assert result.quantities["cut_sets"] == 6
    assert result.details["likeliest_cut_sets"][0]["events"] == ("c", "d")


def test_a_common_cause_applies_to_tested_members(solved):
    result = solved(
        "fault-tree",
        """
        gates.top.and = ["a", "b"]
        common_causes.pair = { members = ["a", "b"], factors = 0.1, rate = 1e-3, test_interval = 100 }
        """,
        "time = 250",
    )
    total = -math.expm1(-0.05)
    assert result.quantities["probability"] == close(1 - (1 - 0.1 * total) * (1 - (0.9 * total) ** 2))


def test_open_psa_files_count_hours_whatever_the_models_unit(solved, tmp_path):
    (tmp_path / "tree.xml").write_text(
        """<opsa-mef><define-gate name="top"><event name="a"/></define-gate><define-basic-event name="a">
        <exponential><float value="0.01"/><system-mission-time/></exponential>
        </define-basic-event></opsa-mef>"""
    )
    result = solved("fault-tree", 'files = "tree.xml"', 'time_unit = "day"\ntime = 2')
    assert result.quantities["probability"] == close(-math.expm1(-0.48))
    assert result.curves([0, 1]) == {"probability": close([0, -math.expm1(-0.24)])}


def test_a_variant_replaces_parts_and_refuses_a_misspelt_one(solved):
    base = """[submodels.base]
    kind = "fault-tree"
    gates.top.or = ["a", { and = ["winter", "ice"] }]
    events = { a = 0.1, ice = 0.5 }
    house_events.winter = true"""
    variant = solved("fault-tree", 'tree = "base"\nhouse_events.winter = false\nevents.a = 0.2', base)
    assert variant.quantities["probability"] == close(0.2)
    with pytest.raises(InputError, match="did you mean 'winter'"):
        solved("fault-tree", 'tree = "base"\nhouse_events.wintr = false', base)


def test_a_bridge_of_repeated_blocks(solved):
    paths = ", ".join(f"{{ series = {list(path)} }}" for path in ("ab", "cd", "aed", "ceb"))
    blocks = "\n".join(f"blocks.{name}.rate = 1e-3" for name in "abcde")
    found = solved("block-diagram", f"system.parallel = [{paths}]\n{blocks}", "time = 100").quantities
    r = math.exp(-0.1)
    assert found["reliability"] == close(2 * r**2 + 2 * r**3 - 5 * r**4 + 2 * r**5)
    assert found["mttf"] == close(49 / 60 * 1000)


def test_the_interlockings_subsystems_in_series(solved):
    rates = {"a": (4.343e-3, 3.311), "b": (2.283e-4, 2.825), "c": (3.42e-4, 0.75), "d": (1.484e-3, 13.89)}
    blocks = "\n".join(f"blocks.{n} = {{ rate = {f}, repair_rate = {r} }}" for n, (f, r) in rates.items())
    found = solved("block-diagram", f"system.series = {list(rates)}\n{blocks}").quantities
    assert round(found["availability"], 6) == 0.998048
    assert found["mttf"] == close(1 / sum(rate for rate, _ in rates.values()))


@pytest.mark.parametrize(
    ("voting", "reliability", "dangerous", "unavailability", "mttf", "hazard"),
    [
        ("1oo1", 0.991278, "8.7217e-03", "5.0000e-07", 1, 1),
        ("2oo2", 0.982633, "7.6069e-05", "1.0000e-06", 1 / 2, 3 / 2),
        ("2oo3", 0.999773, "6.6345e-07", "7.5000e-13", 5 / 6, 11 / 6),
        ("2×2oo2", 0.999698, "5.7865e-09", "1.0000e-12", 3 / 4, 25 / 12),
    ],
)
def test_voting_architectures(solved, voting, reliability, dangerous, unavailability, mttf, hazard):
    text = f'voting = "{voting}"\nfailure_rate = 1e-6\nrepair_rate = 2\ntime = 8760'
    found = solved("architecture", text).quantities
    assert round(found["reliability"], 6) == reliability
    assert f"{found['dangerous_failure']:.4e}" == dangerous
    assert f"{found['unavailability']:.4e}" == unavailability
    assert (found["mttf"], found["mean_time_to_hazard"]) == close((mttf * 1e6, hazard * 1e6))


def test_an_architecture_agrees_with_its_block_diagram(solved):
    text = 'voting = "2x2oo3"\nfailure_rate = 1e-3\nrepair_rate = 0.1\nbeta = 0.05'
    voted = solved("architecture", text, "time = 300").quantities
    sets = ", ".join(f"{{ at_least = 2, of = {list(names)} }}" for names in ("abc", "def"))
    rates = dict.fromkeys("abcdef", 0.95e-3) | {"common": 0.05e-3}
    blocks = "\n".join(
        f"blocks.{name} = {{ rate = {rate}, repair_rate = 0.1 }}" for name, rate in rates.items()
    )
    text = f'system.series = ["common", {{ parallel = [{sets}] }}]\n{blocks}'
    drawn = solved("block-diagram", text, "time = 300").quantities
    for key in ("reliability", "unreliability", "unavailability", "mttf"):
        assert voted[key] == close(drawn[key])


DIODES = """
nodes.a = { states = ["open", "short", "fine"], probabilities = { open = 0.1, short = 0.2 } }
nodes.b = { states = ["open", "short", "fine"], probabilities = { open = 0.3, short = 0.05 } }
nodes.pair.states = ["open", "short", "fine"]
nodes.pair.rules = [
    { when = { a = "short" }, then = "short" },
    { when = { b = "short" }, then = "short" },
    { when = { a = "open", b = "open" }, then = "open" },
]
"""


def test_a_multi_state_network_answers_both_ways(solved):
    queries = """
    nodes.pair.probabilities = "fine"
    queries.short = { node = "pair", state = "short" }
    queries.effect = { node = "pair", state = "open", given = { a = "open" } }
    queries.cause = { node = "b", state = "short", given = { pair = "short" } }
    """
    found = solved("bayesian-network", DIODES + queries).quantities
    assert found == close({"short": 0.24, "effect": 0.3, "cause": 0.05 / 0.24}, 1e-13)


QUERY = 'queries.q = { node = "a" }\n'


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("fault-tree", 'gates.top.or = ["pmup"]\nevents.pump = 0.1', "did you mean 'pump'?"),
        ("fault-tree", 'gates.a.or = ["b"]\ngates.b.or = ["a"]', "a → b → a"),
        ("fault-tree", 'gates.top.or = ["a"]\nevents.a.rate = 0.1', "set `time`"),
        ("fault-tree", 'gates.top.or = ["a"]\nevents.a = 2', "from 0 to 1"),
        ("fault-tree", 'gates.a.or = ["b"]\nevents = { a = 0.1, b = 0.1 }', "'a' is defined twice"),
        ("fault-tree", 'gates.top = { or = ["a"], and = ["a"] }', "give just one of and, or"),
        ("fault-tree", 'gates.top.or = ["a", { adn = ["a"] }]', "did you mean 'and'?"),
        ("fault-tree", 'tree = "other"', "no tree 'other' above it"),
        ("block-diagram", 'system = { at_least = 3, of = ["a", "b"] }', "only 2 inputs"),
        ("architecture", 'voting = "3oo2"\nfailure_rate = 1', "write it like 2oo3"),
        ("bayesian-network", DIODES + QUERY, "when a is open and b is fine"),
        ("bayesian-network", QUERY + "nodes.a.probabilities = { working = 0.5, failed = 0.6 }", "up to 1.1"),
        (
            "bayesian-network",
            QUERY + 'nodes.a.rules = [{ when = { a = "lost" }, then = "failed" }]',
            "'lost'",
        ),
        (
            "bayesian-network",
            'events = { a = 0.1, b = 0 }\nqueries.q = { node = "a", given = { b = "failed" } }',
            "it cannot be that b is failed",
        ),
    ],
)
def test_mistakes_are_named(solved, kind, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        solved(kind, text)
