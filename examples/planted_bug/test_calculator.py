"""Find the calculator's bug and shrink it, with and without Hypothesis.

Both tests are meant to fail. See their reports with:

    pytest examples/planted_bug --runxfail
"""

from pathlib import Path

import pytest
from calculator import calculate
from hypothesis import given, settings
from reference import evaluate

import boltzc

GRAMMAR = Path(__file__).with_name("arithmetic.lark")
arithmetic = boltzc.load(GRAMMAR, extras=["shrink", "hypothesis", "classes"])

pytestmark = pytest.mark.xfail(reason="planted bug", raises=AssertionError, strict=True)


def is_wrong(structure):
    expected = evaluate(arithmetic, arithmetic.fold(structure, arithmetic.CLASSES))
    return calculate(arithmetic.to_text(structure)) != expected


def test_against_the_reference():
    for structure in arithmetic.samples(201, count=100, seed=0):
        if is_wrong(structure):
            smallest = arithmetic.shrink(structure, is_wrong)
            raise AssertionError(f"wrong result for {arithmetic.to_text(smallest)}")


@settings(database=None, derandomize=True, deadline=None)
@given(arithmetic.strategy((1, 60)))
def test_against_the_reference_with_hypothesis(structure):
    assert not is_wrong(structure), f"wrong result for {arithmetic.to_text(structure)}"
