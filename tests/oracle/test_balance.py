from collections import Counter
from pathlib import Path

import pytest

import boltzc
from boltzc.analysis import analyse
from boltzc.api import compile_spec
from boltzc.ir.system import Rule
from boltzc.options import Options
from boltzc.oracle import Oracle, tune
from boltzc.readers import read
from tests.judge import structures

SQLITE = Path(__file__).parents[3] / "shared/data/text-grammars/SQLiteParser.g4"
# Uniform draws are nearly all words, of which there are by far the most.
LOPSIDED = """
S = Seq(Item, 1..)
Item = word: Seq("a" + "b" + "c" + "d" + "e" + "f", 1..) | rare: "x" "x" "x" "x" "x"
     | nest: "(" "(" S ")" ")"
"""
LISTS = """
S = Seq(Seq("a", ..1) "b", 1..) Seq(Seq("c", 1..3)) Seq(T, ..2) Seq(T)
T = Z + Z S
"""


def tags_in(values):
    seen, pending = Counter(), list(values)
    while pending:
        if isinstance(value := pending.pop(), tuple):
            seen[value[0]] += 1
            pending += value[1:]
    return seen


def shares(source, **flags):
    module = boltzc.load(source, **flags)
    seen = tags_in(module.samples((1, 100), count=150, seed=1))
    return {tag: seen[tag] / seen.total() for tag in ("word", "rare", "nest")}


def test_balance_exercises_what_uniform_draws_miss():
    assert shares(LOPSIDED)["rare"] < 0.001
    assert min(shares(LOPSIDED, balance=True).values()) > 0.015


def test_a_weight_raises_an_alternatives_share():
    plain = shares(LOPSIDED, balance=True)["rare"]
    assert shares(LOPSIDED + "@weight rare = 5", balance=True)["rare"] > 1.5 * plain
    assert shares(LOPSIDED + "@weight rare = 0", balance=True)["rare"] == 0


def test_balance_with_a_depth():
    assert min(shares(LOPSIDED + "@depth S = 3", balance=True).values()) > 0.015


@pytest.mark.parametrize(
    "source", [LOPSIDED, LISTS, "@labelled\nT = Z + Z Set(T, 2..) + Cyc(T, 2..3)"]
)
def test_the_weights_are_probabilities_and_the_system_stays_in_order(source):
    system = tune(analyse(read(source, Options.of(balance=True))))
    values = Oracle(system).values(1)
    assert all(0 < value < 1e9 for value in values)
    placed = set()
    for component in system.components:
        placed.update(component)
        assert all(placed >= {*system.classes[i].children} for i in component)
    assert sorted(placed) == list(range(len(system.least)))
    assert len({cls.name for cls in system.classes}) == len(system.classes)


def test_balance_changes_neither_structures_nor_counts():
    module, wanted = boltzc.load(LISTS, balance=True), structures(LISTS, 3)
    assert module.count(3) == len(wanted)
    assert set(module.samples(3, count=300, seed=1)) <= set(wanted)


@pytest.mark.parametrize(
    "source",
    ["S = 1", 'S = "a" + "b" "c"', "T = Z MSet(T)", "@labelled\nT' = 1 + T T"],
)
def test_any_construction_can_be_balanced(source):
    module = boltzc.load(source, balance=True)
    assert module.size_of(module.sample((0, 9), seed=1)) <= 9


@pytest.mark.skipif(not SQLITE.exists(), reason="the SQLite grammar is absent")
@pytest.mark.long
def test_sqlite_reaches_nearly_every_rule():
    compiled = compile_spec(SQLITE, start="sql_stmt", balance=True)
    rule_of = {
        each.tag: cls.origin
        for cls in compiled.plan.system.classes
        if isinstance(cls, Rule) and cls.origin and cls.origin.islower()
        for each in cls.alternatives
    }
    module = compiled.module()
    seen = tags_in(module.samples((1, 200), count=1000, seed=1, method="counting"))
    assert len(set(rule_of.values())) == 112
    assert len({rule_of[tag] for tag in seen if tag in rule_of}) >= 109
