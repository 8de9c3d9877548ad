"""Measures of a structure, and the forms that other tools read. Nothing recurses.

Collections are see-through here: their items hang from the node that holds them.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Container
from typing import NamedTuple

from ..core.values import Structure, _Value

_RING_TAGS = ("Cyc", "Bracelet")
_COLLECTION_TAGS = ("Seq", "Set", "MSet", "PSet", *_RING_TAGS)


class _Graph(NamedTuple):
    """A structure's vertices in preorder, and by number the parent of each.

    The root's parent is -1. `rings` has the first vertex of each item of each cycle.
    """

    vertices: list[_Value]
    parents: list[int]
    rings: list[list[int]]


class _Unvisited(NamedTuple):
    """A part under the vertex `parent`, which is an item of `ring` if there is one."""

    part: _Value
    parent: int
    ring: list[int] | None


def _check_is_structure(structure: object) -> None:
    if not (type(structure) is tuple and structure and isinstance(structure[0], str)):
        raise TypeError(
            "expected a structure, which is a tuple that starts with its tag, "
            f"and found one of type {type(structure).__name__}"
        )


def _tally(structure: Structure) -> Counter[str]:
    _check_is_structure(structure)
    tags, pending = [], [structure]
    while pending:
        node = pending.pop()
        tags.append(node[0])
        pending += [part for part in node if type(part) is tuple]
    return Counter(tags)


def _names_a_free_tree(node: _Value, ordinary: Container[str]) -> bool:
    return (
        "FreeTree" not in ordinary
        and len(node) == 2
        and type(node[1]) is tuple
        and node[1][0] == "FreeTree"
    )


def _graph_of(structure: Structure, ordinary: Container[str]) -> _Graph:
    """The vertices are the root, the nodes but for collections, and the bare items.

    `ordinary` are the names of constructions that the user's own nodes have as tags.
    """
    _check_is_structure(structure)
    vertices: list[_Value] = []
    parents: list[int] = []
    rings: list[list[int]] = []
    # The rings whose current item has no vertex so far.
    waiting: list[list[int]] = []
    pending = [_Unvisited(structure, -1, None)]
    while pending:
        part, parent, ring = pending.pop()
        if ring is not None:
            if part is ring:
                # The end of a ring: its last item may have been an empty collection.
                waiting = [each for each in waiting if each is not ring]
                continue
            if not (waiting and waiting[-1] is ring):
                waiting.append(ring)
        is_node = type(part) is tuple
        is_collection = (
            is_node and part[0] in _COLLECTION_TAGS and part[0] not in ordinary
        )
        if is_node and not is_collection and _names_a_free_tree(part, ordinary):
            part = part[1]
        if parent < 0 or not is_collection:
            while waiting:
                waiting.pop().append(len(vertices))
            parents.append(parent)
            parent = len(vertices)
            vertices.append(part)
        if not is_node:
            continue
        ring = [] if is_collection and part[0] in _RING_TAGS else None
        if ring is not None:
            rings.append(ring)
            pending.append(_Unvisited(ring, parent, ring))
        pending += [
            _Unvisited(child, parent, ring)
            for child in part[:0:-1]
            if is_collection or type(child) is tuple
        ]
    return _Graph(vertices, parents, rings)


def _height(graph: _Graph) -> int:
    depths = [0]
    for parent in graph.parents[1:]:
        depths.append(depths[parent] + 1)
    return max(depths)


def _to_edges(graph: _Graph) -> list[tuple[int, int]]:
    _, parents, rings = graph
    edges = [(parent, child) for child, parent in enumerate(parents) if child]
    for ring in rings:
        edges += zip(ring, ring[1:] + ring[:1])
    return edges


def _newick_name(vertex: _Value) -> str:
    """A vertex's labels if it has any, or else its tag; a bare item is its own name."""
    if type(vertex) is not tuple:
        name = str(vertex)
    elif vertex[0] == "Point" or vertex[0] in _COLLECTION_TAGS:
        name = vertex[0]
    else:
        labels = [str(part) for part in vertex if type(part) is int]
        name = "-".join(labels) or vertex[0]
    if re.fullmatch(r"[A-Za-z0-9.-]+", name):
        return name
    return "'" + name.replace("'", "''") + "'"


def _to_newick(graph: _Graph) -> str:
    vertices, parents, _ = graph
    pieces: list[str] = []
    # The vertices from the root down to the last that was seen.
    path = [0]
    for number in range(1, len(vertices) + 1):
        parent = parents[number] if number < len(vertices) else -1
        while path and path[-1] != parent:
            finished = path.pop()
            has_children = finished < number - 1
            pieces.append(")" * has_children + _newick_name(vertices[finished]))
        pieces.append(";" if parent < 0 else "(" if parent == number - 1 else ",")
        path.append(number)
    return "".join(pieces)
