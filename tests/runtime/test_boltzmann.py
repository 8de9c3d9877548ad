"""Free draws follow the Boltzmann law, and the judge would notice if they did not."""

import math
import random
from fractions import Fraction

import pytest
from boltzc.templates.runtime.bulk import variates, words
from boltzc.templates.runtime.constructions import lengths
from boltzc.templates.runtime.constructions.ordering import _least_rotation
from boltzc.templates.runtime.core.draw import _Node
from boltzc.templates.runtime.core.laws import _Law
from scipy import stats

import boltzc
from tests import judge
from tests.runtime.corpus import CORPUS, load
from tests.sweeps import mostly_long

NAMES = [
    *("binary", "weighted trees", "expressions", "two poles", "finite", "Cayley"),
    *("permutations", "set partitions", "Otter", "partitions", "many parts", "coins"),
    *("identity trees", "distinct parts", "three parts", "necklaces", "weighted MSet"),
    *("pointed items", "pointed twice", "pointed labels", "pointed Pólya"),
]


def free_sizes(module, x, limit, draws):
    rng = random.Random(1)
    for _ in range(draws):
        try:
            yield module.size_of(module.boltzmann(x, max_size=limit, seed=rng))
        except module.SizeError:
            yield "larger"


@pytest.mark.parametrize("name", mostly_long(NAMES, NAMES[::2].__contains__))
def test_sizes_follow_the_law(name):
    text = CORPUS[name][0]
    x = round(0.7 * min(load(text).RADIUS, 1.1), 2)
    module = boltzc.load(text, at=[x])
    weights = {}
    for n in range(160):
        weight = module.count(n) * Fraction(str(x)) ** n
        weight /= math.factorial(n) if "@labelled" in text else 1
        key = n if n <= 14 else "larger"
        weights[key] = weights.get(key, 0) + float(weight)
    judge.assert_follows(free_sizes(module, x, 14, 2000), weights)


def test_the_default_parameter_is_the_radius_and_others_must_be_baked():
    module = load(CORPUS["binary"][0])
    law = {n: module.count(n) / 4**n / 2 for n in range(21)}
    law["larger"] = 1 - sum(law.values())
    judge.assert_follows(free_sizes(module, None, 20, 3000), law)
    with pytest.raises(ValueError, match="--at 0.2"):
        module.boltzmann(0.2)
    with pytest.raises(boltzc.SpecError, match="0.25"):
        boltzc.load(CORPUS["binary"][0], at=[0.3])


def skew_counting(module):
    weight = module._Alternative.weight_in
    module._Alternative.weight_in = lambda a, tables: (
        weight(a, tables) * (2 + len(a.parts) % 2)
    )


def skew_rejection(module):
    term = module._Alternative.log_term
    module._Alternative.log_term = lambda a, at: term(a, at) + 0.3 * (len(a.parts) % 2)


def skew_bulk(module):
    module._poisson_odds = lambda k, mean, odds=module._poisson_odds: odds(k, mean) ** 2


@pytest.mark.parametrize("skew", [skew_counting, skew_rejection, skew_bulk])
def test_a_planted_bias_is_caught(skew):
    text, size = CORPUS["unary-binary"]
    module = boltzc.load(text)
    skew(module)
    method = skew.__name__.removeprefix("skew_")
    draws = module.samples(size, count=4000, seed=1, method=method)
    with pytest.raises(AssertionError, match="χ²"):
        judge.assert_follows(draws, judge.structures(text, size))


def test_a_batch_that_forgets_the_cycle_lemma_is_caught():
    text, size = CORPUS["uneven nodes"]
    module = boltzc.load(text)
    share = module._SolvedShapes.log_share
    module._SolvedShapes.log_share = lambda b, *n: share(b, *n) + math.log(sum(n))
    draws = module.samples(size, count=3000, seed=1, method="bulk")
    with pytest.raises(AssertionError, match="χ²"):
        judge.assert_follows(draws, judge.structures(text, size))


def test_blocks_that_are_bounded_only_from_below_give_way_to_counting():
    text, size = CORPUS["uneven nodes"]
    module = boltzc.load(text)
    prepare = module._Forests.__init__

    def with_lower_bounds_only(self, pivot, at, points):
        prepare(self, pivot, at, [point for point in points if point[2] > 0])

    module._Forests.__init__ = with_lower_bounds_only
    draws = module.samples(size, count=600, seed=1, method="bulk")
    judge.assert_follows(draws, judge.structures(text, size))


def assert_variates(draw, law):
    rng, (low, high) = random.Random(1), law.ppf([1e-9, 1 - 1e-9])
    values = range(int(low), int(high) + 1)
    weights = dict(zip(values, law.pmf(values), strict=True))
    judge.assert_follows((draw(rng) for _ in range(20_000)), weights)


@pytest.mark.parametrize("mean", [0.02, 0.9, 1, 3.5, 40, 10**6])
def test_poisson(mean):
    assert_variates(lambda rng: variates._poisson(mean, rng), stats.poisson(mean))


@pytest.mark.parametrize(
    ("trials", "p"), [(3, 0.4), (24, 0.5), (30, 0.95), (10**7, 1e-6), (10**6, 0.3)]
)
def test_binomial(trials, p):
    law = stats.binom(trials, p)
    assert_variates(lambda rng: variates._binomial(trials, p, rng), law)


@pytest.mark.parametrize(
    ("weights", "law"),
    [
        (lengths._geometric(math.log(0.999), 0, math.inf), stats.geom(0.001, loc=-1)),
        (lengths._poissonian(math.log(10**6), 0, math.inf), stats.poisson(10**6)),
        (lengths._logarithmic(math.log(0.999), 1, math.inf), stats.logser(0.999)),
    ],
)
def test_lengths_far_from_the_peak(weights, law):
    drawn = lengths._LengthLaw(0, _Node(), _Law(1, list), weights)
    assert_variates(lambda rng: len(drawn.draw(rng).children), law)


def test_arrangements_are_uniform():
    rng = random.Random(1)
    places = [words._arrange([16, 1, 1], rng) for _ in range(6000)]
    law = {(i, j): 1 for i in range(18) for j in range(18) if i != j}
    judge.assert_follows(((word.index(1), word.index(2)) for word in places), law)


def test_least_rotation():
    rng = random.Random(1)
    for _ in range(2000):
        items = rng.choices("ab", k=rng.randint(1, 9))
        rotations = (items[i:] + items[:i] for i in range(len(items)))
        assert _least_rotation(items) == min(rotations)
