"""The report, as text and as JSON."""

import json
import math
from fractions import Fraction

import pytest

from boltzc import SpecError
from boltzc.api import compile_spec
from boltzc.explanation import explain

MOTZKIN = "Tree = Z + Z*Tree + Z*Tree*Tree"


def report(text, **arguments):
    return explain(compile_spec(text.replace("@labelled ", "@labelled\n")), **arguments)


def fixed_keys(text, **arguments):
    found = json.loads(report(text, **arguments).to_json())
    return [
        found[key] for key in ("radius", "x", "values", "expected_size", "variance")
    ]


def test_json_at_the_radius():
    third = "0.3333333333"
    assert fixed_keys(MOTZKIN) == [third, third, {"Tree": "1"}, "inf", "inf"]
    assert fixed_keys(MOTZKIN, at=Fraction(1, 3)) == fixed_keys(MOTZKIN)


def test_json_at_a_parameter_and_for_a_size():
    words = 'W = Seq(L); L = "a" + "b"'
    expected = ["0.5", "0.25", {"W": "2", "L": "0.5"}, "1", "2"]
    assert fixed_keys(words, at=0.25) == fixed_keys(words, size=1) == expected
    assert fixed_keys(words)[2] == {"W": "inf", "L": "1"}


def test_values_out_of_reach_at_the_radius_are_reported_below_it():
    text = "@labelled A = Z + Z^8 Cyc(Z + Z) + Z^2 A A"
    radius, x, values, *_ = fixed_keys(text)
    assert (radius, x) == ("0.5", "0.4995")
    z = float(x)
    leaves = z - z**8 * math.log(1 - 2 * z)
    expected = (1 - math.sqrt(1 - 4 * z * z * leaves)) / (2 * z * z)
    assert float(values["A"]) == pytest.approx(expected, rel=1e-9)


def test_an_infinite_radius_reports_at_1():
    assert fixed_keys("@labelled S = Set(Z)") == [
        "inf",
        "1",
        {"S": "2.718281828"},
        "1",
        "1",
    ]


def test_digits():
    assert report(MOTZKIN, digits=60).radius == "0." + "3" * 60
    assert report(MOTZKIN, digits=2).radius == "0.33"


def test_text():
    text = report(MOTZKIN, size=100).to_text()
    for line in (
        "Tree(z) = z + z*Tree(z) + z*Tree(z)^2",
        "Sizes: all from 1 on",
        "   6  21\n",
        "Radius of convergence: 0.3333333333 (1/3)",
        "a square root",
        "Counts grow like 3^n * n^(-3/2).",
        "Expected size: 100\n",
        "counting:",
    ):
        assert line in text


@pytest.mark.parametrize(
    ("text", "function", "radius"),
    [
        ("B = 1 + Z*B*B", "(1 - sqrt(1 - 4*z))/(2*z)", "1/4"),
        ("@labelled T = Z*Set(T)", "-LambertW(-z)", "exp(-1)"),
        ("@labelled S = Seq(Set(Z, 1..))", "1/(2 - exp(z))", "log(2)"),
        ("@labelled T' = 1 + T*T", "tan(z)", "pi/2"),
        ("A = 1 + Z*A + Z*B; B = 1 + Z*A", "(1 + z)/(1 - z - z^2)", "sqrt(5)/2 - 1/2"),
        ("W = Seq(Z + Z^3)", "1/(1 - z - z^3)", "a root of 1 - z - z^3"),
        ("S = MSet(Z + Z^2)", "1/((1 - z)*(1 - z^2))", "1"),
        ("T = Z * MSet(T)", None, None),
        ("T = Z + Z*T^7", None, None),
    ],
)
def test_closed_forms(text, function, radius):
    found = report(text)
    assert (found.closed_form and found.closed_form.partition(" = ")[2]) == function
    assert found.exact_radius == radius


@pytest.mark.parametrize(
    ("text", "equation"),
    [
        ("T = Z * MSet(T)", "T(z) = z*exp(sum(T(z^k)/k, k >= 1))"),
        ("T = Z + PSet(Z * T, 2) + Z", "T(z) = 2*z - z^2*T(z^2)/2 + z^2*T(z)^2/2"),
        ("@labelled T' = T*T; T(0) = 1", "T'(z) = T(z)^2,  T(0) = 1"),
        ("z = Z + Z*E*z; E = Z", "z(t) = t + t*E(t)*z(t)"),
    ],
)
def test_equations(text, equation):
    assert report(text).equations[0] == equation


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("T = Z + Z*T*T", "1, 3, 5, ..."),
        ("S = Seq(Z, 2..9)", "2 to 9"),
        ("S = Seq(Z^3) * Seq(Z^5)", "0, 3, 5, 6, and all from 8 on"),
    ],
)
def test_sizes(text, sizes):
    assert report(text).sizes == sizes


@pytest.mark.long
def test_a_large_system_is_summarised():
    text = "\n".join(f"A{i} = 1 + Z * A{(i + 1) % 80} * A{i}" for i in range(80))
    found = report(text)
    assert len(found.values) == 80 and found.radius == "0.25"
    assert "and 50 more" in found.to_text() and not found.equations


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"at": 0.4}, "past the radius"),
        ({"at": -1}, "from 0 on"),
        ({"size": 0.5}, "anything above 1"),
        ({"at": 0.1, "size": 5}, "both"),
        ({"digits": 10**6}, "number of digits"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(SpecError, match=message):
        report(MOTZKIN, **arguments)
