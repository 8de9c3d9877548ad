"""Draws are uniform among the shapes that can meet a context, by every method."""

import os
import re
import warnings
from random import Random

import pytest

import boltzc
from boltzc.api import compile_spec
from boltzc.errors import SpecError
from tests import judge
from tests.context.judge import Judge, written
from tests.sweeps import mostly_long

DRAWS = int(os.environ.get("BOLTZC_CONTEXT_DRAWS", "1500"))
ROUNDS = int(os.environ.get("BOLTZC_CONTEXT_ROUNDS", "150"))

METHODS = ["auto", "counting", "rejection", "bulk"]

BLOCKS = """
block = "{" Seq(let | use | block)
let = n Seq(use, ..1)
use = n
n = re"[ab]"
"""
FUNCTIONS = """
program = Seq(block, 1..)
block = "{" Seq(let | 2 * use)
let = n
use = n
n = re"[ab]"
"""
REFER = ("refer", "use.n", "let.n", "block", ())
CASES = {
    "nested blocks": (BLOCKS, [REFER], 5),
    "unique and refer": (BLOCKS, [REFER, ("unique", "let.n", "block")], 5),
    "no scope": (BLOCKS, [("refer", "use.n", "let.n", None, ())], 4),
    "a list, with weights": (FUNCTIONS, [REFER, ("unique", "let.n", "block")], 6),
    "a use that is unique": (BLOCKS, [REFER, ("unique", "use.n", "block")], 5),
    "labelled": ("@labelled" + BLOCKS.replace("Seq(let", "Set(let"), [REFER], 3),
}


def rule_of(tag):
    return tag if "." not in tag and tag not in ("Seq", "Set") else None


def source_of(rules, directives):
    return "\n".join([rules, *map(written, directives)])


def valid_shapes(rules, referee, size):
    every = judge.structures(rules, size)
    return {x: weight for x, weight in every.items() if referee.can_hold(x, "ab")}


@pytest.mark.parametrize(
    "method", mostly_long(METHODS, lambda x: x in ("auto", "counting"))
)
@pytest.mark.parametrize(
    "case", mostly_long(CASES, lambda case: case == "unique and refer")
)
def test_draws_are_uniform_among_the_shapes_that_can_meet_it(case, method):
    rules, directives, size = CASES[case]
    referee = Judge(directives, rule_of, {"n"})
    weights = valid_shapes(rules, referee, size)
    module = boltzc.load(source_of(rules, directives))
    assert sum(weights.values()) < module.count(size)
    if method == "counting":  # "auto" has judged the method for small sizes.
        (module._SAMPLER.source(None) or module._SAMPLER).small = None
    drawn = list(module.samples(size, count=DRAWS, seed=1, method=method))
    assert all(map(referee.holds, drawn))
    judge.assert_follows(map(referee.shape, drawn), weights)


def test_the_judge_sees_a_planted_bias_and_a_wrong_text():
    rules, directives, size = CASES["nested blocks"]
    referee = Judge(directives, rule_of, {"n"})
    biased = boltzc.load(source_of(rules, directives), weight={"use": 1.5})
    drawn = map(referee.shape, biased.samples(size, count=DRAWS, seed=1))
    with pytest.raises(AssertionError):
        judge.assert_follows(drawn, valid_shapes(rules, referee, size))
    free = boltzc.load(rules).samples(12, count=50, seed=1)
    assert sum(map(referee.holds, free)) < 25


def random_case(rng):
    """Three rules, each a union, and a directive or two on paths through them."""

    def factor():
        item = rng.choice("ABCnn")
        return rng.choice(
            [item] * 4
            + [
                f"Seq({item})",
                f"Seq({item}, ..{rng.randint(1, 3)})",
                f"Seq({item}, 2..)",
            ]
            + [f"Seq({item} | {rng.choice('ABCn')})"]
        )

    def body():
        rows = [" ".join(['"x"', *(factor() for _ in range(rng.randint(1, 3)))])]
        rows += [f"n {factor()}"] * rng.randint(0, 1)
        return " | ".join([rng.choice(['"y"', "n"]), *rows])

    def path():
        return ".".join([*rng.choices("ABC", k=rng.choice([1, 1, 2])), "n"])

    def directive(kind):
        scope = rng.choice([None, *"ABC"])
        if kind == "refer":
            return kind, path(), path(), scope, rng.choice([(), (), (), ("a",)])
        return (kind, path(), scope) if kind == "unique" else (kind, path())

    rules = "".join(f"{name} = {body()}\n" for name in "ABC") + 'n = re"[ab]"'
    kinds = rng.sample(["same", "unique", "refer"], rng.choice([1, 1, 2]))
    return rules, list(map(directive, kinds))


def rule_of_random(tag):
    return tag[0] if re.fullmatch(r"n|[ABC]\.\d", tag) else None


@pytest.mark.parametrize("seed", mostly_long(range(ROUNDS), lambda seed: seed < 3))
def test_random_contexts(seed):
    rng = Random(seed)
    while True:
        rules, directives = random_case(rng)
        bound = [each[1].split(".")[-2] for each in directives]
        # Tokens that @same ties count as one for @unique, but not to the judge.
        if {x[0] for x in directives} == {"same", "unique"} and len(set(bound)) == 1:
            continue
        try:
            compiled = compile_spec(source_of(rules, directives))
            break
        except SpecError as error:
            assert str(error).startswith("<string>:"), error
    module, referee = compiled.module(), Judge(directives, rule_of_random, {"n"})
    sampler = module._SAMPLER
    for size in range(1, 7):
        if module.count(size) > 400:
            break
        weights = valid_shapes(rules, referee, size)
        if not sampler.context.has_dead_ends:
            # The restricted grammar loses no valid shape, and keeps no other.
            source = sampler.source(None) or sampler
            assert source.count(size) == sum(weights.values()), (rules, directives)
        if not weights:
            with pytest.raises(module.SizeError):
                module.sample(size, seed=1)
            continue
        drawn = list(module.samples(size, count=300, seed=1))
        assert all(map(referee.holds, drawn)), (rules, directives)
        judge.assert_follows(map(referee.shape, drawn), weights)
    if not sampler.context.has_dead_ends and source.sizes.between(200, 300):
        assert referee.holds(module.sample((200, 300), seed=1))


def test_parts_that_can_each_fail_do_not_make_it_exponential():
    """Of the shapes of this size, fewer than 1 in 10**100 can be given texts."""
    directives = [REFER, ("unique", "let.n", "block")]
    module = boltzc.load(source_of(FUNCTIONS, directives))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        structure = module.sample(3001, seed=1)
    assert module.size_of(structure) == 3001
    assert Judge(directives, rule_of, {"n"}).holds(structure)


@pytest.mark.long
def test_verify_tests_the_shapes_that_can_meet_it():
    from boltzc.verify import verify

    report = verify(source_of(BLOCKS, [REFER]), size=4, draws=500)
    referee = Judge([REFER], rule_of, {"n"})
    assert report.passed
    assert report.structures == len(valid_shapes(BLOCKS, referee, 4))
    assert report.textless > 0
