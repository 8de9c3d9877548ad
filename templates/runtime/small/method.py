"""The method for small sizes, which are wanted by the thousand."""

from __future__ import annotations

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
from .tables import _SmallTables
from .tuples import _TupleWorkshop
from .workshop import _Workshop

# A workshop that holds more memory starts afresh.
_MOST_OCTETS_HELD = 300_000_000

_AnyWorkshop = TypeVar("_AnyWorkshop", bound=_Workshop)


class _Workshops(Generic[_AnyWorkshop]):
    """Lends each draw a workshop, so that threads and a writer's own draws are safe."""

    def __init__(self, make: Callable[[], _AnyWorkshop]) -> None:
        self.make = make
        self.idle: list[_AnyWorkshop] = []

    def lend(self) -> _AnyWorkshop:
        try:
            return self.idle.pop()
        except IndexError:
            return self.make()

    def take_back(self, workshop: _AnyWorkshop) -> None:
        if workshop.octets_held < _MOST_OCTETS_HELD:
            self.idle.append(workshop)

    def drawn(self, sizes: Sequence[int], key: bytes) -> _Value:
        workshop = self.lend()
        value = workshop.drawn(sizes, key)
        self.take_back(workshop)
        return value


class _SmallSizes(_SmallMethod):
    """The recursive method by moves, for sizes up to `largest`."""

    def __init__(self, start: _Class, tables: _SmallTables, largest: int) -> None:
        self.start, self.tables, self.largest = start, tables, largest

    @cached_property
    def series(self) -> _Series:
        with _LOCK, localcontext(_ROUNDED):
            return self.tables.of(self.start)

    @cached_property
    def for_tuples(self) -> _Workshops[_TupleWorkshop]:
        return _Workshops(partial(_TupleWorkshop, self.tables, self.series))

    def maker(self, sizes: Sequence[int]) -> Callable[[bytes], _Value]:
        return partial(self.for_tuples.drawn, sizes)

    def shape(self, sizes: Sequence[int], draw: _Draw) -> _Value:
        key = draw.key
        # A sampler may ask one draw for shape after shape.
        if draw.blocks:
            key = b"%b, shape %d" % (key, draw.blocks)
            if isinstance(draw.fillings, _Fillings):
                draw.fillings.restart(key)
        draw.blocks += 1
        workshop = self.for_tuples.lend()
        size = workshop.begin(sizes, key)
        draw.before_build(size)
        workshop.fillings.current[0] = draw.fillings
        value = workshop.structure(size)
        self.for_tuples.take_back(workshop)
        return value
