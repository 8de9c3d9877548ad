"""Large sets, multisets, necklaces and linear recursions, by the bulk method alone."""

import math
import os
import statistics
from collections import Counter

import pytest

import boltzc
from tests import judge
from tests.runtime.corpus import COLLECTIONS, CORPUS, planted
from tests.sweeps import mostly_long

DRAWS = int(os.environ.get("BOLTZC_DRAWS", "600"))


def bulk_alone(module):
    """With nothing to give way to, and with its paths for large sizes in use."""
    methods = module._SAMPLER.policy.methods
    del methods["counting"]
    if hasattr(module, "_Cheapest"):
        methods["bulk"] = methods["bulk"].methods[0]
    if hasattr(module, "_WithFreeLoops"):
        module._WithFreeLoops.short = 0
    return module


def assert_uniform(module, text, size, draws):
    weights = judge.structures(text, size)
    count = max(draws, 20 * len(weights))
    drawn = bulk_alone(module).samples(size, count=count, seed=1, method="bulk")
    judge.assert_follows(drawn, weights)


QUICK = ["distinct parts", "three parts", "eight parts", "two lists", "outer loop"]
FROM_CORPUS = ["distinct parts", "three parts", "weighted PSet", "uneven necklaces"]


@pytest.mark.parametrize(
    "name", mostly_long([*FROM_CORPUS, *COLLECTIONS], lambda name: name in QUICK)
)
def test_bulk_alone_agrees_with_brute_force(name):
    text, size = CORPUS[name]
    assert_uniform(boltzc.load(text), text, size, DRAWS)


FAULTS = {
    "distinct parts": ("left -= atoms // times * self.gain(", "left -= self.gain("),
    "distinct plane parts": ("return (present + 1) * math.exp(", "return math.exp("),
    "unequal PSet": ("draw.rng.random() >= without[-1] / rests[-1]", "False"),
    "eight parts": ("weight = (size - self.least) * pieces", "weight = pieces"),
    "coloured parts": ("is_new = earlier >= taken", "is_new = True"),
    "necklaces": ("math.log(_totient(times) / size)", "math.log(times**2 / size)"),
    "heavy necklaces": ("rng.random() >= math.exp(log_chance)", "False"),
    "bracelets": ("return not any(map(_compare, forwards, backwards))", "return True"),
    "sum of collections": ("self.log_bound += self.marked.log_total", "_ = 0"),
    "two lists": ("at.log_x - loops.log_x", "2 * (at.log_x - loops.log_x)"),
    "equal pairs": ("(1 + odds) < odds", "(1 + odds) < odds / 4"),
}


@pytest.mark.parametrize("name", mostly_long(FAULTS, lambda name: name == "bracelets"))
def test_a_planted_bias_is_caught(name):
    text, size = CORPUS[name]
    draws = 1500 if name == "bracelets" else 6000
    with pytest.raises(AssertionError, match="χ²"):
        assert_uniform(planted(text, *FAULTS[name]), text, size, draws)


def parts(partition):
    return [len(part) - 1 for part in partition[1][1:]]


@pytest.mark.long
def test_two_equal_parts_keep_their_share_at_a_large_size():
    module = boltzc.load("P = MSet(Seq(Z, 1..), 2)")
    drawn = module.samples(150, count=9000, seed=1, method="bulk")
    judge.assert_follows((len(set(parts(p))) for p in drawn), {1: 1, 2: 74})


def by_number_of_parts(n, distinct):
    """Partitions of n into k parts: take 1 from each, and one of 1 goes."""
    rows = [[1] + [0] * n]
    for k in range(1, n + 1):
        row = [0] * (n + 1)
        for m in range(k, n + 1):
            row[m] = row[m - k] + rows[-1][m - k if distinct else m - 1]
        rows.append(row)
    return rows


@pytest.mark.parametrize(
    "case",
    mostly_long(
        [
            ("PSet", 0, 400),
            ("PSet", 18, 400),
            ("PSet", 5, 12),
            ("MSet", 30, 50),
            ("MSet", 110, 400),
            ("MSet", 0, 20),
        ],
        lambda case: case[2] == 12,
    ),
)
def test_the_number_of_parts_follows_the_counts(case):
    kind, low, high = case
    bounds = f"{low}..{high}" if high < 400 else f"{low}.."
    module = bulk_alone(
        boltzc.load(f"P = {kind}(Seq(Z, 1..), {bounds})", methods="bulk,counting")
    )
    rows = by_number_of_parts(400, kind == "PSet")
    drawn = module.samples(400, count=DRAWS, seed=2, method="bulk")
    law = {k: rows[k][400] for k in range(low, high + 1) if rows[k][400]}
    judge.assert_follows((len(parts(each)) for each in drawn), law)


@pytest.mark.long
def test_distinct_parts_have_the_mean_number_of_erdos_and_lehner():
    drawn = boltzc.load("P = PSet(Seq(Z, 1..))").samples(10**5, count=200, seed=3)
    rows = list(map(parts, drawn))
    assert all(sum(row) == 10**5 and len(set(row)) == len(row) for row in rows)
    numbers = list(map(len, rows))
    mean = 2 * math.sqrt(3) * math.log(2) / math.pi * math.sqrt(10**5)
    error = statistics.stdev(numbers) / math.sqrt(len(numbers))
    assert statistics.fmean(numbers) == pytest.approx(mean, abs=4 * error + 0.5)


def test_a_thousand_parts_follow_the_smaller_partitions():
    # Less 1 each, the parts above 1 are any partition of 300.
    module = boltzc.load("P = MSet(Seq(Z, 1..), 1000)")
    rows = [parts(each) for each in module.samples(1300, count=200, seed=4)]
    assert {(len(row), sum(row)) for row in rows} == {(1000, 1300)}
    counts = by_number_of_parts(300, distinct=False)
    law = {k: counts[k][300] for k in range(1, 301)}
    judge.assert_follows((1000 - row.count(1) for row in rows), law)


def test_what_needs_the_values_of_a_huge_multiset_says_so():
    module = boltzc.load("P = MSet(Seq(Z, 1..), 1000)")
    with pytest.raises(ValueError, match="a bound on items"):
        module.boltzmann()
    with pytest.raises(ValueError, match="a bound on items"):
        module.sample(2000, method="rejection")


@pytest.mark.long
def test_the_trace_of_a_plane_partition_has_its_mean():
    # The sum of s q**s / (1 - q**s) at q = exp(-t), where 2 zeta(3) / t**3 is the size.
    module = boltzc.load("P = MSet(Z*Seq(Z)*Seq(Z))")
    traces = [len(each[1]) - 1 for each in module.samples(30_000, count=60, seed=5)]
    t = (2 * 1.2020569 / 30_000) ** (1 / 3)
    error = statistics.stdev(traces) / math.sqrt(len(traces))
    mean = math.pi**2 / 6 / t**2 - 1 / (2 * t)
    assert statistics.fmean(traces) == pytest.approx(mean, abs=4 * error)


@pytest.mark.parametrize("kind", ["Cyc", "Bracelet"])
def test_a_long_ring_is_canonical_and_has_the_letters_of_a_long_word(kind):
    module = boltzc.load(f'N = {kind}("a" | "b" "b")')
    text = module.to_text(module.sample(30_000, seed=6))
    assert len(text) == 30_000
    assert text.count("a") / 30_000 == pytest.approx(1 / math.sqrt(5), abs=0.015)
    assert text.startswith(max(text.split("b"), key=len))


def test_the_split_between_three_linear_recursions_is_uniform():
    module = boltzc.load('S = A*B*A; A = 1 | "a" A; B = "b" | "b" B')
    texts = (module.to_text(each) for each in module.samples(2000, count=300, seed=7))
    fifths = Counter(min(4, text.count("b") // 400) for text in texts)
    judge.assert_follows(fifths.elements(), dict(enumerate([9, 7, 5, 3, 1])))


def test_a_free_recursion_is_built_by_the_builders():
    module = boltzc.load("S = pair: L*L; L = end: Z | more: Z*L")
    build = {"pair": int.__add__, "end": lambda: 1, "more": lambda rest: rest + 1}
    assert set(module.samples(5000, count=5, seed=8, build=build)) == {5000}


def test_sizes_that_only_a_small_summand_has_are_drawn():
    module = boltzc.load('S = Cyc("a" "a" | "b" "b") | Seq("c")')
    assert module.to_text(module.sample(5001, seed=9, method="bulk")) == "c" * 5001
