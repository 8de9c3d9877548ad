"""`@indent`, judged by Lark's indenter and by Python."""

import ast
from importlib.resources import files
from pathlib import Path

import lark
import pytest
from lark.indenter import PythonIndenter

import boltzc
from boltzc.errors import SpecError
from boltzc.printer import to_native
from tests.readers.support import spec_of, system_of
from tests.text.support import language, lexicon_of, load, texts

BLOCKS = r"""
start: stmt+
stmt: "pass" _NEWLINE | "if" NAME ":" _NEWLINE _INDENT stmt+ _DEDENT
NAME: /v[a-z]*/
_NEWLINE: /(\r?\n[\t ]*)+/
%declare _INDENT _DEDENT
%ignore " "
"""
ANTLR_BLOCKS = r"""grammar G; tokens { INDENT, DEDENT }
file: stmt+ EOF;
stmt: 'pass' NL | 'if' NAME ':' NL INDENT stmt+ DEDENT;
NAME: 'v' [a-z]*; NL: '\r'? '\n'; WS: [ \t]+ -> skip;
"""


def depth(text):
    return max(len(line) - len(line.lstrip()) for line in text.splitlines()) // 4


def ifs(structure):
    """The blocks of a structure, nested as lists."""
    inner = [x for part in structure[1:] if type(part) is tuple for x in ifs(part)]
    return [inner] if "if" in structure[1:] else inner


def python_ifs(body):
    return [python_ifs(each.body) for each in body if isinstance(each, ast.If)]


@pytest.mark.parametrize(
    ("syntax", "grammar"), [("lark", BLOCKS), ("antlr", ANTLR_BLOCKS)], ids=[0, 1]
)
def test_the_usual_names_are_recognised_and_python_finds_our_blocks(syntax, grammar):
    assert lexicon_of(grammar, syntax=syntax).warnings == ()
    module = load(grammar, syntax=syntax)
    for structure in module.samples((2, 60), count=100, seed=1):
        assert python_ifs(ast.parse(module.to_text(structure)).body) == ifs(structure)
    assert max(map(depth, texts(module, 60, 20))) > 3


def test_each_of_the_three_has_size_one():
    assert [load(BLOCKS, syntax="lark").count(n) for n in (2, 6, 8)] == [1, 1, 2]


def test_the_directive_defines_the_tokens_that_it_names():
    module = load('@indent EOL IN OUT\nS = "x" EOL | "b:" EOL IN Seq(S, 1..) OUT')
    assert language(module, 10) == {
        "x\n",
        "b:\n    x\n",
        "b:\n    x\n    x\n",
        "b:\n    x\n    x\n    x\n",
        "b:\n    b:\n        x\n",
    }


def test_a_name_that_no_rule_uses_is_refused():
    with pytest.raises(SpecError, match="Did you mean _DEDENT"):
        system_of(BLOCKS, syntax="lark", indent=["_NEWLINE", "_INDENT", "DEDENT"])


def test_the_users_text_wins():
    given = {"_NEWLINE": ";", "_INDENT": "{", "_DEDENT": "}", "NAME": "v"}
    tokens = {name: lambda rng, text=text: text for name, text in given.items()}
    drawn = texts(load(BLOCKS, syntax="lark"), 8, tokens=tokens)
    assert set(drawn) == {"if v:;{pass;}", "pass;" * 4}


def test_a_side_files_text_wins(tmp_path):
    (tmp_path / "a.lark").write_text(BLOCKS)
    side = tmp_path / "b.grammar"
    side.write_text('@import "a.lark"\n_INDENT = "{"\n_DEDENT = "}"\nNAME = "v"')
    assert system_of(side).settings.indent is None


def test_a_converted_grammar_keeps_its_indentation():
    native = to_native(spec_of(BLOCKS, syntax="lark"))
    assert texts(load(native), 40, 20) == texts(load(BLOCKS, syntax="lark"), 40, 20)


@pytest.mark.long
def test_larks_grammar_of_python():
    path = Path(str(files("lark") / "grammars/python.lark"))
    module = boltzc.load(
        path, start="file_input", balance=True, weight=["match_stmt=0"]
    )
    judge = lark.Lark(
        path.read_text("utf-8"),
        parser="lalr",
        postlex=PythonIndenter(),
        start="file_input",
    )
    drawn = texts(module, (50, 150), 100)
    assert all(map(judge.parse, drawn))
    assert any("\n        " in text for text in drawn)
