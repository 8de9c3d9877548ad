"""Large counts by a proved recurrence, against closed forms and the tables."""

import math
from fractions import Fraction

import pytest

import boltzc
from tests.runtime.corpus import CORPUS, L, planted
from tests.sweeps import mostly_long


def catalan(n):
    return math.comb(2 * n, n) // (n + 1)


def motzkin(n):
    return sum(math.comb(n, 2 * k) * catalan(k) for k in range(n // 2 + 1))


def counts_of(module):
    return module._SAMPLER.counts.of(module._SAMPLER.grammar.start)


CLOSED_FORMS = {
    "T = Z + Z*T + Z*T*T": lambda n: motzkin(n - 1),
    "T = Leaf + Z*T + Node; Leaf = Z; Node = Z*T*T": lambda n: motzkin(n - 1),
    "T = Z*Seq(T)": lambda n: catalan(n - 1),
    "T = 1 + Z*T^3": lambda n: math.comb(3 * n, n) // (2 * n + 1),
    "B = 1 + 1/3*Z*B*B": lambda n: Fraction(catalan(n), 3**n),
    L + "T = Z + T*T": lambda n: catalan(n - 1) * math.factorial(n),
    'W = Seq("a") * Seq("b" + "c")': lambda n: 2 ** (n + 1) - 1,
}


@pytest.mark.parametrize("text", CLOSED_FORMS)
def test_large_counts_have_their_closed_forms_and_need_no_long_table(text):
    module = boltzc.load(text)
    for n in (1500, 1501, 1200, 7):
        assert module.count(n) == CLOSED_FORMS[text](n)
    assert len(counts_of(module).table.counts) < 300


ALGEBRAIC = ["expressions", "uneven nodes", "weighted trees", "side lists", "forest"]


@pytest.mark.parametrize("name", mostly_long(ALGEBRAIC, "uneven nodes".__eq__))
def test_the_recurrence_agrees_with_the_table_past_its_proof(name):
    module = boltzc.load(CORPUS[name][0])
    assert module.count(2501)
    counts = counts_of(module)
    sizes = range(len(counts.table.counts) + 20, len(counts.table.counts) + 24)
    assert counts.recurrence and sizes.stop < 2501
    assert [module.count(n) for n in sizes] == [counts.table[n] for n in sizes]


def test_an_alternative_that_comes_late_is_not_missed():
    text = "T = Z + Z*T*T + Z^121"
    module = boltzc.load(text)
    expected = counts_of(boltzc.load(text)).table[601]
    assert module.count(601) == expected != catalan(300)
    # A guess from the first few counts alone would be the Catalan numbers'.
    hasty = planted(text, "height=121", "height=1")
    assert hasty.count(601) == catalan(300)
