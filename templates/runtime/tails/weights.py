"""Tables of weights: the counts of each size n, times x**n for the radius x."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterable
from decimal import Decimal
from itertools import accumulate
from typing import cast

from ..core.rules import _Alternative
from ..core.series import _Choice, _Count, _Product, _Series
from ..core.tables import _ROUNDED, _Tables


class _WeightProduct(_Product):
    runs_in_place = True

    def total(self, weights: Iterable[_Count]) -> _Count:
        """`sum` rounds floats in different ways in different versions of Python."""
        return cast(_Count, math.fsum(weights))

    def split_choice(self, n: int) -> _Choice[int]:
        sizes = self.splits(n)
        bounds = array("d", accumulate(cast(Iterable[float], self.weights(n, sizes))))
        return self.split_choices.setdefault(n, _Choice(bounds, sizes))


class _WeightTables(_Tables):
    """Weights neither overflow nor, where they matter, underflow, so they are floats.

    They leave out the structures that use an alternative in `dropped`.
    """

    is_exact = False
    is_tilted = True

    def __init__(
        self,
        log_x: float,
        dropped: frozenset[_Alternative],
        tuned: bool,
        level: int = 1,
    ) -> None:
        super().__init__(tuned, level)
        self.log_x = log_x
        self.x = _ROUNDED.exp(Decimal(log_x))
        self.dropped = dropped

    def ratio(self, numerator: int, denominator: int) -> _Count:
        return cast(_Count, numerator / denominator)

    def tilt(self, alternative: _Alternative) -> _Count:
        if alternative in self.dropped:
            return 0
        return cast(_Count, float(_ROUNDED.power(self.x, alternative.atoms)))

    def pair(self, left: _Series, right: _Series) -> _Product:
        return _WeightProduct(left, right)

    def repeated(self, times: int) -> _Tables:
        level = self.level * times
        if level not in self.levels:
            self.levels[level] = type(self)(self.log_x, self.dropped, self.tuned, level)
            self.levels[level].levels = self.levels
        return self.levels[level]
