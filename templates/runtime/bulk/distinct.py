"""The pieces of a set of distinct items: each is present or not, by its own odds."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from decimal import Decimal
from operator import mul
from typing import NamedTuple, cast

from ..constructions.lengths import _NEGLIGIBLE
from ..constructions.ordering import _flat_key, _FlatKey
from ..constructions.powersets import _weight_of
from ..core.draw import _Draw
from ..core.series import _log_count
from ..core.values import SizeError, _Value
from .items import _as_decimal, _Cohort, _Items
from .pieces import _Contents, _Pieces, _Scatter
from .summands import _SIGNED_DIGITS, _Lottery
from .tilts import _Fugacity

# The error of a sum with signs is under this share of the same sum without them.
_SIGNED_ERROR = Decimal(f"1e{15 - _SIGNED_DIGITS}")


class _Subsets(NamedTuple):
    """Log weights of a cohort's subsets of 0, 1, … items, and a draw from 1 on."""

    logs: list[float]
    nonempty: _Lottery


class _PSetPieces(_Pieces):
    """The numbers of items of each size are independent.

    A size is present if a Poisson variate is not 0, whose mean is the logarithm of the
    weight of all its subsets. So a draw takes time only for the sizes that are.
    """

    repeats = -1

    def __init__(
        self, items: _Items, cohorts: list[_Cohort], tilt: _Fugacity, size: int
    ) -> None:
        super().__init__(items, cohorts, tilt, size)
        self.size = size
        self.known: dict[int, _Subsets] = {}
        # Most cohorts of a partition have one item, and need no further draw.
        self.single = {
            c.size for c in cohorts if c.has_equal_weights and c.log_count < 0.5
        }
        rates = [self.log_subsets(cohort) for cohort in cohorts]
        self.sizes = _Scatter([cohort.size for cohort in cohorts], rates)
        self.log_total = self.sizes.total

    def is_binomial(self, cohort: _Cohort) -> bool:
        """Unequal weights count too, if no item is ever likely to come up twice."""
        log_collisions = cohort.log_count + 2 * self.log_odds(cohort)
        return cohort.has_equal_weights or log_collisions < -2 * _NEGLIGIBLE

    def log_subsets(self, cohort: _Cohort) -> float:
        if not self.is_binomial(cohort):
            log_nonempty = self.subsets(cohort).nonempty.log_total
            return _log_one_plus(log_nonempty)
        if (log_odds := self.log_odds(cohort)) < -_NEGLIGIBLE:
            return self.mass(cohort)
        return math.exp(cohort.log_count) * _log_one_plus(log_odds)

    def binomial_logs(self, cohort: _Cohort) -> Iterator[float]:
        log, log_mass = 0.0, cohort.log_count + self.log_odds(cohort)
        count = math.exp(min(cohort.log_count, 200))
        for taken in itertools.count():
            yield log
            if count - taken < 0.5:
                return
            log += log_mass + math.log1p(-taken / count) - math.log(taken + 1)

    def elementary(self, size: int) -> Iterator[tuple[Decimal, Decimal]]:
        """The weights of the subsets of 0, 1, … items, with bounds on their errors.

        They follow from the power sums of the weights, by Newton's identities.
        """
        sums: list[Decimal] = []
        signed, unsigned = [Decimal(1)], [Decimal(1)]
        for taken in itertools.count(1):
            yield signed[-1], unsigned[-1] * _SIGNED_ERROR
            sums.append(self.items.power_sum(size, taken))
            terms = list(map(mul, sums, reversed(signed)))
            signed.append((sum(terms[::2]) - sum(terms[1::2])) / Decimal(taken))
            unsigned.append(sum(map(mul, sums, reversed(unsigned))) / Decimal(taken))

    def weighted_logs(self, cohort: _Cohort) -> Iterator[float]:
        log_tilt, largest = self.tilt.log_odds(cohort.size, 0), 0.0
        number = self.items.number_of(cohort)
        for taken, (weight, error) in enumerate(self.elementary(cohort.size)):
            if taken > number:
                return
            if _log_count(error) + taken * log_tilt > largest - _NEGLIGIBLE:
                raise SizeError(
                    f"the weights of the items of size {cohort.size} lie too far apart "
                    f"for a set of size {self.size}: ask for a smaller size"
                )
            if weight <= error:
                return
            yield (log := _log_count(weight) + taken * log_tilt)
            largest = max(largest, log)

    def subsets(self, cohort: _Cohort) -> _Subsets:
        """The weights are log-concave, so once they have faded they stay so."""
        if cohort.size not in self.known:
            terms = (
                self.binomial_logs if self.is_binomial(cohort) else self.weighted_logs
            )
            logs, largest = [], 0.0
            for log in terms(cohort):
                logs.append(log)
                largest = max(largest, log)
                if log < largest - _NEGLIGIBLE - 5:
                    break
            self.known[cohort.size] = _Subsets(logs, _Lottery(logs[1:]))
        return self.known[cohort.size]

    def mean_items(self, cohort: _Cohort) -> float:
        if self.is_binomial(cohort):
            return self.mass(cohort) * math.exp(-_log_one_plus(self.log_odds(cohort)))
        logs, log_total = self.subsets(cohort).logs, self.log_subsets(cohort)
        return math.fsum(n * math.exp(log - log_total) for n, log in enumerate(logs))

    def gain(self, size: int, times: int, contents: _Contents) -> float:
        if not (cohort := self.cohort_of(size)):
            return 0.0
        present, logs = contents[1].get(size, 0), self.subsets(cohort).logs
        if present + 1 >= len(logs):
            return 0.0
        return (present + 1) * math.exp(logs[present + 1] - logs[present])

    def begin(self, draw: _Draw) -> tuple[int, dict[int, int]]:
        counts = dict.fromkeys(self.sizes.poissonian(draw), 1)
        for size in itertools.filterfalse(self.single.__contains__, counts):
            subsets = self.known.get(size) or self.subsets(
                cast(_Cohort, self.cohort_of(size))
            )
            counts[size] += subsets.nonempty.draw(draw.rng)
        return sum(counts.values()), counts

    def finish(self, begun: dict[int, int], draw: _Draw) -> _Contents:
        return {1: begun}

    def values(
        self, cohort: _Cohort, times: int, count: int, draw: _Draw
    ) -> list[_Value]:
        if count == 1:
            return [self.items.draw(cohort, draw)]
        taken: dict[_FlatKey, _Value] = {}
        # The weights of the subsets of the unused items, short of the number to come.
        rests: list[Decimal] = []
        if not self.is_binomial(cohort):
            weights = itertools.islice(self.elementary(cohort.size), count)
            rests = [weight for weight, _ in weights]
        while len(taken) < count:
            value = self.items.draw(cohort, draw)
            if (key := _flat_key(value)) in taken:
                continue
            if rests:
                # It was drawn as if the items to come could use it again.
                without = self.without(rests, value)
                if draw.rng.random() >= without[-1] / rests[-1]:
                    continue
                rests = without[:-1]
            taken[key] = value
        return list(taken.values())

    def without(self, rests: list[Decimal], value: _Value) -> list[Decimal]:
        items = self.items
        weight = _as_decimal(_weight_of(items.item, value, items.counting.tables))
        return list(
            itertools.accumulate(rests, lambda less, all_: all_ - weight * less)
        )


def _log_one_plus(log: float) -> float:
    return max(log, 0) + math.log1p(math.exp(-abs(log)))
