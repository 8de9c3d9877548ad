"""The sizes that exist."""

from __future__ import annotations

import decimal
import operator
from bisect import bisect_left
from functools import lru_cache
from random import Random

from .draw import _SIZE_LIMIT, SizeError

# The compiler replaces these two.
_SIZES: tuple[range, ...] = (range(1, _SIZE_LIMIT + 1),)
_DEFAULT_SIZE: int | tuple[int, int] | None = None


@lru_cache(maxsize=256)
def _sizes_between(low: int, high: int) -> list[range]:
    runs = (run[bisect_left(run, low) : bisect_left(run, high + 1)] for run in _SIZES)
    return [run for run in runs if run]


def _pick_size(low: int, high: int, rng: Random) -> int:
    runs = _sizes_between(low, high)
    runs = rng.choices(runs, [*map(len, runs)])  # only: gapped
    return rng.choice(runs[0])


@lru_cache(maxsize=256, typed=True)
def _window(size: int | tuple[int, int] | None, tolerance: float) -> tuple[int, int]:
    """The least and the greatest size that exist among those asked for."""
    if (size := _DEFAULT_SIZE if size is None else size) is None:
        raise TypeError("give a size: the specification has no @size")
    low, high = map(operator.index, size if isinstance(size, tuple) else (size, size))
    if not 0 <= tolerance <= _SIZE_LIMIT:
        raise ValueError(f"the tolerance must be from 0 to 10**8, not {tolerance}")
    top, bottom = decimal.Decimal(str(float(tolerance))).as_integer_ratio()
    low, high = low - low * top // bottom, high + high * top // bottom
    if high > _SIZE_LIMIT:
        raise SizeError(f"sizes are limited to {_SIZE_LIMIT:,}")
    if runs := _sizes_between(low, high):
        return min(run[0] for run in runs), max(run[-1] for run in runs)
    below = sorted(run[-1] for run in _sizes_between(0, low - 1))[-1:]
    above = sorted(run[0] for run in _sizes_between(low, _SIZE_LIMIT))[:1]
    asked = low if low == high else f"{low}..{high}"
    nearest = " and ".join(map(str, below + above))
    raise SizeError(f"no structure has size {asked}; the nearest: {nearest}")
