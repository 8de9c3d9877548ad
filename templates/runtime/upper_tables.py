"""Tables in which every count is at least the exact sum of its terms."""

from __future__ import annotations

import decimal
import math
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate, repeat
from operator import mul
from typing import Any

from .chances import _DOWN, _UP, _directed, _product
from .series import _Pairs, _Series, _Tables

_UNROUNDED = _directed(decimal.MAX_PREC)[1]
_SHORTEST_BLOCK = 64
_BLOCK_DIGITS = 15


class _ExactWays:
    """An exact weight, which rounds up only once it becomes part of a count."""

    def __init__(self, top: int | Fraction, bottom: int = 1) -> None:
        self.exact = top if bottom == 1 else Fraction(top, bottom)

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, Decimal):
            return _product(decimal.getcontext(), self.exact, other)
        return _ExactWays(self.exact * getattr(other, "exact", other))

    def __add__(self, other: Any) -> Any:
        return other + _product(decimal.getcontext(), self.exact)

    def __pow__(self, exponent: int) -> _ExactWays:
        return _ExactWays(self.exact**exponent)

    def __rmul__(self, other: Any) -> Any:
        return self * other

    def __radd__(self, other: Any) -> Any:
        return self + other


def _convolve(
    left: list[Any], right: list[Any], growth: Decimal
) -> list[list[Decimal]]:
    """Upper bounds on the product of two blocks, and on how far off each of them is.

    Divided by powers of `growth`, the counts are alike enough to be the digits of two
    long numbers, which `decimal` multiplies in nearly linear time.
    """
    width = 2 * _BLOCK_DIGITS + len(str(len(left))) + 1
    shrink = list(accumulate(repeat(1 / growth, len(left) - 1), mul, initial=1))
    numbers, shifts = [], 0
    for block in (left, right):
        level = list(map(_UP.multiply, block, shrink))
        if not any(level):
            return [[], []]
        shifts += (shift := _BLOCK_DIGITS - 1 - max(level).adjusted())
        digits = [str(math.ceil(x.scaleb(shift, _UP))).zfill(width) for x in level]
        numbers.append(Decimal("".join(digits)))
    length = 2 * len(left) - 1
    text = str(_UNROUNDED.multiply(*numbers)).zfill(length * width)
    slots = [Decimal(text[i : i + width]) for i in range(0, len(text), width)]
    units = list(
        accumulate(repeat(growth, length - 1), mul, initial=Decimal(f"1e{-shifts}"))
    )
    excess = Decimal(2 * len(left)).scaleb(_BLOCK_DIGITS)
    return [list(map(mul, slots, units)), [excess * unit for unit in units]]


class _UpperPairs(_Pairs):
    """Long products, by relaxed multiplication (van der Hoeven, 2002)."""

    def __init__(self, left: _Series, right: _Series) -> None:
        super().__init__(left, right)
        self.ahead: dict[int, tuple[Any, Any]] = {}
        self.blockwise = min(left.most, right.most) == math.inf

    def extend(self, n: int) -> list[tuple[_Series, int]]:
        m, near = n - self.least, _SHORTEST_BLOCK
        if not self.blockwise or m < 2 * near:
            return super().extend(n)
        needs = [(side, side.least + m) for side in (self.left, self.right)]
        if missing := [(side, k) for side, k in needs if k >= len(side.counts)]:
            return missing
        self.multiply_blocks(m)
        total, excess = self.ahead.pop(m, (0, 0))
        for one, other in ((self.left, self.right), (self.right, self.left)):
            far = self.block(other, m - near + 1, near)
            total += sum(map(mul, self.block(one, 0, near), reversed(far)))
        if total and excess * 10**10 > total:
            # The counts do not grow evenly, and so much excess would waste draws.
            self.blockwise = False
            return super().extend(n)
        self.counts.append(total)
        return []

    def block(self, side: _Series, start: int, length: int) -> list[Any]:
        return side.counts[side.least + start : side.least + start + length]

    def multiply_blocks(self, m: int) -> None:
        """Multiply the blocks whose first product is needed at offset `m`."""
        length = _SHORTEST_BLOCK
        while m % length == 0 and m >= 2 * length:
            growth = self.growth(length)
            for i, j in dict.fromkeys([(length, m - length), (m - length, length)]):
                blocks = (
                    self.block(self.left, i, length),
                    self.block(self.right, j, length),
                )
                for k, (more, off) in enumerate(zip(*_convolve(*blocks, growth)), m):
                    total, excess = self.ahead.get(k, (0, 0))
                    self.ahead[k] = total + more, excess + off
            length *= 2

    def growth(self, length: int) -> Decimal:
        known = [(k, c) for k, c in enumerate(self.counts[-length:]) if c]
        if len(known) < 2:
            return Decimal(1)
        (i, first), (j, last) = known[0], known[-1]
        return _DOWN.exp(_DOWN.divide(_DOWN.ln(_DOWN.divide(last, first)), j - i))


class _UpperTables(_Tables):
    """Fill these only in a decimal context that rounds up."""

    def __init__(self) -> None:
        super().__init__(exact=False)
        self.number, self.pairs = _ExactWays, _UpperPairs
        self.tuned = True  # only: tuned

    def ratio(self, top: int, bottom: int) -> Any:
        return _ExactWays(top, bottom)

    def deeper(self, times: int) -> _Tables:
        level = self.level
        level *= times  # only: weights
        if level not in self.levels:
            tables = self.levels[level] = _UpperTables()
            tables.level, tables.levels = level, self.levels
        return self.levels[level]
