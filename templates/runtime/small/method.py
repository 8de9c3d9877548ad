"""The method for small sizes, which are wanted by the thousand."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from decimal import localcontext
from functools import cached_property, partial
from typing import Generic, TypeVar

from ..core.classes import _Class
from ..core.collector import _LOCK
from ..core.draw import _Draw, _SmallMethod
from ..core.series import _Series
from ..core.tables import _ROUNDED
from ..core.tokens import _Fillings
from ..core.values import _Value
from .descent import _Descent
from .tables import _SmallTables
from .tuples import _TupleWorkshop
from .workshop import _Workshop

# A workshop with more starts afresh. Each takes about 700 bytes.
_MOST_STREAMS = 400_000

_AnyWorkshop = TypeVar("_AnyWorkshop", bound=_Workshop)


class _Workshops(Generic[_AnyWorkshop]):
    """Lends each draw a workshop, so that threads and a writer's own draws are safe."""

    def __init__(self, make: Callable[[], _AnyWorkshop], start: _Series) -> None:
        self.make, self.start = make, start
        self.idle: list[tuple[_AnyWorkshop, _Descent]] = []
        self.has_been_too_deep = False

    def drawn(
        self,
        prepare: Callable[[_AnyWorkshop, bytes, int], None],
        sizes: Sequence[int],
        key: bytes,
    ) -> _Value:
        """`prepare` gets the size, and sets the fillings going from the key alone."""
        while True:
            try:
                workshop, descent = lent = self.idle.pop()
            except IndexError:
                workshop, descent = lent = self.new()
            workshop.source.restart(key)
            size = sizes[0]
            if len(sizes) > 1:
                size = sizes[int(next(workshop.fractions) * len(sizes))]
            prepare(workshop, key, size)
            try:
                (value,) = next(descent[self.start, size])
            except RecursionError:
                if not descent.nested:
                    raise
                self.has_been_too_deep = True
                continue
            if workshop.streams < _MOST_STREAMS:
                self.idle.append(lent)
            return value

    def new(self) -> tuple[_AnyWorkshop, _Descent]:
        # Under a much higher limit, the stack might overflow before Python objects.
        nested = not self.has_been_too_deep and sys.getrecursionlimit() <= 5000
        workshop = self.make()
        return workshop, _Descent(workshop, nested)


class _SmallSizes(_SmallMethod):
    """The recursive method by streams, for sizes up to `largest`."""

    def __init__(self, start: _Class, tables: _SmallTables, largest: int) -> None:
        self.start, self.tables, self.largest = start, tables, largest

    @cached_property
    def series(self) -> _Series:
        with _LOCK, localcontext(_ROUNDED):
            return self.tables.of(self.start)

    @cached_property
    def for_tuples(self) -> _Workshops[_TupleWorkshop]:
        return _Workshops(partial(_TupleWorkshop, self.tables), self.series)

    def shape(self, sizes: Sequence[int], draw: _Draw) -> _Value:
        def prepare(workshop: _TupleWorkshop, key: bytes, size: int) -> None:
            if isinstance(draw.fillings, _Fillings):
                draw.fillings.restart(key)
            draw.blocks = blocks + 1
            draw.before_build(size)
            workshop.fillings.current[0] = draw.fillings

        # A sampler may ask one draw for shape after shape.
        blocks = draw.blocks
        key = b"%b, shape %d" % (draw.key, blocks) if blocks else draw.key
        return self.for_tuples.drawn(prepare, sizes, key)
