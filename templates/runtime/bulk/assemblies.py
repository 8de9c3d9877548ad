"""Large sets and multisets of small items, such as partitions.

All pieces but one are drawn freely, by their sizes. The last holds a marked atom and
takes up the size that is left, and it is accepted in proportion to its weight. Every
structure of a size has as many atoms to mark, so none is favoured.
"""

from __future__ import annotations

import copy
import itertools
import math
from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

from ..constructions.lengths import _NEGLIGIBLE
from ..core.draw import _Draw
from ..core.values import _Value
from .items import _Bin, _Cohort, _Items
from .pieces import _add_piece, _Pieces, _total_size
from .summands import _Build, _Core, _Lottery, _Majorant
from .tilts import _balance, _Fugacity, _Moments, _occupancy

# Items are counted this far before anything is extrapolated.
_FIRST_LENGTH = 128
_CORRECTIONS = 4


class _BySize(_Majorant):
    """Several collections of `size` atoms in all. Their bounds are checked last."""

    def __init__(self, factors: Sequence[_Pieces], size: int) -> None:
        self.factors = list(factors)
        self.size = size
        self.log_bound = math.fsum(each.log_total for each in factors)
        self.log_bound -= size * factors[0].tilt.log_x
        bounds = [each.most_atoms for each in factors]
        # Where nearly every item is present, a mark is seldom accepted.
        self.marks = 0 < math.fsum(bounds) < size
        if self.marks:
            self.marked = _Lottery(math.log(b) if b else -math.inf for b in bounds)
            self.log_bound += self.marked.log_total - math.log(size)

    def attempt(self, draw: _Draw) -> _Build | None:
        factors = self.factors
        begun = [each.begin(draw) for each in factors]
        numbers = [number for number, _ in begun]
        contents = [each.finish(rest, draw) for each, (_, rest) in zip(factors, begun)]
        left = self.size - sum(map(_total_size, contents))
        draw.budget -= 20
        if self.marks:
            i = self.marked.draw(draw.rng)
            if left <= 0 or not (times := factors[i].mark(left, contents[i], draw.rng)):
                return None
            numbers[i] += times
        elif left:
            return None
        classes = [each.items.cls for each in factors]
        if not all(cls.low <= n <= cls.high for cls, n in zip(classes, numbers)):
            return None
        return lambda: [
            cls.make(each.build(held, draw), draw)
            for cls, each, held in zip(classes, factors, contents)
        ]


class _Filler:
    """Up to `most` of a multiset's least items, which make up its number of items.

    They have equal weights. Where the bound forces many items, most are these.
    """

    def __init__(
        self, items: _Items, cohort: _Cohort, tilt: _Fugacity, most: int
    ) -> None:
        self.items = items
        self.cohort = cohort
        self.kinds = math.exp(cohort.log_count)
        log_odds = tilt.log_odds(cohort.size, cohort.log_weight)
        rises = (log_odds + math.log((self.kinds + n) / (n + 1)) for n in range(most))
        self.logs = list(itertools.accumulate(rises, initial=0.0))

    def values(self, count: int, draw: _Draw) -> list[_Value]:
        """Pólya's urn gives every multiset the same chance."""
        found: list[_Value] = []
        for taken in range(count):
            earlier = int(draw.rng.random() * (taken + self.kinds))
            is_new = earlier >= taken
            found.append(
                self.items.draw(self.cohort, draw) if is_new else found[earlier]
            )
        return found


class _ByNumber(_Majorant):
    """One collection of `size` atoms, whose number of items is chosen first.

    Only the atoms that an item has beyond the least size can be marked. Most attempts
    end on the number of items, before any size is drawn.
    """

    def __init__(
        self, pieces: _Pieces, filler: _Filler | None, numbers: range, size: int
    ):
        self.pieces = pieces
        self.filler = filler
        self.numbers = numbers
        self.size = size
        self.least = pieces.items.item.least
        self.period = math.gcd(*(each.size - self.least for each in pieces.cohorts))
        # For a marked piece that stands once, twice, and so on: a bound on its weight.
        self.bounds = [0.0]
        for cohort in pieces.cohorts:
            weights = list(
                map(
                    mul,
                    pieces.masses(cohort),
                    itertools.repeat(cohort.size - self.least),
                )
            )
            self.bounds += itertools.repeat(0.0, len(weights) - len(self.bounds))
            self.bounds[: len(weights)] = map(max, self.bounds, weights)
        self.times = _Lottery(math.log(b) if b else -math.inf for b in self.bounds)
        self.fillings = filler.logs if filler else [0.0]
        self.log_filling = max(self.fillings)
        self.number = _Lottery(map(self.log_scale, numbers))
        self.log_bound = self.number.log_total + pieces.log_total + self.log_filling

    def log_scale(self, number: int) -> float:
        tilt, excess = self.pieces.tilt, self.size - number * self.least
        if excess and (not self.period or excess % self.period):
            return -math.inf
        return self.log_marks(number) - number * tilt.log_u - self.size * tilt.log_x

    def log_marks(self, number: int) -> float:
        """By how much a mark lowers the bound; 0 if it does not, and none is made."""
        excess = self.size - number * self.least
        return min(0, self.times.log_total - math.log(excess)) if excess else 0

    def attempt(self, draw: _Draw) -> _Build | None:
        pieces, rng = self.pieces, draw.rng
        number = self.numbers[self.number.draw(rng)]
        times = 1 + self.times.draw(rng) if self.log_marks(number) else 0
        drawn, begun = pieces.begin(draw)
        draw.budget -= 10
        filled = number - times - drawn
        if not 0 <= filled < len(self.fillings):
            return None
        if rng.random() >= math.exp(self.fillings[filled] - self.log_filling):
            return None
        contents = pieces.finish(begun, draw)
        left = self.size - _total_size(contents) - filled * self.least
        if times:
            size, remainder = divmod(left, times)
            weight = (size - self.least) * pieces.gain(size, times, contents)
            if remainder or rng.random() * self.bounds[times - 1] >= weight:
                return None
            _add_piece(contents, size, times)
        elif left:
            return None

        def build() -> list[_Value]:
            items = self.filler.values(filled, draw) if self.filler else []
            return [pieces.items.cls.make(items + pieces.build(contents, draw), draw)]

        return build


class _Factor(NamedTuple):
    """A collection: its items, and the law of its kind."""

    items: _Items
    pieces: type[_Pieces]


class _Survey(NamedTuple):
    """What rough counts tell of one size. `bins` have their `repeats` beside them."""

    bins: list[tuple[_Bin, int]]
    moments: _Moments
    # The mean number of items that is aimed at, if the bounds call for one.
    items: float | None = None

    @property
    def is_by_number(self) -> bool:
        return self.items is not None

    def reach(self, size: int) -> float:
        """The size of item past which a negligible number of atoms is expected."""
        floor, tilt = -_NEGLIGIBLE - 3, self.moments.tilt
        return max(
            (
                b.size + b.width
                for b, _ in self.bins
                if math.log(size + 1)
                + b.log_count
                + tilt.log_odds(b.size, b.log_weight)
                > floor
            ),
            default=0,
        )


class _Assembly(_Core):
    """A product of collections. Only one that stands alone may have real bounds."""

    def __init__(self, *factors: _Factor) -> None:
        self.factors = list(factors)
        self.cls = self.factors[0].items.cls
        self.settled = max(each.items.settled for each in self.factors)

    def last(self, size: int) -> int:
        """The greatest size that an item can have."""
        return int(min(size, max(each.items.item.most for each in self.factors)))

    def bins(
        self, size: int, length: int, log_x: float | None
    ) -> list[tuple[_Bin, int]]:
        return [
            (each, pieces.repeats)
            for items, pieces in self.factors
            for each in items.bins(length, self.last(size), log_x)
        ]

    def survey(self, size: int, length: int) -> _Survey:
        """Bins depend on x and x on them, so the two take turns until they agree."""
        survey = self.survey_by(self.bins(size, length, None), size)
        for _ in range(_CORRECTIONS):
            tilt = survey.moments.tilt
            bins = self.bins(size, length, tilt.log_x)
            if _Moments(bins, tilt).step_towards(size, survey.items)[1] < 0.2:
                break
            survey = self.survey_by(bins, size)
        return survey

    def survey_by(self, bins: list[tuple[_Bin, int]], size: int) -> _Survey:
        low, high, least = self.cls.low, self.cls.high, self.cls.item.least
        if len(self.factors) > 1 or (low <= 1 and high == math.inf):
            return _Survey(bins, _balance(bins, size))
        if not least and self.factors[0].pieces.repeats > 0:
            return _Survey(bins, _balance(bins, size, high), high)
        free = _balance(bins, size)
        spread = math.sqrt(free.determinant / (free.size_variance + 1e-30))
        near = min(high, free.items + 1.5 * spread) - max(
            low, free.items - 1.5 * spread
        )
        if near >= spread / 2:
            return _Survey(bins, free)
        number = max(low, min(high, free.items))
        return _Survey(bins, _balance(bins, size, number), number)

    def first_length(self, size: int) -> int:
        return min(self.last(size), max(_FIRST_LENGTH, 2 * self.settled))

    def full_survey(self, size: int) -> tuple[_Survey, int]:
        """From tables that go on until the items' expected atoms have faded."""
        length, last = self.first_length(size), self.last(size)
        while True:
            survey = self.survey(size, length)
            reach = survey.reach(size)
            has_tail = all(
                items.item.most <= length
                or any(8 * each.size > 7 * length for each in items.up_to(length)[-1:])
                for items, _ in self.factors
            )
            if length == last or (has_tail and reach < 0.9 * length):
                return survey, length
            length = int(min(last, 4 * length, max(1.15 * reach, 1.15 * length)))

    def cost(self, size: int) -> float:
        length = self.first_length(size)
        if length > 16 * _FIRST_LENGTH:
            # The tables would be too dear for an estimate, and so they are most of it.
            return 20 * size + math.fsum(f.items.steps(length) for f in self.factors)
        survey = self.survey(size, length)
        length = min(self.last(size), int(max(length, 1.15 * survey.reach(size))))
        tables = math.fsum(each.items.steps(length) for each in self.factors)
        building = size * max(each.items.atom_steps for each in self.factors)
        return tables + _assembly_steps(survey, self.cls.item.least, size) + building

    def pieces(self, tilt: _Fugacity, length: int, size: int) -> list[_Pieces]:
        return [
            kind(each, each.up_to(length), tilt, size) for each, kind in self.factors
        ]

    def corrected(self, survey: _Survey, length: int, size: int) -> _Fugacity:
        """Bins are wide of the mark where weights differ, so aim off by their miss."""
        moments, aim, number = survey.moments, float(size), survey.items
        for _ in range(_CORRECTIONS):
            means = [
                (cohort.size, each.mean_items(cohort))
                for each in self.pieces(moments.tilt, length, size)
                for cohort in each.cohorts
            ]
            atoms = math.fsum(itertools.starmap(mul, means))
            items = math.fsum(mean for _, mean in means)
            trial = copy.copy(moments)
            trial.size, trial.items = atoms, items
            if not atoms or trial.step_towards(size, survey.items)[1] < 0.5:
                break
            aim *= size / atoms
            number = number and survey.items and number * survey.items / items
            moments = _balance(survey.bins, aim, number)
        return moments.tilt

    def majorants(self, size: int) -> list[_Majorant]:
        survey, length = self.full_survey(size)
        tilt = survey.moments.tilt
        cohorts = [c for each, _ in self.factors for c in each.up_to(length)]
        if size > _FIRST_LENGTH and not all(c.has_equal_weights for c in cohorts):
            tilt = self.corrected(survey, length, size)
        if survey.is_by_number:
            return [self.by_number(cohorts, tilt, size)]
        period = math.gcd(*(each.size for each in cohorts))
        if size and (not period or size % period):
            return []
        return [_BySize(self.pieces(tilt, length, size), size)]

    def by_number(
        self, cohorts: list[_Cohort], tilt: _Fugacity, size: int
    ) -> _ByNumber:
        ((items, kind),) = self.factors
        least, most, filler = cohorts[0], self.cls.high, None
        if least.size:
            most = min(most, size // least.size)
        numbers = range(self.cls.low, int(most) + 1)
        if kind.repeats > 0 and least.has_equal_weights and least.log_count < 30:
            filler, cohorts = _Filler(items, least, tilt, int(most)), cohorts[1:]
        return _ByNumber(kind(items, cohorts, tilt, size), filler, numbers, size)


def _assembly_steps(survey: _Survey, least: int, size: int) -> float:
    """To weigh the pieces, and for the attempts, by the local limit theorem."""
    moments, unmarked = survey.moments, least if survey.is_by_number else 0
    weighing = attempt = heaviest = 0.0
    fillers = []
    for items, repeats in survey.bins:
        log_odds = moments.tilt.log_odds(items.size, items.log_weight)
        log_mass = items.log_count + log_odds
        weight = (items.size - unmarked) * math.exp(min(log_mass, 200)) / items.width
        found = _occupancy(items, repeats, moments.tilt)
        attempt += min(found.log_total, 5 * items.width)
        if repeats > 0 and log_mass > -_NEGLIGIBLE:
            times = min(size / max(items.size, 1), 60 / max(-log_odds, 1e-9))
            weighing += items.width * (10 + times)
            # Pieces of every length compete for the mark.
            weight *= 1 / max(-math.expm1(log_odds), 1 / size) if unmarked else 3
            fillers += [found.variance] * (items.size == least)
        heaviest = max(heaviest, weight)
    variance = moments.size_variance
    if survey.is_by_number:
        variance = moments.determinant / (moments.items_variance + 1e-30)
        filling = fillers[0] if len(fillers) == 1 else 0
        starts = 1 + 2.5 * math.sqrt(moments.items_variance / (1 + filling))
        # Only a multiset knows its number of items before their sizes.
        attempt += starts * (40 if fillers else 40 + attempt)
    marks = min(1, heaviest / max(size - unmarked * moments.items, 1))
    return weighing + (2 + 2.5 * math.sqrt(variance) * marks) * (40 + attempt)
