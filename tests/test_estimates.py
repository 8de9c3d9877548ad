"""The method "auto" keeps to its estimate, or refuses with advice that works."""

import os
import re
import time

import pytest

import boltzc
from boltzc.api import compile_spec
from boltzc.cli import sample
from boltzc.explanation import methods
from tests.specifications import random_specification
from tests.trial import watched

SIZE = 20_000
EXAMPLES = int(os.environ.get("BOLTZC_EXAMPLES", "60"))
# Seconds: for any first draw, for a refusal, and past which a draw is not tried.
GRACE, AT_ONCE, TOO_DEAR = 1, 10, 5
# No bulk method serves trees of trees, and no tail a `Point`.
REFUSED = "A = Z + Z*A*A*B; B = Point(Z) + Z*B*B"


def first_draw(compiled, size, seed):
    """The seconds that a fresh module foretells, and those that it takes."""
    module = compiled.module()
    began = time.process_time()
    foretold = module._SAMPLER.policy.estimate("auto", size, size) / 1e6
    if foretold > TOO_DEAR:
        pytest.skip(f"foretold to take {foretold:.0f} s")
    with watched("drawing", 30 * foretold + 10):
        structure = module.sample(size, seed=seed)
    taken = time.process_time() - began
    assert module.size_of(structure) == size
    return foretold, taken


def assert_advice_is_accepted(module, message, size):
    sampler = module._SAMPLER
    if "tolerance" in message:
        sampler.policy.turns("auto", *sampler.sizes.window(size, 0.1))
    if smaller := re.search(r"up to (\d+)", message):
        runs = sampler.sizes.between(0, int(smaller[1]))
        nearest = max(run[-1] for run in runs)
        sampler.policy.turns("auto", nearest, nearest)
    sampler.policy.check(re.search(r"insist with method '(\w+)'", message)[1])


@pytest.mark.long
@pytest.mark.parametrize("seed", range(EXAMPLES))
def test_a_random_specification_keeps_to_its_estimate(seed):
    # Most random texts are refused or finite, so take the first that is neither.
    for attempt in range(100):
        try:
            compiled = compile_spec(random_specification(f"{seed} {attempt}"))
        except boltzc.SpecError:
            continue
        if runs := compiled.module()._SAMPLER.sizes.between(SIZE, 2 * SIZE):
            break
    size, began = min(run[0] for run in runs), time.process_time()
    try:
        foretold, taken = first_draw(compiled, size, 1)
    except ValueError as error:
        assert time.process_time() - began < AT_ONCE
        assert_advice_is_accepted(compiled.module(), str(error), size)
        return
    if taken > 10 * foretold + GRACE:
        # The time of rejection is geometric, so one draw may just be unlucky.
        foretold, taken = first_draw(compiled, size, 2)
    assert taken <= 10 * foretold + GRACE


def test_a_refusal_advises_a_tolerance_only_where_none_was_given():
    module = boltzc.load(REFUSED)
    with pytest.raises(module.SizeError, match=r"give a tolerance of 0\.1, or insist"):
        module.sample(10**6)
    with pytest.raises(module.SizeError, match="ask for a size up to") as refusal:
        module.sample(10**6, tolerance=1e-5)
    assert "tolerance" not in str(refusal.value)
    assert_advice_is_accepted(module, str(refusal.value), 10**6)


def test_explain_foretells_the_time_that_the_module_estimates():
    compiled = compile_spec("A = Z + Z*A*A*B; B = Z + Z*B*B")
    (line,) = (each for each in methods.describe(compiled) if "sizes, time" in each)
    seconds = float(re.search(r"about ([\d.]+) s at 1,000,000", line)[1])
    steps = compiled.module()._SAMPLER.policy.estimate("auto", 10**6, 10**6)
    assert seconds == pytest.approx(steps / 1e6, rel=0.35)


def test_the_progress_line_foretells_only_a_long_draw():
    module = boltzc.load("A = Z + Z*A*A*B; B = Z + Z*B*B")
    request = {"tolerance": 0, "method": "auto", "having": {}}
    assert (
        sample._forecast(module, request | {"size": 10**6}) == "about 8 s for the first"
    )
    assert sample._forecast(module, request | {"size": 100}) == ""


def test_no_item_of_a_sequence_pays_for_tables_that_the_others_do_without():
    module = boltzc.load("M = MSet(Z*Seq(Z), 3..12)")
    module._SAMPLER.small = None
    policy = module._SAMPLER.policy
    first, *_ = policy.turns("auto", 800, 800)
    assert first.method is not policy.methods["counting"]
    policy.methods["counting"].draw = None
    for structure in module.samples(800, count=60, seed=1):
        assert module.size_of(structure) == 800
