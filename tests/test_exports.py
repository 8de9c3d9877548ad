"""`@export`: `rule=` gives what `--start` would, from one module."""

import warnings
from functools import cache

import hypothesis
import pytest

import boltzc
from boltzc.errors import SpecError
from tests import judge

SOURCE = """
@export Sum, Forest
@weight plus = 2
@weight Tree = 3
@length word = 4
@mark plus
Program = Seq(Sum ";", 1..)
Sum = one: "1" | plus: "(" Sum "+" Sum ")"
Forest = "[" Seq(Tree) "]"
Tree = word Forest
word = re"[a-z]+"
"""


@cache
def module():
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # Rules that only an export reaches are in use.
        return boltzc.load(SOURCE, extras="shrink,mutate,parse,hypothesis")


def without_words(node):
    if type(node) is not tuple:
        return node
    return ("word", None) if node[0] == "word" else tuple(map(without_words, node))


@pytest.mark.parametrize(
    "method", ["auto", pytest.param("rejection", marks=pytest.mark.long)]
)
@pytest.mark.parametrize(("rule", "size"), [("Sum", 13), ("Forest", 11), (None, 8)])
def test_draws_and_counts_are_the_rules_own(rule, size, method):
    weights = judge.structures(SOURCE.replace("@export", "#"), size, start=rule)
    assert module().count(size, rule=rule) == sum(weights.values())
    drawn = module().samples(size, count=400, seed=1, rule=rule, method=method)
    judge.assert_follows(map(without_words, drawn), weights)


def test_every_function_takes_a_rule_that_the_start_does_not_reach():
    m = module()
    forest = m.sample(20, rule="Forest", seed=1)
    (text,) = m.texts(20, count=1, rule="Forest", seed=1)
    assert m.to_text(forest) == text and len(text) == 2 + 6 * 6
    assert m.parse(text, rule="Forest") == m.from_json(m.to_json(forest)) == forest
    assert m.size_of(forest) == 20
    assert m.size_of(m.shrink(forest, lambda each: m.size_of(each) > 4)) == 5
    assert m.mutate(forest, seed=1)[0] == "Forest"
    assert hypothesis.find(m.strategy((1, 20), rule="Forest"), bool)[0] == "Forest"
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        build = {"Forest": lambda *parts: 0, "one": lambda text: 1}
        assert m.fold(forest, build) == m.sample(5, rule="Forest", build=build) == 0
        assert m.sample(1, rule="Sum", build=build) == 1


def test_having_and_the_starts_own_name():
    m = module()
    assert m.count(9, rule="Sum", having={"plus": 2}) == 8
    assert m.sample(9, rule="Sum", having={"plus": 2})[0] == "plus"
    assert m.sample(8, rule="Program", seed=1) == m.sample(8, seed=1)
    with pytest.raises(ValueError, match="Forest reaches none"):
        m.sample(5, rule="Forest", having={"plus": 0})
    assert boltzc.load("A = Z", export="A").count(1, rule="A") == 1


def test_unknown_rules_are_refused():
    with pytest.raises(ValueError, match=r"\['Program', 'Sum', 'Forest'\], not 'Tree'"):
        module().sample(3, rule="Tree")
    with pytest.raises(SpecError, match=r"(?s)<string>:1:9: .*Did you mean Tree\?"):
        boltzc.load("@export Tre\nTree = Z")
    with pytest.raises(SpecError, match="nothing is not a rule or a tag"):
        boltzc.load("@export B\n@weight nothing = 2\nA = Z\nB = Z")


@pytest.mark.long
def test_members_abnf_tokens_and_definitions_can_be_exported():
    walks = boltzc.load("T[k in 0..2] = Z | Z T[k+1]", export="T[1]")
    assert [walks.count(n, rule="T[1]") for n in (2, 3)] == [1, 0]
    abnf = 'list = "(" *(list / my-word) ")"\nmy-word = 1*%x61-63\n'
    (word,) = boltzc.load(abnf, syntax="abnf", export="MY-WORD").texts(
        (1, 3), count=1, rule="MY-WORD"
    )
    assert word and not word.strip("abc")
    schema = '{"type": "null", "$defs": {"Yes": {"const": true}}}'
    documents = boltzc.load(schema, syntax="json-schema", export="Yes")
    assert list(documents.texts(1, count=1, rule="Yes")) == ["true"]


def test_an_exported_rule_keeps_the_context_by_itself():
    source = """
    @export sum
    @refer use.n to let.n given "x"
    @unique pair.n
    @export pair
    S = Seq(let | sum)
    let = "=" n; sum = use Seq("+" use); use = n; pair = n n
    n = re"[xy]"
    """
    m = boltzc.load(source)
    assert set(m.texts(5, count=20, rule="sum")) == {"x+x+x"}
    assert set(m.texts(2, count=40, rule="pair", seed=1)) == {"xy", "yx"}
