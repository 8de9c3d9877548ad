"""Tokens and shapes that the lexer would misread: left out, or warned of."""

import re
import warnings
from collections import Counter

import hypothesis
import lark
import pytest

from boltzc.api import Compiled, compile_spec
from boltzc.verify import verify
from tests.judge import assert_follows
from tests.readers.support import marked
from tests.text.support import atoms, language, lexicon_of, load, texts

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

HIDDEN = 'start: (LT | LE) N\nLT.2: "<"\nLE: "<="\nN: /[0-9]/'
WORDS = 'start: (NAME | INT | ",")+\nNAME: /[a-z][a-z0-9]*/\nINT: /[0-9]+/'
# After the example examples/composition/csv.lark of Lark.
CSV = r"""
start: header _NL row+
header: "#" " "? (WORD _SEPARATOR?)+
row: (_anything _SEPARATOR?)+ _NL
_anything: INT | WORD | NON_SEPARATOR_STRING | FLOAT | SIGNED_FLOAT
NON_SEPARATOR_STRING: /[a-zA-z.;\\\/]+/
_SEPARATOR: /[ ]+/ | "\t" | ","
%import common.NEWLINE -> _NL
%import common (WORD, INT, FLOAT, SIGNED_FLOAT)
"""
AMONG_OTHERS = "start: (T | W)+\nW: /[x-z]+/\n%ignore /[ \\n]/\nT: "


def sampler(grammar, **flags):
    return load(grammar, syntax="lark", **flags)


def faults(grammar, **flags):
    return lexicon_of(grammar, syntax="lark", **flags).warnings


def assert_accepted(grammar, drawn, lexers=("basic", "contextual")):
    for lexer in lexers:
        judge = lark.Lark(grammar, parser="lalr", lexer=lexer)
        assert all(map(judge.parse, drawn))


@pytest.mark.parametrize(
    "grammar",
    [
        HIDDEN,
        "start: INT | FLOAT\nINT.2: /[0-9]+/\nFLOAT: /[0-9]+\\.[0-9]+/",
        'start: N UNIT\nN: /[0-9]+/\nUNIT: /(?<=[0-9])px/\n%ignore " "',
        AMONG_OTHERS + "/^#/m",
        AMONG_OTHERS + "/a$/m",
        AMONG_OTHERS + "/(?<! )b/",
        CSV,
        'start: ".x" A N B\nA: Q\nQ: X+\nB: X+ " "\nN: "\\n"\nX: L [L | D]*\n'
        'L: "a".."z"\nD: "0".."9"',
    ],
    ids=range(8),
)
def test_lark_accepts_every_text(grammar):
    assert_accepted(grammar, texts(sampler(grammar), (1, 20), 100))


@pytest.mark.parametrize(
    ("grammar", "hidden", "other"),
    [
        (HIDDEN, "LE", "LT"),
        (
            "start: INT | FLOAT\nINT.2: /[0-9]+/\nFLOAT: /[0-9]+\\.[0-9]+/",
            "FLOAT",
            "INT",
        ),
        ("start: A | B\nA: /[a-z]+/\nB: /[a-z]+/", "B", "A"),
    ],
)
def test_a_hidden_terminal_is_named_with_the_one_that_hides_it(grammar, hidden, other):
    (warning,) = faults(grammar)
    assert marked(warning) == hidden and f"read as {other}" in warning.message
    assert "@lexer none" in warning.hint


def test_a_hidden_terminal_is_counted_and_is_drawn_without_a_lexer():
    assert sampler(HIDDEN).count(2) == 2
    assert {text[:-1] for text in texts(sampler(HIDDEN), 2)} == {"<"}
    assert faults(HIDDEN, lexer="none") == ()
    drawn = texts(sampler(HIDDEN, lexer="none"), 2)
    assert {text[:-1] for text in drawn} == {"<", "<="}
    assert all(map(lark.Lark(HIDDEN, parser="earley").parse, drawn))


def test_terminals_that_only_the_parsers_state_tells_apart():
    grammar = 'start: "a" "=" X | "b" "=" Y\nX: /[0-9]+/\nY: /[0-9]+/'
    (warning,) = faults(grammar)
    assert "contextual lexer" in warning.message
    drawn = texts(sampler(grammar), 3)
    assert {text[0] for text in drawn} == {"a", "b"}
    assert_accepted(grammar, drawn, ["contextual"])


@pytest.mark.parametrize("row", ['KEY KEY "=" CH', 'KEY KEY "is" CH'])
@pytest.mark.parametrize("pattern", ["[ -~]", "[ 0-9]", "[ 0-9]+"])
def test_no_blank_stands_where_a_contextual_lexer_reads_it_as_a_token(row, pattern):
    grammar = f'start: ({row} ";")+\nKEY: /[a-z]+/\nCH: /{pattern}/\n%ignore " "'
    module = sampler(grammar, extras=("parse",))
    drawn = list(module.texts((1, 20), count=100, seed=1))
    assert_accepted(grammar, drawn, ["contextual"])
    assert [module.to_text(module.parse(text)) for text in drawn] == drawn


@pytest.mark.parametrize(
    ("grammar", "words", "form"),
    [
        (
            'start: (W _NL)+\nW: /[a-z]+/\n_NL: "\\n"\n%import common.WS\n%ignore WS',
            "_NL is always swallowed by the ignored text WS",
            "[a-z]+\n",
        ),
        ("start: W W\nW: /[a-z]+/", "W can run into a following W", "[a-z]{2,}"),
    ],
)
def test_a_hopeless_grammar_draws_with_a_warning(grammar, words, form):
    (warning,) = faults(grammar)
    assert warning.severity == "warning" and words in warning.message
    assert all(re.fullmatch(form, text) for text in texts(sampler(grammar), 2))


def test_a_hopeless_size_draws_with_a_warning():
    module = sampler("start: W | W W\nW: /[a-z]+/")
    assert all(len(atoms(x)) == 1 for x in module.samples((1, 2), count=50, seed=1))
    with pytest.warns(RuntimeWarning, match="W before W"):
        assert len(atoms(module.sample(2, seed=1))) == 2


def test_to_text_warns_of_a_shape_that_has_no_text():
    module = sampler(WORDS)
    item = '["start.0.1",["INT","1"]]'
    structure = module.from_json(f'["start",["Seq",{item},{item}]]')
    with pytest.warns(RuntimeWarning, match="INT before INT"):
        assert module.to_text(structure) == "11"


def kinds(structure):
    return "".join(
        "," if x == "," else "i" if x.isdigit() else "n" for x in atoms(structure)
    )


@pytest.mark.parametrize("method", ["counting", "rejection"])
def test_draws_are_uniform_among_the_shapes_that_have_a_text(method):
    shapes = [a + b + c + d for a in "ni," for b in "ni," for c in "ni," for d in "ni,"]
    readable = [shape for shape in shapes if not re.search("nn|ni|ii", shape)]
    drawn = sampler(WORDS).samples(4, count=1500, seed=1, method=method)
    assert_follows(map(kinds, drawn), dict.fromkeys(readable, 1))
    assert sampler(WORDS).count(4) == len(shapes)


def test_weights_hold_among_the_shapes_that_have_a_text():
    drawn = sampler(WORDS, weight=("INT=3",)).samples(2, count=1000, seed=1)
    weights = {",,": 1, ",n": 1, "n,": 1, ",i": 3, "i,": 3, "in": 3}
    assert_follows(map(kinds, drawn), weights)


def test_a_common_clash_costs_nothing_at_a_large_size():
    module = sampler(WORDS)
    structure = module.sample(5000, seed=1)
    judge = lark.Lark(WORDS, parser="lalr", lexer="basic")
    assert module.size_of(structure) == 5000
    assert list(judge.lex(module.to_text(structure))) == atoms(structure)


def test_builders_and_free_draws_see_the_grammars_own_tags():
    module = sampler(WORDS)
    build = {"Seq": lambda *items: len(items), "start": lambda items: items}
    assert module.sample(9, seed=1, build=build) == 9
    for seed in range(30):
        structure = module.boltzmann(seed=seed, max_size=10**4)
        assert module.from_json(module.to_json(structure)) == structure
        assert not re.search("nn|ni|ii", kinds(structure))


def test_verify_judges_among_the_shapes_that_have_a_text():
    report = verify(WORDS, size=3, draws=400, syntax="lark")
    assert report.passed and report.structures == 13


def test_shrinking_keeps_to_shapes_that_have_a_text():
    module = sampler(WORDS, extras=("shrink",))
    tried = []

    def fails(structure):
        tried.append(kinds(structure))
        return tried[-1].count("n") > 1

    smallest = module.shrink(module.sample(30, seed=1), fails)
    assert kinds(smallest) == "n,n"
    assert not any(re.search("nn|ni|ii", shape) for shape in tried)


def test_a_strategy_keeps_to_shapes_that_have_a_text():
    module = sampler(WORDS, extras=("hypothesis",))
    settings = hypothesis.settings(database=None, derandomize=True, max_examples=200)
    found = hypothesis.find(
        module.strategy((1, 20)), lambda x: kinds(x).count("n") > 1, settings=settings
    )
    assert not re.search("nn|ni|ii", kinds(found))


def test_verify_finds_a_sampler_that_hands_out_misread_shapes(monkeypatch):
    class Careless(Compiled):
        def module(self):
            module = super().module()
            sampler = module._SAMPLER
            sampler.__class__ = module._Sampler
            return module

    monkeypatch.setattr("boltzc.api.Compiled", Careless)
    report = verify(WORDS, size=3, draws=100, syntax="lark")
    assert not report.passed and all(trial.foreign for trial in report.trials)


DECLARED = 'start: ("a" | BLOCK)+\n%declare BLOCK\n%ignore " "'


def test_a_token_with_no_pattern_is_counted_but_not_drawn():
    (warning,) = faults(DECLARED)
    assert "BLOCK is declared without a pattern, so it is not drawn" in warning.message
    assert sampler(DECLARED).count(3) == 8
    assert language(sampler(DECLARED), 2) == {"a", "a a"}
    assert texts(sampler(DECLARED), 2000, 1) == [" ".join("a" * 2000)]


def test_a_token_with_no_pattern_is_drawn_once_it_has_a_text():
    drawn = texts(sampler(DECLARED), 2, 400, tokens={"BLOCK": lambda rng: "b"})
    assert_follows(drawn, dict.fromkeys(["a a", "a b", "b a", "b b"], 1))


def test_the_users_text_is_used_unchecked():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        drawn = texts(sampler(WORDS), 1, tokens={"NAME": lambda rng: "<a name>"})
    assert Counter(drawn)["<a name>"] > 40


def test_the_warnings_reach_the_user():
    (warning,) = compile_spec(HIDDEN, syntax="lark").warnings
    assert "LE" in warning.message
