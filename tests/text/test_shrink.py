"""The extras `shrink` and `hypothesis`."""

import json
import random

import pytest
from hypothesis import find, given, settings

from boltzc.errors import SpecError
from tests.judge import structures
from tests.specifications import random_specification
from tests.text.support import load, nodes

JSON = r"""
start: value
value: "[" [value ("," value)*] "]" -> array
     | "{" [pair ("," pair)*] "}"   -> object
     | STRING | NUMBER | "null" | "true"
pair: STRING ":" value
STRING: /"[a-z]*"/
NUMBER: /-?[1-9][0-9]*/
%ignore " "
"""
CONSTRUCTIONS = [
    "T = Z * MSet(T)",
    'T = ("a" + "b") * PSet(T, ..2)',
    'N = Cyc("a" + "b" + "c" "c", 2..)',
    "P = Point(T); T = Z * Seq(T)",
    'H = Hadamard(T, Seq("a" + "b")); T = Z * Seq(T)',
    'T = "a" + "b" T + "c" T T\n@depth T = 4',
    "@labelled\nT = Z * Set(T)",
    "@labelled\nP = Set(Cyc(Z))",
    '@labelled\nS = Seq(Z, 1..) + "a" * Cyc(S, 2)',
    "@labelled\nT' = 1 + T * T",
    "@labelled\nT' = Set(T)",
    "@labelled\nT' = T * T + Z\nT(0) = 1",
]
QUIET = settings(database=None, derandomize=True, deadline=None)


def shrinker(source, **flags):
    return load(source, extras=("shrink", "hypothesis"), **flags)


def values(document):
    pending = [document]
    while pending:
        yield (value := pending.pop())
        if isinstance(value, dict | list):
            pending += value.values() if isinstance(value, dict) else value


def failing(module, is_bad):
    def fails(structure):
        return any(map(is_bad, values(json.loads(module.to_text(structure)))))

    return fails


@pytest.mark.parametrize(
    ("is_bad", "least"),
    [
        (lambda x: x is None, 1),
        (lambda x: isinstance(x, dict) and None in x.values(), 5),
        (lambda x: isinstance(x, list) and [] in x, 4),
        (lambda x: isinstance(x, list) and True in x[1:], 5),
    ],
)
def test_json_of_1000_tokens_shrinks_to_the_least_that_fails(is_bad, least):
    module = shrinker(JSON, syntax="lark")
    fails = failing(module, is_bad)
    drawn = module.samples(1000, tolerance=0.1, seed=1)
    for structure, _ in zip(filter(fails, drawn), range(3), strict=False):
        shrunk = module.shrink(structure, fails)
        assert fails(shrunk) and module.size_of(shrunk) == least


def test_text_gets_shorter_and_comes_from_the_users_writers():
    module = shrinker('S = Seq(W, 1..); W = re"[a-z]+"')
    assert len(module.to_text(module.shrink(module.sample(9, seed=1), bool))) == 1
    tokens = {"W": lambda rng: "x" * rng.randint(2, 9)}
    structure = module.sample(9, seed=1, tokens=tokens)
    assert module.to_text(module.shrink(structure, bool, tokens=tokens)) == "xx"


def test_a_very_deep_structure_shrinks():
    module = shrinker('S = "x" + "[" S "]"')
    shrunk = module.shrink(module.sample(20_001), lambda s: module.size_of(s) > 6)
    assert module.to_text(shrunk) == "[[[x]]]"


def test_what_does_not_fail_or_does_not_belong_is_refused():
    module = shrinker('S = "x" + "[" S "]"')
    with pytest.raises(ValueError, match="still_fails is false"):
        module.shrink(module.sample(3), lambda _: False)
    with pytest.raises(ValueError, match="not a structure"):
        module.shrink(("T", 1), bool)


def assert_candidates_exist(source, size, seeds=range(4)):
    """The brute-force judge knows every structure that the shrinker proposes."""
    module, known, proposed = shrinker(source), {}, 0
    for seed in seeds:
        rng, first = random.Random(seed), module.sample(size, seed=seed)

        def sometimes(candidate, rng=rng, first=first):
            nonlocal proposed
            n = module.size_of(candidate)
            if n not in known:
                known[n] = set(structures(source, n))
            assert candidate in known[n]
            proposed += candidate != first
            return candidate == first or rng.random() < 0.1

        module.shrink(first, sometimes)
    return proposed


@pytest.mark.parametrize("source", CONSTRUCTIONS)
def test_every_candidate_is_a_canonical_structure(source):
    assert assert_candidates_exist(source, 5) > 0


@pytest.mark.parametrize("source", CONSTRUCTIONS)
def test_every_example_of_the_strategy_is_a_canonical_structure(source):
    module = shrinker(source)
    known = {each for n in range(1, 5) for each in structures(source, n)}

    @settings(QUIET, max_examples=20)
    @given(module.strategy((1, 4)))
    def exists(structure):
        assert structure in known

    exists()


def test_candidates_of_random_specifications():
    proposed = 0
    for seed in range(15):
        if "Hadamard" in (source := random_specification(seed)):
            continue  # Slow to compile; pairs have a case above.
        try:
            module = shrinker(source)
        except SpecError:
            continue
        for size in [n for n in (4, 3) if 0 < module.count(n) < 2000][:1]:
            proposed += assert_candidates_exist(source, size, range(2))
    assert proposed > 20


def test_labelled_structures_shrink_to_what_fails():
    module = shrinker("@labelled\nT = Z * Set(T)")

    def has_three_children(tree):
        return any(node[0] == "Set" and len(node) > 3 for node in nodes(tree))

    shrunk = module.shrink(module.sample(200, seed=1), has_three_children)
    assert module.size_of(shrunk) == 4


@pytest.mark.parametrize("window", [(21, 21), (10, 60)])
def test_the_strategy_keeps_to_its_window(window):
    module, seen = shrinker(JSON, syntax="lark"), []

    @settings(QUIET, max_examples=40)
    @given(module.strategy(window))
    def collect(structure):
        seen.append(structure)

    collect()
    sizes = list(map(module.size_of, seen))
    assert window[0] <= min(sizes) and 20 < max(sizes) <= window[1]
    assert len(set(seen)) > 25


def test_the_strategy_shrinks():
    module = shrinker(JSON, syntax="lark")
    fails = failing(module, lambda x: isinstance(x, list) and True in x[1:])
    found = find(module.strategy((1, 100)), fails, settings=QUIET)
    assert module.size_of(found) == 5
