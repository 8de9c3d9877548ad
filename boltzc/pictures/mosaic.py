"""Words, lists and partitions: a cell for each piece, in reading order."""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import groupby

from boltzc.pictures import svg
from boltzc.pictures.tree import Node, Tree

_WIDTH = 900
_LARGEST_CELL = 30
_CAPTIONED_CELL = 18


def draw_mosaic(tree: Tree, title: str) -> str:
    cells = _cells(tree)
    nodes = [tree.nodes[index] for index in cells]
    colours, legend = _colour(tree, cells)
    columns = max(math.ceil(math.sqrt(1.6 * len(cells))), min(len(cells), 20))
    side = min(_LARGEST_CELL, max(1, _WIDTH // columns))
    width, height = columns * side, math.ceil(len(cells) / columns) * side

    body = [f'<g transform="scale({side})" shape-rendering="crispEdges">']
    for colour, path in _runs(colours, columns).items():
        body.append(f'<path stroke="{colour}" d="{path}"/>')
    body.append("</g>")
    if side >= 6:
        grid = [f"M{x} 0v{height}" for x in range(side, width, side)]
        grid += [f"M0 {y}h{width}" for y in range(side, height, side)]
        body.append(f'<path stroke="#fff" d="{"".join(grid)}"/>')
    if side >= _CAPTIONED_CELL:
        body += _captions(nodes, columns, side)
    return svg.page(width, height, body, title, legend)


def _cells(tree: Tree) -> list[int]:
    """The nodes that are worth a cell: the text, or the leaves, or all of a chain."""
    leaves = [index for index, below in enumerate(tree.children) if not below]
    texts = [index for index in leaves if tree.nodes[index].is_text]
    pieces = texts if 2 * len(texts) >= len(leaves) else leaves
    return pieces if 5 * len(pieces) >= len(tree) else list(range(len(tree)))


def _colour(tree: Tree, cells: list[int]) -> tuple[list[str], dict[str, str]]:
    """Each cell's colour, and the legend.

    Where names tell nothing, as in a partition or a permutation, colours mark the
    groups instead.
    """
    nodes = [tree.nodes[index] for index in cells]
    if len({node.name for node in nodes}) > 1 and not nodes[0].name.isdigit():
        legend = svg.assign_colours(node.name for node in nodes)
        return [legend.get(node.name, svg.OTHER) for node in nodes], legend
    colours = []
    groups = groupby(cells, key=tree.parents.__getitem__)
    for number, (_, group) in enumerate(groups):
        colours += [svg.PALETTE[number % len(svg.PALETTE)] for _ in group]
    return colours, {}


def _runs(colours: list[str], columns: int) -> dict[str, str]:
    """For each colour, a path with a stroke through each run of cells in a row."""
    strokes = defaultdict(list)
    for row, first in enumerate(range(0, len(colours), columns)):
        column = 0
        for colour, run in groupby(colours[first : first + columns]):
            length = len(list(run))
            strokes[colour].append(f"M{column} {row}.5h{length}")
            column += length
    return {colour: "".join(path) for colour, path in strokes.items()}


def _captions(nodes: list[Node], columns: int, side: int) -> list[str]:
    elements = ['<g text-anchor="middle" fill="#fff">']
    for place, node in enumerate(nodes):
        caption = svg.visible(" ".join(map(str, node.labels)) or node.name)
        if svg.text_width(caption) <= side - 2:
            row, column = divmod(place, columns)
            x, y = (column + 0.5) * side, (row + 0.5) * side + 4.5
            elements.append(svg.write(x, y, caption))
    return [*elements, "</g>"]
