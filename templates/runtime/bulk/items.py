"""The items of a large collection, size by size."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple, cast

from ..constructions.sequences import _Collection
from ..constructions.symmetries import _Symmetric
from ..core.classes import _Class
from ..core.draw import _Draw
from ..core.laws import _log_sum
from ..core.series import _Count, _log_count, _Series
from ..core.values import _Value
from ..methods.counting import _Counting

# In a sum of weights to this power, only the greatest matter.
_HIGH_POWER = 1024


class _Cohort(NamedTuple):
    """The items of one size. Their number and weight are given as logarithms.

    Unless their weights are equal, only the product of the two is exact. The weight is
    then a mean that leans towards the greatest.
    """

    size: int
    log_count: float
    log_weight: float
    has_equal_weights: bool = True


class _Bin(NamedTuple):
    """`width` cohorts of neighbouring sizes, taken as one."""

    size: float
    log_count: float
    log_weight: float
    width: float


def _as_decimal(count: _Count | Decimal) -> Decimal:
    if isinstance(count, Decimal):
        return count
    return Decimal(count.numerator) / count.denominator


class _Items:
    """The cohorts of the items of `cls`, counted on demand.

    Their radius has the logarithm `log_radius`. Past size `settled`, no new kind of
    item begins to appear. Tables up to size s take `work[0] + work[1] * s + ...` steps,
    and a draw takes `atom_steps` for each atom.
    """

    def __init__(
        self,
        counting: _Counting,
        cls: _Class,
        log_radius: float,
        settled: int,
        work: Sequence[float],
        atom_steps: int,
    ) -> None:
        self.counting = counting
        self.cls = cast(_Collection, cls)
        self.item = self.cls.item
        self.log_radius = log_radius
        self.settled = settled
        self.work = work
        self.atom_steps = atom_steps
        # Weights are raised to powers only where an item can be equal to another.
        self.is_weighted = isinstance(cls, _Symmetric) and cls.grammar.is_weighted
        self.cohorts: list[_Cohort] = []
        self.counted = self.item.least - 1

    def steps(self, length: float) -> float:
        return math.fsum(steps * length**i for i, steps in enumerate(self.work))

    def series(self, power: int = 1) -> _Series:
        """The counts of the items, with each one's weight raised to `power`."""
        tables = self.counting.tables
        return (tables.repeated(power) if self.is_weighted else tables).of(self.item)

    def power_sum(self, size: int, power: int) -> Decimal:
        return _as_decimal(self.series(power)[size])

    def number_of(self, cohort: _Cohort) -> int:
        return round(self.power_sum(cohort.size, 0))

    def cohort(self, size: int, log_total: float) -> _Cohort:
        if not self.is_weighted:
            return _Cohort(size, log_total, 0.0)
        first, second, third = (self.power_sum(size, power) for power in (1, 2, 3))
        log_weight = _log_count(third / second)
        # Cauchy and Schwarz's inequality is tight only for equal weights.
        is_tight = first * third / second**2 - 1 < Decimal("1e-60")
        return _Cohort(size, _log_count(first * second / third), log_weight, is_tight)

    def up_to(self, length: int) -> list[_Cohort]:
        series = self.series()
        series[length]
        for size in range(self.counted + 1, length + 1):
            if count := series[size]:
                self.cohorts.append(self.cohort(size, _log_count(count)))
            self.counted = size
        return self.cohorts[: bisect_left(self.cohorts, (length + 1,))]

    def draw(self, cohort: _Cohort, draw: _Draw, power: int = 1) -> _Value:
        series = self.series(1 if cohort.has_equal_weights else power)
        return self.counting.draw_from(series, cohort.size, draw)

    def bins(self, length: int, last: int, log_x: float | None) -> list[_Bin]:
        """A few hundred that stand for the sizes up to `last`, counted up to `length`.

        They serve only to choose parameters and to estimate costs, and are true to
        the cohorts at the x whose logarithm is `log_x`.
        """
        cohorts = self.up_to(length)
        bins: list[_Bin] = []
        first = 0
        while first < len(cohorts):
            some = cohorts[first : first + 1 + first // 32]
            if len(some) == 1 and not some[0].has_equal_weights:
                bins += self.heavy_and_light(some[0].size)
            else:
                bins.append(self.merged(some, log_x))
            first += len(some)
        if length < last and self.log_radius < math.inf:
            bins += self.extrapolated(cohorts, length, last)
        return bins

    def heavy_and_light(self, size: int) -> Iterator[_Bin]:
        """The heaviest small items can take most of a multiset, so they stand apart."""
        number, total, high, higher = (
            self.power_sum(size, power)
            for power in (0, 1, _HIGH_POWER, _HIGH_POWER + 1)
        )
        weight = higher / high
        heavy = high / weight**_HIGH_POWER
        yield _Bin(size, _log_count(heavy), _log_count(weight), 1)
        if number > heavy and (rest := total - heavy * weight) > 0:
            light = number - heavy
            yield _Bin(size, _log_count(light), _log_count(rest / light), 1)

    def merged(self, cohorts: Sequence[_Cohort], log_x: float | None) -> _Bin:
        first, last = cohorts[0], cohorts[-1]
        size = sum(each.size for each in cohorts) / len(cohorts)
        log_weight = math.fsum(each.log_weight for each in cohorts) / len(cohorts)
        # Exponential growth is taken out, or the last cohort would count for all.
        slope = -(log_x or 0)
        if log_x is None:
            rise = last.log_count + last.log_weight - first.log_count - first.log_weight
            slope = rise / max(last.size - first.size, 1)
        log_total = _log_sum(
            each.log_count + each.log_weight + slope * (size - each.size)
            for each in cohorts
        )
        return _Bin(size, log_total - log_weight, log_weight, len(cohorts))

    def extrapolated(
        self, cohorts: Sequence[_Cohort], length: int, last: int
    ) -> Iterator[_Bin]:
        """At the radius, the counts are taken to follow a power of the size."""
        lower = [each for each in cohorts if length < 4 * each.size <= 2 * length]
        upper = [each for each in cohorts if length < 2 * each.size]
        if not lower or not upper:
            return
        log_lower, log_upper = (
            _log_sum(
                c.log_count + c.log_weight + c.size * self.log_radius for c in half
            )
            for half in (lower, upper)
        )
        power = max((log_upper - log_lower) / math.log(2), 0.1)
        near, far = lower[0], upper[-1]
        slope = (far.log_weight - near.log_weight) / (far.size - near.size)
        start = length + 0.5
        while start < last:
            end = min(1.06 * start, last + 0.5)
            size = (start + end) / 2
            share = (1 - (start / end) ** power) / (1 - 0.5**power)
            log_total = log_upper + power * math.log(end / length) + math.log(share)
            log_weight = far.log_weight + slope * (size - far.size)
            log_count = log_total - size * self.log_radius - log_weight
            width = (end - start) * 2 * len(upper) / length
            yield _Bin(size, log_count, log_weight, width)
            start = end
