"""`@lexer`, `@terminal` and `@ignore` in the native language."""

import pytest

from tests.readers.support import assert_fault, spec_of
from tests.text.support import language, load


def test_names_keep_off_keywords_and_words_stay_apart():
    module = load("""
        S = "let" name
        name = re"[a-d]"
        @terminal "a"
        @terminal re"(?i)b"
        @terminal name
        @ignore " "
    """)
    assert language(module, 2) == {"let c", "let d"}


@pytest.mark.parametrize(
    ("kind", "expected"), [("lark", {"bb"}), ("antlr", {"ab", "bb"})]
)
def test_the_first_match_or_the_longest_wins(kind, expected):
    text = f'word = re"[ab]b"\n@lexer {kind}\n@terminal "a"\n@terminal word'
    assert language(load(text), 1) == expected


def test_a_rule_may_be_called_eof():
    assert language(load('S = EOF "!"\nEOF = "end"\n@ignore " "'), 2) == {"end!"}


@pytest.mark.parametrize(
    ("text", "place", "message"),
    [
        ("@lexer flex", "flex", "no lexer"),
        ("@lexer lark\n@lexer antlr", "antlr", "twice"),
        ("@terminal B", "B", "not a rule"),
        ("@terminal A", "A", "cannot be a terminal"),
        ('@ignore ""', '""', "empty"),
        ('@ignore re"("', 're"("', "not a regular expression"),
        ('@ignore " "\n@terminal " "', '" "', "both read and ignored"),
    ],
)
def test_faults(text, place, message):
    assert_fault(f"A = Z\n{text}", place, message)


def test_an_imported_file_brings_its_lexer(tmp_path):
    (tmp_path / "a.grammar").write_text('A = "a" "b"\n@ignore " "')
    (tmp_path / "b.grammar").write_text('@import "a.grammar"')
    assert spec_of(tmp_path / "b.grammar").lexer.terminals[0].ignored


def test_a_side_file_gives_a_declared_terminal_its_text(tmp_path):
    (tmp_path / "a.lark").write_text('start: "a" END\n%declare END\n%ignore " "')
    (tmp_path / "b.grammar").write_text('@import "a.lark"\nEND = "end"')
    assert language(load(tmp_path / "b.grammar"), 2) == {"a end"}
