import random
from fractions import Fraction

import pytest

from tests.judge import assert_follows, structures


@pytest.mark.parametrize(
    ("text", "size", "count"),
    [
        ("B = 1 + Z*B*B", 5, 42),
        ("T = Z + Z*T + Z*T*T", 6, 21),
        ('E = T + E "+" T; T = F + T "*" F; F = "x" + "y" + "(" E ")"', 5, 58),
        ("S = Seq(Z, ..2)", 3, 0),
        ("S = Seq(1 + Z, ..3)", 1, 6),
        ("@labelled\nT = Z*Set(T)", 4, 64),
        ("@labelled\nP = Set(Cyc(Z))", 4, 24),
        ("T = Z*MSet(T)", 7, 48),
        ("T = Z*PSet(T)", 8, 25),
        ("P = MSet(Seq(Z, 1..))", 10, 42),
        ('N = Cyc("a" + "b")', 8, 36),
        ("@labelled\nT' = 1 + T*T", 5, 16),
        ("P = Point(T); T = Z*Seq(T)", 5, 70),
        ("H = Hadamard(B, B); B = 1 + Z*B*B", 3, 25),
        ("@depth T = 3\nT = Z + Z*T*T", 5, 2),
        ("@depth T = 3\nT = Z + Z*T*T", 9, 0),
    ],
)
def test_counts(text, size, count):
    assert len(structures(text, size)) == count


def test_structures_have_the_documented_form():
    trees = structures("T = leaf: Z | unary: Z*T | binary: Z*T*T", 4)
    assert ("binary", ("leaf",), ("unary", ("leaf",))) in trees
    trees = structures("T = Z * Set(T)", 2, labelled=True)
    assert ("T", 2, ("Set", ("T", 1, ("Set",)))) in trees
    assert structures("S = MSet(2*Z)", 2) == {("S", ("MSet", ("S.0",), ("S.0",))): 4}


def test_chi_square_tells_a_bias_from_none():
    weights = {"a": Fraction(1), "b": Fraction(2), "c": Fraction(1, 1000)}
    choices = random.Random(1).choices
    assert_follows(choices("abc", [1, 2, 0.001], k=3000), weights)
    with pytest.raises(AssertionError, match="χ²"):
        assert_follows(choices("abc", [1.3, 2, 0.001], k=3000), weights)
    with pytest.raises(AssertionError, match="foreign"):
        assert_follows("abbabbd", weights)
    with pytest.raises(AssertionError, match="too few"):
        assert_follows("ab", weights)
