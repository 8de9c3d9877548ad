"""Lists of all the structures of a small size, from which draws take them whole."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import chain, product
from typing import NamedTuple

from ..core.building import _Builder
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


class _Way(NamedTuple):
    """One way to make structures: `node` over some series, each at a size."""

    node: _Node | None
    factors: list[tuple[_Series, int]]


def _ways(series: _Series, n: int) -> list[_Way]:
    if series is _NOTHING:
        return [_Way(None, [])]
    if isinstance(series, _Product):
        left, right = series.left, series.right
        ways = [_Way(None, [(left, k), (right, n - k)]) for k in series.splits(n)]
    else:
        ways = [_Way(t.node, [(t.children, t.size)]) for t in series.live_terms(n)]
    return [way for way in ways if all(each.counts[m] for each, m in way.factors)]


class _ListedTables(_SmallTables):
    """For structures that are equally likely, and hold no label and no token."""

    def __init__(self, tuned: bool = False, level: int = 1) -> None:
        super().__init__(tuned, level)
        self.listings: dict[tuple[_Series, int], list[_ValueRun] | None] = {}
        self.draw = _Draw(b"", _Sizes(()), _Decoration(), _Builder())

    def listing(self, series: _Series, n: int) -> Sequence[_ValueRun] | None:
        is_whole = series in self.of_classes or series in self.blocks
        if not is_whole or n > _LARGEST_LISTED or series.counts[n] > 256.5:
            return None
        pending = [(series, n)]
        while (series, n) not in self.listings:
            key = pending[-1]
            ways = [] if key in self.listings else _ways(*key)
            factors = (factor for way in ways for factor in way.factors)
            if missing := [each for each in factors if each not in self.listings]:
                pending += missing
                continue
            pending.pop()
            if ways:
                runs = self.combined(ways)
                if runs and key[0] in self.of_classes:
                    runs = list(dict.fromkeys(runs))
                self.listings[key] = runs
        runs = self.listings[series, n]
        # Where two structures look alike, their value must come twice as often.
        return runs if runs and len(runs) == round(series.counts[n]) else None

    def combined(self, ways: list[_Way]) -> list[_ValueRun] | None:
        runs: list[_ValueRun] = []
        for node, factors in ways:
            parts = [self.listings[each] or [] for each in factors]
            if not 0 < math.prod(map(len, parts)) <= _MOST_WAYS_LISTED - len(runs):
                return None
            for chosen in product(*parts):
                values = tuple(chain(*chosen))
                runs.append((node.make(values, self.draw),) if node else values)
        return runs
