"""`texts` gives the text of each structure that `samples` gives, and builds none."""

import json
import random

import pytest

from boltzc import load
from tests.runtime.corpus import CORPUS
from tests.sweeps import mostly_long
from tests.text.support import lexicon_of

JSON = r"""
?start: value
?value: "[" [value ("," value)*] "]" | "{" [pair ("," pair)*] "}"
      | ESCAPED_STRING | NUMBER | "true" | "null"
pair: ESCAPED_STRING ":" value
NUMBER: /-?(0|[1-9][0-9]*)/
ESCAPED_STRING: /"[a-z%]*"/
%ignore " "
"""
STATEMENTS = r"""
start: statement+
statement: "let" NAME "=" sum ";" | "if"i sum statement | "%s"
sum: NAME | sum "-" sum | "-" sum | "--" NAME | "(" sum "," sum "," sum ")"
NAME: /[a-z]+/
%ignore " "
"""
GRAMMARS = {
    "no separators": (JSON, "lark"),
    "separators": (STATEMENTS, "lark"),
    "a sequence": ('S = Seq(n "," + "é" + ";" ";"); n = re"[0-9]+"', None),
    "a loop": ('S = n + "(" S ")" + S "%"; n = re"[0-9]+"', None),
    "one rule": ('T = "x" + "-" T + "+" T T', None),
    "silent atoms": ('T = Z + "" Z*T + "a" Seq(T, 2..)', None),
}


def assert_texts_are_the_structures(module, size, count, **options):
    structures = module.samples(size, count=count, seed=1, **options)
    texts = module.texts(size, count=count, seed=1, **options)
    assert list(texts) == list(map(module.to_text, structures))


@pytest.mark.parametrize("name", GRAMMARS)
def test_texts_are_those_of_the_structures(name):
    source, syntax = GRAMMARS[name]
    module = load(source, syntax=syntax)
    assert module._SAMPLER.text_builder
    assert_texts_are_the_structures(module, (1, 60), 200)
    assert_texts_are_the_structures(module, (260, 300), 5)
    for method in module._SAMPLER.policy.methods:
        assert_texts_are_the_structures(module, (20, 30), 20, method=method)
    assert_texts_are_the_structures(module, 5001, 2, tolerance=0.1)
    assert_texts_are_the_structures(module, (20_000, 20_001), 1)


@pytest.mark.parametrize("name", mostly_long(CORPUS, lambda name: name == "no aa"))
def test_so_they_are_for_every_construction(name):
    source, size = CORPUS[name]
    module = load(source)
    for method in module._SAMPLER.policy.methods:
        assert_texts_are_the_structures(module, size, 30, method=method)


@pytest.mark.parametrize("size", [41, 20_001])
def test_no_structure_is_built(size):
    module = load(JSON, syntax="lark")
    module._Alternative.make = module._Lexicon.texts_of = None
    for text in module.texts(size, count=3, seed=1):
        assert isinstance(json.loads(text), list | dict)


def test_a_generator_is_drawn_from_in_the_same_way():
    module = load(JSON, syntax="lark")
    structures = module.samples((1, 41), count=50, seed=random.Random(1))
    texts = module.texts((1, 41), count=50, seed=random.Random(1))
    assert list(texts) == list(map(module.to_text, structures))


@pytest.mark.parametrize(
    ("source", "is_tight"),
    [
        (JSON, True),
        ('start: "a" "b"\n%ignore " "', False),
        ('start: "-" start | "--" | "x"\n%ignore " "', False),
        ('start: "+" start | "--" | "x"\n%ignore " "', True),
        ('start: N ("." N)*\nN: /[0-9]+(\\.[0-9]+)?/\n%ignore " "', False),
    ],
)
def test_separators_are_looked_for_unless_proved_needless(source, is_tight):
    assert lexicon_of(source, syntax="lark").spelling.is_tight == is_tight


def test_the_users_own_text_is_still_parted():
    source = 'start: "-" N | "--"\nN: /[0-9]+/\n%ignore " "'
    module = load(source, syntax="lark")
    assert next(module.texts(2, tokens={"N": lambda rng: "-1"})) == "- -1"


def test_a_comment_parts_only_what_would_run_together():
    source = 'start: A B | A A\nA: /[a-z]+/\nB: /[0-9]+/\n%ignore "#"'
    texts = list(load(source, syntax="lark").texts(2, count=50, seed=1))
    assert {text[-1].isdigit() != ("#" in text) for text in texts} == {True}


def test_so_it_does_under_modes():
    lexer = """grammar G; s : W N | W W | OPEN ;
    W : [a-z]+ ; N : [0-9]+ ; OPEN : '<' -> pushMode(M) ; C : '#' -> skip ;
    mode M; X : 'x' ;"""
    module = load(lexer, syntax="antlr")
    assert type(module._SAMPLER.lexicon).__name__ == "_SearchingLexicon"
    texts = module.texts(2, count=50, seed=1)
    assert {text[-1].isdigit() != ("#" in text) for text in texts} == {True}
