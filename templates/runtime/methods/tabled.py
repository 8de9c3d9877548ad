"""The Boltzmann distribution through counts, for classes that have no law here."""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Sequence
from decimal import localcontext
from itertools import accumulate

from ..core.classes import _Class
from ..core.collector import _LOCK
from ..core.draw import _Draw, _Node
from ..core.laws import _Parameter, _Step
from ..core.tables import _ROUNDED
from ..core.values import _Value
from .counting import _Counting
from .rejection import _Attempt, _Rejection


class _OfSize(_Node):
    """A whole structure of one size, which counting draws once it is wanted."""

    def __init__(self, counting: _Counting, size: int) -> None:
        self.counting = counting
        self.size = size

    def make(self, children: Sequence[_Value], draw: _Draw) -> _Value:
        series = self.counting.tables.of(self.counting.start)
        with _LOCK, localcontext(_ROUNDED):
            return self.counting.draw_from(series, self.size, draw)


class _TabledRejection(_Rejection):
    """Draw the size from its Boltzmann law, then a structure of that size.

    In a window, sizes are weighed at the x whose logarithm is `log_x`.
    """

    def __init__(self, counting: _Counting, log_x: float) -> None:
        self.counting = counting
        self.log_x = log_x

    def log_weight(self, size: int, log_x: float) -> float:
        return self.counting.log_count(self.counting.start, size) + size * log_x

    def attempt(self, at: _Parameter, cls: _Class, limit: int, draw: _Draw) -> _Attempt:
        left = draw.rng.random()
        for size in range(limit + 1):
            share = math.exp(self.log_weight(size, at.log_x) - at.logs[cls])
            left -= share
            # Rounding must not send the last 10**-12 of the law on an endless search.
            if share and (left < 1e-12 or size >= cls.most):
                return [_Step(_OfSize(self.counting, size), 0, ())], size
        return [], limit + 1

    def cost(self, low: int, high: int) -> float:
        # It weighs sizes by the full tables, even where counting could do without.
        return 2 * _Counting.cost(self.counting, low, high) + 1

    def checked_cost(self, low: int, high: int) -> float:
        return self.cost(low, high)

    def draw(self, low: int, high: int, draw: _Draw) -> _Value:
        logs = [self.log_weight(size, self.log_x) for size in range(low, high + 1)]
        largest = max(logs)
        sums = list(accumulate(math.exp(log - largest) for log in logs))
        size = low + bisect(sums, draw.rng.random() * sums[-1])
        return self.counting.draw(size, size, draw)
