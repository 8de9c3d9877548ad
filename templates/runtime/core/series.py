"""Counts by size. A series knows how each count splits up, so it can also draw.

This is the recursive method (Flajolet, Zimmermann and Van Cutsem, 1994).
"""

from __future__ import annotations

import math
from array import array
from bisect import bisect
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate, islice, repeat
from operator import mul
from typing import Generic, TypeVar, Union, cast

from .draw import _Draw, _Node, _Task

# A count in an exact table. A rounded table holds Decimals in its place, which have
# the same operations, and no table holds both.
_Count = Union[int, Fraction]

_times = cast(Callable[[_Count, object], _Count], mul)

_Outcome = TypeVar("_Outcome")

# Past this size, remembering choices would take more room than the counts do.
_LARGEST_REMEMBERED = 1500


class _Term:
    """`coefficient` times the count of `children` at `size`, all under one `node`."""

    __slots__ = ("children", "coefficient", "node", "size")

    def __init__(
        self, coefficient: _Count, node: _Node | None, children: _Series, size: int
    ) -> None:
        self.coefficient = coefficient
        self.node = node
        self.children = children
        self.size = size


class _Choice(Generic[_Outcome]):
    """Outcomes, and the running totals of their weights."""

    __slots__ = ("bounds", "outcomes")

    def __init__(self, bounds: Sequence[float], outcomes: Sequence[_Outcome]) -> None:
        self.bounds = bounds
        self.outcomes = outcomes


def _running_shares(weights: Iterable[_Count]) -> Sequence[float]:
    """The running totals as shares of the whole, so that the last is 1."""
    sums = list(accumulate(weights))
    return array("d", [float(so_far / sums[-1]) for so_far in sums])


class _Series(_Task):
    """Counts that are sums of `terms`, for the sizes from `least` to `most`.

    As a task, it leaves the values of one random structure of the given size.
    """

    def __init__(
        self, least: int, most: float, terms: Callable[[int], list[_Term]]
    ) -> None:
        self.least = least
        self.most = most
        self.terms = terms
        self.counts: list[_Count] = []
        self.choices: dict[int, _Choice[_Term]] = {}
        self.scaled_counts: dict[int, list[float]] = {}

    def __getitem__(self, size: int) -> _Count:
        if not self.least <= size <= self.most:
            return 0
        pending: list[tuple[_Series, int]] = [(self, size)]
        while pending:
            series, wanted = pending[-1]
            known = len(series.counts)
            if known > wanted:
                pending.pop()
            elif known < series.least:
                series.counts += [0] * (series.least - known)
            else:
                pending += series.extend(known)
        return self.counts[size]

    def live_terms(self, n: int) -> list[_Term]:
        return [
            term
            for term in self.terms(n)
            if term.children.least <= term.size <= term.children.most
        ]

    def extend(self, n: int) -> list[tuple[_Series, int]]:
        """Add the count at size `n`, or else name the counts that it waits for."""
        missing = []
        total: _Count = 0
        for term in self.terms(n):
            children, size = term.children, term.size
            if not children.least <= size <= children.most:
                continue
            if size < len(children.counts):
                total += term.coefficient * children.counts[size]
            else:
                missing.append((children, size))
        if not missing:
            is_whole = type(total) is Fraction and total.denominator == 1
            self.counts.append(total.numerator if is_whole else total)
        return missing

    def choice(self, n: int) -> _Choice[_Term]:
        terms = self.live_terms(n)
        weights = [term.coefficient * term.children.counts[term.size] for term in terms]
        choice = _Choice(_running_shares(weights), terms)
        if n <= _LARGEST_REMEMBERED:
            self.choices[n] = choice
        return choice

    def run(self, n: int, draw: _Draw, /) -> None:
        choice = self.choices.get(n) or self.choice(n)
        term = choice.outcomes[bisect(choice.bounds, draw.rng.random())]
        if term.node:
            draw.tasks.append((term.node, len(draw.values)))
        if term.children is not _NOTHING:
            draw.tasks.append((term.children, term.size))

    def scaled(self, slope: int) -> list[float]:
        """Rounded counts over 10**(slope * size / 32), as floats clear of underflow."""
        floats = self.scaled_counts.setdefault(slope, [])
        if len(floats) < len(self.counts):
            x = 10 ** (Decimal(-slope) / 32)
            powers = accumulate(repeat(x), mul, initial=Decimal(10**90))
            floats += map(
                float, islice(map(_times, self.counts, powers), len(floats), None)
            )
        return floats


def _empty_row() -> _Series:
    series = _Series(0, 0, lambda n: [_Term(1, None, series, 0)])
    series.counts.append(1)
    return series


# One structure, of size 0, which leaves no value.
_NOTHING: _Series = _empty_row()


class _Product(_Series):
    """A structure of `left`, then one of `right`."""

    # Whether a caller may follow `split_choice` itself, in place of `run`.
    runs_in_place = False

    def __init__(self, left: _Series, right: _Series) -> None:
        super().__init__(left.least + right.least, left.most + right.most, left.terms)
        self.left = left
        self.right = right
        self.split_choices: dict[int, _Choice[int]] = {}

    def splits(self, n: int) -> range:
        """The sizes that the left side can have, when both together have size `n`."""
        left, right = self.left, self.right
        first, last = left.least, n - right.least
        if n - right.most > first:
            first = n - int(right.most)
        if left.most < last:
            last = int(left.most)
        return range(first, last + 1)

    def weights(self, n: int, sizes: range) -> Iterable[_Count]:
        lefts = self.left.counts[sizes.start : sizes.stop]
        rights = self.right.counts[n - sizes.stop + 1 : n - sizes.start + 1]
        return map(_times, lefts, reversed(rights))

    def extend(self, n: int) -> list[tuple[_Series, int]]:
        sizes = self.splits(n)
        missing = []
        if sizes.stop > len(self.left.counts):
            missing.append((self.left, sizes.stop - 1))
        if n - sizes.start >= len(self.right.counts):
            missing.append((self.right, n - sizes.start))
        if not missing:
            self.counts.append(self.total(self.weights(n, sizes)))
        return missing

    def total(self, weights: Iterable[_Count]) -> _Count:
        return sum(weights)

    def split_choice(self, n: int) -> _Choice[int]:
        sizes = self.splits(n)
        if n > _LARGEST_REMEMBERED:
            return _Choice(_running_shares(self.weights(n, sizes)), sizes)
        bounds = array("d", list(accumulate(self.split_weights(n, sizes))))
        choice = self.split_choices[n] = _Choice(bounds, sizes)
        return choice

    def split_weights(self, n: int, sizes: range) -> list[float]:
        """The same `weights`, but for a common factor that makes them fit a float."""
        count = cast(object, self.counts[n])
        # Floats are several times as quick as Decimals, and mostly have the range.
        if len(sizes) > 20 and isinstance(count, Decimal):
            slope = 32 * count.adjusted() // n
            lefts = self.left.scaled(slope)[sizes.start : sizes.stop]
            rights = self.right.scaled(slope)[n - sizes[-1] : n - sizes[0] + 1]
            weights = list(map(mul, lefts, reversed(rights)))
            if 1e-200 < sum(weights) < 1e300:
                return weights
        return [float(weight / self.counts[n]) for weight in self.weights(n, sizes)]

    def run(self, n: int, draw: _Draw, /) -> None:
        choice = self.split_choices.get(n) or self.split_choice(n)
        bounds = choice.bounds
        size = choice.outcomes[bisect(bounds, draw.rng.random() * bounds[-1])]
        draw.tasks += (self.right, n - size), (self.left, size)


def _under(node: _Node | None, children: _Series, least: int, most: float) -> _Series:
    """The structures of `children`, each under one `node`."""
    return _Series(least, most, lambda n: [_Term(1, node, children, n)])


def _pointed(series: _Series) -> _Series:
    """The structures of `series`, each as many times as it has atoms."""
    least = max(series.least, 1)
    return _Series(least, series.most, lambda n: [_Term(n, None, series, n)])


def _log_count(count: _Count | Decimal) -> float:
    if not count:
        return -math.inf
    if isinstance(count, Decimal):
        exponent = count.adjusted()
        return math.log(count.scaleb(-exponent)) + exponent * math.log(10)
    return math.log(count.numerator) - math.log(count.denominator)
