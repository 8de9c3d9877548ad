"""Differential rules and Hadamard products."""

import math

import pytest

from boltzc import SpecError
from boltzc.api import compile_spec
from boltzc.oracle import Divergence
from tests.oracle.helpers import agree, index_of, mp, oracle_of


def test_tangent_has_radius_half_pi():
    found = oracle_of("@labelled T' = 1 + T*T", 30).singularity
    assert agree(found.radius, mp.pi / 2, 30)
    assert (found.kind, found.critical[0].kind) == ("pole", "differential")


@pytest.mark.parametrize(
    ("rules", "radius", "kind", "formula"),
    [
        ("T' = 1 + T*T", mp.pi / 2, "pole", mp.tan),
        ("T' = T*T; T(0) = 1", 1, "pole", lambda x: 1 / (1 - x)),
        ("T' = Set(T)", 1, "logarithmic", lambda x: -mp.log(1 - x)),
        ("T' = Seq(T)", 0.5, "square root", lambda x: 1 - mp.sqrt(1 - 2 * x)),
        ("A' = B; A(0) = 1; B' = A", mp.inf, "entire", mp.cosh),
        ("S' = S*T; S(0) = 1; T' = 1 + T*T", mp.pi / 2, "pole", mp.sec),
        ("S = Seq(T); T' = 1 + T*T", mp.pi / 4, "pole", lambda x: 1 / (1 - mp.tan(x))),
        ("T' = A; A = 1 + T + Z*A", 1, "pole", lambda x: x / (1 - x)),
        ("T' = T*Seq(Z)^2; T(0) = 1", 1, "essential", lambda x: mp.exp(x / (1 - x))),
        ("P = Point(T); T' = Set(T)", 1, "pole", lambda x: x / (1 - x)),
        ("T' = Z^80 * T; T(0) = 1", mp.inf, "entire", lambda x: mp.exp(x**81 / 81)),
    ],
)
def test_differential_rules_against_their_solutions(rules, radius, kind, formula):
    oracle = oracle_of(f"@labelled {rules}")
    found = oracle.singularity
    assert found.radius == radius or agree(found.radius, radius)
    assert found.kind == kind
    for share in ("1e-8", "0.9"):
        x = min(radius, 1) * mp.mpf(share)
        assert agree(oracle.values(x)[0], formula(x))
    mean, variance = oracle.moments(x)
    assert agree(mean, mp.diff(lambda s: mp.log(formula(mp.exp(s))), mp.log(x)))
    assert agree(variance, mp.diff(lambda s: mp.log(formula(mp.exp(s))), mp.log(x), 2))


def test_a_gap_in_the_series_does_not_hide_the_radius():
    found = oracle_of("@labelled T' = 1 + T^100").singularity
    assert agree(found.radius, mp.pi / 100 / mp.sin(mp.pi / 100))


def test_an_integral_with_a_finite_mean_at_the_radius():
    oracle = oracle_of("@labelled T' = B; B = 1 + Z*B*B")
    value = 1 - mp.log(2)
    assert agree(oracle.singularity.values[0], value)
    mean, variance = oracle.moments(0.25)
    assert agree(mean, 0.5 / value) and variance == mp.inf
    with pytest.raises(SpecError, match="below 1.629"):
        oracle.parameter_for(2)


@pytest.mark.parametrize(
    ("slope", "digits", "power"),
    [("1 + Seq(T)", 45, -1 / 2), ("Seq(T)^2 + Seq(T)^3", 20, -1 / 4)],
)
def test_a_finite_value_at_the_radius_has_every_digit(slope, digits, power):
    found = oracle_of(f"@labelled T' = {slope}", digits).singularity
    assert found.growth.power == power
    assert agree(found.values[0], 1, digits)


def test_a_limit_that_is_neared_too_slowly_to_see_still_gives_the_radius():
    rules = "S = Seq(2/3 T); T' = Set(Seq(T, 1..)^3)"
    radius = mp.quad(lambda t: mp.exp(-((t / (1 - t)) ** 3)), [0, 0.4, 0.7, 1])
    assert agree(oracle_of(f"@labelled {rules}").singularity.radius, radius)


def test_the_search_for_a_size_stays_below_where_a_rule_is_out_of_reach():
    text = "@labelled\nT' = T Set(Set(Set(3 Z, 1..), 1..)); T(0) = 1"
    x = compile_spec(text).plan.oracle.parameter_for(50)
    assert agree(x * mp.exp(mp.expm1(mp.expm1(3 * x))), 50, 18)


def test_hadamard_square_of_binary_trees():
    oracle = oracle_of("H = Hadamard(B, B); B = 1 + Z*B*B")
    assert agree(oracle.singularity.radius, mp.mpf(1) / 16)
    assert agree(oracle.singularity.values[0], 16 / mp.pi - 4)
    for x in (mp.mpf("0.001"), mp.mpf("0.06249")):
        assert agree(
            oracle.values(x)[0], (mp.hyp2f1(-0.5, -0.5, 1, 16 * x) - 1) / (4 * x)
        )
    with pytest.raises(Divergence):
        oracle.values(0.07)


@pytest.mark.parametrize(
    "rule",
    [
        "T = Z * MSet(T)",
        "T = Z * PSet(T)",
        "T = Z + Cyc(T, 2..)",
        "T = Z + Z * MSet(2*T, 2..3)",
    ],
)
def test_hadamard_with_words_rescales_x(rule):
    product = oracle_of(f'H = Hadamard(T, Seq("a" + "b")); {rule}', 12)
    plain = oracle_of(rule, 12)
    assert agree(2 * product.singularity.radius, plain.singularity.radius)
    x = plain.singularity.radius * 0.4
    assert agree(product.values(x / 2)[0], plain.values(x)[0], 12)


def test_a_hadamard_factor_may_diverge_below_the_radius():
    oracle = oracle_of('H = Z + Hadamard(Seq(Z, ..3), W); W = Seq("a" + "b")')
    values = oracle.values(5)
    assert values[0] == 5 + 1111
    assert values[index_of(oracle, "W")] == math.inf


def test_hadamard_of_rational_classes_near_the_pole():
    rule = "A = Z^2 + A * (Z^2 + Z^3)^3"
    plain = oracle_of(rule, 12)
    x = plain.singularity.radius * 0.99999
    product = oracle_of(f"H = Hadamard(A, Seq(Z)); {rule}", 12)
    assert agree(product.values(x)[0], plain.values(x)[0], 12)
