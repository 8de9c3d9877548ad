"""What a free collection holds, by sizes alone, before any item is built."""

from __future__ import annotations

import math
from array import array
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import repeat, takewhile
from operator import add, mul, truediv
from random import Random

from ..constructions.lengths import _NEGLIGIBLE
from ..constructions.symmetries import _divisors
from ..core.draw import _Draw
from ..core.series import _log_count
from ..core.values import _Value
from .items import _Cohort, _Items
from .tilts import _Fugacity
from .variates import _Multinomial, _poisson

# A *piece* is one item, some number of times over. By that number, and then by the
# item's size: how many pieces there are.
_Contents = dict[int, dict[int, int]]


def _total_size(contents: _Contents) -> int:
    return sum(
        times * sum(map(mul, sizes, sizes.values()))
        for times, sizes in contents.items()
    )


def _add_piece(contents: _Contents, size: int, times: int) -> None:
    sizes = contents.setdefault(times, {})
    sizes[size] = sizes.get(size, 0) + 1


class _Scatter:
    """Spreads points over `places`, in proportion to their `rates`."""

    def __init__(self, places: Sequence[int], rates: Sequence[float]) -> None:
        order = sorted(range(len(rates)), key=rates.__getitem__, reverse=True)
        self.places = array("i", map(places.__getitem__, order))
        self.multinomial = _Multinomial(array("d", map(rates.__getitem__, order)))
        self.total = math.fsum(rates)

    def spread(self, points: int, draw: _Draw) -> dict[int, int]:
        found = self.multinomial.draw(points, draw.rng) if points else {}
        draw.budget -= 3 + len(found)
        return dict(zip(map(self.places.__getitem__, found), found.values()))

    def poissonian(self, draw: _Draw) -> dict[int, int]:
        """An independent Poisson number of points at each place."""
        return self.spread(_poisson(self.total, draw.rng) if self.total else 0, draw)


class _Pieces:
    """The Boltzmann law at `tilt` of a collection of `cohorts`, with no bounds.

    It may leave out what is larger than `size`. A draw has two stages, of which the
    first tells the number of items. One more piece can then be marked: its *gain* is
    the factor by which it changes the draw's weight, times the ways to choose it.
    """

    # As `_occupancy` takes it.
    repeats = 0

    # The logarithm of the weight of all outcomes.
    log_total: float

    def __init__(
        self, items: _Items, cohorts: list[_Cohort], tilt: _Fugacity, size: int
    ) -> None:
        self.items = items
        self.cohorts = cohorts
        self.tilt = tilt

    def cohort_of(self, size: int) -> _Cohort | None:
        index = bisect_left(self.cohorts, (size,))
        found = self.cohorts[index : index + 1]
        return found[0] if found and found[0].size == size else None

    def log_odds(self, cohort: _Cohort) -> float:
        return self.tilt.log_odds(cohort.size, cohort.log_weight)

    def mass(self, cohort: _Cohort, times: int = 1) -> float:
        """The sum of its items' odds to the power `times`. No gain is greater."""
        if times == 1 or cohort.has_equal_weights:
            return math.exp(cohort.log_count + times * self.log_odds(cohort))
        log_sum = _log_count(self.items.series(times)[cohort.size])
        return math.exp(log_sum + times * self.tilt.log_odds(cohort.size, 0))

    def masses(self, cohort: _Cohort) -> list[float]:
        """Those of the pieces that stand once, twice, and so on."""
        return [self.mass(cohort)]

    def mean_items(self, cohort: _Cohort) -> float:
        return math.fsum(self.masses(cohort))

    def gain(self, size: int, times: int, contents: _Contents) -> float:
        raise NotImplementedError

    def begin(self, draw: _Draw) -> tuple[int, dict[int, int]]:
        """The number of items, and what `finish` needs."""
        raise NotImplementedError

    def finish(self, begun: dict[int, int], draw: _Draw) -> _Contents:
        raise NotImplementedError

    def values(
        self, cohort: _Cohort, times: int, count: int, draw: _Draw
    ) -> list[_Value]:
        """The items of `count` pieces, each of them once."""
        return [self.items.draw(cohort, draw, times) for _ in range(count)]

    def build(self, contents: _Contents, draw: _Draw) -> list[_Value]:
        """By size, since that is often near the canonical order."""
        found: list[_Value] = []
        rows = [(s, times, n) for times, by in contents.items() for s, n in by.items()]
        for size, times, count in sorted(rows):
            if cohort := self.cohort_of(size):
                for value in self.values(cohort, times, count, draw):
                    found += repeat(value, times)
        return found

    @cached_property
    def most_atoms(self) -> float:
        """A bound on `mark`'s weights, for any number of atoms."""
        atoms = array("d")
        for cohort in self.cohorts:
            if size := cohort.size:
                masses = self.masses(cohort)
                end = size * len(masses) + 1
                atoms.extend(repeat(0.0, end - len(atoms)))
                weights = map(mul, masses, repeat(size))
                atoms[size:end:size] = array(
                    "d", map(add, atoms[size:end:size], weights)
                )
        return max(atoms, default=0.0)

    def mark(self, atoms: int, contents: _Contents, rng: Random) -> int:
        """Add a marked piece of `atoms`, or not. Returns how many items it has."""
        left = rng.random() * self.most_atoms
        for times in _divisors(atoms) if self.repeats > 0 else [1]:
            left -= atoms // times * self.gain(atoms // times, times, contents)
            if left < 0:
                _add_piece(contents, atoms // times, times)
                return times
        return 0


class _SetPieces(_Pieces):
    """With labels, the numbers of items by size are independent Poisson variates."""

    def __init__(
        self, items: _Items, cohorts: list[_Cohort], tilt: _Fugacity, size: int
    ) -> None:
        super().__init__(items, cohorts, tilt, size)
        rates = [self.mass(cohort) for cohort in cohorts]
        self.sizes = _Scatter([cohort.size for cohort in cohorts], rates)
        self.log_total = self.sizes.total

    def gain(self, size: int, times: int, contents: _Contents) -> float:
        cohort = self.cohort_of(size)
        return self.mass(cohort) if cohort else 0.0

    def begin(self, draw: _Draw) -> tuple[int, dict[int, int]]:
        sizes = self.sizes.poissonian(draw)
        return sum(sizes.values()), sizes

    def finish(self, begun: dict[int, int], draw: _Draw) -> _Contents:
        return {1: begun}


class _MSetPieces(_Pieces):
    """Pieces that stand j times over come at a rate of their mass over j.

    They are the cycles of a symmetry (Flajolet, Fusy and Pivoteau, 2007).
    """

    repeats = 1

    def __init__(
        self, items: _Items, cohorts: list[_Cohort], tilt: _Fugacity, size: int
    ) -> None:
        super().__init__(items, cohorts, tilt, size)
        # By size, how many times over an item can stand.
        self.longest = Counter({c.size: self.most_times(c, size) for c in cohorts})
        self.by_longest = sorted(cohorts, key=lambda c: -self.longest[c.size])
        totals = [0.0] * max(self.longest.values(), default=0)
        for masses in map(self.masses, cohorts):
            totals[: len(masses)] = map(add, totals, masses)
        lengths = range(1, len(totals) + 1)
        self.lengths = _Scatter(lengths, list(map(truediv, totals, lengths)))
        self.log_total = self.lengths.total
        self.sizes: dict[int, _Scatter] = {}

    def most_times(self, cohort: _Cohort, size: int) -> int:
        """Longer pieces do not fit, or hold a negligible number of atoms on average."""
        most = int(
            min(self.items.cls.high, size // cohort.size if cohort.size else math.inf)
        )
        log_floor = -_NEGLIGIBLE - math.log(size + 1)
        if not cohort.has_equal_weights:
            times, floor = 1, math.exp(log_floor)
            while times < most and self.mass(cohort, times + 1) > floor:
                times += 1
            return times
        if (log_odds := self.log_odds(cohort)) >= 0:
            return most
        return int(max(1, min(most, (log_floor - cohort.log_count) / log_odds)))

    def masses(self, cohort: _Cohort) -> list[float]:
        lengths = range(1, self.longest[cohort.size] + 1)
        if not cohort.has_equal_weights:
            return [self.mass(cohort, times) for times in lengths]
        log_count, log_odds = cohort.log_count, self.log_odds(cohort)
        return [math.exp(log_count + times * log_odds) for times in lengths]

    def gain(self, size: int, times: int, contents: _Contents) -> float:
        cohort = self.cohort_of(size) if times <= self.longest[size] else None
        return self.mass(cohort, times) if cohort else 0.0

    def begin(self, draw: _Draw) -> tuple[int, dict[int, int]]:
        lengths = self.lengths.poissonian(draw)
        return sum(map(mul, lengths, lengths.values())), lengths

    def reaching(self, times: int) -> Iterator[_Cohort]:
        return takewhile(lambda c: self.longest[c.size] >= times, self.by_longest)

    def finish(self, begun: dict[int, int], draw: _Draw) -> _Contents:
        for times in begun:
            if times not in self.sizes:
                cohorts = list(self.reaching(times))
                masses = [self.mass(cohort, times) for cohort in cohorts]
                self.sizes[times] = _Scatter([c.size for c in cohorts], masses)
        return {times: self.sizes[times].spread(n, draw) for times, n in begun.items()}
