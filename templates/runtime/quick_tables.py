"""Rounded tables that fill, and draw, in nearly linear time."""

from __future__ import annotations

import decimal

from .draw import _Draw
from .series import _Tables
from .upper_tables import _UpperPairs


class _QuickPairs(_UpperPairs):
    def run(self, n: int, draw: _Draw) -> None:
        """Search from both ends, as most splits are uneven (Flajolet et al., 1994)."""
        if len(sizes := self.splits(n)) <= 200:
            return super().run(n, draw)
        lefts, rights = self.left.counts, self.right.counts
        first, last = sizes[0], sizes[-1]
        while True:  # The count may be a little more than its terms.
            rest = self.counts[n] * decimal.Decimal(draw.rng.random())
            for turn in range(len(sizes)):
                size = last - turn // 2 if turn % 2 else first + turn // 2
                rest -= lefts[size] * rights[n - size]
                if rest < 0:
                    draw.tasks += (self.right, n - size), (self.left, size)
                    return None


class _QuickTables(_Tables):
    def __init__(self) -> None:
        super().__init__(exact=False)
        self.pairs = _QuickPairs

    def deeper(self, times: int) -> _Tables:
        tables = super().deeper(times)
        tables.pairs = _QuickPairs
        return tables
