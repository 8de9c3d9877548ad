"""The method "counting", at sizes whose tables would take too long to fill."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import takewhile
from typing import NamedTuple, cast

from ..core.collector import _LOCK
from ..core.draw import _GAVE_UP, _Draw
from ..core.grammar import _Grammar
from ..core.laws import _Parameter
from ..core.rules import _Rule
from ..core.tables import _Tables
from ..core.values import _Value
from ..methods.counting import _Counting
from .contours import _Singularities, _Tails
from .equations import _Equations, _Recipes
from .splits import _Splitter, _WeightlessSize
from .weights import _WeightTables

# An x with this mean size is near where a deep class would have its pole.
_MEAN_NEAR_POLE = 3000


class _Regime(NamedTuple):
    """How the counts grow at the `sizes` of one range.

    No structure of those sizes uses an alternative in `dropped`, which has their
    places in each rule. `log_x` is the logarithm of the radius of the others. The
    first of the `heads` and `periods` to pass the guard are used.

    Trees of bounded height may have no radius, and yet grow as if at a pole up to some
    size. Then `near_pole` gives the x for a mean size, and `log_x` is not used.
    """

    sizes: range
    log_x: float
    order: float
    heads: Sequence[int]
    periods: Sequence[int]
    dropped: Mapping[str, Sequence[int]] = {}
    near_pole: Callable[[int], _Parameter] | None = None

    def trials(self) -> Iterator[tuple[int, int]]:
        """Each head and period in turn. A head holds 16 whole periods at least.

        Any period but the first is a guess, and is tried with one head only.
        """
        first, *guesses = self.periods
        for head in self.heads:
            fitting = [each for each in guesses if 16 * each <= head]
            guesses = guesses[len(fitting) :]
            for period in first, *fitting:
                yield head + -head % period, period


class _TailCounting(_Counting):
    """The recursive method, with a table for the small sizes only.

    The counts of larger sizes are contour integrals, which are checked against the
    table. Rounding can change a structure's chance, but never its size or validity.
    A first draw of size n takes about `set_up + steps * n` steps.
    """

    tables_type: type[_WeightTables] = _WeightTables
    splitter_type: type[_Splitter] = _Splitter

    def __init__(
        self,
        grammar: _Grammar,
        tables: _Tables,
        work: Sequence[float],
        regimes: Sequence[_Regime],
        recipes: _Recipes,
        set_up: float,
        steps: float,
    ) -> None:
        super().__init__(grammar.start, tables, work)
        self.grammar = grammar
        self.regimes = regimes
        self.recipes = recipes
        self.set_up = set_up
        self.steps = steps
        self.head_tables: dict[int, _WeightTables] = {}
        self.splitters: dict[tuple[int, int, int], _Splitter] = {}

    def cost(self, low: int, high: int) -> float:
        return min(super().cost(low, high), self.cost_with_tails(high))

    def first_cost(self, low: int, high: int) -> float:
        return min(super().first_cost(low, high), self.cost_with_tails(high))

    def cost_with_tails(self, size: int) -> float:
        number = self.regime_of(size)
        if number is None or not self.regimes[number].heads:
            return math.inf
        return self.set_up + self.steps * size

    def checked_cost(self, low: int, high: int) -> float:
        with _LOCK:
            splitter = self.splitter(high)
        if splitter is None:
            return super().cost(low, high)
        regime = self.regimes[self.regime_of(high) or 0]
        head, period = splitter.tails.head, splitter.tails.period
        failed = list(takewhile((head, period).__ne__, regime.trials()))
        if not failed:
            return self.cost(low, high)
        contours = sum(period for _, period in failed) / regime.periods[0]
        retrying = contours * self.set_up + self.table_steps(head)
        return self.cost_with_tails(high) + retrying

    def splitter(self, size: int) -> _Splitter | None:
        """None where the tables are quicker, or no tail passes the guard."""
        if super().first_cost(size, size) <= 2 * self.cost_with_tails(size):
            return None
        number = self.regime_of(size)
        if number is None:
            return None
        for head, period in self.regimes[number].trials():
            if head <= size:
                key = number, head, period
                if key not in self.splitters:
                    self.splitters[key] = self.new_splitter(*key)
                tails = self.splitters[key].tails
                if tails.reaches(size):
                    return self.splitters[key] if tails.stands_out(size) else None
                if tails.contours:
                    break  # The head and the period were right.
        return None

    def regime_of(self, size: int) -> int | None:
        """The place of the first that holds `size`."""
        places = (i for i, each in enumerate(self.regimes) if size in each.sizes)
        return next(places, None)

    def is_only_way(self, low: int, high: int) -> bool:
        """The other methods rely on alternatives that these sizes cannot use."""
        period = math.lcm(*(each.sizes.step for each in self.regimes))
        if high - low >= period:
            return False
        numbers = map(self.regime_of, (low, high))
        return all(i is not None and self.regimes[i].dropped for i in numbers)

    def new_splitter(self, number: int, head: int, period: int) -> _Splitter:
        regime = self.regimes[number]
        if number not in self.head_tables:
            dropped = frozenset(
                cast(_Rule, self.grammar[name]).alternatives[place]
                for name, places in regime.dropped.items()
                for place in places
            )
            log_x = regime.log_x
            if regime.near_pole:
                log_x = regime.near_pole(_MEAN_NEAR_POLE).log_x
            self.head_tables[number] = self.tables_type(
                log_x, dropped, self.tables.tuned
            )
        system = _Equations(self.head_tables[number], head, self.recipes)
        return self.splitter_type(
            _Tails(system.of(self.start), _Singularities(period, regime.order))
        )

    def draw(self, low: int, high: int, draw: _Draw) -> _Value:
        size = draw.pick_size(low, high)
        with _LOCK:
            if splitter := self.splitter(size):
                # Twice in a row, that would be no accident of rounding.
                with suppress(_WeightlessSize):
                    return self.draw_by(splitter, size, draw)
                return self.draw_by(splitter, size, draw)
        if self.cost(size, size) < super().cost(size, size) > draw.budget:
            # It was only chosen in the hope of a tail.
            return _GAVE_UP
        return super().draw(size, size, draw)

    def draw_by(self, splitter: _Splitter, size: int, draw: _Draw) -> _Value:
        draw.before_build(size)
        draw.values.clear()
        return self.draw_from(splitter.split(splitter.tails.start), size, draw)
