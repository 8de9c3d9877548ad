import pytest

from boltzc.analysis import analyse
from boltzc.errors import SpecError
from tests.readers.support import DATA, assert_fault, needs_data, spec_of


def brain(text):
    return spec_of(text, syntax="boltzmann-brain")


@pytest.mark.parametrize(
    "text, native",
    [
        ("B = Leaf (0) | Node B B.", "B = Leaf: 1 | Node: Z B B"),
        ("T = Node [T] (2). -- U = V.\n{- U = V. -}", "T = Node: Z^2 Seq(T)"),
        ("T = T [T].", "T = Z Seq(T)"),
        ("L = [T]. P = (T, L). T = A.", "L = Seq(T); P = T L; T = A: Z"),
        ("A = Leaf | B. B = B_.", "A = Leaf: Z | B__: Z; B = B_: Z"),
        ("T = A | B [(T, T)].", "T = A: Z | B: Z Seq(T T)"),
        (
            "@size 1000\n@generate M\n@withIO y\nM = L [0.25] | U M (2) [300].",
            "@size 1000; @start M; @frequency L = 0.25; @frequency U = 0.3\n"
            "M = L: Z | U: Z^2 M",
        ),
        ("@lowerBound 5\n@upperBound 9\nM = L.", "@size 5..9\nM = L: Z"),
        (
            "{ a: 0.3, bc, 0 (3) }\nA -> A (a) | B (bc) | _\nB -> A (0) | A",
            '@frequency "a" = 0.3\nA = "a" A | Atom("bc", size=2) B | 1\n'
            'B = Atom("0", size=3) A | A',
        ),
    ],
)
def test_meaning(text, native):
    assert brain(text) == spec_of(native)


def test_clashing_constructors_are_told_apart_with_a_warning():
    spec = brain("X = C | B Y. Y = C.")
    assert spec == spec_of("X = C: Z | B: Z Y; Y = C_2: Z")
    assert ["C clashes" in each.message for each in spec.warnings] == [True]


@pytest.mark.parametrize(
    "source, text, words",
    [
        ("A = Leaf\nB = Leaf.", "Leaf", "full stop"),
        ("A = Leaf [300].", "[300]", "no @size"),
        ("A = Leaf (0.5).", "(0.5)", "whole number"),
        ("A = Node [A.", ".", "cannot follow"),
        ("A = Leaf. {- why", "{- why", "never closed"),
        ("@size\nA = Leaf.", "@size", "needs a value"),
        ("@size many\nA = Leaf.", "@size many", "expected a number"),
        ("{a} A -> A (b) | _", "b", "not in the alphabet"),
    ],
)
def test_the_cause_is_named(source, text, words):
    assert_fault(source, text, words, syntax="boltzmann-brain")


@needs_data
def test_published_examples_are_refused_only_for_their_real_fault():
    paths = sorted(DATA.glob("boltzmann-brain/*.alg"))
    refused = {}
    for path in paths:
        try:
            analyse(spec_of(path))
        except SpecError as error:
            refused[path.stem] = str(error)
    assert len(paths) == 15
    assert set(refused) == {"ill-founded", "inconsistent", "infinite-structure"}
    assert "infinitely many" in refused["ill-founded"]
    assert "Ba is not defined" in refused["inconsistent"]
    assert "no structure" in refused["infinite-structure"]
