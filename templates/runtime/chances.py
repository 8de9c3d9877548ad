"""Random choices whose probabilities are exact.

A uniform number is drawn a few bits at a time, and compared with sums of weights that
are rounded both down and up. Where that decides nothing, both get more digits.
"""

from __future__ import annotations

import decimal
from bisect import bisect
from collections.abc import Callable, Iterator
from decimal import Context, Decimal
from itertools import accumulate
from random import Random
from typing import Any

from .draw import _LOCK

_Exact = Any  # An int, a Fraction or a Decimal.

_BITS = 60


def _directed(digits: int) -> tuple[Context, Context]:
    """Arithmetic that rounds down, and arithmetic that rounds up."""
    limits = decimal.MIN_EMIN, decimal.MAX_EMAX
    down = Context(digits, decimal.ROUND_FLOOR, *limits, clamp=0, traps=[])
    return down, Context(digits, decimal.ROUND_CEILING, *limits, clamp=0, traps=[])


_DOWN, _UP = _directed(36)


def _product(rounding: Context, *factors: _Exact) -> Decimal:
    result = Decimal(1)
    for factor in factors:
        if isinstance(factor, (int, Decimal)):
            result = rounding.multiply(result, factor)
        else:
            result = rounding.multiply(result, factor.numerator)
            result = rounding.divide(result, factor.denominator)
    return result


def _power(rounding: Context, base: Decimal, exponent: int) -> Decimal:
    """`Context.power` does not promise to round in the direction asked for."""
    result = Decimal(1)
    for bit in f"{exponent:b}":
        result = _product(rounding, result, result, base if bit == "1" else 1)
    return result


class _Chance:
    """Index i with the probability of weight i over `total`, and -1 with what is left.

    `weights` must round only as the context that it is given does.
    """

    def __init__(self, weights: Callable[[Context], Iterator[Decimal]], total: _Exact):
        self.weights, self.total = weights, total
        self.lower: list[int] = []
        self.upper: list[int] = []
        self.further = self.bounds(_BITS, _DOWN, _UP)

    def bounds(
        self, bits: int, down: Context, up: Context
    ) -> Iterator[tuple[int, int]]:
        """Where each index ends, from below and from above, in units of 2**-bits."""

        def ends(rounding: Context, opposite: Context) -> Iterator[int]:
            unit = rounding.divide(1 << bits, _product(opposite, self.total))
            for partial in accumulate(self.weights(rounding), rounding.add):
                end = min(rounding.multiply(partial, unit), Decimal(1 << bits))
                yield int(rounding.to_integral_value(end))

        return zip(ends(down, up), ends(up, down))

    def index(self, u: int, rng: Random) -> int:
        """The outcome for a uniform number that starts with the `_BITS` bits `u`."""
        found = bisect(self.upper, u)
        if found == len(self.upper):
            with _LOCK:
                while not self.upper or self.upper[-1] <= u:
                    if not (pair := next(self.further, None)):
                        return -1
                    self.lower.append(pair[0])
                    self.upper.append(pair[1])
            found = bisect(self.upper, u)
        return found if u < self.lower[found] else self.closer(u, rng)

    def closer(self, u: int, rng: Random) -> int:
        bits = _BITS
        while True:
            bits += _BITS
            u = u << _BITS | rng.getrandbits(_BITS)
            ends = enumerate(self.bounds(bits, *_directed(bits // 3 + 16)))
            found, lower = next(((i, a) for i, (a, b) in ends if u < b), (-1, u + 1))
            if u < lower:
                return found
