"""Lists of all the structures of a small size, from which draws take them whole."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import chain, product
from typing import NamedTuple

from ..core.building import _Builder
from ..core.classes import _Class
from ..core.draw import _Decoration, _Draw, _Node
from ..core.series import _NOTHING, _Product, _Series
from ..core.sizes import _Sizes
from ..core.values import _Value
from .tables import _SmallTables

_LARGEST_LISTED = 24
# A multiset is made in many ways, so more may be tried than are kept.
_MOST_WAYS_LISTED = 1000

# The values that a series leaves for one of its structures.
_ValueRun = tuple[_Value, ...]


class _Making(NamedTuple):
    """`node` over some series, each at a size. If `is_once`, its coefficient is 1."""

    node: _Node | None
    factors: list[tuple[_Series, int]]
    is_once: bool = True


def _makings(series: _Series, n: int) -> list[_Making]:
    if series is _NOTHING:
        return [_Making(None, [])]
    if isinstance(series, _Product):
        left, right = series.left, series.right
        found = [_Making(None, [(left, k), (right, n - k)]) for k in series.splits(n)]
    else:
        found = [
            _Making(term.node, [(term.children, term.size)], term.coefficient == 1)
            for term in series.live_terms(n)
        ]
    return [each for each in found if all(x.counts[m] for x, m in each.factors)]


class _ListedTables(_SmallTables):
    """For structures that are equally likely, and hold no label and no token."""

    def __init__(self, tuned: bool = False, level: int = 1) -> None:
        super().__init__(tuned, level)
        self.listings: dict[tuple[_Series, int], list[_ValueRun] | None] = {}
        # Where the runs listed are equally likely.
        self.even: set[tuple[_Series, int]] = set()
        # For the series of a multiset's items, that of the multiset.
        self.multisets: dict[_Series, _Series] = {}
        self.draw = _Draw(b"", _Sizes(()), _Decoration(), _Builder())

    def of(self, cls: _Class) -> _Series:
        is_new = cls not in self.known
        series = super().of(cls)
        if is_new and cls.tag == "MSet":
            self.multisets[series.terms(0)[0].children] = series
        return series

    def listing(self, series: _Series, n: int) -> Sequence[_ValueRun] | None:
        if n > _LARGEST_LISTED or series[n] > 256.5:
            return None
        if multiset := self.multisets.get(series):
            return [run[0][1:] for run in self.listing(multiset, n) or ()]
        pending = [(series, n)]
        while (series, n) not in self.listings:
            key = pending[-1]
            makings = [] if key in self.listings else _makings(*key)
            factors = [factor for each in makings for factor in each.factors]
            if missing := [each for each in factors if each not in self.listings]:
                pending += missing
                continue
            pending.pop()
            if makings:
                self.enter(key, makings, self.even.issuperset(factors))
        return self.listings[series, n] if (series, n) in self.even else None

    def enter(
        self, key: tuple[_Series, int], makings: list[_Making], has_even_parts: bool
    ) -> None:
        series, n = key
        runs = self.combined(makings)
        is_even = has_even_parts and all(each.is_once for each in makings)
        if runs and not is_even and series in self.of_classes:
            runs = list(dict.fromkeys(runs))
            # Where two structures look alike, their value must come twice as often.
            is_even = len(runs) == round(series.counts[n])
        self.listings[key] = runs
        if runs and is_even:
            self.even.add(key)

    def combined(self, makings: list[_Making]) -> list[_ValueRun] | None:
        runs: list[_ValueRun] = []
        for node, factors, _ in makings:
            parts = [self.listings[each] or [] for each in factors]
            if not 0 < math.prod(map(len, parts)) <= _MOST_WAYS_LISTED - len(runs):
                return None
            for chosen in product(*parts):
                values = tuple(chain(*chosen))
                runs.append((node.make(values, self.draw),) if node else values)
        return runs
