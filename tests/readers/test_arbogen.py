import pytest

from boltzc.analysis import analyse
from tests.readers.support import DATA, assert_fault, marked, needs_data, spec_of


def test_meaning():
    text = """set min 10 set max 20; set eps1 0.001 // T ::= <z>
    T ::= <1> + <z^2> * SEQ(T * <z>) /* U ::= <z>
    */ + (U + <z>) U ::= <z>;"""
    native = "@size 10..20\nT = 1 + Z^2 Seq(T Z) + (U + Z); U = Z"
    assert spec_of(text, syntax="arbogen") == spec_of(native)


def test_an_undefined_name_is_a_leaf_and_draws_a_warning():
    spec = spec_of("T ::= Leaf + <z> * T * Leaf", syntax="arbogen")
    assert spec == spec_of("T = Leaf + Z T Leaf; Leaf = 1")
    assert [(w.severity, marked(w)) for w in spec.warnings] == [("warning", "Leaf")]


@pytest.mark.parametrize(
    "source, text, words",
    [
        ("T = Union(Z, T)", "=", "--syntax combstruct"),
        ("T ::= <x>", "<x>", "<z^2>"),
        ("T ::= SET(T)", "SET", "SEQ(A)"),
        ("T ::= <z> /* why", "/* why", "never closed"),
        ("set min\nT ::= <z>", "min", "set min 100"),
        ("set min 9 set max 3 T ::= <z>", "3", "holds no size"),
    ],
)
def test_the_cause_is_named(source, text, words):
    assert_fault(source, text, words, syntax="arbogen")


@needs_data
def test_every_published_example_is_well_founded():
    paths = sorted(DATA.glob("arbogen/*.spec"))
    least = {path.stem: analyse(spec_of(path)).least[0] for path in paths}
    others = ("fjp", "nary", "seq", "shuffle_plus", "sp", "unarybinary")
    assert least == {"binary": 0, **dict.fromkeys(others, 1)}
