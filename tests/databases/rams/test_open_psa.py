import math
import re

import numpy as np
import pytest
from scipy.linalg import expm

from analysis.rams.trees.solved import SolvedTree
from databases.errors import InputError
from databases.rams.open_psa import read_open_psa
from databases.rams.trees_laws import periodic_test

A, B = '<event name="a"/>', '<event name="b"/>'


def floats(*values):
    return "".join(f'<float value="{value}"/>' for value in values)


def define(kind, name, body):
    return f'<define-{kind} name="{name}">{body}</define-{kind}>'


def model(formula=A, a=None, more=""):
    events = define("basic-event", "a", a or floats(0.1)) + define("basic-event", "b", floats(0.2))
    return f"<opsa-mef>{define('gate', 'top', formula)}{events}{more}</opsa-mef>"


@pytest.fixture
def probability(tmp_path):
    def solved(text, encoding="utf-8"):
        (tmp_path / "tree.xml").write_text(text, encoding)
        return SolvedTree(read_open_psa([tmp_path / "tree.xml"])).probability(100)

    return solved


@pytest.mark.parametrize(
    ("tag", "expected"), [("nand", 0.98), ("nor", 0.72), ("xor", 0.26), ("iff", 0.74), ("imply", 0.92)]
)
def test_connectives(probability, tag, expected):
    assert probability(model(f"<{tag}>{A}{B}</{tag}>")) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("tag", "arguments", "expected"),
    [
        ("GLM", (0.5, 0.01, 0.03), 0.25 + 0.25 * math.exp(-4)),
        ("Weibull", (200, 2, 0), 1 - math.exp(-0.25)),
        ("periodic-test", (0.01, 30, 5), 1 - math.exp(-0.05)),
        ("div", (8, 2), 0.04),
    ],
)
def test_expressions(probability, tag, arguments, expected):
    text = model(a=f"<{tag}>{floats(*arguments)}<system-mission-time/></{tag}>")
    assert probability(text) == pytest.approx(expected)


@pytest.mark.parametrize("repair", [0.002, 0.01, 0.3])
def test_a_periodic_test_with_repair_follows_its_markov_chain(repair):
    rates = np.array([[-0.01, 0.01, 0], [0, 0, 0], [repair, 0, -repair]])  # working, hidden, under repair
    test = np.array([[1, 0, 0], [0, 0, 1], [0, 0, 1]])
    state = expm(rates * 20)[0] @ np.linalg.matrix_power(test @ expm(rates * 50), 3) @ test @ expm(rates * 7)
    assert periodic_test(0.01, repair, 50, 20, 177) == pytest.approx(1 - state[0], rel=1e-12)


def test_formulas_nest_to_any_depth(probability):
    assert probability(model("<not>" * 3001 + A + "</not>" * 3001)) == pytest.approx(0.9)


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig", "cp1252"])
def test_any_encoding_reads_alike(probability, encoding):
    text = '\n<?xml version="1.0" encoding="UTF-8"?>' + model(f"<label>Défaut</label>{A}")
    assert probability(text, encoding) == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (model(f"<cardinality>{A}</cardinality>"), "<cardinality> is not supported"),
        (model(more=define("event-tree", "fire", "")), "<define-event-tree> 'fire' is not supported"),
        (model(a="<histogram/>"), "<histogram> is not supported"),
        (model(a=f"<periodic-test>{floats(*[1] * 11)}</periodic-test>"), "11 arguments is not supported"),
        (model('<gate name="g"/>', more=define("gate", "g", '<gate name="top"/>')), "top → g → top"),
        (model(more=define("parameter", "p", '<parameter name="p"/>')), "p → p"),
        (model('<event name="aa"/>'), "did you mean 'a'?"),
        (model('<gate name="a"/>'), "is a basic-event, not a gate"),
        (model(more=define("gate", "a", B)), "already defined"),
        (model(more=define("gate", "other", B)), "2 top events (top, other)"),
        (model(f'<atleast min="3">{A}{B}</atleast>'), "at least 3 of 2"),
        (model(a=floats(1.5)), "the probability of 'a' is 1.5"),
        (model(a=floats("0,1")), "'0,1' is not a number"),
        (model(a=f"<div>{floats(1, 0)}</div>"), "basic-event 'a': float division by zero"),
        ('<!DOCTYPE x [<!ENTITY p "0.1">]>' + model(a=floats("&p;")), "entities, which are never expanded"),
        ("<opsa-mef>", "not valid XML"),
        ("<osm/>", "starts with <osm>"),
    ],
    ids=lambda value: value[-30:],
)
def test_what_cannot_be_used_is_named(probability, text, message):
    with pytest.raises(InputError, match=re.escape(message).replace("float\\ ", "(float )?")):
        probability(text)
