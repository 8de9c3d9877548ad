"""The `statistics` extra, and NumPy's integers as arguments."""

from collections import Counter

import pytest

from tests.judge import structures
from tests.runtime.corpus import L, load

PLANE = "T = leaf: Z | inner: Z*Seq(T, 1..)"


def measured(text):
    return load(text, extras="statistics")


def test_plane_trees_have_the_published_heights_and_leaves():
    module, every = measured(PLANE), structures(PLANE, 6)
    # OEIS A080936 and A001263.
    assert Counter(map(module.height, every)) == {1: 1, 2: 15, 3: 18, 4: 7, 5: 1}
    leaves = Counter(module.tally(tree)["leaf"] for tree in every)
    assert leaves == {1: 1, 2: 10, 3: 20, 4: 10, 5: 1}
    assert len({tuple(module.to_edges(tree)) for tree in every}) == 42
    for tree in every:
        assert module.to_newick(tree) == newick(tree) + ";"


def newick(tree):
    if tree[0] == "leaf":
        return "leaf"
    return f"({','.join(map(newick, tree[1][1:]))})inner"


def test_a_lone_node():
    module = measured(PLANE)
    assert module.height(("leaf",)) == 0
    assert module.to_edges(("leaf",)) == []
    assert module.to_newick(("leaf",)) == "leaf;"


def test_a_cycle_is_a_ring_under_its_holder():
    module = measured(L + "P = Set(Cyc(Z))")
    permutation = ("P", ("Set", ("Cyc", 1, 4, 2), ("Cyc", 3)))
    spokes = [(0, 1), (0, 2), (0, 3), (0, 4)]
    assert module.to_edges(permutation) == [*spokes, (1, 2), (2, 3), (3, 1), (4, 4)]
    assert module.height(permutation) == 1
    assert module.to_newick(permutation) == "(1,4,2,3)P;"
    assert module.tally(permutation) == {"P": 1, "Set": 1, "Cyc": 2}


def test_a_ring_passes_over_an_empty_item():
    ring = ("Cyc", ("Seq",), ("Seq", "a", "b"), ("Seq", "c"), ("Seq",))
    edges = measured(PLANE).to_edges(("N", ring, ("x",)))
    assert edges == [(0, 1), (0, 2), (0, 3), (0, 4), (1, 3), (3, 1)]


def test_newick_quotes_what_would_be_syntax():
    tree = ("a_b", ("Seq", "it's", "(", ("T", 7)))
    assert measured(PLANE).to_newick(tree) == "('it''s','(',7)'a_b';"


def test_nothing_recurses():
    module = measured("L = end: Z | link: Z*L")
    chain = ("end",)
    for _ in range(20_000):
        chain = ("link", chain)
    assert module.height(chain) == len(module.to_edges(chain)) == 20_000
    assert module.tally(chain) == {"link": 20_000, "end": 1}
    assert module.to_newick(chain) == "(" * 20_000 + "end" + ")link" * 20_000 + ";"


@pytest.mark.parametrize("name", ["tally", "height", "to_edges", "to_newick"])
def test_what_is_no_structure_is_refused(name):
    for wrong in (None, ["leaf"], (), "leaf"):
        with pytest.raises(TypeError, match="expected a structure"):
            getattr(measured(PLANE), name)(wrong)


def test_numpy_integers_give_what_ints_do():
    numpy = pytest.importorskip("numpy")
    module = measured(PLANE)
    for kind in (numpy.int8, numpy.uint8, numpy.int64):
        assert module.sample(kind(120), seed=kind(5)) == module.sample(120, seed=5)
        assert module.count(kind(127)) == module.count(127)
        given = {"start": kind(127), "count": kind(2), "seed": kind(1)}
        plain = {name: int(value) for name, value in given.items()}
        assert [*module.samples((kind(5), kind(9)), **given)] == [
            *module.samples((5, 9), **plain)
        ]
        assert module.boltzmann(seed=kind(2)) == module.boltzmann(seed=2)


@pytest.mark.parametrize("name", ["Bracelet", "FreeTree"])
def test_a_rule_with_a_constructions_name_is_an_ordinary_node(name):
    module = measured(f"S = Z*{name}; {name} = A*A*A; A = Z")
    structure = module.sample(4)
    assert module.height(structure) == 2
    assert module.to_edges(structure) == [(0, 1), (1, 2), (1, 3), (1, 4)]
