"""What all collections share, and sequences."""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import repeat, starmap
from typing import Any

from .classes import _Class
from .draw import _Draw, _Node
from .laws import _Law, _Parameter
from .lengths import _geometric, _Lengths
from .series import _LARGEST_LISTED, _NOTHING, _Series, _Tables, _Term


class _Collection(_Class, _Node):
    """The node `(tag, *items)`, with from `low` to `high` items."""

    tag = ""

    def __init__(
        self,
        item: _Class,
        low: int = 0,
        high: float = math.inf,
        least: int = 0,
        most: float = math.inf,
    ) -> None:
        super().__init__(least, most)
        self.item, self.low, self.high = item, low, high

    def items(self, tables: _Tables) -> _Series:
        """The table of the items without their node."""
        raise NotImplementedError

    def pieces(self, tables: _Tables) -> _Series:
        """The independent pieces of a set, each counted once for each of its atoms."""
        return tables.pointed(tables.of(self.item))

    def series(self, tables: _Tables) -> _Series:
        items = self.items(tables)
        return _Series(self.least, self.most, lambda n: [(1, self, items, n)])

    def least_at(self, at: _Parameter) -> int:
        least = self.least
        least *= at.level  # only: symmetric
        return least

    def split(self, value: Any) -> tuple[int, list[tuple[_Class, Any]]]:
        if value[0] != self.tag or not self.low <= len(value) - 1 <= self.high:
            raise KeyError(value[0])
        return 0, list(zip(repeat(self.item), value[1:]))


def _flatten(children: Sequence[Any]) -> list[Any]:
    """A list among the children is a run of items."""
    items: list[Any] = []
    for child in children:
        if type(child) is list:
            items += child
        else:
            items.append(child)
    return items


class _Alike(_Series):
    """Counted by `table`, but drawn item by item: all have the same size."""

    def __init__(self, table: _Series, item: _Series) -> None:
        super().__init__(table.least, table.most, lambda n: [(1, None, table, n)])
        self.item = item

    def run(self, n: int, draw: _Draw) -> None:
        draw.tasks += repeat((self.item, self.item.least), n // self.item.least)


def _shortcut(table: _Series, item: _Series) -> _Series:
    return _Alike(table, item) if 0 < item.least == item.most else table


def _either(*tables: _Series) -> _Series:
    least, most = min(t.least for t in tables), max(t.most for t in tables)
    return _Series(least, most, lambda n: [(1, None, table, n) for table in tables])


def _sequences(tables: _Tables, item: _Series, low: int, high: float) -> _Series:
    """From `low` to `high` items in a row. Halving keeps large bounds cheap."""

    def part(low: int, high: float) -> _Series:
        return _sequences(tables, item, low, high)

    def make() -> _Series:
        if low == high:
            if low < 2:
                return item if low else _NOTHING
            return tables.pairs(part(low // 2, low // 2), part(*[low - low // 2] * 2))
        if low:
            return tables.pairs(part(low, low), part(0, high - low))
        if high == math.inf:
            return _Series(
                0, high, lambda n: [(1, None, part(1, high) if n else _NOTHING, n)]
            )
        half = (int(high) + 1) // 2
        if high % 2 == 0:
            return _either(_NOTHING, part(1, high))
        return tables.pairs(part(0, half - 1), _either(_NOTHING, part(half, half)))

    return tables.remember(("Seq", item, low, high), make)


class _InRuns(_Series):
    """`low` or more small items, drawn `length` at a time out of their listings."""

    def __init__(self, tables: _Tables, item: _Series, low: int, length: int) -> None:
        def terms(n: int) -> list[_Term]:
            return [(1, None, self.short, n), (1, None, self.longer, n)]

        super().__init__(low * item.least, math.inf, terms)
        self.short = _sequences(tables, item, low, low + length - 1)
        self.longer = tables.pairs(_sequences(tables, item, length, length), self)

    def run(self, n: int, draw: _Draw) -> None:
        longer, first, random = self.longer, self.longer.left, draw.rng.random
        while n > self.short.most and n not in longer.listings:
            bounds, sizes = longer.choices.get(n) or longer.choose(n)
            size = sizes[bisect(bounds, random() * bounds[-1])]
            n -= size
            if size not in first.listings:
                draw.tasks += (self, n), (first, size)
                return
            bounds, runs = first.choices.get(size) or first.choose(size)
            draw.values += runs[bisect(bounds, random())]
        super().run(n, draw)


class _Seq(_Collection):
    tag = "Seq"

    def make(self, children: Sequence[Any], draw: _Draw) -> Any:
        return (self.tag, *children)

    def stream(self, sources: list[Iterator[Any]], draw: _Draw) -> Iterator[Any]:
        if builder := draw.build.get(self.tag):
            return map(builder, *sources) if sources else starmap(builder, repeat(()))
        return zip(repeat(self.tag), *sources) if sources else repeat((self.tag,))

    def items(self, tables: _Tables) -> _Series:
        item = tables.of(self.item)
        if tables.number is not int and self.high == math.inf:  # only: listed
            length = min(8, _LARGEST_LISTED // item.most)
            if length > 1:
                return _InRuns(tables, item, self.low, int(length))
        return _shortcut(_sequences(tables, item, self.low, self.high), item)

    def law(self, at: _Parameter) -> _Law:
        weights = _geometric(at.logs[self.item], self.low, self.high)
        return _Lengths(self.least_at(at), self, at.law(self.item), weights)

    def log_value(self, at: _Parameter) -> float:
        log, lengths = at.logs[self.item], self.high - self.low + 1
        if log == 0:
            return math.log(lengths)
        peak = self.high if log > 0 else self.low
        ratio = math.expm1(-abs(log) * lengths) / math.expm1(-abs(log))
        return (peak and peak * log) + math.log(ratio)
