"""Large necklaces and bracelets of small items."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import chain

from ..constructions.lengths import _NEGLIGIBLE
from ..constructions.necklaces import _totient
from ..constructions.ordering import _compare, _least_rotation
from ..constructions.powersets import _weight_of
from ..constructions.symmetries import _divisors
from ..core.draw import _Draw
from ..core.laws import _log_sum, _Parameter
from ..core.series import _log_count
from ..core.values import _Value
from .chains import _Chain
from .items import _Cohort, _Items
from .summands import _Build, _Core, _Lottery, _Majorant


class _Ring(_Core):
    """A necklace is a run of items, j times over, for any j that divides its size.

    By Burnside's lemma each such run weighs totient(j), once an atom of its first item
    is marked. That item comes from the tables, and a chain at the radius `at` takes up
    the rest. An attempt lands on the size about once in `mean` times. Items fade out
    by size `reach`, and `attempt` is the steps of one.
    """

    def __init__(
        self, items: _Items, at: _Parameter, mean: float, reach: int, attempt: float
    ) -> None:
        self.items = items
        self.log_radius = at.log_x
        self.chain = _Chain(at.law(items.item), (), mean)
        self.reach = reach
        self.attempt = attempt

    def cost(self, size: int) -> float:
        tables = self.items.steps(min(size, self.reach))
        return tables + self.attempt * self.chain.mean**2 + size

    def log_marked(self, cohort: _Cohort) -> float:
        log_total = cohort.log_count + cohort.log_weight
        return math.log(cohort.size) + log_total + cohort.size * self.log_radius

    def cohorts(self, size: int) -> list[_Cohort]:
        last = int(min(size, self.items.item.most))
        length = min(last, max(self.items.settled, self.reach))
        while True:
            cohorts = self.items.up_to(length)
            tail = [self.log_marked(c) for c in cohorts if 8 * c.size > 7 * length]
            if length == last or (tail and _log_sum(tail) < -_NEGLIGIBLE):
                return cohorts
            length = min(last, length + length // 4 + 1)

    def majorants(self, size: int) -> list[_Majorant]:
        cohorts = self.cohorts(size)
        period = math.gcd(*(each.size for each in cohorts))
        return [
            _RingRun(self, cohorts, size, times)
            for times in _divisors(size)
            if period and size // times % period == 0
        ]

    def keeps(self, items: list[_Value], draw: _Draw) -> bool:
        return True


class _RingRun(_Majorant):
    """The runs that make a necklace of `size` by standing `times` over."""

    def __init__(self, ring: _Ring, cohorts: Sequence[_Cohort], size: int, times: int):
        self.ring = ring
        self.cohorts = cohorts
        self.size = size // times
        self.times = times
        self.first = _Lottery(map(ring.log_marked, cohorts))
        # No item weighs more than the root of its cohort's sum of squares.
        self.log_heaviest = self.size * max(
            (c.log_weight + (0 if c.has_equal_weights else c.log_count / 2)) / c.size
            for c in cohorts
        )
        self.log_bound = (
            math.log(_totient(times) / size)
            + self.first.log_total
            - self.size * ring.log_radius
            + (times - 1) * self.log_heaviest
        )

    def attempt(self, draw: _Draw) -> _Build | None:
        ring, items, rng = self.ring, self.ring.items, draw.rng
        first = self.cohorts[self.first.draw(rng)]
        draw.budget -= 10
        links = ring.chain.links(self.size - first.size, draw)
        if links is None:
            return None
        if self.times * (1 + sum(each.used for each in links)) < items.cls.low:
            return None
        for each in links:
            each.batch.arrange(rng)
        rest = [batch.values(iter(()), used, draw) for batch, used in links]
        run = list(chain([items.draw(first, draw)], *rest))
        if self.times > 1 and items.is_weighted:
            # It was drawn by its weight, which each of its copies has too.
            tables = items.counting.tables
            logs = (_log_count(_weight_of(items.item, each, tables)) for each in run)
            log_chance = (self.times - 1) * (math.fsum(logs) - self.log_heaviest)
            if rng.random() >= math.exp(log_chance):
                return None
        run *= self.times
        return (lambda: [items.cls.make(run, draw)]) if ring.keeps(run, draw) else None


class _TwoSidedRing(_Ring):
    """A bracelet is two necklaces, unless it is its own mirror image."""

    def cost(self, size: int) -> float:
        return 3 * super().cost(size)

    def keeps(self, items: list[_Value], draw: _Draw) -> bool:
        if draw.rng.random() < 0.5:
            return True
        forwards, backwards = _least_rotation(items), _least_rotation(items[::-1])
        return not any(map(_compare, forwards, backwards))
