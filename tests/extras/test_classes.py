"""The extra `classes`."""

import dataclasses

import pytest
from hypothesis import find

from tests.extras.test_mutate import OTHERS
from tests.extras.test_parse import UNAMBIGUOUS
from tests.sweeps import mostly_long
from tests.text.support import load
from tests.text.test_shrink import CONSTRUCTIONS, QUIET

LANGUAGE = """grammar L;
program: statement+ EOF;
statement: 'let' NAME EQUALS expr ';' # let_in | 'if' expr statement? # if;
expr: expr (PLUS | MINUS) expr # binary | NAME # name | 'true' # true
    | NAME '(' expr ',' expr ',' expr ')' # call;
EQUALS: '='; PLUS: '+'; MINUS: '-'; NAME: [a-z]+; BLANK: ' ' -> skip;
"""
SOURCES = [
    *((source, "native") for source in CONSTRUCTIONS + OTHERS),
    *UNAMBIGUOUS.values(),
    ('S = Seq(w); w = re"Seq|w"', "native"),
    ('T[k in 1..3] = "a" T[k+1]^k | "b"^k | Z T[1]', "native"),
    (
        'class = None: "x" | Random: str int class; str = "s" | Z; int = Seq(Z, 0)',
        "native",
    ),
]


def with_classes(source, **flags):
    return load(source, extras=("classes",), **flags)


def names(cls):
    return [field.name for field in dataclasses.fields(cls)]


def test_fields_are_named_and_hold_no_punctuation():
    module = load(LANGUAGE, syntax="antlr", extras=("classes", "parse"))
    program = module.parse("let x = y - true; if x", build=module.CLASSES)
    difference = module.Binary(module.Name("y"), "-", module.True_())
    assert program == module.Program(
        (module.LetIn(name="x", expr=difference), module.If(module.Name("x"), ()))
    )
    assert names(module.Binary) == ["left", "operator", "right"]
    assert names(module.Call) == ["name", "expr_1", "expr_2", "expr_3"]
    assert names(module.Program) == ["statements"]
    assert isinstance(difference, module.Expr) and module.CLASSES["if"] is module.If
    assert len({program, program}) == 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        difference.operator = "+"
    assert module.to_text(program) == "let x=y-true;if x"
    assert module.to_text(dataclasses.replace(difference, operator="+")) == "y+true"
    assert module.to_text(program.statements) == module.to_text(program)
    with pytest.raises(TypeError, match="cannot stand for"):
        module.to_text(dataclasses.replace(difference, operator="*"))


@pytest.mark.long
def test_a_strategy_builds():
    module = load(LANGUAGE, syntax="antlr", extras=("classes", "hypothesis"))
    strategy = module.strategy((1, 9), build=module.CLASSES)
    assert isinstance(find(strategy, bool, settings=QUIET), module.Program)


@pytest.mark.parametrize(
    "case", mostly_long(SOURCES, lambda case: case in [SOURCES[5], *SOURCES[-3:]])
)
def test_objects_hold_all_of_a_structure(case):
    module = with_classes(case[0], syntax=case[1])
    structures = module.samples((1, 12), count=25, seed=1)
    objects = module.samples((1, 12), count=25, seed=1, build=module.CLASSES)
    for structure, built in zip(structures, objects, strict=True):
        assert built == module.fold(structure, module.CLASSES) != structure
        assert module.to_json(built) == module.to_json(structure)
        assert module.to_text(built) == module.to_text(structure)


def test_deep_objects_and_those_of_an_exported_rule():
    module = with_classes('S = "x" | "[" S "]"; T = S "!"', export=("T",))
    built = module.sample(20_002, rule="T", build=module.CLASSES)
    assert module.to_text(built) == "[" * 10_000 + "x" + "]" * 10_000 + "!"
