"""Damaged files give a printable `Spec`, a module or a `SpecError`: nothing else."""

import os
import random
import re
from contextlib import suppress

import pytest

import boltzc
from boltzc.errors import Source, SpecError
from boltzc.printer import to_native
from boltzc.readers.scanning import parser, scan
from tests.readers.support import spec_of
from tests.text.test_abnf import DOCUMENT
from tests.text.test_fuzz import SEEDS as TEXT_SEEDS

ROUNDS = int(os.environ.get("BOLTZC_FUZZ_ROUNDS", "1500"))
SEEDS = {
    "native": [
        '@same P.n\n@unique d.n in P\n@refer u.n to d.n in P given "a" "b"\n@export u\n'
        'P = n Seq(d: "=" n | u | P) n\nu = "!" n\nn = re"[a-c]"',
        '@mark a, "b" T[1]\nT[k in 0..2] = a: "b" | Z T[k+1] Seq(T[k])',
        "@labelled\n@size 9..11\nT' = l: 1 | 1/3 T^2 Set(Z + U, 2..); T(0) = 1\nU = Z²",
        '@weight "a" = 2\n@at 0.2\nW = Seq("a\\n" | re"[b-c]+") Atom("(", size=0)',
        "@start H\n@depth T = 3\nT = ε ∪ Z × T # c\nH = Hadamard(Point(T), Cyc(Z))",
        "T[k in -1..3, 0] = a: (k+2)/2 Z^(k²) T[k+1, 0] | Seq(Z, k..2k)\nT[3, 0] = Z",
        'S = Union(i in 1..3, j in i..3, b: Atom("c", size=j) U[i]); U[1] = Z',
        "B[k in 1..2] = Bracelet(Z | Z^k, k..4) Bracelet(k)",
        'T[k in 1..2] = FreeTree("a" | Z^k, ..k | 3 | k + 3..) + FreeTree(Z, 1 ∪ 3)',
    ],
    "combstruct": [
        "g := [A[1], {A[1] = Union(Z, Set(S, 1 <= card < 4)), S = Epsilon}, labeled];",
        "S = Prod(Z, Cycle(`a b`, card = 2..3)), (* c *) Z = Atom",
    ],
    "arbogen": [
        "set min 1 set max 9\nT ::= <1> + <z^2> * SEQ(T) /* c */ + (L + <z>);",
        "T ::= <z> + <z^2> * T * SEQ(T)",
    ],
    "boltzmann-brain": [
        "@size 9\n@generate M\nM = L (0) | U M [M] (2) [3]. {- c -} P = (M, M) [0.1].",
        "{ a: 0.3, b (2) }\nA -> A (a) | B | _ -- c\nB -> A (b)",
    ],
}
# Text grammars in notations that `tests/text/test_fuzz.py` does not start from.
SEEDS["ebnf"] = [
    "Title\n\n<e> ::= <e> + <t> | ( <e> ) [ x ] ;\n<t> ::= { a | <t> }... ' | ε\n",
    'a b = "x", (/ a b /), {c - "1"}- ! 3 * c. (* d (* e *) *) c = "0" / "1" ;',
    TEXT_SEEDS["ebnf"],
]
SEEDS["abnf"] = [DOCUMENT, TEXT_SEEDS["abnf"]]
ODD = [
    *"\0\x1b\t\r\n\"'\\@#;:=()[]{}<>,.^/*+|-_`0é\u0301\u2028\xa0²٣😀",
    "9" * 30,
    "1e99",
]


def damaged(text, rng):
    pieces = re.findall(r"\w+|::=|\.\.|[\s\S]", text)
    for _ in range(rng.choice((1, 1, 2, 4))):
        place = rng.randrange(len(pieces) + 1)
        new = rng.choice(([], [rng.choice(ODD)], [rng.choice(pieces or ODD)]))
        pieces[place : place + rng.choice((0, 1, 1, 2, 20))] = new
    return "".join(pieces)


@pytest.mark.parametrize("syntax", SEEDS)
def test_damaged_files(syntax):
    rng = random.Random(syntax)
    accepted = 0
    rounds = ROUNDS // 4 if syntax in TEXT_SEEDS else ROUNDS
    for _ in range(rounds):
        text = damaged(rng.choice(SEEDS[syntax]), rng)
        try:
            spec = spec_of(text, syntax=syntax)
            native = to_native(spec)
        except SpecError as error:
            assert re.match(r"<string>:\d+:\d+: error: ", str(error)), text
            assert str(error).replace("\n", "").isprintable(), text
        else:
            accepted += 1
            printed = spec_of(native)
            assert spec_of(to_native(printed)) == printed, text
            # A text grammar's unused rules are not printed.
            assert spec.lexer or len(printed.rules) == len(spec.rules), text
            # Other syntaxes have names that change; a pattern's tab becomes an escape.
            if syntax == "native" and text.replace("\n", "").isprintable():
                assert printed.rules == spec.rules, text
                assert len(printed.settings.constraints) == len(
                    spec.settings.constraints
                ), text
    assert rounds // 20 < accepted < rounds


@pytest.mark.parametrize("syntax", SEEDS | TEXT_SEEDS)
def test_damaged_files_that_are_accepted_give_modules(syntax):
    rng, radii = random.Random(syntax), []
    for _ in range(ROUNDS):
        text = damaged(rng.choice(SEEDS.get(syntax) or [TEXT_SEEDS[syntax]]), rng)
        with suppress(SpecError):
            radii.append(boltzc.load(text, syntax=syntax).RADIUS)
        if len(radii) >= ROUNDS // 750:
            break
    assert min(radii) > 0


@pytest.mark.parametrize("syntax", [x for x in (*SEEDS, "antlr") if x != "ebnf"])
def test_scanning_agrees_with_lark(syntax):
    def described(tokens):
        return [(x.type, x.value, x.start_pos, x.end_pos, x.line) for x in tokens]

    grammar, rng = syntax.replace("-", "_"), random.Random(syntax)
    for _ in range(100):
        text = damaged(rng.choice(SEEDS.get(syntax) or [TEXT_SEEDS[syntax]]), rng)
        ours = scan(grammar, Source("", text))
        assert described(ours) == described(parser(grammar).lex(text)), text
