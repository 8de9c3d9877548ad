"""Random specifications: a fixed few, or `BOLTZC_EXAMPLES` fresh ones."""

import os

import pytest
from hypothesis import HealthCheck, event, example, given, settings

from boltzc.api import Compiled
from tests.strategies import specifications
from tests.trial import put_on_trial

EXAMPLES = int(os.environ.get("BOLTZC_EXAMPLES", "0"))


@settings(
    max_examples=EXAMPLES or 8,
    derandomize=not EXAMPLES,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
@given(specifications())
@example("A = A^2 + Z")
def test_a_specification_is_refused_with_reason_or_sampled_rightly(text):
    event("accepted" if put_on_trial(text) else "refused")


@pytest.mark.parametrize(
    ("right", "wrong", "complaint"),
    [
        ("table.bounds, rng.random())", "table.bounds, rng.random() ** 2)", "biased"),
        ("_SAMPLER.count(n)", "_SAMPLER.count(n) + 1", "count"),
    ],
)
def test_a_planted_fault_is_found(right, wrong, complaint, monkeypatch):
    text = Compiled.text
    monkeypatch.setattr(Compiled, "text", lambda self: text(self).replace(right, wrong))
    with pytest.raises(AssertionError, match=complaint):
        put_on_trial("T = Z + Z T + Z MSet(T, 2)")
