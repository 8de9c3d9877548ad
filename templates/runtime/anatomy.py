"""A structure as a flat list of nodes, for editing it without recursion."""

from __future__ import annotations

import math
from typing import Any

from .classes import _Alternative, _Blank, _Class, _Rule
from .ordering import _compare, _in_order, _least_rotation

# Size, nodes and characters. Each step of shrinking lowers this, so that it ends.
_Measure = tuple[int, int, int]


def _measure_sum(own: _Measure, parts: list[_Measure]) -> _Measure:
    size, nodes, characters = map(sum, zip(own, *parts))
    return size, nodes, characters


def _is_bare(cls: _Class) -> bool:
    return isinstance(cls, _Rule) and None in cls.alternatives


def _is_pair(cls: _Class, value: Any) -> bool:
    return not isinstance(cls, _Rule) and value[0] == "Hadamard"


def _alternative_of(cls: _Class, value: Any) -> _Alternative | None:
    if not isinstance(cls, _Rule):
        return None
    return cls.alternatives.get(None) or cls.alternatives[value[0]]


def _with_children(cls: _Class, value: Any, children: dict[int, Any]) -> Any:
    """`value` with some of its children, by their numbers, replaced."""
    alternative = _alternative_of(cls, value)
    if alternative and alternative.tag is None:
        return children.get(0, value)
    parts, first = list(value), 2 if value[0] == "Point" else 1
    for number, child in children.items():
        parts[alternative.places[number] + 1 if alternative else first + number] = child
    return tuple(parts)


class _Anatomy:
    """The nodes of a structure, each before its descendants."""

    def __init__(self, cls: _Class, value: Any) -> None:
        self.nodes: list[tuple[_Class, Any]] = []
        self.parents: list[tuple[int, int]] = []  # And which child of it this is.
        self.measures: list[_Measure] = []
        pending = [(cls, value, -1, 0)]
        while pending:
            cls, value, parent, number = pending.pop()
            atoms, children = cls.split(value)
            is_node = type(value) is tuple and not _is_bare(cls)
            parts = value[1:] if is_node else ()
            text = sum(len(part) for part in parts if type(part) is str)
            text -= sum(len(x) for _, x in children if is_node and type(x) is str)
            here = len(self.nodes)
            pending += [(*child, here, i) for i, child in enumerate(children)][::-1]
            self.nodes.append((cls, value))
            self.parents.append((parent, number))
            self.measures.append((atoms, 1, text))
        for i in range(len(self.nodes) - 1, 0, -1):
            parent = self.parents[i][0]
            (a, b, c), (x, y, z) = self.measures[parent], self.measures[i]
            # The two sides of a pair share one size.
            size = max(a, x) if _is_pair(*self.nodes[parent]) else a + x
            self.measures[parent] = size, b + y, c + z

    def below(self, i: int) -> range:
        return range(i + 1, i + self.measures[i][1])

    def children(self, i: int) -> list[int]:
        found, child = [], i + 1
        while child in self.below(i):
            found.append(child)
            child += self.measures[child][1]
        return found

    def replaced(self, i: int, value: Any, top: int = 0) -> Any:
        """Node `top`, with `value` in place of its descendant `i`."""
        while i != top:
            i, number = self.parents[i]
            value = _with_children(*self.nodes[i], {number: value})
        return value

    def label_places(self, i: int) -> list[int]:
        alternative = _alternative_of(*self.nodes[i])
        parts = enumerate(alternative.parts if alternative else (), 1)
        return [j for j, part in parts if type(part) is _Blank and part.token is None]

    def labels(self, i: int) -> list[Any]:
        cls, value = self.nodes[i]
        places = self.label_places(i)
        return [value if _is_bare(cls) else value[j] for j in places]

    def canonical(self) -> Any:
        """With labels from 1 and collections in order; None if it cannot exist."""
        own = [self.labels(i) for i in range(len(self.nodes))]
        ranks = {x: n for n, x in enumerate(sorted(x for xs in own for x in xs), 1)}
        done: dict[int, tuple[float, Any]] = {}
        for i in reversed(range(len(self.nodes))):
            cls, value = self.nodes[i]
            children = self.children(i)
            keyed = [done.pop(child) for child in children]
            items = [item for _, item in keyed]
            kind = None if isinstance(cls, _Rule) else value[0]
            sizes = [self.measures[child][0] for child in children]
            if kind == "Set":
                items = [item for _, item in sorted(keyed)]
            elif kind == "Cyc" and ranks:
                first = min(range(len(keyed)), key=lambda j: keyed[j][0])
                items = items[first:] + items[:first]
            elif kind == "Cyc":
                items = _least_rotation(items)
            elif kind in ("MSet", "PSet"):
                items = _in_order(items)
            elif kind == "Point":
                value = (kind, min(value[1], sizes[0] - 1), None)
            if (
                (kind == "Point" and not sizes[0])
                or (kind == "Hadamard" and sizes[0] != sizes[1])
                or (kind == "PSet" and 0 in map(_compare, items, items[1:]))
            ):
                return None
            labels = [ranks[label] for label in own[i]]
            value = _with_children(cls, value, dict(enumerate(items)))
            if labels and type(value) is tuple:
                fresh = dict(zip(self.label_places(i), labels))
                value = tuple(fresh.get(j, part) for j, part in enumerate(value))
            elif labels:
                value = labels[0]
            done[i] = min([math.inf, *labels, *(key for key, _ in keyed)]), value
        return done[0][1]
