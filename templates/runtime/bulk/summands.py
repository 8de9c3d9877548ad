"""The bulk method for a start that is a sum of products of large collections."""

from __future__ import annotations

import itertools
import math
from bisect import bisect
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import localcontext
from functools import cached_property, lru_cache
from random import Random
from typing import NamedTuple, cast

from ..core.classes import _Class
from ..core.collector import _LOCK
from ..core.draw import _GAVE_UP, _Draw, _Method
from ..core.laws import _log_sum
from ..core.rules import _Alternative, _Rule
from ..core.series import _log_count
from ..core.tables import _ROUNDED
from ..core.values import _Value
from ..methods.counting import _Counting

# Makes one structure of each class of a core, once the labels are dealt.
_Build = Callable[[], list[_Value]]

# Outside the cores, a class with fewer sizes makes a summand for each.
_FEW_SIZES = 32

# Sums of weights with signs need so many digits, and may lose most of them.
_SIGNED_DIGITS = 100

# Up to this size, a closer estimate would take longer than a draw.
_TOO_SMALL_TO_ESTIMATE = 100


class _Lottery:
    """Draws an index in proportion to weights, which are given as logarithms."""

    def __init__(self, logs: Iterable[float]) -> None:
        logs = list(logs)
        self.log_total = _log_sum(logs)
        shares = (math.exp(log - self.log_total) for log in logs)
        self.bounds = list(itertools.accumulate(shares))

    def draw(self, rng: Random) -> int:
        return bisect(self.bounds, rng.random() * self.bounds[-1])


class _Majorant:
    """Attempts at one size. Each yields a structure of weight w with chance w / bound.

    So majorants that are chosen in proportion to their bounds make up a majorant for
    their union, though none of them knows how many structures it has.
    """

    log_bound: float

    def attempt(self, draw: _Draw) -> _Build | None:
        raise NotImplementedError

    def after_failure(self) -> _Majorant:
        """One with a tighter bound, if a failed attempt has shown any."""
        return self


class _Core:
    """The classes that take all of a summand's size, but for a few atoms."""

    def cost(self, size: int) -> float:
        raise NotImplementedError

    def majorants(self, size: int) -> list[_Majorant]:
        raise NotImplementedError


class _Sized(NamedTuple):
    """The structures of one class and size, which counting draws."""

    cls: _Class
    size: int


class _Summand(NamedTuple):
    """`parts` come each after its children. A bare class is one of the core's."""

    atoms: int
    log_weight: float
    parts: tuple[_Alternative | _Sized | _Class, ...]

    @property
    def core(self) -> tuple[_Class, ...]:
        return tuple(part for part in self.parts if isinstance(part, _Class))


_Contender = tuple[_Summand, _Majorant]


def _by_bounds(choices: list[_Contender]) -> _Lottery:
    return _Lottery(each.log_weight + majorant.log_bound for each, majorant in choices)


class _Counted(_Majorant):
    """Proposed by a bound, so that a count is needed only once it is chosen."""

    def __init__(self, counting: _Counting, wanted: _Sized, log_bound: float) -> None:
        self.counting = counting
        self.wanted = wanted
        self.log_bound = log_bound

    def attempt(self, draw: _Draw) -> _Build | None:
        counting, (cls, size) = self.counting, self.wanted
        series = counting.tables.of(cls)
        draw.budget -= 5
        if draw.rng.random() >= math.exp(_log_count(series[size]) - self.log_bound):
            return None
        return lambda: [counting.draw_from(series, size, draw)]

    def after_failure(self) -> _Majorant:
        cls, size = self.wanted
        log_count = _log_count(self.counting.tables.of(cls)[size])
        return _Counted(self.counting, self.wanted, log_count)


class _Outgrown(_Core):
    """A class with far fewer structures than another summand, at large sizes.

    `points` are logarithms of some x and of its value there, for Chernoff's bound.
    """

    def __init__(
        self, counting: _Counting, cls: _Class, points: Sequence[tuple[float, float]]
    ) -> None:
        self.counting = counting
        self.cls = cls
        self.points = points

    def cost(self, size: int) -> float:
        return 0

    def majorants(self, size: int) -> list[_Majorant]:
        bound = min(log_value - size * log_x for log_x, log_value in self.points)
        return [_Counted(self.counting, _Sized(self.cls, size), bound)]


class _Summands(_Method):
    """Multiply out the rules above the cores, and let the summands' majorants compete.

    `cores` makes the core for each product of classes that occurs. All else is finite.
    They share `counting`, whose tables are this method's own and have `digits` digits.
    """

    def __init__(
        self,
        counting: _Counting,
        cores: Callable[[_Counting], Mapping[tuple[_Class, ...], _Core]],
        digits: int = _ROUNDED.prec,
    ) -> None:
        self.counting = counting
        self.cores = cores(counting)
        self.context = _ROUNDED.copy()
        self.context.prec = digits
        self.choices = lru_cache(maxsize=4)(self._choices)

    @cached_property
    def summands(self) -> list[_Summand]:
        return list(self.expand(self.counting.start))

    def expand(self, cls: _Class) -> Iterator[_Summand]:
        tables = self.counting.tables
        if any(cls in core for core in self.cores):
            yield _Summand(0, 0.0, (cls,))
        elif cls.most - cls.least < _FEW_SIZES:
            for size in range(cls.least, int(cls.most) + 1):
                if count := tables.of(cls)[size]:
                    yield _Summand(size, _log_count(count), (_Sized(cls, size),))
        else:
            for node in cast(_Rule, cls).alternatives:
                own = _log_count(node.weight_in(tables))
                for row in itertools.product(*map(self.expand, node.children)):
                    yield _Summand(
                        node.atoms + sum(each.atoms for each in row),
                        math.fsum([own, *(each.log_weight for each in row)]),
                        (*(part for each in row for part in each.parts), node),
                    )

    def with_room(self, size: int) -> Iterator[tuple[_Summand, int]]:
        """The summands that may have `size`, each with what it leaves to its core."""
        for each in self.summands:
            least = sum(cls.least for cls in each.core)
            if least <= size - each.atoms <= sum(cls.most for cls in each.core):
                yield each, size - each.atoms

    def cost(self, low: int, high: int) -> float:
        if high <= _TOO_SMALL_TO_ESTIMATE:
            return 2000 + 20 * high
        with _LOCK, localcontext(self.context):
            cores = [(each.core, left) for each, left in self.with_room(high)]
            costs = [self.cores[core].cost(left) for core, left in cores if core]
        return 2000 + math.fsum(costs)

    def _choices(self, size: int) -> tuple[_Lottery, list[_Contender]]:
        choices = [
            (summand, majorant)
            for summand, left in self.with_room(size)
            for majorant in self.cores.get(summand.core, _NoCore()).majorants(left)
        ]
        return _by_bounds(choices), choices

    def draw(self, low: int, high: int, draw: _Draw) -> _Value:
        size = draw.pick_size(low, high)
        with _LOCK, localcontext(self.context):
            lottery, choices = self.choices(size)
            while draw.budget > 0 and lottery.log_total > -math.inf:
                i = lottery.draw(draw.rng)
                summand, majorant = choices[i]
                if build := majorant.attempt(draw):
                    draw.before_build(size)
                    return self.around(summand, iter(build()), draw)
                if (tighter := majorant.after_failure()) is not majorant:
                    choices = [*choices[:i], (summand, tighter), *choices[i + 1 :]]
                    lottery = _by_bounds(choices)
        return _GAVE_UP

    def around(self, summand: _Summand, core: Iterator[_Value], draw: _Draw) -> _Value:
        values: list[_Value] = []
        for part in summand.parts:
            if isinstance(part, _Alternative):
                first = len(values) - len(part.children)
                values[first:] = [part.make(values[first:], draw)]
            elif isinstance(part, _Sized):
                series = self.counting.tables.of(part.cls)
                values.append(self.counting.draw_from(series, part.size, draw))
            else:
                values.append(next(core))
        return values[0]


class _NoCore(_Core, _Majorant):
    """The empty product: one structure, of size 0."""

    log_bound = 0.0

    def majorants(self, size: int) -> list[_Majorant]:
        return [self]

    def attempt(self, draw: _Draw) -> _Build | None:
        return list
