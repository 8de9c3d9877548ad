"""Parameters at which a free collection has the wanted size, and number of items.

An item of size s and weight w gets the odds q = w * u * x**s. Any x and u would be as
uniform, so these are found from rough counts.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from .items import _Bin


class _Fugacity(NamedTuple):
    log_x: float
    log_u: float

    def log_odds(self, size: float, log_weight: float) -> float:
        return log_weight + size * self.log_x + self.log_u


class _Occupancy(NamedTuple):
    """A bin's log partition function, and the moments of its number of items."""

    log_total: float
    mean: float
    variance: float


def _occupancy(items: _Bin, repeats: int, tilt: _Fugacity) -> _Occupancy:
    """`repeats` is 1 in a multiset, -1 in an unlabelled set, and 0 with labels."""
    log_odds = tilt.log_odds(items.size, items.log_weight)
    if repeats < 0 and log_odds > 30 and items.log_count < 170:
        count = math.exp(items.log_count)
        return _Occupancy(count * log_odds, count, count * math.exp(-log_odds))
    if items.log_count + log_odds > 200 or (repeats > 0 and log_odds > -1e-12):
        return _Occupancy(math.inf, math.inf, math.inf)
    rate = math.exp(items.log_count + log_odds)
    if not repeats or log_odds < -30:
        return _Occupancy(rate, rate, rate)
    odds = repeats * math.exp(log_odds)
    mean = rate / (1 - odds)
    return _Occupancy(-rate * math.log1p(-odds) / odds, mean, mean / (1 - odds))


class _Moments:
    """Of the size and the number of items of free collections, at `tilt`."""

    def __init__(self, bins: Sequence[tuple[_Bin, int]], tilt: _Fugacity) -> None:
        self.tilt = tilt
        self.log_total = self.size = self.items = 0.0
        self.size_variance = self.covariance = self.items_variance = 0.0
        for items, repeats in bins:
            log_total, mean, variance = _occupancy(items, repeats, tilt)
            self.log_total += log_total
            self.items += mean
            self.size += mean * items.size
            self.items_variance += variance
            self.covariance += variance * items.size
            self.size_variance += variance * items.size**2

    @property
    def determinant(self) -> float:
        product = self.size_variance * self.items_variance
        return product * (1 + 1e-12) - self.covariance**2 + 1e-30

    def step_towards(self, size: float, items: float | None) -> tuple[_Fugacity, float]:
        """Newton's step, and the square of the miss in standard deviations."""
        short = size - self.size
        if items is None:
            log_x = short / (self.size_variance + 1e-30)
            return _Fugacity(log_x, 0.0), short * log_x
        few, determinant = items - self.items, self.determinant
        log_x = (self.items_variance * short - self.covariance * few) / determinant
        log_u = (self.size_variance * few - self.covariance * short) / determinant
        return _Fugacity(log_x, log_u), short * log_x + few * log_u


def _balance(
    bins: Sequence[tuple[_Bin, int]], size: float, items: float | None = None
) -> _Moments:
    """Where the means are `size` and `items`. With no `items`, u is 1.

    That is the least point of a convex function, so Newton's steps are halved until it
    falls.
    """

    def height(at: _Moments) -> float:
        return at.log_total - at.tilt.log_x * size - at.tilt.log_u * (items or 0)

    # Start where every bin is nearly empty.
    logs = [(b.size, max(b.log_count, 0) + b.log_weight + 1) for b, _ in bins]
    log_u = 0.0 if items is None else min([0.0, *(-log for s, log in logs if not s)])
    log_x = min((-log / s for s, log in logs if s), default=0.0)
    here = _Moments(bins, _Fugacity(log_x, log_u))
    for _ in range(200):
        step, miss = here.step_towards(size, items)
        if not miss > 0.01:
            break
        share = min(1, 20 / max(map(abs, step)))
        for _ in range(60):
            tilt = _Fugacity(*(old + share * new for old, new in zip(here.tilt, step)))
            if height(trial := _Moments(bins, tilt)) < height(here):
                here = trial
                break
            share /= 2
        else:
            break
    return here
