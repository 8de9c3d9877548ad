"""Radii, kinds of singularity and critical components."""

import json
import random
from pathlib import Path

import numpy
import pytest

from tests.oracle.helpers import agree, index_of, mp, oracle_of

ENCYCLOPEDIA = Path(__file__).parents[3] / "shared/data/ecs/ecs.json"
HALF, QUARTER = mp.mpf(1) / 2, mp.mpf(1) / 4


@pytest.mark.parametrize(
    ("text", "radius", "kind", "power", "critical"),
    [
        ("B = 1 + Z*B*B", QUARTER, "square root", -0.5, "branch"),
        ('W = Seq("a" + "b")', HALF, "pole", 1, "collection"),
        ("A = 1 + Z*A + Z*B; B = 1 + Z*A", 1 / mp.phi, "pole", 1, "linear"),
        ("@labelled P = Set(Cyc(Z))", 1, "pole", 1, "collection"),
        ("@labelled P = Set(1/3 * Cyc(Z))", 1, "algebraic", 1 / 3, "collection"),
        ("@labelled P = Set(Cyc(Z) * Cyc(Z))", 1, "other", 0, "collection collection"),
        ("@labelled P = Seq(Set(Z, 1..))", mp.log(2), "pole", 1, "collection"),
        ("@labelled P = Set(Seq(Z, 1..))", 1, "essential", mp.inf, "collection"),
        ('N = Cyc("a" + "b")', HALF, "logarithmic", 0, "collection"),
        ("N = Cyc(Z)", 1, "pole", 1, "collection"),
        ("S = MSet(Z + Z^2 + Z^5)", 1, "pole", 3, "collection"),
        ("S = MSet(Z + 2*Z + 4*Z^2)", HALF, "pole", 2, "collection"),
        ("S = MSet(1/4 * Z^2 + 1/100 * Z^3)", 2, "pole", 1, "collection"),
        ("S = PSet(Seq(Z, 1..))", 1, "essential", mp.inf, "collection collection"),
        ("S = Seq(T); T = Z + Z*T*T", HALF, "algebraic", 0.5, "branch collection"),
        (
            "@labelled S = Set(Cyc(T)); T = Z*Set(T)",
            1 / mp.e,
            "algebraic",
            0.5,
            "branch collection",
        ),
        ("S = 1 + T*S; T = Z + Z*T*T", HALF, "algebraic", 0.5, "branch linear"),
        (
            "S = A*B; A = 1 + Z*A*A; B = Z + B*B",
            QUARTER,
            "square root",
            -0.5,
            "branch branch",
        ),
        ("S = 1/4*T + S*S; T = Z + Z*T*T", HALF, "square root", -0.25, "branch branch"),
        ("S = 1/5*T + S*S; T = Z + Z*T*T", HALF, "square root", -0.5, "branch"),
        ("S = Seq(2*Z) * A; A = 1 + 2*Z*A", HALF, "pole", 2, "collection linear"),
        ("P = Point(T); T = Z*Seq(T)", QUARTER, "algebraic", 0.5, "branch"),
        (
            "T = Z + 1/10000000000000000000000 * T*T",
            mp.mpf("25e20"),
            "square root",
            -0.5,
            "branch",
        ),
        (
            "T = Z^2000 + Z^1000*T*T",
            QUARTER ** (mp.one / 3000),
            "square root",
            -0.5,
            "branch",
        ),
    ],
)
def test_known_singularities(text, radius, kind, power, critical):
    found = oracle_of(text).singularity
    assert agree(found.radius, radius)
    assert found.kind == kind
    assert found.growth.power == pytest.approx(float(power))
    assert sorted(each.kind for each in found.critical) == critical.split()
    assert (found.values[0] < mp.inf) == (kind == "square root")


@pytest.mark.parametrize(
    ("text", "growth"),
    [
        ("T = Z * MSet(T)", "2.9557652856519949747"),  # Otter
        ("T = Z + MSet(T, 2)", "2.4832535361726368586"),  # Wedderburn and Etherington
    ],
)
def test_polya_constants(text, growth):
    assert agree(1 / oracle_of(text).singularity.radius, growth, 19)


@pytest.mark.parametrize(
    "text", ["T = Z * PSet(T)", "T = Z + Cyc(T, 5)", "T = Z * MSet(1 + T, 3)"]
)
def test_more_digits_confirm_the_truncation(text):
    coarse, fine = (oracle_of(text, digits).singularity for digits in (20, 45))
    assert agree(coarse.radius, fine.radius, 22)
    assert agree(coarse.values[0], fine.values[0], 22)


@pytest.mark.parametrize(
    ("text", "kind"),
    [("S = PSet(Z + Z^2)", "polynomial"), ("@labelled S = Set(Set(Z, 1..))", "entire")],
)
def test_infinite_radii(text, kind):
    found = oracle_of(text).singularity
    assert (found.radius, found.kind, found.values) == (mp.inf, kind, ())


@pytest.mark.parametrize("order", ["A*B", "B*A"])
def test_close_radii_are_told_apart(order):
    oracle = oracle_of(f"S = {order}; A = 1 + Z*A*A; B = Z + 1.00000000000000001*B*B")
    (critical,) = oracle.singularity.critical
    assert critical.members == (index_of(oracle, "B"),)
    assert agree(oracle.singularity.radius, QUARTER / mp.mpf("1.00000000000000001"))


@pytest.mark.parametrize("count", [5, 150])
def test_automata_against_an_eigenvalue_solver(count):
    rng, matrix, rules = random.Random(count), numpy.zeros((count, count)), []
    for i in range(count):
        targets = [(i + 1) % count, *rng.choices(range(count), k=rng.randint(1, 4))]
        numpy.add.at(matrix[i], targets, 1)
        rules.append(f"A{i} = 1 + " + " + ".join(f"Z * A{j}" for j in targets))
    oracle = oracle_of("\n".join(rules))
    radius, (critical,) = oracle.singularity.radius, oracle.singularity.critical
    assert agree(1 / radius, max(abs(numpy.linalg.eigvals(matrix))), 12)
    vector = [critical.vector[index_of(oracle, f"A{i}")] for i in range(count)]
    for row, entry in zip(matrix, vector, strict=True):
        assert agree(radius * mp.fdot(row.tolist(), vector), entry)


@pytest.mark.parametrize("count", [150, 820])
@pytest.mark.long
def test_a_large_system_of_disguised_binary_trees(count):
    rng = random.Random(1)
    text = "\n".join(
        f"A{i} = 1 + Z * A{(i + 1) % count} * A{rng.randrange(count)}"
        for i in range(count)
    )
    oracle = oracle_of(text)
    assert agree(oracle.singularity.radius, QUARTER)
    assert all(agree(value, 2) for value in oracle.singularity.values)
    assert agree(oracle.values(mp.mpf(3) / 16)[0], mp.mpf(4) / 3)


def test_a_long_chain_of_components():
    text = "\n".join(f"A{i} = Z + A{i + 1}" for i in range(1500)) + "\nA1500 = Seq(Z)"
    assert agree(oracle_of(text).values(0.5)[0], 752)


@pytest.mark.skipif(not ENCYCLOPEDIA.exists(), reason="the encyclopedia is absent")
def test_encyclopedia_values_match_its_terms():
    for entry in json.loads(ENCYCLOPEDIA.read_text())[::9]:
        labelled = entry["labelled"]
        oracle = oracle_of(entry["spec"], syntax="combstruct", labelled=labelled)
        x = min(oracle.singularity.radius, 1) / mp.mpf(12)
        terms = (
            int(a) * x**n / mp.factorial(n * labelled)
            for n, a in enumerate(entry["terms"])
        )
        assert agree(oracle.values(x)[0], mp.fsum(terms), 11), entry["id"]
