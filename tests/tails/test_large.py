"""Limit laws, at sizes where the modules choose the tails by themselves."""

import math
from collections import Counter
from pathlib import Path
from statistics import fmean

import pytest

import boltzc
from tests.runtime.corpus import L, tangle
from tests.sweeps import mostly_long

LAMBDA_TERMS = Path(__file__).parents[2] / "examples" / "lambda_terms.grammar"


def drawn(source, size, count=1):
    module = boltzc.load(source)
    structures = list(module.samples(size, count=count, seed=1))
    assert module._SAMPLER.policy.methods["counting"].splitters
    assert module.size_of(structures[0]) == size
    return structures


def nodes(structure):
    """Each with its depth in tuples."""
    pending = [(structure, 0)]
    while pending:
        node, depth = pending.pop()
        yield node, depth
        pending += ((part, depth + 1) for part in node if type(part) is tuple)


def assert_near(found, mean, variance):
    assert abs(found - mean) < 4.5 * math.sqrt(variance)


@pytest.mark.parametrize("size", mostly_long([10_000, 300_000], lambda n: n < 10**5))
def test_a_third_of_the_nodes_of_a_decreasing_tree_have_no_child(size):
    """They are the valleys of a random permutation."""
    (tree,) = drawn(L + "T' = T*T\nT(0) = 1", size)
    inner = [node for node, _ in nodes(tree) if len(node) == 4]
    assert sorted(node[1] for node in inner) == list(range(1, size + 1))
    below = [(node[1], child[1]) for node in inner for child in node[2:] if child[1:]]
    assert all(upper > lower for upper, lower in below)
    childless = sum(len(node[2]) == len(node[3]) == 1 for node in inner)
    assert_near(childless, (size + 1) / 3, 2 * (size + 1) / 45)


@pytest.mark.long
def test_half_of_the_nodes_of_a_recursive_tree_are_leaves():
    size = 200_000
    (tree,) = drawn(L + "T' = Set(T)", size)
    found = [node for node, _ in nodes(tree) if node[0] == "T"]
    assert all(child[1] < node[1] for node in found for child in node[2][1:])
    degrees = Counter(len(node[2]) - 1 for node in found)
    assert_near(degrees[0], size / 2, size / 12)
    assert_near(degrees[1], size / 4, size / 4)


@pytest.mark.long
def test_the_root_of_a_recursive_tree_has_a_harmonic_number_of_children():
    size, count = 3000, 200
    degrees = [len(tree[2]) - 1 for tree in drawn(L + "T' = Set(T)", size, count)]
    harmonic = math.fsum(1 / k for k in range(1, size))
    assert_near(fmean(degrees), harmonic, (harmonic - math.pi**2 / 6) / count)


@pytest.mark.long
def test_the_levels_of_a_tree_of_bounded_height_follow_a_squared_sine():
    """Its contour is a walk in a strip, whose law is the top eigenvector squared."""
    height, size = 50, 10**6
    (tree,) = drawn(f"@depth T = {height}\nT = Z*Seq(T)", size)
    levels = Counter(depth // 2 for node, depth in nodes(tree) if node[0] == "T")
    assert max(levels) == height - 1
    angle = math.pi / (height + 1)
    shares = [math.sin(k * angle) * math.sin((k + 1) * angle) for k in range(height)]
    for band in range(0, height, 10):
        found = sum(levels[k] for k in range(band, band + 10)) / size
        assert found == pytest.approx(
            sum(shares[band : band + 10]) / sum(shares), abs=0.02
        )


@pytest.mark.long
def test_two_trees_with_one_radius_share_the_size_as_their_counts_say():
    """One of them has nearly all the atoms, and either is as likely to."""
    text = "S = A*B; A = Z*Seq(A); B = Z*Seq(B)"
    pairs = drawn(text, 2000, 60)
    left = [sum(node[0] == "A" for node, _ in nodes(pair)) for pair in pairs]
    assert_near(sum(size > 1000 for size in left), 30, 15)
    ones = sum(size in (1, 1999) for size in left)
    # There are as many pairs of size n as trees, by Catalan's recurrence.
    share = 2 * 2000 / (4 * 2000 - 6)
    assert_near(ones, 60 * share, 60 * share * (1 - share))


def test_each_residue_is_drawn_from_the_alternatives_that_it_has():
    text = "S = even: Z*Z*Seq(Z^2) | odd: T; T = Z | Z*T*T"
    module = boltzc.load(text)
    for method in "auto", "bulk", "rejection":
        assert module.sample(20_000, seed=1, method=method)[0] == "even"
    assert module.sample(20_001, seed=1)[0] == "odd"


@pytest.mark.long
@pytest.mark.parametrize(
    ("source", "size"),
    [
        (LAMBDA_TERMS, 100_000),
        (tangle(200), 50_000),
        ("A = Z + Z*A*A*B; B = Z + Z*B*B", 300_000),
        ("@depth T = 200\nT = Z | Z*T | Z*T*T", 50_000),
        ("S = Seq(Z^3)*Seq(Z^3) | Z*T*T; T = Z^3 | Z^3*T*T | Z^6*T", 30_000),
        ("S = (Seq(2*Z^2) | Z*Seq(9*Z^2)) * T; T = Z^2 | Z^2*T*T", 30_000),
    ],
    ids=["lambda terms", "tangle", "nested", "deep", "three periods", "in a product"],
)
def test_a_large_exact_size_is_drawn(source, size):
    drawn(source, size)
