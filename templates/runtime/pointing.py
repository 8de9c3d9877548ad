"""Structures with a marked atom, and classes that weigh each structure by its size."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

from .classes import _Alternative, _Class, _Rule
from .draw import _Draw, _Node
from .labelled import _Set
from .laws import _Law, _Parameter
from .sequences import _Collection, _flatten, _Seq
from .series import _Series, _Tables
from .views import _size_in


class _Point(_Class, _Node):
    """`pointed` draws the structures of `inner`, each in proportion to its size.

    A parameter lacks it where all the sizes that can come out are equal anyway.
    """

    def __init__(
        self, inner: _Class, pointed: _Class, least: int, most: float = math.inf
    ) -> None:
        super().__init__(least, most)
        self.inner, self.pointed = inner, pointed

    def make(self, children: Sequence[Any], draw: _Draw) -> Any:
        value = children[0]
        key, value = (value, value) if type(value) is int else value  # only: keyed
        marked: Any = "Point", draw.rng.randrange(_size_in(self.inner, value)), value
        marked = key, marked  # only: keyed
        return marked

    def series(self, tables: _Tables) -> _Series:
        inner = tables.of(self.inner)
        return _Series(self.least, self.most, lambda n: [(n, self, inner, n)])

    def drawn(self, at: _Parameter) -> _Class:
        return self.pointed if self.pointed in at.logs else self.inner

    def law(self, at: _Parameter) -> _Law:
        inner = at.law(self.drawn(at))
        return _Law(self.least, lambda: [(0.0, self, inner.least, (inner,))])

    def log_value(self, at: _Parameter) -> float:
        return at.logs[self.drawn(at)]

    def split(self, value: Any) -> tuple[int, list[tuple[_Class, Any]]]:
        if value[0] != "Point" or len(value) != 3:
            raise KeyError(value[0])
        return 0, [(self.inner, value[2])]


class _PointedRule(_Rule):
    """One alternative for each place where the mark can be, so tags recur."""

    def define(self, *alternatives: _Alternative) -> None:
        self.alternatives = {str(i): each for i, each in enumerate(alternatives)}


class _Splice(_Alternative):
    """A collection's node, over its marked item and the runs of items beside it."""

    def __init__(self, collection: _Collection, parts: tuple[_Class, ...]) -> None:
        super().__init__(collection.tag, 0, parts)
        self.collection = collection

    def make(self, children: Sequence[Any], draw: _Draw) -> Any:
        return self.collection.make(_flatten(children), draw)

    def stream(self, sources: list[Iterator[Any]], draw: _Draw) -> Iterator[Any]:
        return _Node.stream(self, sources, draw)


class _Run(_Collection):
    """Items without their node."""

    def make(self, children: Sequence[Any], draw: _Draw) -> Any:
        return list(children)

    def stream(self, sources: list[Iterator[Any]], draw: _Draw) -> Iterator[Any]:
        return _Node.stream(self, sources, draw)


class _SeqRun(_Run, _Seq):
    pass


class _SetRun(_Run, _Set):
    pass
