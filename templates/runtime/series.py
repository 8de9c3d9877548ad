"""Tables of counts by size. Each knows how its counts split, so it can draw."""

from __future__ import annotations

import decimal
import itertools
import math
from array import array
from bisect import bisect
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import accumulate
from operator import mul
from random import Random
from typing import TYPE_CHECKING, Any

from .draw import _Draw, _Node

if TYPE_CHECKING:
    from .classes import _Class

# So many ways to put a node over one structure of a table, at a size.
_Term = tuple[Any, "_Node | None", "_Series", int]

_ROUNDED = decimal.Context(19, decimal.ROUND_HALF_EVEN, -(10**9), 10**9, clamp=0)
_LARGEST_LISTED, _LONGEST_LISTING = 24, 600
_IDLE = _Draw(Random(0), None)


class _Series:
    """Counts that are sums of terms, for the sizes from `least` to `most`."""

    def __init__(self, least: int, most: float, terms: Callable[[int], list[_Term]]):
        self.least, self.most, self.terms = least, most, terms
        self.counts: list[Any] = []
        self.choices: dict[int, tuple[Sequence[float], Sequence[Any]]] = {}
        self.listings: dict[int, list[tuple[Any, list[Any]]]] = {}  # only: listed
        self.floats: dict[int, list[float]] = {}  # only: listed

    def __getitem__(self, size: int) -> Any:
        if not self.least <= size <= self.most:
            return 0
        pending = [(self, size)]
        while pending:
            series, upto = pending[-1]
            if len(series.counts) > upto:
                pending.pop()
            elif len(series.counts) < series.least:
                series.counts += [0] * (series.least - len(series.counts))
            else:
                pending += series.extend(len(series.counts))
        return self.counts[size]

    def live_terms(self, n: int) -> list[_Term]:
        return [t for t in self.terms(n) if t[2].least <= t[3] <= t[2].most]

    def extend(self, n: int) -> list[tuple[_Series, int]]:
        """Add the count at size `n`, or else name the counts that it waits for."""
        terms = self.live_terms(n)
        if not (missing := [(t, m) for _, _, t, m in terms if m >= len(t.counts)]):
            total = sum(ways * table.counts[m] for ways, _, table, m in terms)
            if type(total) is Fraction and total.denominator == 1:  # only: fractions
                total = total.numerator
            self.counts.append(total)
            self.list_small(n, [(t[0], t[1], [t[2:]]) for t in terms])  # only: listed
        return missing

    def weigh(self, n: int) -> tuple[list[Any], Sequence[Any]]:
        terms = self.live_terms(n)
        return [ways * table.counts[m] for ways, _, table, m in terms], terms

    def list_small(self, n: int, terms: list[tuple[Any, _Node | None, Any]]) -> None:
        """List all that can be drawn at size `n`, if that is little, to share it."""
        if n > _LARGEST_LISTED or not self.counts[n]:
            return
        parts = [
            (ways, node, [table.listings.get(m, []) for table, m in factors])
            for ways, node, factors in terms
            if all(table.counts[m] for table, m in factors)
        ]
        lengths = [math.prod(map(len, listings)) for _, _, listings in parts]
        if all(lengths) and sum(lengths) <= _LONGEST_LISTING:
            listing = []
            for ways, node, listings in parts:
                for rows in itertools.product(*listings):
                    values = [value for _, row in rows for value in row]
                    weight = math.prod([weight for weight, _ in rows], start=ways)
                    listing.append(
                        (weight, [node.make(values, _IDLE)] if node else values)
                    )
            self.listings[n] = listing

    def tilted(self, slope: int) -> list[float]:
        """The counts over 10**(slope * size / 32), as floats that cannot underflow."""
        floats = self.floats.setdefault(slope, [])
        if len(floats) < len(self.counts):
            x = 10 ** (decimal.Decimal(-slope) / 32)
            powers = accumulate(itertools.repeat(x), mul, initial=10**90)
            scaled = map(mul, self.counts, powers)
            floats += map(float, itertools.islice(scaled, len(floats), None))
        return floats

    def choose(self, n: int) -> tuple[Sequence[float], Sequence[Any]]:
        weights, terms = self.weigh(n)
        if listing := self.listings.get(n):  # only: listed
            weights, terms = map(list, zip(*listing))
        sums = list(accumulate(weights))
        choice = array("d", [partial / sums[-1] for partial in sums]), terms
        if n <= 1500:  # Past that, remembering would take more room than the tables.
            self.choices[n] = choice
        return choice

    def run(self, n: int, draw: _Draw) -> None:
        bounds, terms = self.choices.get(n) or self.choose(n)
        if n in self.listings:  # only: listed
            draw.values += terms[bisect(bounds, draw.rng.random())]
            return
        _, node, table, m = terms[bisect(bounds, draw.rng.random())]
        if node:
            draw.tasks.append((node, len(draw.values)))
        if table is not _NOTHING:
            draw.tasks.append((table, m))


_NOTHING: _Series = _Series(0, 0, lambda n: [(1, None, _NOTHING, 0)])
_NOTHING.counts.append(1)
_NOTHING.listings[0] = [(1, [])]  # only: listed


class _Pairs(_Series):
    """A structure of `left`, then one of `right`."""

    def __init__(self, left: _Series, right: _Series) -> None:
        super().__init__(left.least + right.least, left.most + right.most, left.terms)
        self.left, self.right = left, right

    def splits(self, n: int) -> range:
        first = max(self.left.least, n - self.right.most)
        return range(int(first), int(min(self.left.most, n - self.right.least)) + 1)

    def extend(self, n: int) -> list[tuple[_Series, int]]:
        sizes = self.splits(n)
        needs = (self.left, sizes.stop - 1), (self.right, n - sizes.start)
        if not (missing := [(side, m) for side, m in needs if m >= len(side.counts)]):
            self.counts.append(sum(self.weigh(n)[0]))
            if n <= _LARGEST_LISTED:  # only: listed
                halves = [[(self.left, k), (self.right, n - k)] for k in sizes]
                self.list_small(n, [(1, None, pair) for pair in halves])
        return missing

    def weigh(self, n: int) -> tuple[list[Any], Sequence[Any]]:
        sizes = self.splits(n)
        rights = self.right.counts[n - sizes.stop + 1 : n - sizes.start + 1][::-1]
        return [*map(mul, self.left.counts[sizes.start : sizes.stop], rights)], sizes

    def choose(self, n: int) -> tuple[Sequence[float], Sequence[Any]]:  # only: listed
        if len(sizes := self.splits(n)) > 50 and n <= 1500:
            # Floats are several times as quick, and mostly have the range.
            slope = 32 * self.counts[n].adjusted() // n
            lefts = self.left.tilted(slope)[sizes.start : sizes.stop]
            rights = self.right.tilted(slope)[n - sizes[-1] : n - sizes[0] + 1]
            sums = list(accumulate(map(mul, lefts, reversed(rights))))
            if sums[-1] < math.inf:
                self.choices[n] = array("d", sums), sizes
                return self.choices[n]
        return super().choose(n)

    def run(self, n: int, draw: _Draw) -> None:
        if n in self.listings:  # only: listed
            return super().run(n, draw)
        bounds, sizes = self.choices.get(n) or self.choose(n)
        size = sizes[bisect(bounds, draw.rng.random() * bounds[-1])]
        draw.tasks += (self.right, n - size), (self.left, size)


class _LabelledPairs(_Pairs):
    """Pairs, times the ways to share the labels out between their halves."""

    def weigh(self, n: int) -> tuple[list[Any], Sequence[Any]]:
        weights, sizes = super().weigh(n)
        ways = math.comb(n, self.splits(n).start)
        for place, k in enumerate(sizes):
            weights[place] *= ways
            ways = ways * (n - k) // (k + 1)
        return weights, sizes


class _Tables:
    """The tables of all classes, exact or rounded to 19 digits, made on demand."""

    def __init__(self, exact: bool) -> None:
        self.number: Callable[[int], Any] = int if exact else decimal.Decimal
        self.exact = exact  # only: fractions
        self.tuned = False  # only: tuned
        self.level = 1  # only: symmetric
        self.levels = {1: self}  # only: symmetric
        self.known: dict[object, _Series] = {}
        self.pairs = _Pairs
        if exact:  # only: labelled
            # Rounded tables hold counts divided by n!, and need no binomials.
            self.pairs = _LabelledPairs

    def remember(self, key: object, make: Callable[[], _Series]) -> _Series:
        return self.known.get(key) or self.known.setdefault(key, make())

    def of(self, cls: _Class) -> _Series:
        return self.known.get(cls) or self.known.setdefault(cls, cls.series(self))

    def product(self, classes: tuple[_Class, ...]) -> _Series:
        if len(classes) < 2:
            return self.of(classes[0]) if classes else _NOTHING
        halves = classes[: len(classes) // 2], classes[len(classes) // 2 :]
        if classes not in self.known:
            self.known[classes] = self.pairs(*map(self.product, halves))
        return self.known[classes]

    def ratio(self, top: int, bottom: int) -> Any:
        if self.exact:
            return top if bottom == 1 else Fraction(top, bottom)
        return self.number(top) / bottom

    def pointed(self, table: _Series) -> _Series:
        """The structures of `table`, each as many times as it has atoms."""
        return _Series(max(table.least, 1), table.most, lambda n: [(n, None, table, n)])

    def deeper(self, times: int) -> _Tables:
        """The tables of structures that stand `times` over, so weigh that power."""
        level = self.level
        level *= times  # only: weights
        if level not in self.levels:
            tables = self.levels[level] = _Tables(self.exact)
            tables.tuned = self.tuned  # only: tuned
            tables.level, tables.levels = level, self.levels
        return self.levels[level]


def _log_count(count: Any) -> float:
    if not count:
        return -math.inf
    if isinstance(count, decimal.Decimal):
        exponent = count.adjusted()
        return math.log(count.scaleb(-exponent)) + exponent * math.log(10)
    return math.log(count.numerator) - math.log(count.denominator)


def _with_tuning(tables: _Tables) -> _Tables:
    tables.tuned = True
    return tables
