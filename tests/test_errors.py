import pickle

from boltzc.errors import Fault, Source, Span, SpecError


def fault_at(text, marked, **details):
    start = text.index(marked)
    span = Span(Source("a.grammar", text), start, start + len(marked))
    return Fault("wrong", span, **details)


def test_place_line_carets_and_hint():
    fault = fault_at("\n\nList = Z * Seq(Item)\nItem = 1", "Seq(Item)", hint="Do.\nGo.")
    assert str(fault).split("\n") == [
        "a.grammar:3:12: error: wrong",
        "  3 | List = Z * Seq(Item)",
        "    |            ^^^^^^^^^",
        "  Do.",
        "  Go.",
    ]


def test_carets_stop_at_the_end_of_the_line():
    assert str(fault_at("A = (Z\n Z)", "(Z\n Z)")).endswith("|     ^^")


def test_carets_follow_tabs_wide_characters_and_accents():
    _, line, carets = str(fault_at("\t木e\u0301 = 木", "= 木")).split("\n")
    assert line == "  1 |     木e\u0301 = 木"
    assert carets == "    |         ^^^^"


def test_a_long_line_is_clipped_around_the_fault():
    head, line, carets = str(fault_at("a" * 9999 + "!" + "b" * 9999, "!")).split("\n")
    assert head.startswith("a.grammar:1:10000:")
    assert len(line) < 120 and line.count("...") == 2
    assert line[carets.index("^")] == "!"


def test_control_characters_are_spelt_out():
    span = Span(Source("a\x1b[2J", "A = \x1b[31m\u202e"), 4, 5)
    text = str(Fault("bad\x07\nline", span, "\x9b"))
    assert text.replace("\n", "").isprintable() and text.count("\n") == 3
    assert r"A = \x1b[31m\u202e" in text


def test_a_fault_in_a_flag_has_no_place():
    assert str(Fault("odd", hint="Go.", severity="warning")) == (
        "boltzc: warning: odd\n  Go."
    )


def test_an_error_crosses_processes():
    error = SpecError(fault_at("A = B", "B"), Fault("odd"))
    assert str(pickle.loads(pickle.dumps(error))) == str(error)
