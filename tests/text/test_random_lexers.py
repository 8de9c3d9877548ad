"""Random lexers with few texts, for which brute force finds the shapes that have one.

Lark judges its own dialect. ANTLR's is judged by a plain longest-match lexer with
modes, which `test_modes.py` compares with ANTLR itself.
"""

import os
import random
import re
import warnings
from collections import Counter
from functools import cache
from itertools import product
from typing import NamedTuple

import lark
import pytest

from boltzc.api import compile_spec
from tests.judge import assert_follows

LEXERS = int(os.environ.get("BOLTZC_EXAMPLES", 5))
SIZE = 3
WORDS = ["".join(x) for n in (1, 2) for x in product("ab<", repeat=n)]

# Each in Lark's syntax, with the texts that it can match.
LARK_TERMINALS = {
    **{f'"{word}"': [word] for word in ("a", "b", "<", "ab", "<<", "aa", "b<", "<a")},
    "/[ab]/": ["a", "b"],
    "/[ab]{1,2}/": ["a", "b", "aa", "ab", "ba", "bb"],
    "/a|ab/": ["a", "ab"],
    "/ab|a/": ["a", "ab"],
    "/ab??/": ["a", "ab"],
    "/<[ab]?/": ["<", "<a", "<b"],
    "/a(?!b)/": ["a"],
    "/b(?=<)/": ["b"],
    "/(?<=a)[b<]/": ["b", "<"],
    "/(?<! )b/": ["b"],
    "/^</": ["<"],
    "/a$/": ["a"],
    r"/\bb\b/": ["b"],
}
ANTLR_PATTERNS = {
    **{f"'{word}'": word for word in ("a", "b", "<", "ab", "<<", "aa", "b<")},
    "[ab]": "[ab]",
    "[ab] 'a'?": "[ab]a?",
    "'<' [ab]?": "<[ab]?",
    "[a<] 'b'": "[a<]b",
}


class Rule(NamedTuple):
    name: str
    pattern: str
    mode: str
    command: str = ""


@cache
def longest_match(rules, mode, text):
    for length in range(len(text), 0, -1):
        for rule in rules:
            if rule.mode == mode and re.fullmatch(rule.pattern, text[:length]):
                return length, rule
    return None


def longest_matches(rules, text):
    """The names of the tokens, or `None` if the lexer fails."""
    names, mode, saved = [], "DEFAULT_MODE", []
    while text:
        if not (match := longest_match(rules, mode, text[:2])):
            return None
        length, rule = match
        text = text[length:]
        if "skip" not in rule.command:
            names.append(rule.name)
        if not rule.command:
            continue
        if "popMode" in rule.command:
            if not saved:
                return None
            mode = saved.pop()
        elif change := re.search(r"(pushMode|mode)\((\w+)\)", rule.command):
            saved += [mode] * (change[1] == "pushMode")
            mode = change[2]
    return tuple(names)


def lark_reader(grammar):
    """What gives the names of a text's tokens, or `None` if Lark's lexer fails."""
    judge = lark.Lark(grammar, parser=None, lexer="basic")

    def read(text):
        try:
            return tuple(token.type for token in judge.lex(text))
        except lark.LarkError:
            return None

    return read


def shapes_with_a_text(texts, gaps, endings, read):
    """`texts` has those of each token, and `read` gives the names in a whole text."""
    return {
        shape
        for shape in product(texts, repeat=SIZE)
        if any(
            read("".join(map(str.__add__, between, (*words, "")))) == shape
            for between in product(*[gaps] * SIZE, endings)
            for words in product(*map(texts.get, shape))
        )
    }


def assert_uniform_and_read_back(grammar, syntax, expected, read):
    compiled = compile_spec(grammar, syntax=syntax)
    module, seen = compiled.module(), Counter()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        if not expected:
            module.to_text(module.sample(SIZE, seed=1))
            assert caught or any(x.severity == "warning" for x in compiled.warnings)
            return
        for structure in module.samples(SIZE, count=12 * len(expected), seed=1):
            shape = tuple(re.findall(r"'([A-Z])'", repr(structure)))
            assert read(module.to_text(structure)) == shape
            seen[shape] += 1
    assert not caught
    assert_follows(seen, dict.fromkeys(expected, 1))
    assert seen.keys() == expected


def assert_lark_agrees(grammar, texts, gaps):
    read = lark_reader(grammar)
    expected = shapes_with_a_text(texts, gaps, gaps, read)
    assert_uniform_and_read_back(grammar, "lark", expected, read)


@pytest.mark.parametrize(
    ("ignored", "rival", "texts"),
    [
        ('"<"', "/(?<=a)[b<]/", ["b", "<"]),
        ("/(?<=b)</", '"a"', ["a"]),
        ('"<"', '"<a"', ["<a"]),
    ],
)
def test_a_separator_that_is_ignored_only_in_some_places(ignored, rival, texts):
    grammar = f"start: (A | B)+\n%ignore {ignored}\nA: /\\bb\\b/\nB.2: {rival}\n"
    assert_lark_agrees(grammar, {"A": ["b"], "B": texts}, ["", "<"])


def test_an_ignored_literal_that_a_pattern_takes_over_is_no_separator():
    grammar = 'start: (A | B | C)+\n%ignore "<"\nA: /b(?=<)/\nB: "b"\nC: /^</'
    assert_lark_agrees(grammar, {"A": ["b"], "B": ["b"], "C": ["<"]}, ["", "<"])


@pytest.mark.parametrize("seed", range(LEXERS))
def test_lark(seed):
    rng = random.Random(seed)
    chosen = dict(zip("ABC", rng.sample(list(LARK_TERMINALS), 3), strict=True))
    ignored = rng.choice(["", "", '" "', "/ +/", '"<"'])
    if ignored in chosen.values():
        ignored = ""
    grammar = "start: (A | B | C)+\n" + f"%ignore {ignored}\n" * bool(ignored)
    for name, written in chosen.items():
        grammar += f"{name}{rng.choice(['', '', '', '.2'])}: {written}\n"
    texts = {name: LARK_TERMINALS[written] for name, written in chosen.items()}
    assert_lark_agrees(grammar, texts, ["", ignored[1]] if ignored else [""])


@pytest.mark.parametrize("seed", range(LEXERS))
def test_antlr_with_modes(seed):
    rng = random.Random(seed)
    commands = {
        "DEFAULT_MODE": ["", "", "pushMode(M)", "mode(M)", "pushMode(DEFAULT_MODE)"],
        "M": ["", "popMode", "popMode", "mode(DEFAULT_MODE)", "pushMode(M)"],
    }
    rules, grammar = [], "grammar G; s: (A | B | C | D)+ EOF;\n"
    for mode, names in ("DEFAULT_MODE", "AB"), ("M", "CD"):
        grammar += f"mode {mode};\n" * (mode == "M")
        for name, written in zip(
            names, rng.sample(list(ANTLR_PATTERNS), 2), strict=True
        ):
            command = rng.choice(commands[mode])
            rules.append(Rule(name, ANTLR_PATTERNS[written], mode, command))
            grammar += f"{name}: {written} {command and '->'} {command};\n"
        if rng.random() < 0.6:
            command = ", ".join(filter(None, ["skip", rng.choice(commands[mode][:3])]))
            rules.append(Rule(f"SPACE_{mode}", " ", mode, command))
            grammar += f"SPACE_{mode}: ' ' -> {command};\n"

    def read(text):
        return longest_matches(tuple(rules), text)

    texts = {
        rule.name: [word for word in WORDS if re.fullmatch(rule.pattern, word)]
        for rule in rules
        if "skip" not in rule.command
    }
    gaps = ["", " ", "  "] if len(rules) > len(texts) else [""]
    expected = shapes_with_a_text(texts, gaps, [""], read)
    assert_uniform_and_read_back(grammar, "antlr", expected, read)
