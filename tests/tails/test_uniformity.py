"""Draws that go through the tails, against brute force and exact counts."""

import math
import os
from collections import Counter
from fractions import Fraction

import pytest

import boltzc
from tests import judge
from tests.runtime.corpus import CORPUS, L, tangle
from tests.sweeps import mostly_long
from tests.tails.support import with_exact_tails, with_tails

DRAWS = int(os.environ.get("BOLTZC_DRAWS", "1500"))

NAMES = """
    binary, weighted trees, uneven nodes, plane, expressions, wrapper, critical forest,
    side lists, no aa, automaton, two poles, either pole, bounded Seq, long Seq,
    Cayley, mobiles, derangements, surjections, hierarchies, mappings, weighted cycles,
    two cycles
"""
CASES = {name.strip(): CORPUS[name.strip()] for name in NAMES.split(",")} | {
    "decreasing trees": (L + "T' = 1 + T*T", 5),
    "recursive trees": (L + "T' = Set(T)", 5),
    "bounded Set": (L + "T = Z*Set(T, ..2)", 4),
    "bounded height": ("@depth T = 4\nT = Z*Seq(T)", 7),
    "trees of trees": ("A = Z + Z*A*A*B; B = Z + Z*B*B", 12),
    "two periods": ("S = Seq(Z^2) * Seq(Z^2 | Z^4) | T; T = Z | Z*T*T", 10),
    "many classes": (tangle(12), 6),
    "long product": ("T = Z | Z*T*T*Seq(Z)*T*T", 9),
}
QUICK = "uneven nodes", "mappings", "decreasing trees", "two periods"


def assert_uniform(module, text, size, draws=DRAWS):
    found = module.samples(size, count=draws, seed=1)
    judge.assert_follows(found, judge.structures(text, size))


@pytest.mark.parametrize("name", mostly_long(CASES, QUICK.__contains__))
def test_splits_agree_with_brute_force(name):
    text, size = CASES[name]
    assert_uniform(with_exact_tails(text, head=2), text, size)


ORDERED = {
    "recursive trees": CASES["recursive trees"],
    "several labels": (L + "S = Z*T; T' = Z*T*T | Z", 7),
    "in a cycle": (L + "S = Cyc(T); T' = 1 | T", 4),
}


@pytest.mark.parametrize("name", mostly_long(ORDERED, "recursive trees".__eq__))
def test_the_largest_labels_of_long_slices_are_found(name):
    text, size = ORDERED[name]
    module = with_exact_tails(text, head=2)
    module._SHORT_SLICE = 2
    module._OrderedLabels.finish = None  # It must not deal them again.
    assert_uniform(module, text, size)


WHOLE = {
    "bounded height": ("@depth T = 4\nT = Z*Seq(T)", 8, 9),
    "two poles": ("S = Seq(Z) * Seq(2*Z) * Seq(Z | Z^2, ..2)", 16, 21),
    "two periods": ("S = Seq(Z^2) * Seq(Z^2) * Seq(Z^2) | T; T = Z | Z*T*T", 12, 30),
    "plane": ("T = Z*Seq(T)", 10, 10),
}


@pytest.mark.parametrize("name", mostly_long(WHOLE, "bounded height".__eq__))
def test_integrals_and_splits_together_agree_with_brute_force(name):
    text, head, size = WHOLE[name]
    draws = max(DRAWS, 5 * len(judge.structures(text, size)))
    assert_uniform(with_tails(text, head)[0], text, size, draws)


def test_a_planted_bias_is_caught():
    right, wrong = "large < small + is_left_larger", "large < small"
    text = "S = Seq(Z) * Seq(Z) * Seq(Z)"
    with pytest.raises(AssertionError, match="χ²"):
        assert_uniform(with_tails(text, 16, right, wrong)[0], text, 30, 4000)


def first_sizes(module, method, size, draws):
    """The size of the left half of the start, with nothing drawn below it."""
    splitter = method.splitter(size)
    start = splitter.split(splitter.tails.start)
    draw = module._SAMPLER.begin(1, 0, None, None)
    for _ in range(draws):
        draw.tasks.clear()
        start.run(size, draw)
        yield draw.tasks[-1][1]


def binned(size, whole):
    """Finer than the cells, at both ends."""
    nearer = min(size, whole - size)
    return size == nearer, round(8 * math.log2(nearer + 1))


PAIRS = {
    "trees": ("T = Z*Seq(T)", "T = Z | Z*T | Z*T*T"),
    "a pole and trees": ("T = Z*Seq(4*Z)*Seq(4*Z)", "T = Z*Seq(T)"),
    "poles": ("T = Z*Seq(Z)^3", "T = Z*Seq(Z)^2"),
    "periods": ("T = Z | Z*T*T", "T = Z*Seq(8*Z^3)"),
    "multisets": ("T = Z*MSet(T)", "T = Z*MSet(T, ..9)"),
    "a near radius": ("T = Z*Seq(T)", "T = Z*Seq(3.98*Z)"),
}


def assert_splits_follow_the_counts(name, right="", wrong=""):
    left, other = PAIRS[name]
    text = f"S = A*B\n{left.replace('T', 'A')}\n{other.replace('T', 'B')}"
    size, weights = 600, Counter()
    lefts, rights = boltzc.load(left).count, boltzc.load(other).count
    for k in range(1, size):
        weights[binned(k, size)] += Fraction(lefts(k) * rights(size - k))
    found = first_sizes(*with_tails(text, 96, right, wrong), size, 40_000)
    judge.assert_follows((binned(k, size) for k in found), +weights)


@pytest.mark.parametrize("name", mostly_long(PAIRS, "poles".__eq__))
def test_splits_within_wide_cells_follow_the_exact_counts(name):
    assert_splits_follow_the_counts(name)


@pytest.mark.long
@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("return first + slope * (index - edges[cell]), margin", "return first, 0.0"),
        ("luck = random() * bound * near", "luck = 0"),
    ],
)
def test_a_bias_within_the_cells_is_caught(right, wrong):
    with pytest.raises(AssertionError, match="χ²"):
        assert_splits_follow_the_counts("poles", right, wrong)


SYMMETRIC = {
    "multisets": "T = Z*MSet(T)",
    "bounded multisets": "T = Z | Z*MSet(T, 2..4)",
    "many items": "T = Z | MSet(T, 3..)",
    "weighted multisets": "T = Z | 2*Z*MSet(T, 1..)",
    "necklaces": "T = Z | Z*Cyc(T, 2..)",
}


@pytest.mark.long
@pytest.mark.parametrize("name", SYMMETRIC)
def test_collections_with_symmetries_agree_with_brute_force(name):
    """All that has a symmetry must lie within the head, which brute force cannot give.

    So the root's items are judged against counting from full tables.
    """

    def roots(module):
        for tree in module.samples(140, count=6000, seed=1, method="counting"):
            items = tree[-1][1:]
            yield min(len(items), 6), len(set(items)) < len(items)

    text = SYMMETRIC[name]
    usual, own = Counter(roots(boltzc.load(text))), Counter(roots(with_tails(text)[0]))
    for key in usual | own:
        assert abs(usual[key] - own[key]) < 5 * math.sqrt(usual[key] + own[key]), key
