"""Large trees: branches that spread from the root, thick where they carry much."""

from __future__ import annotations

import cmath
import colorsys
import math
from collections import defaultdict

from boltzc.pictures import svg
from boltzc.pictures.tree import Tree

_SIDE = 900
# Coordinates are whole tenths of a pixel, which keeps the file short.
_UNITS = 10
_SHADES = 24
_DOTTED = 1500

Pixel = tuple[int, int]


def place(tree: Tree, sizes: list[int]) -> list[complex]:
    """Give each subtree a wedge of its parent's, and step along the wedge's middle.

    Wedges in strict proportion would squeeze every small subtree into a line, so a
    small one gets more than its share, and leaves its parent at a wider angle.
    """
    points = [0j] * len(tree)
    headings = [-math.pi / 2] * len(tree)
    for index, children in enumerate(tree.children):
        below = sizes[index] - 1
        wedge = math.pi * (0.55 + 1.45 * (below / len(tree)) ** 2)
        if len(children) > 3:
            wedge = max(wedge, math.pi * (1.6 - 3 / len(children)))
        passed = 0
        for child in children:
            middle = (passed + sizes[child] / 2) / below
            passed += sizes[child]
            headings[child] = headings[index] + (middle - 0.5) * wedge
            length = sizes[child] ** 0.1
            points[child] = points[index] + cmath.rect(length, headings[child])
    return points


def draw_branches(tree: Tree, title: str) -> str:
    sizes = tree.subtree_sizes()
    pixels = _fit(place(tree, sizes))
    body = [
        f'<g transform="scale({1 / _UNITS})" fill="none" stroke-linecap="round"'
        ' stroke-linejoin="round">'
    ]
    dotted = len(tree) <= _DOTTED
    finest = _UNITS * min(1.0, max(0.35, 9 * len(tree) ** -0.28))
    for (grade, shade), path in sorted(_strokes(tree, sizes, pixels).items()):
        colour = svg.FAINT if dotted else _shade(shade / _SHADES)
        width = finest * 1.5**grade
        body.append(f'<path stroke="{colour}" stroke-width="{width:.1f}" d="{path}"/>')
    colours = svg.assign_colours(node.name for node in tree.nodes) if dotted else {}
    if dotted:
        body += _dots(tree, pixels, colours)
    x, y = pixels[0]
    body += [
        f'<circle cx="{x}" cy="{y}" r="{7 * _UNITS}" stroke="{svg.INK}"'
        f' stroke-width="{2 * _UNITS}"/>',
        "</g>",
    ]
    width, height = (max(axis) / _UNITS for axis in zip(*pixels, strict=True))
    return svg.page(width, height, body, title, colours)


def _fit(points: list[complex]) -> list[Pixel]:
    """Turn the drawing so that it is wider than high, and scale it to the page."""
    centre = sum(points) / len(points)
    long_axis = cmath.phase(sum((point - centre) ** 2 for point in points)) / 2
    turn = cmath.rect(1, -long_axis)
    points = [point * turn for point in points]
    xs, ys = [point.real for point in points], [point.imag for point in points]
    left, top = min(xs), min(ys)
    scale = _SIDE * _UNITS / max(max(xs) - left, max(ys) - top, 1)
    return [
        (round((x - left) * scale), round((y - top) * scale))
        for x, y in zip(xs, ys, strict=True)
    ]


def _strokes(
    tree: Tree, sizes: list[int], pixels: list[Pixel]
) -> dict[tuple[int, int], str]:
    """All edges, as one path for each grade of thickness and each shade."""
    deepest = max(tree.depths) + 1
    steps: dict[tuple[int, int], list[str]] = defaultdict(list)
    pens: dict[tuple[int, int], Pixel] = {}
    for index in range(1, len(tree)):
        grade = (sizes[index].bit_length() - 1) // 3
        style = grade, tree.depths[index] * _SHADES // deepest
        (x, y), (end_x, end_y) = pixels[tree.parents[index]], pixels[index]
        pen_x, pen_y = pens.get(style, (0, 0))
        if style not in pens or (pen_x, pen_y) != (x, y):
            steps[style].append(f"m{x - pen_x} {y - pen_y}")
        steps[style].append(f" {end_x - x} {end_y - y}")
        pens[style] = end_x, end_y
    return {style: "".join(path).replace(" -", "-") for style, path in steps.items()}


def _dots(tree: Tree, pixels: list[Pixel], colours: dict[str, str]) -> list[str]:
    diameter = round(_UNITS * min(9, 60 * len(tree) ** -0.37))
    dots = defaultdict(list)
    for node, (x, y) in zip(tree.nodes, pixels, strict=True):
        dots[colours.get(node.name, svg.OTHER)].append(f"M{x} {y}h0")
    return [
        f'<path stroke="{colour}" stroke-width="{diameter}" d="{"".join(path)}"/>'
        for colour, path in dots.items()
    ]


def _shade(depth: float) -> str:
    """From deep blue at the root, through purple, to orange at the deepest leaf."""
    channels = colorsys.hls_to_rgb(0.58 + 0.52 * depth, 0.33 + 0.2 * depth, 0.7)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)
