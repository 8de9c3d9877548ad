"""Unlabelled collections of a few known items, from product formulas.

These need no higher levels and no subtraction, and they hold for any x.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

from boltzc.oracle import series
from boltzc.oracle.arithmetic import Arithmetic, Divergence, Number, base
from boltzc.system import Collection, Rule, System

# How many structures have each weight and size.
Inventory = Counter[tuple[Fraction, int]]
# Each distinct term, weight * x**size, and how many items have it.
Items = Sequence[tuple[Number, int]]

_MOST_KINDS = 200
_MOST_STEPS = 200_000
_LARGEST_MATRIX = 10
_SMALLEST_KINDS = 8


def inventories(system: System, components: Sequence[int]) -> dict[int, Inventory]:
    """The inventory of each small class there that has no cycles or marks."""
    found: dict[int, Inventory] = {}
    for component in components:
        index = system.components[component][0]
        cls, greatest = system.classes[index], system.greatest[index]
        if greatest is None or not all(j in found for j in cls.children):
            continue
        total: Inventory = Counter()
        try:
            if isinstance(cls, Rule) and not system.labelled:
                for each in cls.alternatives:
                    part = Counter({(each.weight * each.tuning, each.atoms): 1})
                    for j in each.children:
                        part = _product(part, found[j])
                    total.update(part)
            elif (
                isinstance(cls, Collection)
                and cls.kind == "Seq"
                and (cls.high or 0) <= _MOST_KINDS
            ):
                part = Counter({(Fraction(1), 0): 1})
                for n in range((cls.high or 0) + 1):
                    part = _product(part, found[cls.item]) if n else part
                    total.update(part if n >= cls.low else {})
            elif isinstance(cls, Collection) and cls.kind in ("MSet", "PSet"):
                total = _selections(cls, found[cls.item])
        except OverflowError:
            continue
        if 0 < len(total) <= _MOST_KINDS and total.total() < 10**100:
            found[index] = total
    return found


def smallest(system: System, components: Sequence[int]) -> dict[int, Inventory]:
    """For each class there, finite or not, an inventory of a few small structures."""
    found: defaultdict[int, Inventory] = defaultdict(Counter)

    def few(inventory: Inventory) -> Inventory:
        keys = sorted(inventory, key=lambda key: (key[1], -key[0]))[:_SMALLEST_KINDS]
        return Counter({key: inventory[key] for key in keys})

    for index in (i for c in components for i in system.components[c][::-1] * 3):
        total: Inventory = Counter()
        cls = system.classes[index]
        if isinstance(cls, Rule):
            for each in cls.alternatives:
                part = Counter({(each.weight * each.tuning, each.atoms): 1})
                with suppress(OverflowError):
                    for j in each.children:
                        part = few(_product(part, found[j]))
                    total.update(part)
        elif isinstance(cls, Collection):
            total.update({(Fraction(1), 0): 1} if cls.low == 0 else {})
            total.update(found[cls.item] if cls.low <= 1 and cls.high != 0 else {})
        found[index] = few(total)
    return found


def _product(left: Inventory, right: Inventory) -> Inventory:
    if len(left) * len(right) > 10 * _MOST_KINDS:
        raise OverflowError
    result: Inventory = Counter()
    for (v, m), a in left.items():
        for (w, n), b in right.items():
            weight = v * w
            if weight.numerator.bit_length() + weight.denominator.bit_length() > 20_000:
                raise OverflowError
            result[weight, m + n] += a * b
    return result


def _selections(cls: Collection, items: Inventory) -> Inventory:
    """The inventory of a set or a multiset, built up by its number of items."""
    repeats = cls.kind == "MSet"
    high = items.total() if cls.high is None else cls.high
    high = high if repeats else min(high, items.total())
    if high * high * len(items) > _MOST_STEPS:
        raise OverflowError
    rows: list[Inventory] = [Counter() for _ in range(high + 1)]
    rows[0][Fraction(1), 0] = 1
    for (weight, size), count in items.items():
        for length in range(high, 0, -1):
            for k in range(1, 1 + (length if repeats else min(length, count))):
                ways = math.comb(count + repeats * (k - 1), k)
                copies = Counter({(weight**k, size * k): ways})
                rows[length].update(_product(rows[length - k], copies))
        if sum(map(len, rows)) > 10 * _MOST_KINDS:
            raise OverflowError
    return sum(rows[cls.low :], Counter())


def sets(num: Arithmetic, items: Items, low: int, high: int | None) -> Number | None:
    """The total of the sets of `low` to `high` items; `None` if it would be slow."""
    count = sum(c for _, c in items)
    high = count if high is None else min(high, count)
    if high == count and low < 2:
        return _from_logarithm(num, [(-t, -c) for t, c in items], low)
    if high == count and low <= count // 2:
        whole, head = sets(num, items, 0, None), sets(num, items, 0, low - 1)
        if whole is not None and head is not None and base(head) < 0.99 * base(whole):
            return whole - head
    # Sets of many more items than the typical one have a negligible share.
    typical = sum(c * base(t) / (1 + base(t)) for t, c in items)
    high = min(high, int(max(low, 6 * typical)) + 4 * num.digits)
    if len(items) * high * min(high, max(c for _, c in items)) > _MOST_STEPS:
        return None
    totals = [num.one]
    for term, copies in items:
        factor = [term**n * math.comb(copies, n) for n in range(min(copies, high) + 1)]
        totals = [
            sum(
                totals[n - j] * factor[j]
                for j in range(max(0, n + 1 - len(totals)), min(n + 1, len(factor)))
            )
            for n in range(min(len(totals) + len(factor) - 1, high + 1))
        ]
    return sum(totals[low:])


def multisets(
    num: Arithmetic, items: Items, low: int, high: int | None
) -> Number | None:
    """The total of the multisets of `low` to `high` items; `None` if that is slow."""
    count = sum(c for _, c in items)
    if high is None:
        if not all(base(t) < 1 for t, _ in items):
            raise Divergence
        if low < 2:
            return _from_logarithm(num, items, low)
    if count > _MOST_STEPS // 100:
        return None
    terms = [t for t, c in items for _ in range(c)]
    steps = low if high is None else high
    if count <= _LARGEST_MATRIX and steps > 10 * count * count:
        step = _Triangle([terms[i:] for i in range(count)])
        if high is not None:
            return sum(series.geometric(step, low, high).rows[0])
        last = (step**low).rows[0]
    elif count * steps > _MOST_STEPS:
        return None
    else:
        # last[j] is the total of the multisets of n items whose last kind is j.
        last = [num.one, *[num.zero] * (count - 1)]
        total = num.zero if low else num.one
        for n in range(1, steps + 1):
            running = num.zero
            for j, term in enumerate(terms):
                running = running + last[j]
                last[j] = running * term
            total = sum(last, total) if n >= low else total
        if high is not None:
            return total
    total = num.zero
    for start, term in zip(last, terms, strict=True):
        total = (total + start) / (1 - term)
    return total


def _from_logarithm(num: Arithmetic, items: Items, low: int) -> Number:
    """The product of (1 - t)**-c, less 1 if `low` is 1."""
    exponent = sum(
        (
            series.logarithmic(num, t, 1, None)
            if abs(base(t)) < 1e-3
            else -num.log(1 - t)
        )
        * c
        for t, c in items
    )
    return series.exponential(num, exponent, low, None)


class _Triangle:
    """An upper triangular matrix. Row i starts at the diagonal."""

    def __init__(self, rows: list[list[Number]]) -> None:
        self.rows = rows

    def __add__(self, other: _Triangle | int) -> _Triangle:
        if isinstance(other, int):
            return _Triangle([[row[0] + other, *row[1:]] for row in self.rows])
        pairs = zip(self.rows, other.rows, strict=True)
        return _Triangle(
            [[a + b for a, b in zip(*pair, strict=True)] for pair in pairs]
        )

    __radd__ = __add__

    def __mul__(self, other: _Triangle) -> _Triangle:
        return _Triangle(
            [
                [
                    sum(row[k] * other.rows[i + k][j - k] for k in range(j + 1))
                    for j in range(len(row))
                ]
                for i, row in enumerate(self.rows)
            ]
        )

    def __pow__(self, exponent: int) -> _Triangle:
        if not exponent:
            return _Triangle([[0] * len(row) for row in self.rows]) + 1
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half
