"""Multisets: a set of cycles, each one item some number of times over."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import repeat
from operator import mul
from random import Random
from typing import Any

from .draw import _Draw, _Node
from .laws import _Law, _log_sum, _Option, _Parameter, _Step
from .lengths import (
    _NEGLIGIBLE,
    _Lengths,
    _log_sets,
    _poissonian,
    _Weights,
)
from .ordering import _compares_safely, _in_order
from .sequences import _flatten
from .series import _NOTHING, _Series, _Tables, _Term
from .symmetries import _Copies, _copies, _divisors, _Symmetric


@cache
def _alternating_weights(n: int = 22) -> list[float]:
    """Coefficients of the shifted Chebyshev polynomial, summed from the far end."""
    terms = [n * 4**k * math.comb(n + k, 2 * k) // (n + k) for k in range(n + 1)]
    return [(-1) ** k * sum(terms[k + 1 :]) / sum(terms) for k in range(n)]


def _repeated(table: _Series, times: int) -> _Series:
    def terms(n: int) -> list[_Term]:
        return [] if n % times else [(1, _copies(times), table, n // times)]

    return _Series(times * table.least, times * table.most, terms)


class _MSet(_Symmetric):
    tag = "MSet"
    sign = 1  # Of the cycles of even length.

    def make(self, children: Sequence[Any], draw: _Draw) -> Any:
        items = _flatten(children)
        return (self.tag, *(_in_order(items) if len(items) > 1 else items))

    def stream(self, sources: list[Iterator[Any]], draw: _Draw) -> Iterator[Any]:
        def nodes() -> Iterator[Any]:
            for row in zip(*sources):
                items = _flatten(row) if list in map(type, row) else row
                try:
                    node = "MSet", *sorted(items)
                except RecursionError:
                    node = self.make(items, draw)
                yield node

        if all(type(each) is repeat for each in sources) or not _compares_safely():
            return super().stream(sources, draw)
        if len(sources) > 1:
            return nodes()
        make, (source,) = self.make, sources
        return (("MSet", a) if type(a) is tuple else make([a], draw) for a in source)

    def items(self, tables: _Tables) -> _Series:
        if self.high == math.inf:
            return self.at_least(tables, self.low)

        def terms(n: int) -> list[_Term]:
            most = min(self.high, n // least) if least else self.high
            lengths = range(self.low, int(most) + 1)
            return [(1, None, self.exactly(tables, m), n) for m in lengths]

        least = self.item.least
        return _Series(self.low * least, self.most, terms)

    def exactly(self, tables: _Tables, m: int) -> _Series:
        """By Newton's identity: the first of the `m` items lies in a cycle."""

        @cache
        def split() -> list[tuple[Any, _Series]]:
            return [
                (
                    tables.ratio(self.sign ** (j - 1), m),
                    tables.pairs(
                        _repeated(self.item_table(tables, j), j),
                        self.exactly(tables, m - j),
                    ),
                )
                for j in range(1, m + 1)
            ]

        def terms(n: int) -> list[_Term]:
            return [(ways, None, table, n) for ways, table in split()]

        bounds = m * self.item.least, m * self.item.most
        return (
            tables.remember((self, m), lambda: _Series(*bounds, terms))
            if m
            else _NOTHING
        )

    def pointed_cycles(self, tables: _Tables, low: int, high: float) -> _Series:
        """Cycles with a length from `low` to `high`, each times its item's size."""

        def terms(n: int) -> list[_Term]:
            return [
                (
                    self.sign ** (j - 1) * (n // j),
                    _copies(j),
                    self.item_table(tables, j),
                    n // j,
                )
                for j in _divisors(n)
                if low <= j <= high
            ]

        return _Series(low * self.item.least, high * self.item.most, terms)

    def pieces(self, tables: _Tables) -> _Series:
        return self.pointed_cycles(tables, 1, math.inf)

    def at_least(self, tables: _Tables, low: int) -> _Series:
        """An atom lies in one cycle, and the rest have that many items fewer."""

        @cache
        def split() -> list[_Series]:
            lengths: list[tuple[int, float]] = [(j, j) for j in range(1, low)]
            return [
                tables.pairs(
                    self.pointed_cycles(tables, *bounds),
                    self.at_least(tables, max(low - bounds[0], 0)),
                )
                for bounds in [*lengths, (max(low, 1), math.inf)]
            ]

        def terms(n: int) -> list[_Term]:
            if n == 0:
                return [(1, None, _NOTHING, 0)]
            return [(tables.ratio(1, n), None, table, n) for table in split()]

        key, least = (self, low, math.inf), low * self.item.least
        return tables.remember(key, lambda: _Series(least, math.inf, terms))

    def log_alternating(self, at: _Parameter, stride: int = 1) -> float:
        """The sum of (-1)**(j - 1) * A(x**(j * stride)) / j, for the items' A.

        Accelerated as by Cohen, Rodriguez Villegas and Zagier (2000): 22 terms leave
        an error under 10**-16 of the first, however near to 1 x may be.
        """
        first = self.log_item(at, stride)
        if math.isinf(first):
            return first
        terms = [1.0]
        while len(terms) < 22 and terms[-1] > 1e-19:
            j = len(terms) + 1
            terms.append(math.exp(min(self.log_item(at, j * stride) - first, 1)) / j)
        if terms[-1] * len(terms) >= 1:
            return math.inf
        # It is at least log(2) once the item is solved for, but not on the way there.
        total = math.fsum(map(mul, terms, _alternating_weights()))
        return first + math.log(max(total, 0.69))

    def log_cycles(self, at: _Parameter) -> float:
        """The same sum without its signs: a multiset is a set, and a multiset twice."""
        logs = [self.log_alternating(at)]
        while logs[0] - _NEGLIGIBLE < logs[-1] < math.inf:
            logs.append(self.log_alternating(at, 2 ** len(logs)))
        return _log_sum(logs)

    def log_lengths(self, at: _Parameter) -> Iterator[float]:
        """The log weight of having 0 items, 1 item, and so on."""
        items: list[float] = []
        logs = [0.0]
        for m in itertools.count(1):
            yield logs[-1]
            items.append(self.log_item(at, m))
            logs.append(_log_sum(map(float.__add__, items, logs[::-1])) - math.log(m))

    def log_by_length(self, at: _Parameter) -> list[float]:
        logs, top = [], -math.inf
        for m, log in enumerate(self.log_lengths(at)):
            logs.append(log)
            if m >= self.low:
                top = max(top, log)
                if m >= self.high or not log > top - _NEGLIGIBLE - 5:
                    break
        return logs

    def log_by_cycles(self, at: _Parameter) -> float | None:
        """The value as a set of cycles, unless the bounds cut most of that away."""
        if self.high < math.inf:
            return None
        whole = _log_sets(self.log_cycles(at), min(self.low, 1), math.inf)
        lengths = [log for _, log in zip(range(self.low), self.log_lengths(at))]
        share = math.exp(_log_sum(lengths[1:]) - whole) if self.low > 1 else 0
        return whole + math.log1p(-share) if share < 0.1 else None

    def log_value(self, at: _Parameter) -> float:
        log = self.log_by_cycles(at)
        return _log_sum(self.log_by_length(at)[self.low :]) if log is None else log

    def cycle_law(self, at: _Parameter, times: int) -> _Law:
        item = self.item_law(at, times)
        option = 0.0, _copies(times), item.least, (item,)
        return at.remember(
            (self, "cycle", times), lambda: _Law(item.least, lambda: [option])
        )

    def law(self, at: _Parameter) -> _Law:
        least = at.level * self.item.least

        def exactly(m: int, node: _Node) -> Iterator[_Option]:
            for j in range(1, m + 1):
                log = self.log_item(at, j) + logs[m - j] - math.log(m)
                first = self.cycle_law(at, j) if j > 1 else at.law(self.item)
                yield log, node, m * least, (first, rest(m - j)) if j < m else (first,)

        @cache
        def rest(m: int) -> _Law:
            return _Law(m * least, lambda: exactly(m, _copies(1)))

        def lengths() -> Iterator[_Option]:
            for m in range(self.low, len(logs)):
                yield logs[m], self, m * least, (rest(m),) if m else ()

        if self.log_by_cycles(at) is None:
            logs = self.log_by_length(at)
            return _Law(self.least_at(at), lengths)
        weights = _poissonian(self.log_cycles(at), min(self.low, 1), math.inf)
        law = _Lengths(self.least_at(at), self, _Cycles(self, at), weights)
        return law if self.low <= 1 else _Enough(self, at, law)


class _Cycles(_Lengths):
    """One item, a random number of times over."""

    single = 128

    def __init__(self, cls: _MSet, at: _Parameter) -> None:
        weights = _Weights(lambda j: cls.log_item(at, j) - math.log(j), 1, math.inf, 1)
        item = at.law(cls.item)
        super().__init__(item.least, cls, item, weights)
        self.cls, self.at = cls, at

    def step(self, length: int) -> _Step:
        item = self.cls.item_law(self.at, length)
        return _copies(length), item.least - self.least, (item,)


class _Enough(_Law):
    """A set of cycles, drawn again until they hold enough items."""

    def __init__(self, cls: _MSet, at: _Parameter, free: _Lengths) -> None:
        super().__init__(free.least, lambda: [(0.0, cls, free.least, ())])
        self.cls, self.at, self.free = cls, at, free

    def draw(self, rng: Random) -> _Step:
        while True:
            nodes = [cycle.draw(rng)[0] for cycle in self.free.draw(rng)[2]]
            lengths = [node.times for node in nodes if isinstance(node, _Copies)]
            if sum(lengths) >= self.cls.low:
                laws = [self.cls.cycle_law(self.at, times) for times in lengths]
                return self.cls, sum(law.least for law in laws) - self.least, laws
