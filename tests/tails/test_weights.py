"""The integrals against exact counts, and the guard that checks them."""

import math
from fractions import Fraction

import mpmath
import pytest

import boltzc
from tests.runtime.corpus import L, tangle
from tests.sweeps import mostly_long
from tests.tails.support import with_tails

CASES = {
    "trees": "T = Z | Z*T | Z*T*T",
    "a triple pole": "S = Seq(Z) * Seq(Z^2) * Seq(Z^3)",
    "decreasing trees": L + "T' = 1 + T*T",
    "recursive trees": L + "T' = Set(T)",
    "a mixed recursion": L + "A' = B*B; B = 1 + Z*A*B",
    "logarithms": L + "S = Z * Cyc(Z, 3..) * Set(Cyc(Z), 2..4)",
    "mappings": L + "M = Set(Cyc(T)); T = Z*Set(T)",
    "hierarchies": L + "H = Z | Set(H, 2..)",
    "bounded height": "@depth T = 50\nT = Z*Seq(T)",
    "trees of trees": "A = Z + Z*A*A*B; B = Z + Z*B*B",
    "bounded sequences": "T = Z | Z*Seq(T, 2..300)",
    "multisets": "T = Z | MSet(T, 3..)",
    "weighted multisets": "T = Z | 2*Z*MSet(T, 1..3)",
    "necklaces": "G = MSet(Cyc(T)); T = Z*MSet(T)",
    "many classes": tangle(12),
    "all but periodic": "T = Z | Z*T*T | 1/1000*Z*T",
    "lambda terms": "L[k in 0..8] = Z*L[k+1] | Z*L[k]*L[k] | Union(i in 1..k, Z^i)",
}
QUICK = "a triple pole", "recursive trees", "trees of trees"


def weight(method, size):
    tails = method.splitter(size).tails
    contour = tails.contour_of(tails.cell_of(size))
    return contour.weight(tails.start, contour.kernel(size))


@pytest.mark.parametrize("name", mostly_long(CASES, QUICK.__contains__))
def test_weights_are_the_exact_counts(name):
    text = CASES[name]
    module, method = with_tails(text)
    for size in 301, 302, 303:
        if count := Fraction(module.count(size)):
            count /= math.factorial(size) if text.startswith(L) else 1
            with mpmath.workdps(30):
                power = mpmath.exp(mpmath.mpf(method.regimes[0].log_x) * size)
                exact = float(power * count.numerator / count.denominator)
            assert weight(method, size) == pytest.approx(exact, rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("text", "log_count"),
    [
        (
            "T = Z*Seq(T)",
            lambda n: mpmath.log(mpmath.binomial(2 * n - 2, n - 1) / n),
        ),
        (L + "T' = Set(T)", lambda n: -mpmath.log(n)),
        (
            L + "T = Z*Set(T)",
            lambda n: (n - 1) * mpmath.log(n) - mpmath.loggamma(n + 1),
        ),
        ("S = Seq(Z)*Seq(Z)*Seq(Z)", lambda n: mpmath.log(mpmath.binomial(n + 2, 2))),
    ],
)
def test_weights_keep_their_stated_error_up_to_the_size_limit(text, log_count):
    _, method = with_tails(text)
    for size in 200, 4000, 10**5, 10**6, 10**7, 10**8:
        with mpmath.workdps(40):
            log = log_count(size) + mpmath.mpf(method.regimes[0].log_x) * size
        error = abs(weight(method, size) / float(mpmath.exp(log)) - 1)
        assert error < 1e-11 + 1e-15 * size


@pytest.mark.long
@pytest.mark.parametrize("name", CASES)
def test_the_guard_passes_up_to_the_size_limit(name):
    module, method = with_tails(CASES[name])
    runs = module._SAMPLER.sizes.between(10**7, 10**8)
    assert method.splitter(max(run[-1] for run in runs))


@pytest.mark.parametrize(
    "wrong",
    [{"periods": [1]}, {"log_x": math.log(0.5) + 1e-3}, {"heads": [4]}],
    ids=["period", "radius", "head"],
)
def test_the_guard_refuses_a_tail_from_wrong_premises(wrong):
    _, method = with_tails("T = Z | Z*T*T")
    assert method.splitter(50_001)
    _, method = with_tails("T = Z | Z*T*T")
    method.regimes = [method.regimes[0]._replace(**{"periods": [2]} | wrong)]
    assert method.splitter(50_001) is None


def test_the_guard_refuses_an_equation_that_is_slightly_wrong():
    right, wrong = "lambda a: 1 / (1 - a)", "lambda a: 1.000000001 / (1 - a)"
    _, method = with_tails("S = Seq(Z) * Seq(Z)", None, right, wrong)
    assert method.splitter(50_000) is None


def test_a_size_whose_tail_fails_is_refused_at_once():
    module = boltzc.load("A = Z + Z*A*A*B; B = Z + Z*B*B")
    method = module._SAMPLER.policy.methods["counting"]
    method.regimes = [method.regimes[0]._replace(periods=[1], heads=[128])]
    with pytest.raises(module.SizeError, match="too long"):
        module.sample(10**6)


def test_a_seed_gives_one_structure_whatever_was_drawn_before():
    text = "A = Z + Z*A*A*B; B = Z + Z*B*B"
    fresh, used = boltzc.load(text), boltzc.load(text)
    for size in 20_000, 300, 5_000:
        used.sample(size, seed=2)
    assert fresh.to_json(fresh.sample(9000, seed=1)) == used.to_json(
        used.sample(9000, seed=1)
    )
