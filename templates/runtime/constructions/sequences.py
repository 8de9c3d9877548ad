"""What all collections share, and sequences."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import repeat
from operator import add
from typing import Optional, cast

from ..core.building import _built
from ..core.classes import _Class, _SizeBounds
from ..core.draw import _are_constant, _Draw, _Node, _Stream, _Task
from ..core.grammar import _Grammar
from ..core.laws import _Law, _Parameter
from ..core.series import _NOTHING, _Series, _Term, _under
from ..core.tables import _Tables
from ..core.values import _Value
from .lengths import _geometric, _LengthLaw, _log_sequences


class _Collection(_Class, _Node):
    """The node `(tag, *items)`, with from `low` to `high` structures of `item`."""

    def define(self, written: Sequence[object], grammar: _Grammar) -> None:
        item, low, high = cast(tuple[str, int, Optional[int]], written)
        self.item = grammar[item]
        self.low = low
        self.high = math.inf if high is None else high
        self.children = (self.item,)

    def size_bounds(self) -> _SizeBounds:
        most = self.high * self.item.most if self.item.most else 0
        return _SizeBounds(self.low * self.item.least, most)

    def items(self, tables: _Tables) -> _Series:
        """The series of the items without their node."""
        raise NotImplementedError

    def series(self, tables: _Tables) -> _Series:
        return _under(self, self.items(tables), self.least, self.most)

    def split(self, value: _Value) -> tuple[int, list[tuple[_Class, _Value]]]:
        if value[0] != self.tag or not self.low <= len(value) - 1 <= self.high:
            raise KeyError(value[0])
        return 0, list(zip(repeat(self.item), value[1:]))


def _flatten(children: Sequence[_Value]) -> list[_Value]:
    """A list among the children is a run of items."""
    items: list[_Value] = []
    for child in children:
        if type(child) is list:
            items += child
        else:
            items.append(child)
    return items


class _EqualItems(_Series):
    """Counted by `series`, but drawn item by item: all have the same size."""

    def __init__(self, series: _Series, item: _Series) -> None:
        super().__init__(
            series.least, series.most, lambda n: [_Term(1, None, series, n)]
        )
        self.item = item

    def run(self, n: int, draw: _Draw, /) -> None:
        draw.tasks += repeat((self.item, self.item.least), n // self.item.least)


def _item_by_item(series: _Series, item: _Series) -> _Series:
    """`series`, drawn with no choice of sizes if its items leave none."""
    return _EqualItems(series, item) if 0 < item.least == item.most else series


def _either(*options: _Series) -> _Series:
    least = min(each.least for each in options)
    most = max(each.most for each in options)
    return _Series(least, most, lambda n: [_Term(1, None, each, n) for each in options])


def _sequences(tables: _Tables, item: _Series, low: int, high: float) -> _Series:
    """From `low` to `high` items in a row. Halving keeps large bounds cheap."""

    def row(low: int, high: float) -> _Series:
        return _sequences(tables, item, low, high)

    def any_length(n: int) -> list[_Term]:
        return [_Term(1, None, row(1, math.inf) if n else _NOTHING, n)]

    def make() -> _Series:
        if low == high and low < 2:
            return item if low else _NOTHING
        if low == high:
            half = low // 2
            return tables.pair(row(half, half), row(low - half, low - half))
        if low:
            return tables.pair(row(low, low), row(0, high - low))
        if high == math.inf:
            return _Series(0, high, any_length)
        if high % 2 == 0:
            return _either(_NOTHING, row(1, high))
        half = (int(high) + 1) // 2
        return tables.pair(row(0, half - 1), _either(_NOTHING, row(half, half)))

    return tables.remember(("Seq", item, low, high), make)


class _Seq(_Collection):
    tag = "Seq"

    def make(self, children: Sequence[_Value], draw: _Draw) -> _Value:
        return (self.tag, *children)

    def stream(self, sources: list[_Stream], draw: _Draw) -> _Stream:
        if join := draw.builder.join:
            return join(sources, sources, draw.fillings)
        if builder := draw.builder.streamed.get(self.tag):
            return _built(self.tag, builder, sources)
        if _are_constant(sources):
            return repeat((self.tag, *map(next, sources)))
        return zip(repeat(self.tag), *sources)

    def stream_over(self, rows: _Stream, draw: _Draw) -> _Stream:
        return map(add, repeat((self.tag,)), rows)

    def items(self, tables: _Tables) -> _Series:
        item = tables.of(self.item)
        return _item_by_item(_sequences(tables, item, self.low, self.high), item)

    def law(self, at: _Parameter) -> _Law:
        weights = _geometric(at.logs[self.item], self.low, self.high)
        return _LengthLaw(at.level * self.least, self, at.law(self.item), weights)

    def log_value(self, at: _Parameter) -> float:
        return _log_sequences(at.logs[self.item], self.low, self.high)


class _SameItems(_EqualItems):
    def run(self, n: int, draw: _Draw, /) -> None:
        if n:
            more = n // self.item.least - 1
            draw.tasks += (_Again(), more), (self.item, self.item.least)


class _Again(_Task):
    """Leaves the last value so many more times."""

    def run(self, times: int, draw: _Draw, /) -> None:
        draw.values += repeat(draw.values[-1], times)


class _ConstantSeq(_Seq):
    """Its item has one structure, with nothing to fill in, so one value serves all."""

    def items(self, tables: _Tables) -> _Series:
        item = tables.of(self.item)
        return _SameItems(_sequences(tables, item, self.low, self.high), item)
