"""A structure in Graphviz's DOT language."""

from __future__ import annotations

from boltzc.pictures.svg import SIGNATURE, visible
from boltzc.pictures.tree import Tree

# Graphviz reads backslash escapes and HTML entities in a label.
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})


def draw_dot(tree: Tree, title: str) -> str:
    lines = [
        f"// {SIGNATURE}",
        "digraph {",
        f"  graph [ordering=out, label={_quote(title)}];",
        "  edge [arrowhead=none];",
    ]
    for index, node in enumerate(tree.nodes):
        attributes = f"label={_quote(node.caption)}"
        if node.is_text:
            attributes += ", shape=box"
        if node.collection:
            attributes += f", xlabel={_quote(node.collection)}"
        lines.append(f"  n{index} [{attributes}];")
        if index:
            lines.append(f"  n{tree.parents[index]} -> n{index};")
    return "\n".join([*lines, "}\n"])


def _quote(text: str) -> str:
    return f'"{visible(text).translate(_ESCAPES)}"'
