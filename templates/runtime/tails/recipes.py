"""The equation of each kind of collection."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable

from ..constructions.labelled import _sets
from ..constructions.multisets import _MSet, _repeated
from ..constructions.necklaces import _Necklace, _totient
from ..constructions.sequences import _Collection, _sequences
from ..constructions.symmetries import _Symmetric
from .equations import _Equation, _Equations, _Pairing


def _power_sum(
    value: complex, low: int, high: float, divisor: Callable[[int], int]
) -> complex:
    """The sum of value**m / divisor(m), until `high` or until its terms fade."""
    total, m = 0j, low
    while m <= high:
        term = value**m * (1 / divisor(m))
        total += term
        if not abs(term) > 1e-18 * abs(total):
            break
        m += 1
    return total


def _exponential(value: complex, low: int, high: float) -> complex:
    """The terms of exp(value) from the power `low` to the power `high`."""
    if high < math.inf or (low and abs(value) < low):
        return _power_sum(value, low, high, math.factorial)
    return cmath.exp(value) - _power_sum(value, 0, low - 1, math.factorial)


def _logarithm(value: complex, low: int, high: float) -> complex:
    """The same for log(1 / (1 - value))."""
    if high < math.inf or abs(value) < 1 - 0.7 / low:
        return _power_sum(value, low, high, int)
    return -cmath.log(1 - value) - _power_sum(value, 1, low - 1, int)


def _row_equation(
    system: _Equations, item: _Equation, low: int, high: float
) -> _Equation:
    """From `low` to `high` items in a row. Halving keeps large bounds cheap."""

    def row(low: int, high: float) -> _Equation:
        return _row_equation(system, item, low, high)

    def pairs() -> list[_Pairing]:
        if low == high:
            half = low // 2
            return [_Pairing(row(half, half), row(low - half, low - half))]
        if low:
            return [_Pairing(row(low, low), row(0, high - low))]
        if high == math.inf:
            return [_Pairing(item, row(0, high))]
        half = (int(high) + 1) // 2
        longer = _Pairing(row(half, half), row(0, high - half))
        return [_Pairing(row(0, half - 1), system.nothing), longer]

    if low == high and low < 2:
        return item if low else system.nothing
    series = _sequences(system.tables, item.series, low, high)
    if low == 0 and high == math.inf:
        return system.formula(series, pairs, lambda: [item], lambda a: 1 / (1 - a))
    return system.sum(series, pairs)


def _sequence_equation(system: _Equations, cls: _Collection) -> _Equation:
    return system.under(
        cls, lambda: _row_equation(system, system.of(cls.item), cls.low, cls.high)
    )


def _set_equation(system: _Equations, cls: _Collection) -> _Equation:
    """A marked atom lies in one item, and the others are a set with one item fewer."""

    def sets(low: int, high: float) -> _Equation:
        item = system.of(cls.item)
        return system.formula(
            _sets(system.tables, item.series, low, high),
            lambda: [_Pairing(item, sets(max(low - 1, 0), high - 1), marked=True)],
            lambda: [item],
            lambda value: _exponential(value, low, high),
        )

    return system.under(cls, lambda: sets(cls.low, cls.high))


def _marked_cycles(system: _Equations, cls: _Collection) -> list[_Pairing]:
    """A marked atom lies in one item, and the others follow that in a row."""
    item = system.of(cls.item)
    others = _row_equation(system, item, cls.low - 1, cls.high - 1)
    return [_Pairing(item, others, node=cls, marked=True)]


def _cycle_equation(system: _Equations, cls: _Collection) -> _Equation:
    return system.formula(
        system.tables.of(cls),
        lambda: _marked_cycles(system, cls),
        lambda: [system.of(cls.item)],
        lambda value: _logarithm(value, cls.low, cls.high),
    )


def _repeats(system: _Equations, cls: _Symmetric) -> list[_Equation]:
    """An item once, twice over, and so on, for as long as that has any weight.

    An item that stands several times over has no tail, as x is less than 1.
    """

    def repeated(times: int) -> _Equation:
        series = system.tables.remember(
            (cls, "repeated", times),
            lambda: _repeated(cls.item_series(system.tables, times), times),
        )
        return system.polynomial(series)

    found = [system.of(cls.item)]
    negligible = 1e-20 * math.fsum(found[0].head)
    while len(found) < cls.high:
        found.append(repeated(len(found) + 1))
        is_forced = cls.high < math.inf or len(found) < cls.low
        if not is_forced and math.fsum(found[-1].head) <= negligible:
            break
    return found


def _necklace_equation(system: _Equations, cls: _Necklace) -> _Equation:
    """A necklace with a symmetry is too rare to be drawn at a large size."""

    def value(*repeats: complex) -> complex:
        total = 0j
        for j, item in enumerate(repeats, 1):
            total += _totient(j) / j * _logarithm(item, *cls.run_lengths(j))
        return total

    return system.formula(
        system.tables.of(cls),
        lambda: _marked_cycles(system, cls),
        lambda: _repeats(system, cls),
        value,
    )


class _MultisetEquations:
    """The equations of a multiset's items, as its tables count them."""

    def __init__(self, system: _Equations, cls: _MSet) -> None:
        self.system = system
        self.cls = cls
        self.repeats = _repeats(system, cls)

    def exactly(self, m: int) -> _Equation:
        def pairs() -> list[_Pairing]:
            cycles = enumerate(self.repeats[:m], 1)
            return [_Pairing(each, self.exactly(m - j), 1 / m) for j, each in cycles]

        return self.system.sum(self.cls.exactly(self.system.tables, m), pairs)

    def at_least(self, low: int) -> _Equation:
        def pairs() -> list[_Pairing]:
            return [
                _Pairing(each, self.at_least(max(low - j, 0)), 1 / j, marked=True)
                for j, each in enumerate(self.repeats, 1)
            ]

        def arguments() -> list[_Equation]:
            return [*self.repeats, *map(self.exactly, range(1, low))]

        def value(*values: complex) -> complex:
            cycles, repeats = 0j, len(self.repeats)
            for j in range(repeats, 0, -1):
                cycles += values[j - 1] / j
            total = _exponential(cycles, min(low, 1), math.inf)
            for too_few in values[repeats:]:
                total -= too_few
            return total

        series = self.cls.at_least(self.system.tables, low)
        return self.system.formula(series, pairs, arguments, value)


def _multiset_equation(system: _Equations, cls: _MSet) -> _Equation:
    def pairs() -> list[_Pairing]:
        items = _MultisetEquations(system, cls)
        if cls.high == math.inf:
            rows = [items.at_least(cls.low)]
        else:
            rows = [items.exactly(m) for m in range(cls.low, int(cls.high) + 1)]
        return [_Pairing(each, system.nothing, node=cls) for each in rows]

    return system.sum(system.tables.of(cls), pairs)
