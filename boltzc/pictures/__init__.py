"""Pictures of a structure, as SVG or DOT."""

from __future__ import annotations

from math import isqrt

from boltzc.pictures.branches import draw_branches
from boltzc.pictures.dot import draw_dot
from boltzc.pictures.mosaic import draw_mosaic
from boltzc.pictures.svg import SIGNATURE
from boltzc.pictures.tidy import draw_tidy
from boltzc.pictures.tree import Structure, Tree, flatten

LAYOUTS = {"tidy": draw_tidy, "branches": draw_branches, "mosaic": draw_mosaic}

# Past this many nodes, captions are too small to read on one screen.
_CAPTIONED = 150


def to_svg(structure: Structure, *, title: str = "", layout: str = "auto") -> str:
    tree = flatten(structure)
    return LAYOUTS[choose_layout(tree) if layout == "auto" else layout](tree, title)


def to_dot(structure: Structure, *, title: str = "") -> str:
    return draw_dot(flatten(structure), title)


def is_picture(text: str) -> bool:
    """Whether boltzc drew this file."""
    return SIGNATURE in text.partition("\n")[0]


def choose_layout(tree: Tree) -> str:
    nodes, height = len(tree), max(tree.depths)
    widest = max(map(len, tree.children))
    if nodes <= _CAPTIONED and widest <= 40 and height <= 40:
        return "tidy"
    # A random tree is a few times √n high. Far from that, it is really a list.
    is_chain = height > min(nodes * 0.4, 20 * isqrt(nodes))
    is_flat = height <= 3 or widest > max(40, nodes // 10)
    return "mosaic" if is_chain or is_flat else "branches"
