"""Hadamard products: counts, every method, the free law, and large sizes."""

import math
import subprocess
import sys
from functools import cache
from pathlib import Path
from random import Random

import pytest

import boltzc
from tests.judge import assert_follows, structures

EXAMPLES = Path(__file__).parents[2] / "examples"
SIDES = """
B = 1 + Z*B*B
M = Z + Z*M + 2*Z*M*M
R = Z*MSet(R)
W = Seq("a" + "b")
"""
TREES, WORDS = "S = Hadamard(B, M)", "S = Hadamard(W, R)"
INSIDE = "S = Hadamard(B, M) * Seq(Z, ..2) + Z*Z*B"
CASES = {
    TREES: (4, ["counting", "rejection", "bulk"]),
    WORDS: (4, ["counting", "rejection"]),
    INSIDE: (3, ["counting", "rejection"]),
    "S = Point(Hadamard(Hadamard(B, W), PSet(R)))": (2, ["counting", "rejection"]),
}


@cache
def load(top, **flags):
    return boltzc.load(top + SIDES, **flags)


@pytest.mark.parametrize("top", CASES)
def test_counts_and_sizes_agree_with_the_judge(top):
    for n in range(CASES[top][0] + 1):
        weights = structures(top + SIDES, n)
        assert load(top).count(n) == sum(weights.values())
        assert all(load(top).size_of(each) == n for each in weights)


@pytest.mark.parametrize(
    ("top", "method"), [(top, each) for top in CASES for each in CASES[top][1]]
)
def test_structures_of_one_size_follow_their_weights(top, method):
    size = CASES[top][0]
    found = load(top).samples(size, count=1200, seed=Random(1), method=method)
    assert_follows(found, structures(top + SIDES, size))


def assert_birthdays_are_fair(module):
    found = list(module.samples((2, 4), count=3000, seed=Random(2), method="rejection"))
    for n in (3, 4):
        of_size = [each for each in found if module.size_of(each) == n]
        assert_follows(of_size, structures(TREES + SIDES, n))


def test_the_birthday_algorithm_is_uniform_at_each_size_of_a_window():
    assert_birthdays_are_fair(load(TREES))


def test_a_planted_bias_in_a_side_is_caught():
    module = boltzc.load(TREES + SIDES)
    side = module._SAMPLER.free_draw.method.sides[1]
    side.parameter(4).laws.clear()
    side.start.by_tag["M.2"].log_weight = math.log(4)
    with pytest.raises(AssertionError, match="χ²"):
        assert_birthdays_are_fair(module)


@pytest.mark.parametrize(
    ("top", "x", "by_agreement"),
    [(TREES, 0.0625, True), (INSIDE, 0.0625, True), (WORDS, 0.15, True),
     ("S = Hadamard(Hadamard(W, W), W)", 0.1, False)],
)  # fmt: skip
@pytest.mark.long
def test_boltzmann_follows_the_law_of_sizes_and_cuts_it_fairly(top, x, by_agreement):
    module, rng, limit = load(top, at=(x,)), Random(3), 4
    free = module._SAMPLER.free_draw
    assert (free.parameters[x] in free.method.factors) == by_agreement

    def size():
        try:
            return module.size_of(module.boltzmann(x, max_size=limit, seed=rng))
        except module.SizeError:
            return None

    weights = [module.count(n) * x**n for n in range(200)]
    law = {n: w for n, w in enumerate(weights[: limit + 1]) if w}
    assert_follows(
        [size() for _ in range(4000)], {**law, None: sum(weights[limit + 1 :])}
    )


def test_boltzmann_draws_where_a_side_diverges():
    module = boltzc.load("S = Hadamard(Seq(Z), Seq(0.25 * Z))", at=[2])
    rng = Random(4)
    sizes = [min(module.size_of(module.boltzmann(2, seed=rng)), 3) for _ in range(500)]
    assert_follows(sizes, {0: 4, 1: 2, 2: 1, 3: 1})


@pytest.mark.parametrize(
    ("top", "size", "method"),
    [(TREES, 50_000, "auto"), (TREES, 1000, "rejection"), (INSIDE, 1500, "auto")],
)
def test_large_sizes(top, size, method):
    found = load(top).sample(size, tolerance=0.1, seed=5, method=method)
    assert 0.9 * size <= load(top).size_of(found) <= 1.1 * size


def test_long_tables_split_as_the_exact_counts_do():
    module, n = load(TREES), 400
    catalan = [math.comb(2 * k, k) // (k + 1) for k in range(n)]

    def cell(k):
        return (2 * k < n, min(k, n - 1 - k).bit_length())

    law = dict.fromkeys(map(cell, range(n)), 0)
    for k in range(n):
        law[cell(k)] += catalan[k] * catalan[n - 1 - k] * 10**9 // catalan[-1]
    pairs = module.samples(n, count=150, seed=6, method="counting")
    assert_follows((cell(module.size_of(each[1][1][1])) for each in pairs), law)


def test_sides_of_different_sizes_are_no_structure():
    with pytest.raises(ValueError, match="not a structure"):
        load(TREES).size_of(("S", ("Hadamard", ("B.0",), ("M.0",))))


def test_bulk_is_not_offered_for_a_pair_inside_a_rule():
    with pytest.raises(ValueError, match="method must be"):
        load("S = Seq(Z) * Hadamard(T, T); T = Z*Seq(T)").sample(5, method="bulk")


def test_generated_modules_pass_the_linters(tmp_path):
    for name in ("tree_pairs", "decreasing_binary_trees", "recursive_trees"):
        text = boltzc.generate(EXAMPLES / f"{name}.grammar")
        (tmp_path / f"{name}.py").write_text(text, encoding="utf-8")
    ruff = "ruff check --target-version py39 --extend-select B,E,F,I,SIM,UP,W ."
    for tool in (ruff, "ruff format --check .", "mypy --strict ."):
        command = [sys.executable, "-m", *tool.split()]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert run.returncode == 0, run.stdout
