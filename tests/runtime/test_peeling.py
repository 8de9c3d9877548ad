"""Leaves that are dealt out on counts leave every tree as likely as it was."""

import os
from collections import Counter

import pytest

import boltzc
from tests import judge
from tests.runtime.corpus import CORPUS, L, load, planted
from tests.runtime.test_large import nodes
from tests.sweeps import mostly_long

DRAWS = int(os.environ.get("BOLTZC_DRAWS", "2000"))

TREES = {
    "binary": ("B = 1 + Z*B*B", 5),
    "unary-binary": ("T = Z + Z*T + Z*T*T", 7),
    "weighted": CORPUS["weighted trees"],
    "two leaves": ('T = "a" + 2*"b" + Z*T + Z*T*T*T', 5),
    "plane": ("T = Z*Seq(T)", 6),
    "bounded": ("T = Z + Z*Seq(T, 2..3)", 9),
    "Cayley": (L + "T = Z*Set(T)", 4),
    "mobiles": CORPUS["mobiles"],
    "labelled": (L + "T = Z + Z*T + Z*T*T", 4),
}


def always_peeling(module, deals=30, holes=4):
    """A small tree has too few leaves to be peeled otherwise."""
    module._NODES_PER_KIND = 0
    module._MOST_DEALS, module._MOST_HOLES_SPLIT = deals, holes
    return module


def assert_uniform(module, text, size):
    assert isinstance(module._SAMPLER.policy.methods["bulk"], module._SimpleTrees)
    trees = module.samples(size, count=DRAWS, seed=1, method="bulk")
    judge.assert_follows(trees, judge.structures(text, size))


@pytest.mark.parametrize(
    "limits", mostly_long([(2, 2), (1, 1), (1, 4), (30, 4)], (2, 2).__eq__), ids=str
)
@pytest.mark.parametrize("name", mostly_long(TREES, ["plane", "Cayley"].__contains__))
def test_peeled_trees_agree_with_brute_force(name, limits):
    text, size = TREES[name]
    assert_uniform(always_peeling(boltzc.load(text), *limits), text, size)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("exp(at_mode - log_rarity(k))", "exp(2 * (at_mode - log_rarity(k)))"),
        ("bytes(_arrange(self.pool, rng))", "bytes(sorted(_arrange(self.pool, rng)))"),
    ],
    ids=["dealing", "pool"],
)
def test_a_planted_bias_is_caught(right, wrong):
    text, size = TREES["plane"]
    module = always_peeling(planted(text, right, wrong), 2, 2)
    with pytest.raises(AssertionError, match="χ²"):
        assert_uniform(module, text, size)


def test_the_degrees_in_a_large_plane_tree_are_geometric_under_every_degree():
    # In the limit, a node's degree and that of its last child are independent.
    tree = load("T = Z*Seq(T)").sample(10**5, seed=1)
    rows = [node for node in nodes(tree) if node[0] == "Seq" and len(node) > 1]
    degrees = [(len(row) - 1, len(row[-1][-1]) - 1) for row in rows]
    law = {(i, j): 2.0 ** -(i + j) for i in range(1, 40) for j in range(40)}
    judge.assert_follows(degrees, law)


def test_small_subtrees_of_a_large_binary_tree_follow_the_boltzmann_law():
    # Aldous (1991): a given tree of k inner nodes hangs from 4**-k / 2 of the nodes.
    text = TREES["binary"][0]
    tree, sizes, seen = load(text).sample(10**5, seed=2), {}, Counter()
    for node in reversed(list(nodes(tree))):
        size = sizes[id(node)] = sum(sizes[id(x)] for x in node[1:]) + len(node) // 3
        if size <= 4:
            seen[node] += 1
    for size in range(5):
        expected = 10**5 / 4**size
        for subtree in judge.structures(text, size):
            assert seen[subtree] == pytest.approx(expected, abs=4 * expected**0.5)


def test_a_builder_is_called_for_every_node_though_tuples_are_shared():
    module = load(TREES["binary"][0])
    build = {"B.0": lambda: [], "B.1": lambda left, right: [left, right]}
    built = [module.sample(5000, seed=1, build=build)]
    for node in built:
        built += node
    assert len(set(map(id, built))) == 10_001
    assert built[0] == module.fold(module.sample(5000, seed=1), build)


def test_the_text_is_that_of_the_tree():
    module = load('T = "x" + "y" + "-" T + T "+" T + T T "%" T T T')
    assert isinstance(module._SAMPLER.policy.methods["bulk"], module._SimpleTrees)
    [text] = module.texts(20_000, count=1, seed=1)
    assert text == module.to_text(module.sample(20_000, seed=1))
    assert len(text) == 20_000


@pytest.mark.long
def test_long_chains_over_the_leaves_do_not_nest_the_streams():
    module = always_peeling(boltzc.load(L + "T = Z + 500*Z*T + Z*T*T*T*T*T"))
    assert module.size_of(module.sample(10**5, seed=1, method="bulk")) == 10**5


@pytest.mark.long
def test_a_node_may_have_as_many_children_as_an_octet_can_count():
    module = load("T = Z + 50*Z*T + Z" + "*T" * 255)
    assert module.size_of(module.sample(10**5, seed=1, method="bulk")) == 10**5
