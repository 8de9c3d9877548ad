"""Bulk for trees whose blocks are too varied to solve for."""

import math

import pytest

import boltzc
from boltzc.plan.bulk import trees
from tests import judge
from tests.oracle.test_frequencies import tuned
from tests.runtime.corpus import CORPUS, L, tangle

NAMES = ("expressions", "wrapper", "forest", "side lists", "mappings", "Pólya")
CASES = {name: CORPUS[name] for name in NAMES} | {
    "large labelled leaves": (L + "T = Set(Z, 2) + Z*Z + Z*U; U = T + Set(T, 2)", 5),
    "several leaves": ('A = "a" + 2*"b" + "c" B; B = A A + "d" + "e" B', 5),
}


@pytest.fixture
def load(monkeypatch):
    monkeypatch.setattr(trees, "_QUICK", 0)

    def load(text):
        module = boltzc.load(text)
        assert hasattr(module, "_LongBlocks")
        module._SAMPLER.policy.methods["counting"].draw = None  # It must not step in.
        return module

    return load


def assert_uniform(module, text, size):
    draws = module.samples(size, count=1500, seed=1, method="bulk")
    judge.assert_follows(draws, judge.structures(text, size))


@pytest.mark.parametrize("name", CASES)
def test_blocks_drawn_one_by_one_agree_with_brute_force(load, name):
    assert_uniform(load(CASES[name][0]), *CASES[name])


@pytest.mark.parametrize("name", ["expressions", "wrapper", "several leaves"])
@pytest.mark.long
def test_blocks_drawn_in_batches_agree_with_brute_force(load, name):
    module = load(CASES[name][0])
    prepare, batches = module._LongBlocks.__init__, []

    def prefer_batches(self, *arguments):
        prepare(self, *arguments)
        assert self.worth_a_batch < math.inf
        self.worth_a_batch, self.mean_growth = 0, self.mean_growth / 4

    def add_all(self, batch, *rest, real=module._ScriptBatch.add_all):
        batches.append(batch)
        real(self, batch, *rest)

    module._LongBlocks.__init__, module._ScriptBatch.add_all = prefer_batches, add_all
    assert_uniform(module, *CASES[name])
    assert len(batches) > 1000


def test_tuned_weights_reach_the_leaves(load):
    rules = "T = a: Z | b: Z | Z U; U = T T + T"
    (found,) = tuned(rules, "a = 0.3").tuned
    module = load(f"{rules}\n@frequency a = 0.3")
    weights = judge.structures(f"{rules}\n@weight a = {found.weight}", 4)
    judge.assert_follows(module.samples(4, count=1500, seed=1, method="bulk"), weights)


def test_a_planted_bias_is_caught(load):
    module = load(CASES["several leaves"][0])
    weight = module._LongBlocks.weight
    # As if every rotation of the blocks were a tree.
    module._LongBlocks.weight = lambda self, n, leaves: weight(self, n, leaves) * n
    with pytest.raises(AssertionError, match="χ²"):
        assert_uniform(module, *CASES["several leaves"])


def test_many_classes_agree_with_brute_force():
    module = boltzc.load(tangle(12))
    assert hasattr(module, "_LongBlocks")
    module._SAMPLER.policy.methods["counting"].draw = None
    draws = module.samples(5, count=300, seed=1, method="bulk")
    judge.assert_follows(draws, judge.structures(tangle(12), 5))


def test_many_classes_are_drawn_at_a_large_exact_size():
    module = boltzc.load(tangle(12))
    assert module.size_of(module.sample(20_000, seed=1)) == 20_000
