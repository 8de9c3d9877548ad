"""Large counts of an algebraic class, by a recurrence that is guessed and proved.

The coefficients a(n) of an algebraic function satisfy some recurrence
p0(n) * a(n) + p1(n) * a(n - 1) + ... = 0, where the p are polynomials (Comtet, 1964).
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..core.classes import _Class
from ..core.series import _Count, _Product, _Series
from ..core.tables import _Tables

# Guesses are made modulo this prime, which holds fractions of 78 digits over 78.
_PRIME = 2**521 - 1
# Below this size the tables are quicker than any search.
_LEAST_BY_RECURRENCE = 500


def _fraction_of(residue: int) -> Fraction:
    """The one with the smallest terms, by half of Euclid's algorithm."""
    high, low, before, factor = _PRIME, residue, 0, 1
    while 2 * low * low > _PRIME:
        quotient = high // low
        high, low = low, high - quotient * low
        before, factor = factor, before - quotient * factor
    return Fraction(low, factor)


def _first_dependence(columns: Iterator[list[int]]) -> list[int] | None:
    """Whole factors by which the first few columns add up to 0, modulo the prime."""
    basis: list[tuple[int, list[int]]] = []
    for number, column in enumerate(columns):
        # After its own entries, each vector has the factors that made it.
        rows, vector = len(column), [*column, *[0] * number, 1]
        for pivot, other in basis:
            if factor := vector[pivot] % _PRIME:
                vector[: len(other)] = [a - factor * b for a, b in zip(vector, other)]
        vector = [each % _PRIME for each in vector]
        pivot = next(i for i, each in enumerate(vector) if each)
        if pivot >= rows:
            factors = [_fraction_of(each) for each in vector[rows:]]
            scale = math.lcm(*(each.denominator for each in factors))
            return [int(each * scale) for each in factors]
        inverse = pow(vector[pivot], -1, _PRIME)
        basis.append((pivot, [each * inverse % _PRIME for each in vector]))
    return None


class _Recurrence(NamedTuple):
    """`polynomials[i]` has the coefficients of p_i. It holds from size `first` on."""

    polynomials: list[list[int]]
    first: int

    def factors(self, n: int, tables: _Tables) -> list[int]:
        """Those of the counts of the sizes n, n - 1, and so on."""
        return [
            tables.labellings(n, i) * sum(c * n**k for k, c in enumerate(polynomial))
            for i, polynomial in enumerate(self.polynomials)
        ]


class _AlgebraicCounts(_Series):
    """Those of `table`, whose generating function y is a root of a polynomial.

    That has at most the `degree` in y, and at most the `height` in z.
    """

    def __init__(self, tables: _Tables, table: _Series, degree: int, height: int):
        super().__init__(table.least, table.most, table.terms)
        self.tables = tables
        self.table = table
        self.degree = degree
        self.height = height
        self.recurrence: _Recurrence | None = None
        self.next_search = _LEAST_BY_RECURRENCE
        # The counts of the sizes `reached`, `reached - 1`, and so on.
        self.latest: deque[_Count] = deque()
        self.reached = -1

    def proof_length(self, order: int, first: int) -> int:
        """A recurrence that holds from `first` to this size holds for ever.

        Its errors are the coefficients of a function on the curve of z and y, made of
        `order` derivatives of y. Unless that is 0, it has no more zeros than poles.
        Those lie at the poles of y and z, and at the curve's branch points, of which
        Riemann and Hurwitz's formula allows 2 * height * (degree - 1).
        """
        per_derivative = self.height * (4 * self.degree - 3)
        return self.height + order * per_derivative + first * self.degree

    def guess(self, order: int, unknowns: int, first: int) -> _Recurrence | None:
        """The shortest whose polynomials have the degree `order`."""
        sizes = range(first, first + unknowns + 8)
        residues = [
            count.numerator * pow(count.denominator, -1, _PRIME) % _PRIME
            for count in map(self.table.__getitem__, range(sizes.stop))
        ]
        factors = _first_dependence(
            [n**k * self.tables.labellings(n, i) * residues[n - i] for n in sizes]
            for i in range(unknowns // (order + 1))
            for k in range(order + 1)
        )
        if factors is None:
            return None
        starts = range(0, len(factors), order + 1)
        return _Recurrence([factors[i : i + order + 1] for i in starts], first)

    def holds(self, recurrence: _Recurrence, last: int) -> bool:
        return any(recurrence.polynomials[0]) and not any(
            sum(
                factor * self.table[n - i]
                for i, factor in enumerate(recurrence.factors(n, self.tables))
            )
            for n in range(recurrence.first, last + 1)
        )

    def search(self, size: int) -> _Recurrence | None:
        """With a small part of the effort that the table would take to reach `size`."""
        for unknowns in (20, 60, 160):
            first = unknowns + self.height
            for order in range(self.degree > 1, min(self.degree + 1, unknowns // 4)):
                last = self.proof_length(order, first)
                if 2 * last > size or 20 * unknowns > size:
                    break
                found = self.guess(order, unknowns, first)
                if found and self.holds(found, last):
                    return found
        return None

    def __getitem__(self, size: int) -> _Count:
        if not self.recurrence and size >= self.next_search:
            self.recurrence, self.next_search = self.search(size), size * 3 // 2
        if not self.recurrence or size < len(self.table.counts):
            return self.table[size]
        length = len(self.recurrence.polynomials)
        if not len(self.table.counts) <= self.reached <= size:
            self.reached = len(self.table.counts) - 1
            self.latest = deque(self.table.counts[: -length - 1 : -1], length)
        latest, reached = self.latest.copy(), self.reached
        for n in range(reached + 1, size + 1):
            latest.appendleft(self.following(self.recurrence, latest, n))
        self.latest, self.reached = latest, size
        return latest[0]

    def following(
        self, recurrence: _Recurrence, latest: Sequence[_Count], n: int
    ) -> _Count:
        leading, *factors = recurrence.factors(n, self.tables)
        if not leading:
            return self.table[n]
        total = -sum(factor * count for factor, count in zip(factors, latest))
        whole, remainder = divmod(total, leading)
        return Fraction(total, leading) if remainder else whole


class _AlgebraicTables(_Tables):
    """As `tables`, but the large counts of `start` are quicker, and serve no draw."""

    def __init__(self, tables: _Tables, start: _Class, degree: int, height: int):
        super().__init__()
        self.tables = tables
        self.start = start
        self.bounds = degree, height

    def labellings(self, size: int, atoms: int) -> int:
        return self.tables.labellings(size, atoms)

    def pair(self, left: _Series, right: _Series) -> _Product:
        return self.tables.pair(left, right)

    def of(self, cls: _Class) -> _Series:
        table = self.tables.of(cls)
        if cls is not self.start:
            return table
        return self.remember(
            cls, lambda: _AlgebraicCounts(self.tables, table, *self.bounds)
        )
