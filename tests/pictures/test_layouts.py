"""Each picture is read back from its shapes, and compared with the structure."""

import cmath
import math
import re
from itertools import combinations, pairwise

import pytest

import boltzc
from boltzc.pictures.scene import Dots, Label, Lines, Polygon
from tests.pictures.test_structures import chain, full_tree, texts


def shapes(picture, kind):
    return [s for s in picture.page().layers[0].shapes if isinstance(s, kind)]


def rows_of(picture):
    """The row lengths of a Young diagram, from its outline and its first rules."""
    (outline,) = shapes(picture, Polygon)
    side = shapes(picture, Lines)[0].paths[1][0].imag
    steps = zip(outline.corners[1:-1:2], outline.corners[2::2], strict=True)
    return [
        round(top.real / side)
        for top, bottom in steps
        for _ in range(round((bottom - top).imag / side))
    ]


@pytest.mark.parametrize(
    ("rules", "size_of_part"),
    [
        ("P = MSet(Part); Part = Seq(Z, 1..)", lambda part: len(part[1]) - 1),
        ("P = MSet(Seq(Z, 1..))", lambda part: len(part) - 1),
        ("P = PSet(Seq(Z, 1..))", lambda part: len(part) - 1),
        ("P = MSet(Z * Seq(Z))", lambda part: len(part[1])),
        ("P = MSet(Q); Q = Z | Z * Q", lambda part: repr(part).count("(")),
        ("P = MSet(a: Z | b: Z^4 | c: Z^9)", lambda p: {"a": 1, "b": 4, "c": 9}[p[0]]),
    ],
)
def test_a_partition_is_its_young_diagram(rules, size_of_part):
    module = boltzc.load(rules)
    for partition in module.samples(40, count=5, seed=1):
        parts = sorted(map(size_of_part, partition[1][1:]), reverse=True)
        picture = boltzc.draw(partition, module)
        if set(partition[1][1:]) == {("a",)}:
            # Bare tags of size 1 may be anything.
            assert picture.layout == "tidy"
        else:
            assert rows_of(picture) == parts


def test_a_partition_needs_no_module_where_its_parts_count_themselves():
    partition = ("P", ("MSet", *[("Seq", *[("P.0.0",)] * n) for n in (1, 1, 2, 5)]))
    assert rows_of(boltzc.draw(partition)) == [5, 2, 1, 1]
    # These parts may have any sizes.
    assert boltzc.draw(("P", ("MSet", ("a",), ("a",)))).layout == "tidy"


@pytest.mark.parametrize(
    "rules",
    [
        "T = Z * MSet(T)",
        "F = MSet(T); T = Z * Seq(T)",
        "C = Seq(Seq(Z, 1..))",
        "P = MSet(Z * Seq(Z) * Seq(Z))",
        'M = MSet("a" | "b")',
        "M = MSet(red: Z | blue: Z)",
        "T = Z | Z * Cyc(T)",
    ],
)
def test_other_collections_are_not_taken_for_partitions_or_rings(rules):
    module = boltzc.load(rules)
    assert boltzc.draw(module.sample(15, seed=1), module).layout == "tidy"


def mapping_of(structure):
    mapping = {}
    for cycle in structure[1][1:]:
        roots = cycle[1:]
        stack = list(zip(roots, roots[1:] + roots[:1], strict=True))
        while stack:
            node, image = stack.pop()
            mapping[node[1]] = image[1]
            stack += [(child, node) for child in node[2][1:]]
    return mapping


def cross(first, second):
    def side(a, b, point):
        return ((b - a).conjugate() * (point - a)).imag

    (a, b), (c, d) = first, second
    return max(side(a, b, c) * side(a, b, d), side(c, d, a) * side(c, d, b)) < -1e-6


@pytest.fixture(scope="module")
def mappings():
    return boltzc.load("G = Set(Cyc(T)); T = Z * Set(T)", labelled=True)


@pytest.mark.parametrize("size", [1, 2, 9, 40, 120])
def test_a_functional_graph_shows_its_function(mappings, size):
    structure = mappings.sample(size, seed=1)
    picture = boltzc.draw(structure)
    places = {int(s.runs[0].text): s.at - 4.5j for s in shapes(picture, Label)}
    edges = [path for lines in shapes(picture, Lines) for path in lines.paths]

    def node_at(point):
        (node,) = (n for n, place in places.items() if abs(place - point) < 1e-6)
        return node

    drawn = sorted((node_at(edge[0]), node_at(edge[-1])) for edge in edges)
    assert drawn == sorted(mapping_of(structure).items())
    diameter = shapes(picture, Dots)[0].diameter
    assert all(abs(a - b) > diameter for a, b in combinations(places.values(), 2))
    segments = [segment for edge in edges for segment in pairwise(edge)]
    assert not any(cross(*pair) for pair in combinations(segments, 2))

    dot = picture.to_dot()
    names = {node: int(n) for node, n in re.findall(r'(n\d+) \[label="T (\d+)"', dot)}
    arrows = re.findall(r"(n\d+) -> (n\d+)", dot)
    assert sorted((names[a], names[b]) for a, b in arrows) == drawn


@pytest.mark.parametrize("size", [7, 200, 2000])
def test_a_necklace_reads_clockwise_by_its_legend(size):
    module = boltzc.load('N = Cyc("a" | "b" | "c")')
    necklace = module.sample(size, seed=2)
    figure, legend = boltzc.draw(necklace).page().layers
    keys = zip(legend.shapes[::2], legend.shapes[1::2], strict=True)
    letters = {swatch.colour: name.runs[0].text for swatch, name in keys}
    beads = [
        (point, letters[shape.colour])
        for shape in figure.shapes
        if getattr(shape, "colour", None) in letters
        for point in getattr(shape, "centres", None) or [p[0] for p in shape.paths]
    ]
    centre = sum(point for point, _ in beads) / size
    radii = [abs(point - centre) for point, _ in beads]
    assert math.isclose(min(radii), max(radii))
    beads.sort(key=lambda bead: cmath.phase(bead[0] - centre))
    word = "".join(letter for _, letter in beads)
    assert len(word) == size and word in 2 * module.to_text(necklace)


@pytest.mark.parametrize("size", [10, 1000])
@pytest.mark.parametrize("layout", ["auto", "text"])
def test_a_text_sample_keeps_its_text(size, layout):
    module = boltzc.load(
        'E = name | "let" name E E\nname = re"[a-z<&]{20,40}"\n'
        '@terminal "let"\n@terminal name\n@ignore " "'
    )
    structure = module.sample(size, seed=1)
    shown = texts(boltzc.draw(structure, module, layout=layout).to_svg())
    assert " " in module.to_text(structure)
    assert module.to_text(structure) in "".join(shown)


def test_text_keeps_its_lines_and_a_long_one_is_cut_only_below_a_tree():
    lines = [f"line\t{n}" for n in range(300)]
    structure = ("L", ("Seq", *[f"{line}\n" for line in lines]))
    spelled = [line.replace("\t", r"\t") for line in lines]
    assert texts(boltzc.draw(structure).to_svg()) == spelled
    below = texts(boltzc.draw(structure, layout="branches").to_svg())
    assert below[:200] == spelled[:200] and "shows them all" in below[200]


COLOURED = [
    full_tree(8),
    full_tree(11),
    chain(300),
    ("P", ("Set", *[("Set", n, n + 1) for n in range(1, 500, 2)])),
    ("N", ("Cyc", *[(f"bead{n % 12}",) for n in range(30)])),
    ("L", ("Seq", *[(f"kind{n % 3}", f"w{n}") for n in range(200)])),
]


@pytest.mark.parametrize("structure", COLOURED, ids=range(len(COLOURED)))
def test_colour_has_a_legend_and_can_be_turned_off(structure):
    figure, legend = boltzc.draw(structure).page().layers
    explained = {s.colour for s in legend.shapes if isinstance(s, Dots)}
    meanings = [s.runs[0].text for s in legend.shapes if isinstance(s, Label)]
    runs = [run for s in figure.shapes for run in getattr(s, "runs", [s])]
    neutral = {"#ffffff", "#22303c", "#8a97a3"}
    used = {getattr(each, "colour", None) or each.fill for each in runs} - neutral
    assert used and (used <= explained or meanings == ["depth, from 0 to 11"])
    grey = boltzc.draw(structure, colour=False).to_svg()
    assert not re.search(r'"#(?!(..)\1\1)', grey)


def test_a_notebook_shows_the_picture_and_a_file_keeps_it(tmp_path):
    picture = boltzc.draw(chain(5000))
    assert len(repr(picture)) < 80
    picture = boltzc.draw(full_tree(2))
    picture.save(tmp_path / "a.svg")
    assert (tmp_path / "a.svg").read_text("utf-8") == picture._repr_svg_()
    with pytest.warns(UserWarning, match="gets SVG"):
        picture.save(str(tmp_path / "a.eps"))


@pytest.mark.parametrize("value", [None, "text", (), [["a"]], ("a", None), ("a", ())])
def test_what_is_no_structure_is_refused(value):
    with pytest.raises(TypeError, match="expected a structure"):
        boltzc.draw(value)


@pytest.mark.parametrize("layout", ["young", "rings", "text", "tiddy"])
def test_a_layout_that_cannot_show_the_structure_says_so(layout):
    with pytest.raises(ValueError, match=f"layout '{layout}'"):
        boltzc.draw(full_tree(2), layout=layout).to_svg()
