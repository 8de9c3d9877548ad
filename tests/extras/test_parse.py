"""The extra `parse`."""

import itertools
import json
import pickle
import random
import sys

import lark
import pytest

import boltzc
from boltzc.errors import SpecError
from tests.judge import structures
from tests.sweeps import mostly_long
from tests.text.support import GRAMMARS, atoms, load

JSON = r"""
start: value
value: "[" [value ("," value)*] "]" | "{" [pair ("," pair)*] "}"
     | ESCAPED_STRING | SIGNED_NUMBER | "true" | "false" | "null"
pair: ESCAPED_STRING ":" value
%import common (ESCAPED_STRING, SIGNED_NUMBER, WS, CPP_COMMENT)
%ignore WS
%ignore CPP_COMMENT
"""
TEMPLATE = r"""grammar T; options { caseInsensitive = true; }
text: (WORDS | OPEN (NAME | STRING | 'if')* CLOSE)+ EOF;
WORDS: ~'{'+; OPEN: '{' -> pushMode(HOLE);
mode HOLE;
IF: 'if'; NAME: [a-z]+; CLOSE: '}' -> popMode; QUOTE: '"' -> more, pushMode(QUOTED);
BLANK: ' ' -> skip; REMARK: '/*' .*? '*/' -> channel(HIDDEN);
mode QUOTED;
STRING: '"' -> popMode; INSIDE: . -> more;
"""
BLOCKS = r"""
@indent EOL OPEN CLOSE
Block = Seq(Line)
Line = "pass" EOL | "f" "(" Seq("x") ")" EOL | "loop:" EOL OPEN Block CLOSE
@ignore re"[ ]+"
@ignore re"#[^\n]*"
"""
UNAMBIGUOUS = {
    "left": ('L = L "," n | n; n = re"[0-9]+"', "native"),
    "right": ('L = n "," L | n; n = re"[0-9]+"', "native"),
    "bounded": ('S = Seq("a" Seq("b", 1..3), 2..) Seq("c", ..2)', "native"),
    "palindromes": ('P = "a" P "a" | "b" P "b" | "a" | 1', "native"),
    "giving back": ('S = Seq(w "ab" ";"); w = re"[ab]*"', "native"),
    "nested": ('@depth S = 3\nS = "(" Seq(S) ")"', "native"),
    "back-reference": (r"""S = Seq(q); q = re"(['`])[a'`]*?\1" """, "native"),
    "json": (JSON, "lark"),
    "quotes": ('start: Q+\nQ: /([\'`]).*?\\1/\n%ignore " "', "lark"),
    "contextual": ('start: (A "=" B ";")+\nA: /[a-z]+/\nB: /[a-z0-9]+/', "lark"),
    "look-behind": (
        'start: (N U?)+\nN: /[0-9]+/\nU: /(?<=[0-9])px/\n%ignore " "',
        "lark",
    ),
    "modes": (TEMPLATE, "antlr"),
    "blocks": (BLOCKS, "native"),
    "abnf": ('l = "(" [e *("," e)] ")"\ne = l / 1*DIGIT / "nil"\n', "abnf"),
    "ebnf": ('l = "[", { i, ";" }, "]"; i = "x" | l;', "ebnf"),
}


def parser(source, **flags):
    return load(source, extras=("parse",), **flags)


def failure(module, text):
    with pytest.raises(module.ParseError) as caught:
        module.parse(text)
    return caught.value


@pytest.mark.parametrize("name", UNAMBIGUOUS)
def test_a_sample_is_read_back_as_itself(name):
    source, syntax = UNAMBIGUOUS[name]
    module = parser(source, syntax=syntax)
    for structure in module.samples((1, 40), count=40, seed=1):
        assert module.parse(module.to_text(structure)) == structure


def random_grammar(rng):
    """With empty rules, cycles through atoms that have no text, and ambiguity."""

    def part():
        name = rng.choice(['"a"', '"b"', '"ab"', "A", "B", "C", "A", "Z"])
        bounds = rng.choice(["", ", ..1", ", 2..3", ", 1.."])
        return f"Seq({name}{bounds})" if rng.random() < 0.2 else name

    def row():
        return " ".join(part() for _ in range(rng.choice([0, 1, 2, 2, 3]))) or "1"

    return "\n".join(
        f'{name} = {row()} | {row()} | "{rng.choice("ab")}"' for name in "ABC"
    )


def texts_of(module, longest):
    """By iterating the rules to their fixed point, with no parser."""
    found = {name: set() for name in module._RULES}

    def joined(rows):
        texts = {""}
        for options in rows:
            texts = {x + y for x in texts for y in options if len(x + y) <= longest}
        return texts

    def options(body):
        if isinstance(body, tuple):
            _, item, low, high = body
            for count in range(low, (high or low + longest) + 1):
                yield from joined([found[item]] * count)
            return
        for _, *written in body:
            parts = [each for each in written if isinstance(each, str)]
            yield from joined({x[1:-1]} if x[0] == '"' else found[x] for x in parts)

    while True:
        grown = {name: set(options(body)) for name, body in module._RULES.items()}
        if grown == found:
            return found["A"]
        found = grown


@pytest.mark.parametrize("seed", mostly_long(range(40), lambda seed: seed < 2))
def test_just_the_texts_of_a_random_grammar_are_read(seed):
    rng, module = random.Random(seed), None
    while module is None:
        try:
            module = boltzc.load(
                random_grammar(rng), extras="parse", methods="counting"
            )
        except SpecError:
            continue
    language = texts_of(module, 6)
    for length in range(7):
        for text in map("".join, itertools.product("ab", repeat=length)):
            if text in language:
                structure = module.parse(text)
                assert module.to_text(structure) == text
                assert module.from_json(module.to_json(structure)) == structure
            else:
                failure(module, text)


def test_an_ambiguous_text_gets_one_of_its_derivations():
    source = 'E = S | "-" E | E "!" | "n"; S = E "+" E | E E "?"'
    module, known = parser(source), set(structures(source, 6))
    for structure in known:
        text = module.to_text(structure)
        assert module.parse(text) in known
        assert module.to_text(module.parse(text)) == text


def test_operators_bind_as_in_antlr():
    module = parser(
        """grammar E; e: '-' e # neg | e '*' e # mul | e ('+'|'-') e # add
        | '~' e # not | '(' e ')' # group | N # n; N: [0-9]; W: ' ' -> skip;""",
        syntax="antlr",
    )
    bracket = dict.fromkeys(["neg", "mul", "add", "not"], lambda *x: ("", "(", *x, ")"))
    for text, expected in {
        "1 - 2 - 3": "((1-2)-3)",
        "1 + 2 * 3 + 4": "((1+(2*3))+4)",
        "-1 * 2": "((-1)*2)",
        "1 * ~2 + 3": "(1*(~(2+3)))",
    }.items():
        assert "".join(atoms(module.parse(text, build=bracket))) == expected


def test_what_people_write_is_read_and_edited_texts_are_judged_as_by_lark():
    module, judge = parser(JSON, syntax="lark"), lark.Lark(JSON, parser="lalr")
    text = '// note\r\n{ "k\\"é" :\t[ +1.E5 , .5 ,true, {} ] // more\n, "":null}\n'
    rng, accepted = random.Random(1), 0
    assert module.to_text(module.parse(text)) == '{"k\\"é":[+1.E5,.5,true,{}],"":null}'
    assert module.parse(b"\xef\xbb\xbf" + text.encode()) == module.parse(text)
    for _ in range(500):
        place = rng.randrange(len(text))
        edited = text[:place] + rng.choice(["", *'"\\/,:[}1e \n']) + text[place + 1 :]
        try:
            judge.parse(edited)
        except lark.UnexpectedInput as theirs:
            ours = failure(module, edited)
            if ours.offset < len(edited):
                assert (ours.line, ours.column) == (theirs.line, theirs.column)
        else:
            accepted += bool(module.parse(edited))
    assert accepted > 50


def test_modes_case_and_hidden_text():
    module = parser(TEMPLATE, syntax="antlr")
    read = module.parse('if /* */{ IF/* } */Iffy "a}" }.')
    assert atoms(read) == ["if /* */", "{", "if", "Iffy", '"a}"', "}", "."]
    assert failure(module, '{ a "b }').column == 5


def test_a_keyword_is_a_name_only_where_the_lexer_allows_it():
    source = 'start: ("let" NAME ";")+\nNAME: /[a-z]+/\n%ignore " "'
    assert atoms(parser(source, syntax="lark").parse("let let;")) == ["let", "let", ";"]
    source = "grammar G; s: ('let' NAME ';')+; NAME: [a-z]+; W: ' ' -> skip;"
    assert failure(parser(source, syntax="antlr"), "let let;").expected == ("NAME",)


def test_without_a_lexer_every_terminal_is_read():
    source = (
        'start: (INT | FLOAT)+\nINT.2: /[0-9]+/\nFLOAT: /[0-9]+\\.[0-9]+/\n%ignore " "'
    )
    module = parser(source, syntax="lark", lexer="none")
    assert atoms(module.parse(" 12  3.25 4")) == ["12", "3.25", "4"]


def test_a_rule_that_was_made_a_token_keeps_its_blanks():
    source = 'start: (call ";")+\ncall: N "(" N ")"\nN: /[a-z]+/\n%ignore " "'
    module = parser(source, syntax="lark", token=("call",))
    assert atoms(module.parse("f ( x );  g(y) ;")) == ["f ( x )", ";", "g(y)", ";"]


def test_indentation_as_people_write_it():
    module = parser(BLOCKS)
    text = "\nloop:  # why\r\n\n\tf(x\n x)\n  # so\n\tloop:\n\t pass\n\npass"
    expected = "loop:\n    f(x x)\n    loop:\n        pass\npass\n"
    assert module.to_text(module.parse(text)) == expected
    error = failure(module, "loop:\n    pass\n  pass\n")
    assert (error.line, error.column) == (3, 3) and "margin of 2" in str(error)
    assert failure(module, "f\n(x)\n").found == "the end of the line"


def test_a_schema_takes_blanks_any_order_and_any_spelling():
    point = {"properties": {"y": {"type": "number"}, "x": {"const": 1e-7}}}
    schema = {
        "properties": {
            "x": {"type": "string"},
            "y": {"type": "array", "items": point},
            "z": {"type": "integer"},
        },
        "required": ["y"],
    }
    module = parser(json.dumps(schema), syntax="json-schema")
    text = '{ "z": 1e2,\n "y": [ {"x": 1E-7, "y": 2.50}, {} ], "x": "\\u00e9\\/ " }'
    written = module.to_text(module.parse(text))
    assert written == '{"x":"é/ ","y":[{"y":2.5,"x":1e-07},{}],"z":100}'
    for wrong, place in {
        '{"y": [],\n "z": "1"}': (2, 7),
        '{"y": [],}': (1, 10),
    }.items():
        assert (failure(module, wrong).line, failure(module, wrong).column) == place


def test_branches_of_a_schema_may_order_their_keys_differently():
    def branch(kind, *keys, pattern="^a$"):
        values = {"kind": {"const": kind}, "x": {"type": "string", "pattern": pattern}}
        return {"properties": {key: values[key] for key in keys}, "required": keys}

    branches = [
        branch(1, "kind", "x", pattern="^a+$"),
        branch(1, "x", "kind", pattern="^b+$"),
        branch(2, "x", "kind"),
    ]
    module = parser(json.dumps({"items": {"anyOf": branches}}), syntax="json-schema")
    items = [{"x": "aa", "kind": 1}, {"kind": 1, "x": "b"}, {"kind": 2, "x": "a"}]
    assert json.loads(module.to_text(module.parse(json.dumps(items * 2)))) == items * 2


def test_a_map_of_a_schema_takes_any_keys():
    values = {"properties": {"b": {"type": "integer"}, "a": {"type": "null"}}}
    schema = {"properties": {"z": {"const": 0}}, "additionalProperties": values}
    schema["patternProperties"] = {"^x-": {"type": "boolean"}}
    module = parser(json.dumps(schema), syntax="json-schema")
    entries = ({f"key {n}": {"a": None, "b": n}, f"x-{n}": True} for n in range(30))
    document = {k: v for each in entries for k, v in each.items()} | {"z": 0}
    assert json.loads(module.to_text(module.parse(json.dumps(document)))) == document


def test_an_error_says_where_and_what():
    module = parser(JSON, syntax="lark")
    error = failure(module, '{"é": [1,\n  2 3]}')
    assert isinstance(error, ValueError) and error.offset == 14
    assert str(error) == "line 2, column 5: expected ',' or ']', found '3'"
    assert failure(module, "[1,").found == "the end of the text"
    assert failure(module, "1 2").expected == ("the end of the text",)
    assert failure(module, b'["\xff"]').column == 3
    assert type(error)(*pickle.loads(pickle.dumps(error.args))).line == 2
    with pytest.raises(TypeError, match="str or bytes"):
        module.parse(None)


def test_octets_are_read_as_they_are_written():
    module = parser("s = %x89 1*%x00-FF\n", syntax="abnf", bytes=True)
    assert module.to_bytes(module.parse(b"\x89\xff\x00")) == b"\x89\xff\x00"


def test_an_exported_rule_is_read():
    module = parser(JSON, syntax="lark", export=("pair",))
    assert module.to_text(module.parse('"a" : 1', rule="pair")) == '"a":1'
    assert failure(module, '"a" : 1').column == 5


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ('@labelled\nS = Seq("a")', "labels"),
        ('S = MSet("a" | "b")', "not MSet"),
        ("T = Z * Seq(T)", "no text"),
    ],
)
def test_what_has_no_parser_is_refused(source, reason):
    with pytest.raises(SpecError, match=reason):
        parser(source)


def calls_made(function, *arguments):
    calls = itertools.count()
    sys.setprofile(lambda *_: next(calls))
    try:
        function(*arguments)
    finally:
        sys.setprofile(None)
    return next(calls)


@pytest.mark.parametrize(
    ("source", "text"),
    [
        ('L = L "," "x" | "x"', lambda n: "x," * n + "x"),
        ('S = L "," "y"; L = "x" "," L | "x"', lambda n: "x," * n + "y"),
        ('L = "x" Seq("," M, ..1); M = L', lambda n: "x," * n + "x"),
        ('S = "[" S "]" | 1', lambda n: "[" * n + "]" * n),
        ('E = E "*" E | E "+" E | "-" E | "x"', lambda n: "-x*x+" * (n // 2) + "x"),
        ('E = S | "x"; S = E "+" E | "(" E ")"', lambda n: "(x)+" * (n // 2) + "x"),
    ],
)
def test_work_is_linear_and_nothing_recurses(source, text):
    module = parser(source)
    module.parse(text(2))
    small, large = (calls_made(module.parse, text(n)) for n in (200, 2000))
    assert large < 10.5 * small
    assert module.to_text(module.parse(text(2000))) == text(2000)


@pytest.mark.long
@pytest.mark.skipif(not GRAMMARS.is_dir(), reason="needs the shared data")
@pytest.mark.parametrize("name", ["json.lark", "json-rfc8259.abnf"])
def test_a_megabyte_of_json(name):
    rows = [{"id": i, "name": f"é {i}", "more": [1.5, None, {}]} for i in range(13_000)]
    module, text = parser(GRAMMARS / name), json.dumps(rows, indent=1)
    assert len(text) > 10**6
    assert json.loads(module.to_text(module.parse(text))) == rows
