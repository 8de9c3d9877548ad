"""Repeats of things that can be empty keep their language."""

import itertools
import random
import re

import pytest

from tests.text.support import language, load, tags, texts


def random_rule(rng, depth, names):
    """The same expression in ANTLR's syntax and as a regular expression."""
    if not depth or rng.random() < 0.2:
        return rng.choice([("'a'", "a"), ("'b'", "b"), ("()", "()"), *names * 2])
    (a, x), (b, y) = (random_rule(rng, depth - 1, names) for _ in "ab")
    sign = rng.choice("?*+")
    repeated = f"({a}){sign}", f"({x}){sign}"
    return rng.choice([(f"{a} {b}", x + y), (f"({a}|{b})", f"({x}|{y})"), repeated])


@pytest.mark.parametrize("seed", range(25))
def test_random_repeats_match_their_regular_expression(seed):
    rng = random.Random(seed)
    inner, inner_pattern = random_rule(rng, 2, [])
    outer, pattern = random_rule(rng, 2, [("t", f"({inner_pattern})?")])
    module = load(
        f"grammar G; s: '<' ({outer})*; t: {inner} | ;", syntax="antlr", start="s"
    )
    words = ("".join(w) for n in range(3) for w in itertools.product("ab", repeat=n))
    expected = {f"<{word}" for word in words if re.fullmatch(f"({pattern})*", word)}
    assert language(module, 3, count=400) == expected


def test_an_optional_item_is_counted_once():
    module = load('start: ("a"?)*', syntax="lark")
    assert [module.count(n) for n in range(4)] == [1, 1, 1, 1]


def test_a_rule_that_is_only_repeated_keeps_its_tags():
    module = load('start: item+\nitem: | "a" | "b"? -> maybe', syntax="lark")
    assert tags(module, 4) == {"start", "Seq", "item.1", "maybe"}


def test_a_rule_that_is_also_used_alone_can_still_be_empty_there():
    module = load('start: "[" x "]" x*\nx: "(" x ")" x | ', syntax="lark")
    assert language(module, 4) == {"[]", "[()]", "[]()"}


def test_blanks_among_repeated_items_are_kept():
    module = load('s = "(" 1*(SP / s) ")"', syntax="abnf")
    drawn = set(texts(module, 2) + texts(module, 4))
    assert {"( )", "(  )", "(( ))", "( ( ) )"} <= drawn
    assert not any("()" in text for text in drawn)
