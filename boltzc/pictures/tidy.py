"""Small structures: a layered tree in which every node has its caption."""

from __future__ import annotations

from dataclasses import dataclass

from boltzc.pictures import svg
from boltzc.pictures.tree import Node, Tree

_BOX_HEIGHT = 24
_LEVEL = 56
_GAP = 10


@dataclass
class _Contour:
    """One side of a subtree: an x for each level, deepest first, less `shift`."""

    levels: list[float]
    shift: float = 0

    def at(self, depth: int) -> float:
        return self.levels[-1 - depth] + self.shift

    def push(self, x: float) -> None:
        self.levels.append(x - self.shift)

    def covering(self, hidden: _Contour) -> _Contour:
        """This side, continued by what `hidden` has below it."""
        if len(self.levels) >= len(hidden.levels):
            return self
        for depth in range(len(self.levels)):
            hidden.levels[-1 - depth] = self.at(depth) - hidden.shift
        return hidden


def place(tree: Tree, widths: list[float]) -> list[float]:
    """Each node's centre, in linear time (Reingold and Tilford's method)."""
    offsets = [0.0] * len(tree)
    outlines: dict[int, tuple[_Contour, _Contour]] = {}
    for index in reversed(range(len(tree))):
        children = tree.children[index]
        left, right = outlines.pop(children[0]) if children else _no_outline()
        for child in children[1:]:
            near, far = outlines.pop(child)
            shared = range(min(len(right.levels), len(near.levels)))
            offsets[child] = _GAP + max(right.at(d) - near.at(d) for d in shared)
            near.shift += offsets[child]
            far.shift += offsets[child]
            left, right = left.covering(near), far.covering(right)
        middle = offsets[children[-1]] / 2 if children else 0
        for child in children:
            offsets[child] -= middle
        left.shift -= middle
        right.shift -= middle
        left.push(-widths[index] / 2)
        right.push(widths[index] / 2)
        outlines[index] = left, right
    left = outlines[0][0]
    offsets[0] = -min(left.levels) - left.shift
    for index in range(1, len(tree)):
        offsets[index] += offsets[tree.parents[index]]
    return offsets


def _no_outline() -> tuple[_Contour, _Contour]:
    return _Contour([]), _Contour([])


def draw_tidy(tree: Tree, title: str) -> str:
    captions = [svg.shorten(node.caption) for node in tree.nodes]
    widths = [max(_BOX_HEIGHT, svg.text_width(text) + 14) for text in captions]
    xs = place(tree, widths)
    ys = [depth * _LEVEL for depth in tree.depths]
    colours = svg.assign_colours(n.name for n in tree.nodes if not n.is_text)

    edges = "".join(
        _edge(xs[parent], ys[parent] + _BOX_HEIGHT, xs[index], ys[index])
        for index, parent in enumerate(tree.parents)
        if index
    )
    body = [
        f'<path d="{edges}" fill="none" stroke="{svg.FAINT}" stroke-width="1.2"/>',
        '<g text-anchor="middle">',
    ]
    for index, node in enumerate(tree.nodes):
        x, y, width = xs[index], ys[index], widths[index]
        body += [
            f'<rect x="{x - width / 2:.1f}" y="{y}" width="{width:.1f}"'
            f' height="{_BOX_HEIGHT}" {_box_style(node, colours)}/>',
            svg.write(x, y + 16.5, captions[index]),
        ]
        if node.collection and tree.children[index]:
            body += _collection_mark(x, y + _BOX_HEIGHT, node.collection)
    body.append("</g>")
    right = max(x + width / 2 for x, width in zip(xs, widths, strict=True))
    return svg.page(right, max(ys) + _BOX_HEIGHT, body, title)


def _edge(x: float, y: int, child_x: float, child_y: int) -> str:
    middle = (y + child_y) // 2
    bend = f"{x:.1f} {middle} {child_x:.1f} {middle}"
    return f"M{x:.1f} {y}C{bend} {child_x:.1f} {child_y}"


def _box_style(node: Node, colours: dict[str, str]) -> str:
    if node.is_text:
        return f'rx="2" fill="#fffbe8" stroke="{svg.INK}" stroke-width=".8"'
    colour = colours.get(node.name, svg.OTHER)
    return f'rx="12" fill="{colour}" fill-opacity=".18" stroke="{colour}"'


def _collection_mark(x: float, y: int, kind: str) -> list[str]:
    return [
        f'<rect x="{x - 12:.1f}" y="{y + 1}" width="24" height="10" fill="#fff"/>',
        svg.write(x, y + 9, kind, f'font-size="9" fill="{svg.FAINT}"'),
    ]
