"""The sizes that exist, and the window of them that a call asks for."""

from __future__ import annotations

import operator
from bisect import bisect_left
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from random import Random
from typing import NamedTuple, cast

from .values import SizeError

_SIZE_LIMIT = 10**8


class _Window(NamedTuple):
    """The sizes from `low` to `high`, both of which exist."""

    low: int
    high: int


def _check_size_limit(size: int) -> None:
    if size > _SIZE_LIMIT:
        raise SizeError(f"sizes are limited to {_SIZE_LIMIT:,}")


class _Sizes:
    """The sizes in some disjoint `runs`, and the `default` that `@size` gave."""

    def __init__(
        self, runs: Sequence[range], default: tuple[int, int] | None = None
    ) -> None:
        self.runs = runs
        self.default = default
        self.between = lru_cache(maxsize=256)(self._between)
        self.widened = lru_cache(maxsize=256)(self._widened)
        self.each = lru_cache(maxsize=64)(self._each)

    def _between(self, low: int, high: int) -> list[range]:
        cut = (
            run[bisect_left(run, low) : bisect_left(run, high + 1)] for run in self.runs
        )
        return [run for run in cut if run]

    def _each(self, window: _Window) -> list[int]:
        return sorted(size for run in self.between(*window) for size in run)

    def pick(self, low: int, high: int, rng: Random) -> int:
        """One of the sizes from `low` to `high`, uniformly."""
        runs = self.between(low, high)
        if len(self.runs) > 1:
            runs = rng.choices(runs, [len(run) for run in runs])
        return rng.choice(runs[0])

    def window(self, size: int | Sequence[int] | None, tolerance: float) -> _Window:
        """What the arguments `size` and `tolerance` ask for."""
        if size is None:
            size = self.default
        if size is None:
            raise TypeError("give a size: the specification has no @size")
        ends = size if isinstance(size, (tuple, list)) else (size, size)
        wrong = "a size is an int, or a pair (low, high) of them, not {!r}"
        if len(ends) != 2:
            raise ValueError(wrong.format(size))
        try:
            low, high = map(operator.index, cast(Sequence[int], ends))
        except TypeError:
            raise TypeError(wrong.format(size)) from None
        return self.widened(low, high, tolerance)

    def _widened(self, low: int, high: int, tolerance: float) -> _Window:
        if not 0 <= tolerance <= _SIZE_LIMIT:
            raise ValueError(f"the tolerance must be from 0 to 10**8, not {tolerance}")
        # As it was written: 0.15 of 100 is 15, which the nearest float falls short of.
        numerator, denominator = Decimal(str(float(tolerance))).as_integer_ratio()
        low -= low * numerator // denominator
        high += high * numerator // denominator
        _check_size_limit(high)
        if runs := self.between(low, high):
            return _Window(min(run[0] for run in runs), max(run[-1] for run in runs))
        below = sorted(run[-1] for run in self.between(0, low - 1))[-1:]
        above = sorted(run[0] for run in self.between(low, _SIZE_LIMIT))[:1]
        asked = low if low == high else f"{low}..{high}"
        nearest = " and ".join(map(str, below + above))
        raise SizeError(f"no structure has size {asked}; the nearest: {nearest}")
