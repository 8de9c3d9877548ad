"""`shrink` edits a token's text within its pattern, and finds a part a new place."""

import json
import re

import lark
import pytest

from tests.text.support import load


def shrunk(source, text, fails, **flags):
    """The result, and every text that was tried."""
    module, tried = load(source, extras=("shrink", "parse"), **flags), []

    def still_fails(structure):
        tried.append(module.to_text(structure))
        return fails(tried[-1])

    return module.to_text(module.shrink(module.parse(text), still_fails)), tried


@pytest.mark.parametrize(
    ("pattern", "text", "fails", "expected"),
    [
        ("0|[1-9][0-9]*", "98765432", lambda x: int(x) > 100, "101"),
        ("[0-9]+", "10000000", lambda x: int(x) > 100, "101"),
        ("<[a-z,]*>", "<" + "abc" * 300 + ",xyz>", lambda x: "," in x, "<,>"),
        ("(?:%[0-9A-F]{2}|[a-z])+", "x%4Fy%7Ez%11", lambda x: "E" in x, "%0E"),
        ("[a-z]{3}-[0-9]{2}", "xyz-97", lambda x: "7" in x, "aaa-07"),
    ],
)
def test_a_token_shrinks_within_its_pattern(pattern, text, fails, expected):
    result, tried = shrunk(f'n = re"{pattern}"', text, fails)
    assert result == expected
    assert all(re.fullmatch(pattern, each) for each in tried)


def test_a_token_keeps_its_length():
    assert shrunk('n = re"[a-z]+"', "shrinking", bool, length=("n=3..9",))[0] == "aaa"


def test_a_name_keeps_its_uses_and_never_becomes_a_keyword():
    source = 'start: ("if" NAME | "let" NAME)+\nNAME: /[a-z]+/\n%ignore " "'

    def fails(text):
        return re.search(r"let (\w*if\w*) .*if \1\b", text)

    result, tried = shrunk(source, "let differ if x if differ", fails, syntax="lark")
    assert re.fullmatch(r"let (aif|ifa) if \1", result)
    judge = lark.Lark(source, parser="lalr", lexer="basic")
    assert all(map(judge.parse, tried))


def test_a_later_entry_of_an_object_becomes_its_first():
    schema = json.dumps({"properties": {key: {"type": "integer"} for key in "abcd"}})

    def fails(text):
        return '"d":7' in text

    text = '{"a": 1, "b": 2, "d": 789}'
    assert shrunk(schema, text, fails, syntax="json-schema")[0] == '{"d":7}'
