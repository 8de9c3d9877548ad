"""Free draws follow the Boltzmann law, and the judge would notice if they did not."""

import itertools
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
    ("draws", "marked", "total"),
    [(1, 1, 2), (2, 5, 6), (7, 9, 12), (3, 400, 10**5), (30_000, 50_000, 10**5)],
)
def test_hypergeometric(draws, marked, total):
    law = stats.hypergeom(total, marked, draws)
    assert_variates(
        lambda rng: variates._hypergeometric(draws, marked, total, rng), law
    )


def test_the_hat_covers_every_small_hypergeometric_law():
    for total in range(2, 41):
        for draws, marked in itertools.combinations_with_replacement(range(total), 2):
            ways = [
                math.comb(marked, k) * math.comb(total - marked, draws - k)
                for k in range(draws + 1)
            ]
            mean = draws * marked / total
            variance = mean * (1 - marked / total) * (total - draws) / (total - 1)
            reach = max(
                (abs(k - mean) + 0.5) * math.sqrt(each / max(ways))
                for k, each in enumerate(ways)
            )
            assert reach <= variates._hat_width(variance) / 2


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


def test_long_words_of_many_letters_are_uniform():
    # Letter 37 is the % of a format.
    rng, counts = random.Random(1), [1, 2, *[0] * 32, 300, 500, 700, 1500, 997]
    drawn = [words._completed_word(counts, 4000, rng) for _ in range(1500)]
    assert all(list(map(word.count, range(39))) == counts for word in drawn)
    for place in 0, 1234, -1:
        judge.assert_follows((word[place] for word in drawn), dict(enumerate(counts)))
    tenths = (word.index(0) // 400 for word in drawn)
    judge.assert_follows(tenths, dict.fromkeys(range(10), 1))
    in_first_half = dict(enumerate(stats.hypergeom(4000, 300, 2000).pmf(range(301))))
    judge.assert_follows((word.count(34, 0, 2000) for word in drawn), in_first_half)


@pytest.mark.parametrize("trees", [1, 3])
def test_rotations_are_those_that_put_children_first(trees):
    rng = random.Random(1)
    for _ in range(40):
        degrees = rng.choices([1, 2, 2, 3, 30], k=rng.randrange(25))
        degrees += [0] * (sum(degrees) - len(degrees) + trees)
        rng.shuffle(degrees)

        def will_do(start, degrees=degrees):
            steps = (1 - degree for degree in degrees[start:] + degrees[:start])
            return min(itertools.accumulate(steps)) > 0

        starts = {words._rotation(degrees, trees, rng) for _ in range(40)}
        assert starts == set(filter(will_do, range(len(degrees))))


def test_least_rotation():
    rng = random.Random(1)
    for _ in range(2000):
        items = rng.choices("ab", k=rng.randint(1, 9))
        rotations = (items[i:] + items[:i] for i in range(len(items)))
        assert _least_rotation(items) == min(rotations)
