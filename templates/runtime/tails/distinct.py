"""Sets of distinct items, among the tails.

A set of k items is k! rows of them. So its items' sizes are drawn as for a labelled
set, in which items may be equal, and it starts again if two are. Only items of one size
can be, and those are nearly always small, so they are drawn before the others.
"""

from __future__ import annotations

import copy
import math
from collections import Counter
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cached_property
from random import Random
from typing import cast

from ..constructions.labelled import _sets
from ..constructions.ordering import _compare, _in_order
from ..constructions.powersets import _PSet
from ..core.classes import _Class
from ..core.draw import _Draw, _Task
from ..core.series import _NOTHING, _Count, _Series, _Term
from ..core.tables import _ROUNDED, _Tables
from ..core.values import _Value
from .equations import _Equation, _Equations, _Pairing
from .method import _TailCounting
from .recipes import _exponential, _repeats
from .splits import _LargeSeries, _Splitter
from .weights import _WeightTables

# Where fewer of the labelled sets have distinct items, the exact tables are quicker.
_LEAST_DISTINCT = 0.02

# Most nodes of a tree lie in small sets, which are listed if they have no weights.
_LARGEST_LISTED_SET = 30
_MOST_LISTED_SETS = 300

# Has something of a given size drawn next.
_Push = Callable[[int, _Draw], None]


def _pushing(task: _Task) -> _Push:
    return lambda size, draw: draw.tasks.append((task, size))


class _SizeOnly(_Series):
    """Counted as `item`, but it leaves only its size."""

    def __init__(self, item: _Series) -> None:
        super().__init__(item.least, item.most, lambda n: [_Term(1, None, item, n)])

    def run(self, n: int, draw: _Draw, /) -> None:
        draw.values.append(n)


class _UntilDistinct(_Task):
    """Draws a set of `cls`. `sizes` leaves its items' sizes, and `item` draws one."""

    def __init__(self, cls: _PSet, sizes: _Push, item: _Push) -> None:
        self.cls = cls
        self.sizes = sizes
        self.item = item
        self.after_sizes = _Then(self.draw_tied)

    def run(self, n: int, draw: _Draw, /) -> None:
        draw.tasks.append((self.after_sizes, len(draw.values)))
        self.sizes(n, draw)

    def draw_tied(self, first: int, draw: _Draw) -> None:
        sizes = draw.values[first:]
        del draw.values[first:]
        if len(set(sizes)) == len(sizes):
            self.complete(sizes, first, draw)
            return
        times = Counter(sizes)

        def check(first: int, draw: _Draw) -> None:
            tied = _in_order(draw.values[first:])
            if all(map(_compare, tied, tied[1:])):
                self.complete([size for size in sizes if times[size] == 1], first, draw)
            else:
                del draw.values[first:]
                self.run(sum(sizes), draw)

        draw.tasks.append((_Then(check), first))
        for size in sizes:
            if times[size] > 1:
                self.item(size, draw)

    def complete(self, sizes: Sequence[int], first: int, draw: _Draw) -> None:
        draw.tasks.append((self.cls, first))
        for size in sizes:
            self.item(size, draw)


class _Then(_Task):
    def __init__(self, step: Callable[[int, _Draw], None]) -> None:
        self.step = step

    def run(self, number: int, draw: _Draw, /) -> None:
        self.step(number, draw)


class _ListedSets(_Task):
    def __init__(self, values: list[_Value]) -> None:
        self.values = values

    def run(self, n: int, draw: _Draw, /) -> None:
        draw.values.append(self.values[int(draw.rng.random() * len(self.values))])


class _SetWeights(_Series):
    """Sets are counted with signs, so their weights come from exact counts."""

    def __init__(self, cls: _PSet, tables: _SetTables) -> None:
        super().__init__(cls.least, cls.most, self.weight)
        self.cls = cls
        self.tables = tables
        self.exact = tables.exact.of(cls)
        self.drawers: dict[int, _Task] = {}

    def weight(self, n: int) -> list[_Term]:
        count, tables = self.exact[n], self.tables
        exact = _ROUNDED.divide(Decimal(count.numerator), count.denominator)
        weight = _ROUNDED.multiply(exact, _ROUNDED.power(tables.x, n * tables.level))
        return [_Term(cast(_Count, float(weight)), None, _NOTHING, 0)]

    @cached_property
    def item_size(self) -> _SizeOnly:
        return _SizeOnly(self.tables.of(self.cls.item))

    @cached_property
    def labelled(self) -> _Series:
        return _sets(self.tables, self.item_size, self.cls.low, self.cls.high)

    @cached_property
    def until_distinct(self) -> _UntilDistinct:
        item = self.tables.of(self.cls.item)
        return _UntilDistinct(self.cls, _pushing(self.labelled), _pushing(item))

    def run(self, n: int, draw: _Draw, /) -> None:
        if n not in self.drawers:
            self.drawers[n] = self.drawer(n, draw)
        self.drawers[n].run(n, draw)

    def drawer(self, n: int, draw: _Draw) -> _Task:
        is_likely = self[n] >= _LEAST_DISTINCT * self.labelled[n]
        drawer = self.until_distinct if is_likely else self.exact
        count = self.exact[n]
        if (
            self.cls.grammar.is_weighted
            or n > _LARGEST_LISTED_SET
            or count > _MOST_LISTED_SETS
        ):
            return drawer
        # A generator of its own finds them all, and leaves the draw as it was.
        trial = copy.copy(draw)
        trial.rng, trial.values, trial.tasks = Random(n), [], []
        found: dict[_Value, None] = {}
        while len(found) < count:
            drawer.run(n, trial)
            while trial.tasks:
                task, number = trial.tasks.pop()
                task.run(number, trial)
            found[trial.values.pop()] = None
        return _ListedSets(list(found))


class _SetTables(_WeightTables):
    @cached_property
    def exact(self) -> _Tables:
        if self.level == 1:
            return _Tables(self.tuned)
        return cast(_SetTables, self.levels[1]).exact.repeated(self.level)

    def of(self, cls: _Class) -> _Series:
        if isinstance(cls, _PSet):
            return self.remember(cls, lambda: _SetWeights(cls, self))
        return super().of(cls)


def _distinct_sets(repeats: Sequence[complex], low: int, high: float) -> complex:
    """From the values of an item that stands once, twice, and so on."""
    signed = [-each if j % 2 else each for j, each in enumerate(repeats)]
    if low <= 1 and high == math.inf:
        cycles = 0j
        for j in range(len(signed), 0, -1):
            cycles += signed[j - 1] / j
        return _exponential(cycles, low, high)
    by_number, total = [1 + 0j], complex(low == 0)
    while (number := len(by_number)) <= high:
        term = 0j
        for cycle, rest in zip(signed, reversed(by_number)):
            term += cycle * rest / number
        by_number.append(term)
        if number >= low:
            total += term
            if not abs(term) > 1e-18 * abs(total):
                break
    return total


def _distinct_equation(system: _Equations, cls: _PSet) -> _Equation:
    """Its one pair is the labelled set, which has more structures than it does."""
    series = cast(_SetWeights, system.tables.of(cls))

    def sets(low: int, high: float) -> _Equation:
        sizes = system.formula(
            series.item_size, list, lambda: [system.of(cls.item)], complex
        )
        return system.formula(
            _sets(system.tables, sizes.series, low, high),
            lambda: [_Pairing(sizes, sets(max(low - 1, 0), high - 1), marked=True)],
            lambda: [sizes],
            lambda value: _exponential(value, low, high),
        )

    return system.formula(
        series,
        lambda: [_Pairing(sets(cls.low, cls.high), system.nothing)],
        lambda: _repeats(system, cls),
        lambda *repeats: _distinct_sets(repeats, cls.low, cls.high),
    )


class _SetSplitter(_Splitter):
    def _split(self, equation: _Equation) -> _LargeSeries:
        series = equation.series
        if isinstance(series, _SizeOnly):
            return cast(_LargeSeries, series)
        if not isinstance(series, _SetWeights):
            return super()._split(equation)
        labelled, item = equation.pairs[0].left, equation.system.of(series.cls.item)
        task = _UntilDistinct(
            series.cls,
            lambda size, draw: self.push(labelled, size, draw),
            lambda size, draw: self.push(item, size, draw),
        )
        return cast(_LargeSeries, task)


class _SetTailCounting(_TailCounting):
    def new_splitter(self, number: int, head: int, period: int) -> _Splitter:
        if number not in self.head_tables:
            log_x = self.regimes[number].log_x
            self.head_tables[number] = _SetTables(log_x, frozenset(), self.tables.tuned)
        return _SetSplitter(super().new_splitter(number, head, period).tails)
