"""What every construction provides."""

from __future__ import annotations

import math
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from .laws import _Law, _Parameter
from .series import _Series
from .tables import _Tables
from .values import _Value

if TYPE_CHECKING:
    from .grammar import _Grammar


class _SizeBounds(NamedTuple):
    least: int
    most: float


class _Child(NamedTuple):
    """A part of a node that is being put in canonical order."""

    least_label: float
    size: int
    value: _Value


class _Class:
    """A class of structures, whose sizes lie from `least` to `most`.

    Each construction is a subclass. Its structures are `(tag, *marks, *children)`,
    unless it says otherwise by `places`. A mark is the index of an atom.
    """

    tag = ""
    marks = 0
    # Whether each child has the whole size, where usually their sizes add up to it.
    children_share_size = False

    def __init__(self, name: str) -> None:
        self.name = name
        self.children: tuple[_Class, ...] = ()
        self.least = 0
        self.most = math.inf

    def define(self, written: Sequence[object], grammar: _Grammar) -> None:
        """Take the arguments that stand in the grammar's rules."""
        raise NotImplementedError

    def size_bounds(self) -> _SizeBounds:
        """From those of the children. The compiler supplies any that differ."""
        raise NotImplementedError

    def series(self, tables: _Tables) -> _Series:
        """Its counts, by which the method "counting" also draws."""
        raise NotImplementedError

    def law(self, at: _Parameter) -> _Law:
        """The first step of its Boltzmann sampler."""
        raise NotImplementedError

    def log_value(self, at: _Parameter) -> float:
        """The right side of its equation."""
        raise NotImplementedError

    def drawn_children(self, at: _Parameter) -> tuple[_Class, ...]:
        """The classes whose values `log_value` takes."""
        return self.children

    def split(self, value: _Value) -> tuple[int, list[tuple[_Class, _Value]]]:
        """A node's own atoms, and its children with their classes.

        Raises LookupError or TypeError for what is no node of this class.
        """
        raise NotImplementedError

    def places(self, value: _Value) -> Sequence[int]:
        """Where in a node its children stand. Empty if it is its one child, bare."""
        return range(1 + self.marks, len(value))

    def canonical(self, value: _Value, children: list[_Child]) -> _Value:
        """The node over other children, as a draw would give it; None if none can."""
        return self.with_children(value, [child.value for child in children])

    def with_children(self, value: _Value, children: list[_Value]) -> _Value:
        return (*value[: 1 + self.marks], *children)


_Vertex = TypeVar("_Vertex")


def _children_first(
    roots: Iterable[_Vertex],
    children: Callable[[_Vertex], Iterable[_Vertex]],
    known: Container[_Vertex] = (),
) -> Iterator[_Vertex]:
    """What `roots` lead to short of `known`, each after its children but for cycles."""
    seen: set[_Vertex] = set()
    path: list[_Vertex] = []
    unvisited = [iter(roots)]
    while unvisited:
        child = next(unvisited[-1], None)
        if child is None:
            unvisited.pop()
            if path:
                yield path.pop()
        elif child not in seen and child not in known:
            seen.add(child)
            path.append(child)
            unvisited.append(iter(children(child)))
