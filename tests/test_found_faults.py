"""The least case of each kind of fault that random specifications have found."""

import math

import pytest

from boltzc.analysis import powersets
from boltzc.options import Options
from boltzc.oracle import Oracle
from boltzc.readers import read
from boltzc.system import SIZE_LIMIT
from tests.analysis.helpers import system
from tests.census import Census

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
