"""What unlabelled multisets, sets and cycles share.

They are drawn together with a symmetry, whose cycles of length j are one item that
stands j times over (Flajolet, Fusy and Pivoteau, 2007). A list among the children is
a run of such items.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import repeat
from typing import Any

from .draw import _Draw, _Node
from .laws import _Law, _Parameter
from .sequences import _Collection, _flatten
from .series import _Series, _Tables
from .solver import _deeper


class _Copies(_Node):
    """The children, `times` over."""

    def __init__(self, times: int) -> None:
        self.times = times

    def make(self, children: Sequence[Any], draw: _Draw) -> Any:
        if self.times == len(children) == 1:
            return children[0]
        return _flatten(children) * self.times

    def stream(self, sources: list[Iterator[Any]], draw: _Draw) -> Iterator[Any]:
        if self.times == len(sources) == 1:
            return sources[0]
        if all(type(source) is repeat for source in sources):
            return repeat(self.make([*map(next, sources)], draw))
        if len(sources) == 1:
            times = self.times
            return ((a if type(a) is list else [a]) * times for a in sources[0])
        return super().stream(sources, draw)


_copies = cache(_Copies)


def _divisors(n: int) -> list[int]:
    small = [d for d in range(1, math.isqrt(n) + 1) if n % d == 0]
    return small + [n // d for d in reversed(small) if d * d < n]


class _Symmetric(_Collection):
    def item_table(self, tables: _Tables, times: int) -> _Series:
        return tables.deeper(times).of(self.item)

    def log_item(self, at: _Parameter, times: int) -> float:
        return _deeper(at, times, self.item).logs[self.item]

    def item_law(self, at: _Parameter, times: int) -> _Law:
        return _deeper(at, times, self.item).law(self.item)

    def stream(self, sources: list[Iterator[Any]], draw: _Draw) -> Iterator[Any]:
        if all(type(source) is repeat for source in sources):
            return repeat(self.make([*map(next, sources)], draw))
        return super().stream(sources, draw)
