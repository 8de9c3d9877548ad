"""Tuned weights, judged by differentiating the oracle's values."""

import re
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from boltzc.analysis import analyse
from boltzc.errors import SpecError
from boltzc.ir.system import Rule, Text
from boltzc.options import Options
from boltzc.oracle import Oracle, describe_tuning, tune
from boltzc.oracle.tuning import newton
from boltzc.readers import read

MOTZKIN = "T = l: Z | u: Z T | b: Z T T"
WORDS = 'W = Seq("a" + "b" + "c")'
NUDGE = Fraction(1, 10**7)


def tuned(rules, *targets):
    text = "\n".join([rules, *(f"@frequency {target}" for target in targets)])
    return tune(analyse(read(text, Options.of())))


def nudged(system, target):
    def times(cls, each):
        if target.literal:
            return each.parts.count(Text(target.name))
        return target.name in (each.tag, cls.origin)

    def heavier(cls):
        if not isinstance(cls, Rule):
            return cls
        alternatives = tuple(
            replace(each, tuning=each.tuning * (1 + NUDGE) ** times(cls, each))
            for each in cls.alternatives
        )
        return replace(cls, alternatives=alternatives)

    return replace(system, classes=tuple(map(heavier, system.classes)))


@pytest.mark.parametrize(
    "rules, targets",
    [
        (MOTZKIN, ["b = 0.49"]),
        (MOTZKIN, ["b = 0.0001"]),
        ("T = Z | 3 Z T | b: 1/7 Z T T", ["b = 0.3"]),
        ("T = Z | u: Z^1000 T | Z T T", ["u = 0.0005"]),
        ("S = Seq(T)\n" + MOTZKIN, ["u = 0.5"]),
        ("S = Z | p: Z S S | Z Point(U); U = Z + Z^9 U U", ["p = 0.2"]),
        ("T = l: Z | Z Seq(T, 2..7)", ["l = 0.8"]),
        ("T = l: Z | Z PSet(T, 1..)", ["l = 0.45"]),
        (
            'E = T + E "+" T; T = F + T "*" F; F = "x" + "(" E ")"',
            ['"+" = 0.1', '"(" = 0.1'],
        ),
        ("@labelled\nT = l: Z | Z Set(T, 1..)", ["l = 0.5"]),
        (
            "@labelled\nT = l: Z | n: Z Cyc(T, 2..) | Z Set(T, 1..5)",
            ["l = 0.6", "n = 0.1"],
        ),
        ("T = l: Z | Z MSet(T, 1..)", ["l = 0.3"]),
        ("T = Z | n: Z MSet(T, 3..) | Z MSet(T, 2)", ["n = 0.2"]),
        ("A = 1 | Z MSet(A, 3) | k: Z A", ["k = 0.3"]),
        pytest.param("T = l: Z | Z PSet(T, 1..)", ["l = 0.2"], marks=pytest.mark.long),
        ("T = Z | Z T | n: Z PSet(T, 2..3)", ["n = 0.1"]),
        ("T = l: Z | Z Cyc(T)", ["l = 0.3"]),
        ("T = l: Z | Z T | Z Cyc(T, 2..4)", ["l = 0.5"]),
        ('S = Seq(PSet("a" + "b" + "c", 1..))', ['"a" = 0.3']),
        ("H = Hadamard(T, U); U = Z Seq(U)\n" + MOTZKIN, ["u = 0.5", "b = 0.25"]),
        ("@labelled\nT' = l: 1 | T | T T", ["l = 0.35"]),
        (MOTZKIN + "\n@balance", ["u = 0.7"]),
    ],
)
@pytest.mark.long
def test_the_radius_moves_with_each_weight_at_the_target_rate(rules, targets):
    system = tuned(rules, *targets)
    radius = Oracle(system, 12).singularity.radius
    assert not system.warnings
    for target in system.settings.frequencies:
        moved = Oracle(nudged(system, target), 12).singularity.radius
        rate = float(1 - moved / radius) / NUDGE
        assert rate == pytest.approx(target.value, rel=1e-4)


@pytest.mark.parametrize(
    "rules, target, size",
    [
        ("@labelled\nP = Set(C); C = Cyc(Z)", "C = 0.1", 10000),
        ("@labelled\nP = Set(B); B = Set(Z, 1..)", "B = 0.3", 500),
        ("P = MSet(Q); Q = Seq(Z, 1..)", "Q = 0.25", 15),
        ("P = PSet(Q, 2..); Q = Seq(Z, 1..)", "Q = 0.2", 12),
        ('P = MSet("a" + "b" Z)', '"a" = 0.3', 20),
        ('W = Seq("a") Seq("b")', '"a" = 0.3', 1000),
        ('W = Seq("a" + "b", ..10)', '"a" = 0.3', 7),
        (MOTZKIN + "\n@depth T = 5", "u = 0.3", 12),
        ("S = r: Z T | T\n" + MOTZKIN, "r = 0.001", 100),
    ],
)
@pytest.mark.long
def test_without_a_limit_targets_hold_at_the_default_size(rules, target, size):
    system = tuned(f"{rules}\n@size {size}", target)
    (target,) = system.settings.frequencies
    oracle = Oracle(system, 12)
    x = oracle.parameter_for(size)
    ratio = Oracle(nudged(system, target), 12).values(x)[0] / oracle.values(x)[0]
    assert float(ratio - 1) / NUDGE / size == pytest.approx(target.value, rel=1e-4)
    assert f"mean size {size}" in system.warnings[-1].message


@pytest.mark.parametrize(
    "rules, targets, weights",
    [
        (MOTZKIN, ["u = 0.5"], [2]),
        (MOTZKIN, ["u = 0.5", "b = 0.25", "l = 0.25", "T = 1"], [2, 1, 1, 1]),
        (WORDS, ['"a" = 0.6', '"b" = 0.3', '"c" = 0.1'], [6, 3, 1]),
        (WORDS, ['"a" = 1/3', '"b" = 1/3', '"c" = 0.333'], [1, 1, 1]),
        ('W = X^10; X = "a" + "b"', ['"a" = 0.2'], [Fraction(1, 4)]),
        ('@labelled\nS = Set("a" + "b")', ['"a" = 0.75'], [3]),
    ],
)
def test_weights_with_a_closed_form(rules, targets, weights):
    system = tuned(rules, *targets)
    assert [each.weight for each in system.tuned] == weights
    assert not system.warnings


def test_hundreds_of_targets():
    shares = [1 + i % 7 for i in range(300)]
    total = sum(shares)
    rules = "W = Seq(" + " + ".join(f'"{i}"' for i in range(300)) + ")"
    system = tuned(rules, *(f'"{i}" = {n}/{total}' for i, n in enumerate(shares)))
    assert [float(each.weight) * shares[-1] for each in system.tuned] == pytest.approx(
        shares, rel=1e-8
    )


@pytest.mark.parametrize(
    "rules, targets, words",
    [
        (MOTZKIN, ["b = 0.6"], "between 0 and 0.5."),
        (MOTZKIN, ["b = 0.5"], "between 0 and 0.5."),
        (MOTZKIN, ["u = 0"], "@weight u = 0"),
        (MOTZKIN, ["T = 0.5"], "always 1."),
        (MOTZKIN, ["u = 0.5", "b = 0.3"], "force it to be 0.25."),
        (WORDS, ['"a" = 0.6', '"b" = 0.5'], "between 0 and 0.4."),
        ("@size 100\nS = r: Z T | T\n" + MOTZKIN, ["r = 0.5"], "between 0 and 0.01."),
        pytest.param(
            "T = l: Z | Z PSet(T, 1..)", ["l = 0.9"], "PSet", marks=pytest.mark.long
        ),
        ("H = Hadamard(T, T)\n" + MOTZKIN, ["b = 1.1"], "no weights were found"),
        ("@labelled\nT' = l: 1 | T | T T", ["l = 0.6"], "between 0 and 0.5."),
        ("T = Z | u: Z^2000 T | Z T T", ["u = 0.0001"], "range of floats"),
    ],
)
def test_impossible_targets_are_refused_with_what_is_possible(rules, targets, words):
    with pytest.raises(SpecError, match=re.escape(words)):
        tuned(rules, *targets)


def test_every_target_out_of_range_is_reported():
    with pytest.raises(SpecError) as caught:
        tuned(WORDS, '"a" = 2', '"b" = 3')
    assert len(caught.value.faults) == 2


def test_weights_do_not_depend_on_the_rounding_of_linear_algebra(monkeypatch):
    case = "T = l: Z | u: Z T | t: Z T^3 | Z T^5", "u = 0.123", "t = 0.05"
    exact = tuned(*case)
    factor, rng = newton._factor, np.random.default_rng(1)

    def noisy(matrix):
        matrix.data *= 1 + 1e-14 * rng.standard_normal(len(matrix.data))
        return factor(matrix)

    monkeypatch.setattr(newton, "_factor", noisy)
    assert tuned(*case) == exact


def test_describe_gives_weights_and_frequencies():
    assert describe_tuning(tuned(MOTZKIN, "u = 0.5")) == [
        "u: weight 2, expected frequency 0.5 at large sizes"
    ]
    assert describe_tuning(tuned(MOTZKIN)) == []


def test_nothing_is_imported_when_nothing_is_tuned():
    program = (
        "import sys; from boltzc.oracle import tune\n"
        "from boltzc.ir.system import System\n"
        "system = System((), (), (), (), ()); assert tune(system) is system\n"
        "assert 'scipy.optimize' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
