import pytest

from boltzc.errors import MOST_FAULTS
from tests.readers.support import assert_fault, faults_of, marked


@pytest.mark.parametrize(
    "source, text, words",
    [
        ("", "", "no rules"),
        ("# nothing\n@size 3", "", "no rules"),
        ("A =", "=", "missing after `=`"),
        ("A = Z +\nB = Z", "+", "missing after `+`"),
        ("A = Z* + Z", "*", "Seq(A)"),
        ("A = Seq(Z\nB = Z", "(", "never closed"),
        ("A = Z)", ")", "closes nothing"),
        ("A = ()", ")", "cannot follow `(`"),
        ("A Z", "A", "not the start of a rule"),
        ("= Z", "=", "cannot start with"),
        ("A = Z B = Z", "=", "starts a line or follows a `;`"),
        ("A = Z; + Z", "+", "cannot start with"),
        ('A = "a\nB = Z', '"a', "never closed"),
        ("A = “a”", "“", "curly quote"),
        ("A = ‘a’", "‘", "curly quote"),
        ('A = "a”', '"a”', "curly quote"),
        ("A = 'a'", "'", "double quotes"),
        (r'A = "\x4"', r'"\x4"', "not a valid escape"),
        (r'A = "\N{NO SUCH}"', r'"\N{NO SUCH}"', "not a valid escape"),
        (r'A = "\ud83d\ude00"', r'"\ud83d\ude00"', "surrogate"),
        ('A = re"[a"', 're"[a"', "not a regular expression"),
        ("A = seq(Z)", "seq", "write Seq(...)"),
        ("A = SEQ(Z, 2..)", "SEQ", "write Seq(...)"),
        ("A = Seq(Z, card >= 2)", "card", "Seq(A, 2..)"),
        ("A = Seq(Z, 2 <= card)", "<", "Maple"),
        ("A = Seq(Z, Z)", "Z", "expected bounds"),
        ("A = Seq(Z, 5..2)", "5..2", "2..5"),
        ("A = Seq(Z, 1.5)", "1.5", "whole number"),
        ("A = Seq Z", "Seq", "needs parentheses"),
        ("A = Union(Z, Z)", "Union", "--syntax combstruct"),
        ("A = Hadamard(Z)", ")", "two classes"),
        ("A = Atom(Z)", "Z", "Atom cannot take"),
        ('A = Atom("a", weight=2)', "weight", "size=0"),
        ("Z = Atom", "Z", "reserved"),
        ("A = Z\nSeq = Z", "Seq", "reserved"),
        ("A = Z: Z", "Z", "reserved"),
        ("A = Z t: Z", ":", "start of an alternative"),
        ("a: Z", ":", "--syntax lark"),
        ("A -> Z", "-", "Write `=`"),
        ("<a> ::= Z", "<", "angle brackets"),
        ("A = Z?", "?", "(1 + A)"),
        ("A = Z**2", "*", "A^2"),
        ("A = Z^n", "n", "whole number"),
        ("A = Z^2^3", "^", "two ways"),
        ("A = 2/3^2", "^", "two ways"),
        ("A = -1 * Z", "-", "negative"),
        ("A = 1/0", "1/0", "zero"),
        ("A = Z // why", "/", "`#`"),
        ("A = Z\x1b", "\x1b", "U+001B"),
        ("A ＝ Z", "＝", "FULLWIDTH EQUALS SIGN"),
        ("A = Point(Z, 2)", ",", "one class"),
        ("A = B€", "€", "EURO SIGN"),
        ("A'' = Z", "'", "first derivative"),
        ("A = Z; A(0) = 1", "A(0)", "no differential rule"),
        ("A' = Z; A(0) = 1; A(0) = 1", "A(0)", "twice"),
        ("A' = Z; A(1) = 1", "1", "only A(0)"),
        ("A = Z @size 3", "@size 3", "start its line"),
        ("@labelled A = Z", "A = Z", "line of its own"),
        ("@lablled", "@lablled", "Did you mean @labelled?"),
        ("@size", "@size", "needs a value"),
        ("@size 9..3", "9..3", "3..9"),
        ("@size 900-1100", "900-1100", "900..1100"),
        ("@size 1,000", "1,000", "nothing between thousands"),
        ("@size 3\n@size 4", "4", "twice"),
        ("@weight a = 1\n@weight a = 2", "a = 2", "twice"),
        ("@weight a 2", "a 2", "name = value"),
        ("@weight a = -2", "a = -2", "negative"),
        ("@frequency a = 0,25", "a = 0,25", "point for decimals"),
        ("@at 0,2", "0,2", "point for decimals"),
        ("@at 0", "0", "above 0"),
        ("@start A B", "A B", "expected a name"),
        ("@import json.lark", "json.lark", "double quotes"),
        ('@import "a" as yacc', '"a" as yacc', "no syntax"),
    ],
)
def test_the_cause_is_named(source, text, words):
    assert_fault(source, text, words)


def test_every_statement_reports_its_own_fault():
    faults = faults_of('A = (Z\nB = Z\n@sise 3\nC = "c\nD = Z +; E = Z^0.5')
    assert [(f.span.line, marked(f)) for f in faults] == [
        (1, "("),
        (3, "@sise"),
        (4, '"c'),
        (5, "+"),
        (5, "0.5"),
    ]


def test_a_flood_of_faults_is_cut_short():
    *errors, note = faults_of("A = +\n" * 1000)
    assert len(errors) == MOST_FAULTS and note.severity == "note"
