"""A structure as a flat list of nodes, for editing it without recursion."""

from __future__ import annotations

import math
from collections.abc import Iterable
from heapq import heappop, heappush
from typing import NamedTuple

from ...core.classes import _Child, _Class
from ...core.rules import _LABEL, _Rule
from ...core.values import _Value


class _Measure(NamedTuple):
    """Each step of shrinking lowers this, so that it ends."""

    size: int
    nodes: int
    characters: int


def _measure_sum(measures: Iterable[_Measure]) -> _Measure:
    return _Measure(*map(sum, zip(*measures)))


def _is_bare(cls: _Class) -> bool:
    return isinstance(cls, _Rule) and cls.bare is not None


class _Anatomy:
    """The nodes of a structure with their classes, each before its descendants."""

    def __init__(self, cls: _Class, value: _Value) -> None:
        self.nodes: list[tuple[_Class, _Value]] = []
        # For each node: its parent, and which of that one's children it is.
        self.parents: list[tuple[int, int]] = []
        sizes, characters = [], []
        pending = [(cls, value, -1, 0)]
        while pending:
            cls, value, parent, number = pending.pop()
            atoms, children = cls.split(value)
            here = len(self.nodes)
            pending += [(*child, here, i) for i, child in enumerate(children)][::-1]
            self.nodes.append((cls, value))
            self.parents.append((parent, number))
            sizes.append(atoms)
            # Only its own texts count here: a bare child's do not.
            is_node = type(value) is tuple and not _is_bare(cls)
            own = (
                sum(len(part) for part in value[1:] if type(part) is str)
                if is_node
                else 0
            )
            below = sum(len(x) for _, x in children if is_node and type(x) is str)
            characters.append(own - below)
        nodes = [1] * len(sizes)
        for i in range(len(sizes) - 1, 0, -1):
            parent = self.parents[i][0]
            if self.nodes[parent][0].children_share_size:
                sizes[parent] = max(sizes[parent], sizes[i])
            else:
                sizes[parent] += sizes[i]
            nodes[parent] += nodes[i]
            characters[parent] += characters[i]
        self.measures = list(map(_Measure, sizes, nodes, characters))

    def below(self, i: int) -> range:
        return range(i + 1, i + self.measures[i].nodes)

    def children(self, i: int) -> list[int]:
        found, child = [], i + 1
        while child in self.below(i):
            found.append(child)
            child += self.measures[child].nodes
        return found

    def replaced(self, i: int, value: _Value, ancestor: int = 0) -> _Value:
        """The node `ancestor`, with `value` in place of its descendant `i`."""
        while i != ancestor:
            i, number = self.parents[i]
            cls, node = self.nodes[i]
            if not _is_bare(cls):
                place = cls.places(node)[number]
                value = (*node[:place], value, *node[place + 1 :])
        return value

    def token(self, i: int) -> str | None:
        """The tag of a node that is a token."""
        cls, value = self.nodes[i]
        blanks = cls.alternative_of(value).blanks if isinstance(cls, _Rule) else ()
        return next(filter(None, blanks), None)

    def with_text(self, tokens: Iterable[int], text: str) -> _Value:
        """The whole structure, with this text in each of some tokens."""
        changed = {i: list(self.nodes[i][1]) for i in tokens}
        for parts in changed.values():
            parts[1] = text
        due = sorted(-i for i in changed)
        while i := -heappop(due):
            parent, number = self.parents[i]
            cls, node = self.nodes[parent]
            if parent not in changed:
                heappush(due, -parent)
            if places := cls.places(node):
                parts = changed[parent] = changed.get(parent) or list(node)
                parts[places[number]] = tuple(changed[i])
            else:
                changed[parent] = changed[i]
        return tuple(changed[0])

    def label_places(self, i: int) -> list[int]:
        cls, value = self.nodes[i]
        parts = cls.alternative_of(value).parts if isinstance(cls, _Rule) else ()
        return [place for place, part in enumerate(parts, 1) if part is _LABEL]

    def labels(self, i: int) -> list[float]:
        cls, value = self.nodes[i]
        return [value if _is_bare(cls) else value[j] for j in self.label_places(i)]

    def canonical(self) -> _Value:
        """With labels from 1 and collections in order; None if it cannot exist."""
        own = [self.labels(i) for i in range(len(self.nodes))]
        every = sorted(label for labels in own for label in labels)
        renumbered = {label: number for number, label in enumerate(every, 1)}
        done: dict[int, _Child] = {}
        for i in reversed(range(len(self.nodes))):
            cls, value = self.nodes[i]
            children = [done.pop(child) for child in self.children(i)]
            least = min([math.inf, *(child.least_label for child in children)])
            value = cls.canonical(value, children)
            if value is None:
                return None
            labels = [renumbered[label] for label in own[i]]
            if labels and type(value) is tuple:
                fresh = dict(zip(self.label_places(i), labels))
                value = tuple(fresh.get(j, part) for j, part in enumerate(value))
            elif labels:
                value = labels[0]
            done[i] = _Child(min([least, *labels]), self.measures[i].size, value)
        return done[0].value


def _dissected(cls: _Class, structure: _Value) -> _Anatomy:
    try:
        return _Anatomy(cls, structure)
    except (LookupError, TypeError):
        raise ValueError("not a structure of this specification") from None
