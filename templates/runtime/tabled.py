"""The Boltzmann distribution through counts, for classes that have no law here."""

from __future__ import annotations

import decimal
import math
from bisect import bisect
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from .classes import _Class
from .counting import _Counting, _draw_from
from .draw import _LOCK, _Draw, _Node
from .laws import _Attempt, _Parameter
from .rejection import _Rejection
from .series import _ROUNDED, _log_count, _Series


class _OfSize(_Node):
    def __init__(self, table: _Series, size: int) -> None:
        self.table, self.size = table, size

    def make(self, children: Sequence[Any], draw: _Draw) -> Any:
        with _LOCK, decimal.localcontext(_ROUNDED):
            return _draw_from(self.table, self.size, draw)


class _TabledRejection(_Rejection):
    """Draw the size from its Boltzmann law, then a structure of that size."""

    def __init__(self, counting: _Counting, at: _Parameter) -> None:
        self.counting, self.at = counting, at

    def log_of_size(self, at: _Parameter, size: int) -> float:
        with _LOCK, decimal.localcontext(_ROUNDED):
            count = self.counting.tables.of(self.counting.start)[size]
            return _log_count(count) + size * at.log_x

    def attempt(self, at: _Parameter, cls: _Class, limit: int, draw: _Draw) -> _Attempt:
        table, left = self.counting.tables.of(cls), draw.rng.random()
        for size in range(limit + 1):
            share = math.exp(self.log_of_size(at, size) - at.logs[cls])
            left -= share
            # Rounding must not send the last 10**-12 of the law on an endless search.
            if share and (left < 1e-12 or size >= cls.most):
                return [(_OfSize(table, size), 0, ())], size
        return [], limit + 1

    def cost(self, low: int, high: int) -> float:
        return 2 * self.counting.cost(low, high) + 1

    def draw(self, low: int, high: int, draw: _Draw) -> Any:
        logs = [self.log_of_size(self.at, size) for size in range(low, high + 1)]
        top = max(logs)
        sums = list(accumulate(math.exp(log - top) for log in logs))
        size = low + bisect(sums, draw.rng.random() * sums[-1])
        return self.counting.draw(size, size, draw)
