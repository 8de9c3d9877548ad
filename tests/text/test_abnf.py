"""ABNF, and the tokens that are chosen for it."""

import re

import pytest

from boltzc.errors import SpecError
from tests.readers.support import assert_fault, marked, system_of
from tests.text.support import language, load, tags, texts

LISTS = """
    list  = "(" ws *( item ws ) ")"
    item  = word / list
    word  = 1*letter ";"
    letter = ALPHA
    ws    = *WSP
"""


def sampler(grammar, **flags):
    return load(grammar, syntax="abnf", **flags)


@pytest.mark.parametrize(
    ("grammar", "expected"),
    [
        ('s = "a" %s"b" %i"c"', {"abc", "Abc", "abC", "AbC"}),
        ("s = %x41.42 / %d67-68 / %b1000101", {"AB", "C", "D", "E"}),
        ('s = 2"1" *1"2" 1*2"3" 0"4"', {"113", "1133", "1123", "11233"}),
        ('s = "1"\nS =/ "2" ; why not\n  / "3"\ns =/ ["4"]', {"1", "2", "3", "4", ""}),
        ("s = bit crlf", {"0\r\n", "1\r\n"}),
        ('s = DIGIT\ndigit = "7"', {"7"}),
        ('s = BIT\nBIT =/ "2"', {"0", "1", "2"}),
        ('s = CRLF cr\nCR = "!"', {"\r\n!"}),
        ('s = "1" 0<anything at all>\nunused = <prose>', {"1"}),
        ('s = "" / ";"', {"", ";"}),
    ],
)
def test_languages(grammar, expected):
    assert language(sampler(grammar), 6) == expected


def test_no_surrogate_is_drawn():
    drawn = "".join(texts(sampler("s = 1*%xD7FF-E000"), 20, 20))
    assert set(drawn.encode().decode()) == {"\ud7ff", "\ue000"}


def test_rules_without_recursion_are_tokens_and_blanks_are_free():
    module = sampler(LISTS)
    assert [module.count(n) for n in range(6)] == [0, 0, 1, 1, 2, 4]
    assert tags(module, 5) >= {"list", "word", "ws"}
    assert "letter" not in tags(module, 5)
    assert system_of(LISTS, syntax="abnf").warnings == ()


def test_named_tokens_replace_the_default_whatever_their_case():
    module = sampler(LISTS, token=("LETTER",), start="List")
    assert "letter" in tags(module, 6)
    assert [module.count(n) for n in range(6)] == [0, 0, 1, 0, 2, 1]


def test_a_flat_grammar_keeps_its_records_and_lists():
    module = sampler(
        'mail = local "@" domain\nlocal = 1*ALPHA\n'
        'domain = label *("." label)\nlabel = 1*ALPHA'
    )
    for text in texts(module, 5):
        assert re.fullmatch(r"[a-z]+@[a-z]+\.[a-z]+\.[a-z]+", text, re.IGNORECASE)


def test_blanks_count_where_the_grammar_recurses_on_them():
    module = sampler('s = ws "1" ws\nws = SP ws / ""')
    assert language(module, 3) == {"1", " 1", "1 ", "  1", " 1 ", "1  "}


def test_a_letter_that_marks_a_number_keeps_its_case():
    module = sampler('s = "(" s ")" / hex / "w"\nhex = "x" 1*HEXDIG')
    assert {text[0] for text in texts(module, 1)} == {"x", "w", "W"}


def test_a_side_file_steers_the_grammar(tmp_path):
    (tmp_path / "lists.abnf").write_text(LISTS)
    side = tmp_path / "side.grammar"
    side.write_text('@import "lists.abnf"\n@start item\n@token letter\n@depth list = 1')
    drawn = texts(load(side), 8)
    assert all(text.count("(") <= 1 for text in drawn)
    assert all(len(re.sub(r"\s", "", text)) == 8 for text in drawn)


def test_prose_is_refused_only_where_it_is_used():
    grammar = 's = "1" / other\nother = <see elsewhere>'
    with pytest.raises(SpecError) as caught:
        sampler(grammar)
    assert marked(caught.value.faults[0]) == "<see elsewhere>"
    assert "--weight other=0" in caught.value.faults[0].hint
    assert language(sampler(grammar, weight=("other=0",)), 2) == {"1"}


def test_a_rule_inside_a_token_cannot_be_steered():
    with pytest.raises(SpecError, match="only used inside tokens"):
        sampler(LISTS, weight=("letter=2",))


@pytest.mark.parametrize(
    ("grammar", "text", "words"),
    [
        ('s = "a" | "b"', "|", "with /"),
        ('s = "a', '"', "never closed"),
        ('s = ("a"', "(", "never closed"),
        ('s = "a"\nS = "b"', "S", "=/"),
        ("s = %x5A-41", "%x5A-41", "backwards"),
        ("s = %d1F", "%d1F", "not a character code"),
        ("s = %x110000", "%x110000", "end of Unicode"),
        ('s = 3*2"a"', '3*2"a"', "at least 3"),
        ("s = 1#t", "#", "Write the list"),
    ],
)
def test_mistakes(grammar, text, words):
    assert_fault(grammar, text, words, syntax="abnf")
