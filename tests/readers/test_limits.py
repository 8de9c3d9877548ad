import pytest

from boltzc import limits
from boltzc.readers import parsing
from tests.readers.support import faults_of, spec_of

DEEP = 100_000


@pytest.mark.parametrize(
    "syntax, source",
    [
        ("native", "A = Z^1000000000"),
        ("native", "A = (Z^10000)^10000"),
        ("native", "A = ((1^10000)^10000)^10000"),
        ("native", "A = Z^900000; B = Z^900000"),
        ("native", "A = 1e900^100000"),
        ("native", "A = " + "1e900 " * 200),
        ("native", "A = Seq(Z, 100000001)"),
        ("native", "A = Atom(size=1e9)"),
        ("native", "A = 1e999999999"),
        ("native", "A = 0." + "3" * 5000),
        ("native", "@size 10000000000000"),
        ("native", "A = " + "(" * DEEP + "Z" + ")" * DEEP),
        ("native", "A = " + "Seq(Z + Z * " * 90 + "Z" + ")" * 90),
        ("native", 'A = re"' + "(" * 5000 + ")" * 5000 + '"'),
        ("native", 'A = re"' + "a" * (limits.PATTERN_LENGTH + 1) + '"'),
        ("native", 'A = "' + "\\n" * limits.SYMBOL_LENGTH + '"'),
        ("native", " " * (limits.FILE_BYTES + 1)),
        ("combstruct", "{S = " + "Set(" * 5000 + "Z" + ")" * 5000 + "}"),
        ("combstruct", "{S = Set(Z, card > 100000000)}"),
        ("arbogen", "A ::= " + "SEQ(" * 5000),
        ("arbogen", "A ::= <z^1000000000>"),
        ("boltzmann-brain", "A = B " + "[" * 5000),
        ("boltzmann-brain", "A = B (1000000000)."),
        ("abnf", 'a = 1000000000"a"'),
        ("lark", "start: " + "(" * DEEP),
        ("lark", 'start: "a"~1000000000'),
        ("lark", 'start: "' + '\\"' * DEEP),
        ("lark", "start: /" + "\\/" * DEEP),
        ("lark", 'start: "a"' + "\n" * DEEP),
        ("antlr", "s: '" + "\\'" * limits.SYMBOL_LENGTH),
        ("antlr", "s: " + "[" * (limits.SYMBOL_LENGTH + 1)),
        ("antlr", "s: '" + "a" * DEEP + "';"),
        ("antlr", f"s: {'. ' * 1001} {' '.join(map(repr, map(str, range(1000))))};"),
    ],
    ids=lambda value: value[:30],
)
def test_past_a_limit(syntax, source):
    assert "limit" in faults_of(source, syntax=syntax)[0].message


@pytest.mark.parametrize("name", ["RULES", "SYMBOLS", "FILE_BYTES"])
def test_the_limits_on_a_file_are_inclusive(monkeypatch, tmp_path, name):
    path = tmp_path / "a.grammar"
    path.write_text("A = Z\nB = Z")
    allowed = {"RULES": 2, "SYMBOLS": 6, "FILE_BYTES": 11}[name]
    monkeypatch.setattr(limits, name, allowed)
    assert len(spec_of(path).rules) == 2
    monkeypatch.setattr(limits, name, allowed - 1)
    assert "limit" in faults_of(path)[0].message


@pytest.mark.parametrize(("name", "allowed"), [("RULES", 2), ("LARK_SYMBOLS", 6)])
def test_a_lark_file_is_measured_before_lark_reads_it(monkeypatch, name, allowed):
    monkeypatch.setattr(limits, name, allowed)
    assert len(spec_of('a: b\nb: "b"', syntax="lark").rules) == 2
    assert "limit" in faults_of('a: b\nb: "b"\nc: )', syntax="lark")[0].message


def test_a_large_file_has_the_same_rules_and_syntax_errors(monkeypatch):
    good, bad = "A = Seq(B, 2..)\nB = Z", "A = (Z\nB = Z\nC = Z +"
    expected = spec_of(good), faults_of(bad)
    monkeypatch.setattr(parsing, "_MANY_SYMBOLS", 0)
    assert (spec_of(good), faults_of(bad)) == expected


def test_real_use_is_within_the_limits():
    equations = "\n".join(f"A{i} = Z + Z * A{i + 1}" for i in range(5000))
    assert len(spec_of(equations).rules) == 5000
    union = " | ".join(f'"{i}"' for i in range(10_000))
    assert len(spec_of(f"A = {union}").rules[0].body.alternatives) == 10_000
    assert spec_of("A = Z^100000").rules[0].body.exponent == 100_000
    assert spec_of("A = Seq(Z, ..100000000)").rules[0].body.high == 10**8
    nested = "Point(" * limits.NESTING + "Z" + ")" * limits.NESTING
    assert len(spec_of(f"A = {nested}").rules) == 1
