"""Sets of distinct items, drawn with the tails."""

import os
import statistics

import pytest

import boltzc
from tests import judge
from tests.runtime.corpus import CORPUS
from tests.sweeps import mostly_long
from tests.tails.support import with_exact_tails, with_tails

DRAWS = int(os.environ.get("BOLTZC_DRAWS", "600"))

CASES = {
    "identity trees": CORPUS["identity trees"],
    "nonempty PSet": CORPUS["nonempty PSet"],
    "at most two": CORPUS["at most two"],
    "weighted": ('T = "a" + 3*"b" + 1/2*Z*PSet(T, 2..)', 5),
    "exactly three": ('T = "a" + "b" + "c" + Z*PSet(T, 3)', 7),
    "pairs": ('T = "a" + "b" + "c" + Z*PSet(T, 2)', 7),
    "light sets": ("T = Z*PSet(Seq(Z, 1..))*Seq(T, ..2)", 5),
}


def assert_uniform(case, head, draws, *fault):
    text, size = case
    weights = judge.structures(text, size)
    module = with_exact_tails(text, head, *fault)
    count = max(draws, 20 * len(weights))
    judge.assert_follows(module.samples(size, count=count, seed=1), weights)


@pytest.mark.parametrize("head", [2, 4])
@pytest.mark.parametrize(
    "name", mostly_long(CASES, lambda name: name in ("identity trees", "weighted"))
)
def test_sets_agree_with_brute_force(name, head):
    assert_uniform(CASES[name], head, DRAWS)


def test_sets_that_a_multiset_repeats_agree_with_brute_force():
    assert_uniform(("F = Z*MSet(T); T = 2*Z*PSet(T)", 7), 7, DRAWS)


@pytest.mark.long
def test_a_redraw_that_keeps_the_sizes_is_caught():
    fault = (
        "self.run(sum(sizes), draw)",
        "draw.values += sizes; self.draw_tied(first, draw)",
    )
    with pytest.raises(AssertionError, match="χ²"):
        assert_uniform(CASES["pairs"], 2, 6000, *fault)


def root_degrees(trees):
    return [len(tree[-1]) - 1 for tree in trees]


@pytest.mark.long
def test_real_tails_agree_with_the_exact_tables():
    text = CASES["identity trees"][0]
    ours = root_degrees(with_tails(text)[0].samples(200, count=1500, seed=2))
    whole = boltzc.load(text).count(200)
    law = {
        k: boltzc.load(f"S = Z*PSet(T, {k}); {text}").count(200) / whole
        for k in range(1, 7)
    }
    judge.assert_follows(ours, law)


@pytest.mark.long
def test_a_large_identity_tree_is_valid_and_has_its_share_of_leaves():
    module = boltzc.load(CASES["identity trees"][0])
    tree = module.sample(10_000, seed=3)
    assert module.size_of(module.from_json(module.to_json(tree))) == 10_000
    leaves, pending = [], [tree]
    while pending:
        children = pending.pop()[-1][1:]
        leaves.append(not children)
        pending += children
    # The logarithmic derivative of the radius in the weight of a leaf.
    radii = [
        boltzc.load(f"T = {weight}*Z + Z*PSet(T, 1..)").RADIUS
        for weight in (0.99, 1.01)
    ]
    share = (radii[0] - radii[1]) / statistics.fmean(radii) / 0.02
    assert statistics.fmean(leaves) == pytest.approx(share, abs=0.01)
