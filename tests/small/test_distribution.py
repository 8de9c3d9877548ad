"""Small sizes against brute force and published counts, by each way to draw them."""

import math
from fractions import Fraction

import pytest

import boltzc
from tests import judge
from tests.runtime.corpus import CORPUS, load, planted
from tests.sweeps import mostly_long

DRAWS = 20_000
TREES = "T = Z + Z*T + Z*T*T"
WEIGHTED = "T = Z + 3*Z*T + 1/2*Z*T*T"
RARE = 'S = Seq(600*"a" + "b" + 1/2*"c" "c", ..3)'
CASES = {
    "listed": (TREES, 7),
    "too many to list": (TREES, 9),
    "weights": (WEIGHTED, 6),
    "chances under one octet": (RARE, 3),
    "blocks": ('W = Seq("b" + "a" "b") * (1 + "a")', 11),
    "blocks of blocks": ('W = Seq("a") * ("b" + "c") * Seq("d" "d")', 150),
    "three children": ('T = "x" + "(" T "," T "," T ")" + 2*"-" T', 9),
    "multisets": ("T = Z*MSet(T)", 10),
    "labels": ("@labelled\nT = Z*Set(T)", 4),
}


@pytest.mark.parametrize(
    "name", mostly_long(CASES, lambda name: name in ("listed", "weights", "labels"))
)
def test_moves_agree_with_brute_force(name):
    text, size = CASES[name]
    module = load(text)
    assert module._SAMPLER.small.largest >= size
    drawn = module.samples(size, count=DRAWS, seed=1)
    judge.assert_follows(drawn, judge.structures(text, size))


@pytest.mark.parametrize(
    "name", mostly_long(CORPUS, lambda name: name in ("plane", "Pólya", "mobiles"))
)
def test_so_they_do_with_a_hole_for_every_part(name):
    text, size = CORPUS[name]
    module = boltzc.load(text)
    if not module._SAMPLER.small:
        pytest.skip("it has a construction that draws in its own way")
    module._LARGEST_LISTED = 1
    module._CERTAIN_LEVELS = module._FEW_SPLITS = 0
    weights = judge.structures(text, size)
    drawn = module.samples(size, count=max(3000, 20 * len(weights)), seed=1)
    judge.assert_follows(drawn, weights)


@pytest.mark.parametrize(
    ("text", "size", "right", "wrong"),
    [
        (RARE, 3, "map(mod, shares, repeat(1.0))", "shares"),
        (
            "T = Z*Seq(T)",
            7,
            "[None] * (256 % len(values))",
            "[*values][: 256 % len(values)]",
        ),
        (WEIGHTED, 6, "* int(shares[option])", "* int(0.9 * shares[option])"),
        ("T = Z*MSet(T)", 5, "all(each.is_once for each in makings)", "True"),
    ],
)
def test_a_planted_bias_is_caught(text, size, right, wrong):
    drawn = planted(text, right, wrong).samples(size, count=DRAWS, seed=1)
    with pytest.raises(AssertionError, match="χ²"):
        judge.assert_follows(drawn, judge.structures(text, size))


def test_leftover_chances_are_exact_to_the_last_bits():
    """The second option has the last 2**-30 of what is left, which 16 bits miss."""
    odds = load(TREES)._Odds([255 + (1 - 2**-30), 2**-30])
    assert odds.slots.count(0) == 255
    assert odds.leftover(iter([255, 254])) == 0
    assert odds.leftover(iter([255, 255, 255, 255, 255, 251, 255])) == 0
    assert odds.leftover(iter([255, 255, 0, 0, 0, 252, 255])) == 1


def test_each_size_of_a_window_is_as_likely():
    module = load("T = Z + Z*T*T")
    sizes = map(module.size_of, module.samples((2, 21), count=3000, seed=1))
    judge.assert_follows(sizes, dict.fromkeys(range(3, 22, 2), 1))


@pytest.mark.parametrize("size", [200, 600])
def test_the_letters_of_words_follow_their_exact_law(size):
    """A word with no `aa` and k times `a` is one of C(n - k + 1, k)."""
    module = load('W = Seq("b" + "a" "b") * (1 + "a")')
    counts = [text.count("a") for text in module.texts(size, count=3000, seed=1)]
    weights = {k: math.comb(size - k + 1, k) for k in range(size // 2 + 2)}
    judge.assert_follows(counts, {k: Fraction(w) for k, w in weights.items()})


@pytest.mark.long
def test_the_leaves_of_plane_trees_follow_narayanas_numbers():
    module, edges = load('T = "(" Seq(T) ")"'), 119
    texts = module.texts(2 * edges + 2, count=3000, seed=1)
    weights = {
        k: Fraction(math.comb(edges, k) * math.comb(edges, k - 1), edges)
        for k in range(1, edges + 1)
    }
    judge.assert_follows([text.count("()") for text in texts], weights)
