"""Each method of `having=` against brute force, and at sizes past its reach."""

from collections import Counter
from contextlib import nullcontext
from fractions import Fraction
from math import comb
from statistics import fmean
from types import ModuleType

import pytest
from hypothesis import HealthCheck, given, reject, settings

import boltzc
from boltzc.analysis import analyse
from boltzc.options import METHODS, Options
from boltzc.readers import read
from tests.census import ENDLESS, Census
from tests.having.support import (
    EXAMPLES,
    MOTZKIN,
    PARTITIONS,
    PERMUTATIONS,
    POLYA,
    RNA,
    assert_uniform,
    long,
    meeting,
    meets,
    no_fallback,
    occurrences,
)
from tests.judge import RESERVED, Judge, assert_follows, structures
from tests.runtime.corpus import CORPUS, L, load
from tests.strategies import specifications
from tests.sweeps import mostly_long
from tests.trial import assert_likely, batch, watched

UNMARKABLE = {*RESERVED, "Bracelet", "FreeTree"}
ALL = METHODS
TABLED = ("counting", "rejection")
CASES = {
    "RNA": (RNA, "pair", 7, {"pair": 2}, ALL),
    "a range": (MOTZKIN, "leaf unary", 7, {"leaf": (3, 4)}, ALL),
    "two marks": (MOTZKIN, "leaf unary", 6, {"leaf": 3, "unary": (0, 2)}, ALL),
    "permutations": (PERMUTATIONS, "C", 4, {"C": 2}, ALL),
    "partitions": (PARTITIONS, "N", 12, {"N": 4}, ALL),
    "Pólya": (POLYA, "leaf", 7, {"leaf": 3}, TABLED),
    "necklaces": ('N = Cyc("a" | 2 "b" | "c")', '"a"', 4, {'"a"': 2}, TABLED),
    "free trees": ('F = FreeTree("a" | "b")', '"a"', 4, {'"a"': 2}, TABLED),
    "distinct": ("P = PSet(N); N = Seq(Z, 1..)", "N", 14, {"N": 3}, ["rejection"]),
}
LONG_CASES = {
    "bracelets": ('B = Bracelet("a" | "b" | "c")', '"a"', 6, {'"a"': 4}, TABLED),
    "labelled free": (L + "F = FreeTree(a: Z | Z*Z)", "a", 4, {"a": 2}, TABLED),
    "pairs": ("H = Hadamard(T, T); " + MOTZKIN, "leaf", 4, {"leaf": 3}, TABLED),
    "increasing": (L + "T' = leaf: 1 | T | T*T", "leaf", 4, {"leaf": 2}, TABLED),
    "mappings": (L + "M = Set(C); C = Cyc(T); T = Z*Set(T)", "C", 3, {"C": 1}, ALL),
    "words": ('W = "c" Seq("a" | 3 "b" | "c" "c")', '"a"', 7, {'"a"': (2, 4)}, ALL),
    "forests": ("F = MSet(T); T = l: Z | Z*Seq(T, 1..)", "l", 6, {"l": 4}, ALL),
    "a cycle": (L + "C = Cyc(a: Z | Z*Z)", "a", 4, {"a": (2, 4)}, ALL),
}


@pytest.mark.parametrize(
    "name", mostly_long(CASES | LONG_CASES, lambda name: name in CASES)
)
def test_each_method_is_uniform(name):
    text, marks, size, having, methods = (CASES | LONG_CASES)[name]
    module, weights = load(text, mark=marks), structures(text, size)
    wanted = meeting(weights, having)
    assert module.count(size, having=having) == sum(wanted.values())
    count = (60 if name in LONG_CASES else 12) * len(wanted)
    with no_fallback(module):
        for method in methods:
            assert_uniform(module, weights, size, having, method, count)


@pytest.mark.parametrize(
    ("right", "wrong", "method"),
    [
        ("count * others", "count", "counting"),
        ("tilt * ((each.low if", "0 * ((each.low if", "rejection"),
        ("shapes.log_chance(counts) - log_peak", "0", "bulk"),
    ],
)
def test_a_planted_bias_is_caught(right, wrong, method):
    text = boltzc.generate(MOTZKIN, mark="leaf")
    assert text.count(right) == 1
    module = ModuleType("biased")
    exec(text.replace(right, wrong), vars(module))

    def judge(module):
        if method == "counting":
            trees = structures(MOTZKIN, 8)
            return assert_uniform(module, trees, 8, {"leaf": 3}, method, 700)
        # Trees of n nodes with k leaves number n! / (n k! (k - 1)! (n - 2k + 1)!).
        most = 3 if method == "rejection" else 7
        weights = {k: comb(13, k) * comb(13 - k, k - 1) for k in range(1, most + 1)}
        having = {"leaf": (1, most)}
        draws = module.samples(13, having=having, method=method, count=300, seed=1)
        assert_follows((occurrences(each)["leaf"] for each in draws), weights)

    judge(load(MOTZKIN, mark="leaf unary"))
    with pytest.raises(AssertionError, match="χ²"):
        judge(module)


@pytest.mark.parametrize(
    ("text", "mark", "size", "number"),
    [
        (RNA, "pair", 3000, 1050),
        (RNA, "pair", 3000, 1499),
        (RNA, "pair", 3000, (1300, 9000)),
        (PERMUTATIONS, "C", 2000, 50),
        (PERMUTATIONS, "C", 2000, 2000),
        (POLYA, "leaf", 40, 39),
    ],
)
def test_far_from_the_mean_and_at_the_ends(text, mark, size, number):
    module = load(text, mark=mark)
    structure = module.sample(size, having={mark: number}, seed=1)
    assert module.size_of(structure) == size and meets(structure, {mark: number})


@long
def test_a_large_permutation_has_the_mean_number_of_fixed_points():
    module, n, k = load(PERMUTATIONS, mark="C"), 200, 20
    fixed = Fraction(
        n * module.count(n - 1, having={"C": k - 1}), module.count(n, having={"C": k})
    )
    for method in ALL:
        draws = module.samples(n, having={"C": k}, method=method, count=400, seed=1)
        with no_fallback(module):
            found = [sum(len(c[1]) == 2 for c in each[1][1:]) for each in draws]
        assert abs(fmean(found) - fixed) < 4.5 * (fixed / 400) ** 0.5


def put_marks_on_trial(text, size):
    """Mark the two tags or literals whose numbers vary the most."""
    weights = Judge(text).structures(size)
    found = [occurrences(each) for each in weights]
    # As a mark, a differential rule's name would count its initial values too.
    names = {name for each in found for name in each if f"{name}'" not in text}
    spread = {name: len({each[name] for each in found}) for name in names - UNMARKABLE}
    marks = sorted(spread, key=lambda name: (-spread[name], name))[:2]
    if not marks:
        return
    module = boltzc.load(text, mark=marks)
    for name in marks:
        numbers = {each[name] for each in found}
        for number in range(max(numbers) + 2):
            having = {name: number}
            total = sum(meeting(weights, having).values())
            assert module.count(size, having=having) == total
            with nullcontext() if total else pytest.raises(module.SizeError):
                assert meets(module.sample(size, having=having, seed=1), having)
    commonest = Counter(tuple(x[name] for name in marks) for x in found).most_common(1)
    first, *others = commonest[0][0]
    having = dict(zip(marks, [(first, first + 1), *others], strict=True))
    for method in METHODS:
        draws = module.samples(size, having=having, method=method, count=300, seed=1)
        assert_likely(method, batch(method, draws), meeting(weights, having))
    # Past the table of what exists, whatever is drawn freely must not be refused.
    conditioner = module._conditioner()
    for run in module._SAMPLER.sizes.between(150, 160)[:1]:
        with watched("a free draw"):
            large = occurrences(module.sample(run[0], seed=1))
        demands = module._read_demands({m: large[m] for m in marks}, conditioner.marks)
        assert not isinstance(conditioner.narrowed(run[0], demands), str)


@long
@pytest.mark.parametrize("name", CORPUS)
def test_every_construction(name):
    put_marks_on_trial(*CORPUS[name])


@settings(
    max_examples=EXAMPLES or 2,
    derandomize=not EXAMPLES,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
@given(specifications())
@pytest.mark.filterwarnings("ignore::boltzc.SpecWarning")
@pytest.mark.long
def test_random_specifications(text):
    census = Census(read(text, Options.of()), 6)
    try:
        analyse(read(text, Options.of()))
    except boltzc.SpecError:
        reject()
    series = census.of.values()
    for size in range(4 if census.labelled else 6, 0, -1):
        is_small = not any(300 < n < ENDLESS for x in series for n in x[: size + 1])
        if is_small and census.start[size] > 1:
            return put_marks_on_trial(text, size)
    reject()
