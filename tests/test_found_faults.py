"""The least case of each kind of fault that random specifications have found."""

import math
from fractions import Fraction

import pytest

import boltzc
from boltzc.analysis import powersets
from boltzc.api import compile_spec
from boltzc.ir.system import SIZE_LIMIT
from boltzc.options import Options
from boltzc.oracle import Divergence, Oracle
from boltzc.oracle.numeric.arithmetic import FLOATS
from boltzc.oracle.numeric.series import exponential
from boltzc.readers import read
from tests.analysis.helpers import sizes_upto, system
from tests.census import Census
from tests.trial import put_on_trial

ELEVEN = " + ".join("Z" * 11)


def test_sets_of_a_huge_finite_class_have_their_sizes_without_counting_it_all():
    assert system("T = Z PSet(T)\n@depth T = 8").sizes == (range(1, SIZE_LIMIT + 1),)


@pytest.mark.parametrize("low", [0, 1, 3])
@pytest.mark.parametrize("item", ["Z + Z", "Z + Z + Z^3", "Z^2 + Z^2 + Z^2", "Z^2"])
def test_the_short_cut_through_small_items_changes_no_size(item, low, monkeypatch):
    text = f"P = PSet(Seq({item}, 1..300), {low}..)"
    sizes = system(text).sizes
    monkeypatch.setattr(powersets, "_FEW", math.inf)
    assert system(text).sizes == sizes


@pytest.mark.parametrize("bounds", ["", ", 3", ", 2..", ", ..4"])
@pytest.mark.parametrize("inner", ["MSet(Z^2)", "Seq(Z)", "1 + Z^5 Seq(Z^3 + Z^6)"])
def test_a_set_of_a_pointed_class_that_had_size_0(inner, bounds):
    text = f"A = Z^2 PSet(Point({inner}){bounds}) + Z"
    counts = Census(read(text, Options.of()), 24).start
    analysed = system(text)
    assert sizes_upto(analysed, 24) == [n for n, count in enumerate(counts) if count]
    assert max(run[-1] for run in analysed.sizes) >= SIZE_LIMIT - 2


def test_a_set_of_sets_has_a_value_at_1():
    value = Oracle(system(f"P = PSet(PSet({ELEVEN}, 1..))")).values(1)[0]
    assert abs(value / 2**2047 - 1) < 1e-18


@pytest.mark.parametrize("inner", ["PSet(I, 1..)", "PSet(I, 2..3)", "MSet(I, 1..2)"])
def test_values_of_nested_finite_sets_are_those_of_their_counts(inner):
    text = f"P = MSet({inner}, ..2); I = Z + Z + Z^2 + Z^3"
    counts = Census(read(text, Options.of()), 14).start
    expected = sum(count * 2**n for n, count in enumerate(counts))
    assert abs(Oracle(system(text)).values(2)[0] / expected - 1) < 1e-18


def test_the_search_for_a_parameter_keeps_clear_of_a_tower_of_exponentials():
    oracle = Oracle(system("T = Z PSet(T)\n@depth T = 7"), digits=6)
    x = oracle.parameter_for(21, rough=True)
    assert oracle._rough_moments(x)[0] == pytest.approx(21, rel=1e-4)


@pytest.mark.parametrize(
    ("text", "x"),
    [
        ("B = Z + 2/3 Z^8 MSet(B + 3 Z)", Fraction(21, 100)),
        ("A = B PSet(B); B = 30 Z^2 + Z^2 Seq(Z + Z)", Fraction(1, 6)),
        ("A = B PSet(B); B = 30 Z^2 + Z^2 Seq(Z + Z)", Fraction(1, 4)),
        ("A = 1 + Z + 1/3 B PSet(3 B); B = 10 Z^2 + 0.5 Z^8 A^7", Fraction(1, 5)),
    ],
)
@pytest.mark.long
def test_terms_near_1_or_above_are_summed_in_closed_form(text, x):
    module = boltzc.load(text)
    terms = [module.count(n) * x**n for n in range(100)]
    oracle = Oracle(system(text))
    assert oracle.values(x)[0] == pytest.approx(float(sum(terms)), rel=1e-14)
    mean = sum(n * term for n, term in enumerate(terms)) / sum(terms)
    assert oracle.moments(x)[0] == pytest.approx(float(mean), rel=1e-13)


@pytest.mark.long
def test_a_bounded_set_that_recurs_through_heavy_items():
    compiled = compile_spec("A = Z + 300 Z^5 + 600 Z^6 + 0.01 Z PSet(A, ..9)")
    x = Fraction(1, 3)
    total = sum(compiled.module().count(n) * x**n for n in range(50))
    assert compiled.plan.oracle.values(x)[0] == pytest.approx(float(total), rel=1e-9)


@pytest.mark.long
def test_a_large_set_that_recurs_through_heavy_items():
    oracle = Oracle(system("S = PSet(10 Z A, 7..); A = 1 + 0.01 Z^3 A + Z S"))
    # At 2, S hardly adds to A, so the terms are 20 q**n and Euler's identity holds.
    q = 0.08
    total = sum(
        math.prod(20 * q**j / (1 - q ** (j + 1)) for j in range(k))
        for k in range(7, 12)
    )
    assert oracle.values(2)[0] == pytest.approx(total, rel=1e-6, abs=0)


def test_a_pointed_rule_may_leave_no_integral_to_follow():
    module = boltzc.load("@labelled\nA = 1 + Point(B); B' = Z^2; B(0) = 1")
    assert module.size_of(module.sample(3, seed=1, method="rejection")) == 3


def test_a_branch_point_just_short_of_a_multiset_s_own_boundary():
    singularity = Oracle(system("B = Z + 2/3 Z^8 MSet(B + 3 Z)")).singularity
    assert singularity.kind == "square root"
    assert 0.333 < singularity.radius < 1 / 3


def test_a_weighted_multiset_has_a_pole_for_each_item_that_ties_for_heaviest():
    singularity = Oracle(system("A = MSet(Z Cyc(Z^7 + 0.5, 4) + Z)")).singularity
    assert (singularity.kind, singularity.growth.power) == ("pole", 2)


def test_an_exponential_of_a_negative_iterate_is_divergence():
    with pytest.raises(Divergence):
        exponential(FLOATS, -50.0, 4, None)


@pytest.mark.parametrize(
    "text",
    [
        pytest.param("A = 1 + Z + Z Z + PSet(A, 3)", id="recursion by empty items"),
        pytest.param("A = Z + Z Point(B) A; B = Z + Z", id="JSON of a lone mark"),
        pytest.param(
            "A = Z B + Z^7; B = Z (3 Z^3 + A Z)^2 + Z B MSet(A Z) + Z",
            id="levels below their deeper ones",
        ),
        pytest.param(
            "@labelled\nA = Z A + Z B B + Z Set(A B) + Z\n"
            "B = Z^2 Seq(Z^2 A) + Z Set(A + Z) Set(Z + Z^3, 4..)",
            id="a tilt that overflows",
        ),
    ],
)
def test_the_module_keeps_every_promise(text):
    assert put_on_trial(text, largest=60)


def test_the_default_parameter_is_not_rounded_past_the_radius():
    module = boltzc.load("@labelled\nA' = Z Point(B) + Z Cyc(B + A) Z^2; B = Z + Z")
    assert module.size_of(module.sample(8, seed=1)) == 8


def test_a_search_in_vain_costs_less_than_the_tables_that_end_it(monkeypatch):
    # The pole of the Seq lies just past the trees' radius, and is seldom felt.
    module = boltzc.load("A = Z + Z A A + Z MSet(0.5 A) + Z^12 Seq(10 Z)")
    rejection, steps = module._SAMPLER.policy.methods["rejection"], []
    attempt = rejection.attempt

    def counted(*arguments):
        script, size = attempt(*arguments)
        steps.append(len(script) + 1)
        return script, size

    monkeypatch.setattr(rejection, "attempt", counted)
    assert 1800 <= module.size_of(module.sample(2000, tolerance=0.1, seed=1)) <= 2200
    assert 0 < sum(steps) < module._SAMPLER.policy.methods["counting"].table_steps(2200)


@pytest.mark.parametrize(
    ("text", "radius"),
    [
        ("A = Z + Z^7 Cyc(Z + Z) + Z^2 A A", 0.5),
        ("@labelled\nA = Z + Z^8 Cyc(Z + Z) + Z^2 A A", 0.5),
        ("A = Z + Z MSet(A) + Z^38 Cyc(10 Z)", 0.1),
        ("A = Z + Z A A + Z^40 Seq(10 Z)", 0.1),
        ("A = Z + Z A A + Z^7 L; L = 1 + 10 Z L", 0.1),
    ],
)
@pytest.mark.long
def test_trees_whose_singularity_all_but_meets_another(text, radius):
    singularity = Oracle(system(text)).singularity
    assert singularity.is_crowded
    assert float(singularity.radius) == pytest.approx(radius, rel=1e-7)
    assert put_on_trial(text, largest=300)


def test_a_batch_stops_once_it_is_too_large():
    # A loop of 24,000 steps on average, which most draws of A enter.
    module = boltzc.load("A = Z + Z A A + Z^4 L; L = 1 + 10 Z L")
    law = module._SAMPLER.free_draw.parameters[module.RADIUS].law(
        module._SAMPLER.grammar.start
    )
    draw = module._SAMPLER.begin(1, 0, None, None)
    batch = module._Batch(law, 100, (law,), draw, most=500)
    assert batch.growth > 500 > len(batch.generations)
