"""Multisets: a set of cycles, each one item some number of times over."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import cache
from operator import add, mul
from random import Random

from ..core.classes import _Child
from ..core.draw import _are_constant, _Draw, _Node, _Stream
from ..core.laws import _Law, _log_sum, _Option, _Parameter, _Step
from ..core.series import _NOTHING, _Count, _Series, _Term
from ..core.tables import _Tables
from ..core.values import _Value
from .lengths import _NEGLIGIBLE, _LengthLaw, _LengthWeights, _log_sets, _poissonian
from .ordering import _compares_safely, _in_order
from .sequences import _flatten
from .symmetries import _Copies, _copies, _divisors, _Symmetric

_ALTERNATING_TERMS = 22


@cache
def _alternating_weights() -> list[float]:
    """Coefficients of the shifted Chebyshev polynomial, summed from the far end."""
    n = _ALTERNATING_TERMS
    terms = [n * 4**k * math.comb(n + k, 2 * k) // (n + k) for k in range(n + 1)]
    return [(-1) ** k * sum(terms[k + 1 :]) / sum(terms) for k in range(n)]


def _repeated(series: _Series, times: int) -> _Series:
    def terms(n: int) -> list[_Term]:
        return [] if n % times else [_Term(1, _copies(times), series, n // times)]

    return _Series(times * series.least, times * series.most, terms)


class _MSet(_Symmetric):
    tag = "MSet"
    # The sign with which cycles of even length are counted.
    sign = 1

    def make(self, children: Sequence[_Value], draw: _Draw) -> _Value:
        items = _flatten(children)
        return (self.tag, *(_in_order(items) if len(items) > 1 else items))

    def stream(self, sources: list[_Stream], draw: _Draw) -> _Stream:
        make = self.make
        if _are_constant(sources) or not _compares_safely():
            return super().stream(sources, draw)
        if len(sources) == 2:
            return self.pairs(sources[0], sources[1], draw)
        if len(sources) > 2:
            return self.stream_over(zip(*sources), draw)
        return (
            ("MSet", run) if type(run) is tuple else make([run], draw)
            for run in sources[0]
        )

    def stream_over(self, rows: _Stream, draw: _Draw) -> _Stream:
        if _compares_safely():
            return self.quickly_sorted(rows, draw)
        return super().stream_over(rows, draw)

    def pairs(self, firsts: _Stream, seconds: _Stream, draw: _Draw) -> _Stream:
        """Two items need no call of `sorted`, which takes longer than all the rest."""
        for a, b in zip(firsts, seconds):
            if type(a) is type(b) is tuple:
                try:
                    node = ("MSet", b, a) if b < a else ("MSet", a, b)
                except RecursionError:
                    node = self.make([a, b], draw)
            else:
                node = self.make([a, b], draw)
            yield node

    def quickly_sorted(self, rows: _Stream, draw: _Draw) -> _Stream:
        for row in rows:
            items = _flatten(row) if list in map(type, row) else row
            try:
                node = ("MSet", *sorted(items))
            except RecursionError:
                node = self.make(items, draw)
            yield node

    def canonical(self, value: _Value, children: list[_Child]) -> _Value:
        return (self.tag, *_in_order([child.value for child in children]))

    def items(self, tables: _Tables) -> _Series:
        if self.high == math.inf:
            return self.at_least(tables, self.low)
        least = self.item.least

        def terms(n: int) -> list[_Term]:
            longest = min(self.high, n // least) if least else self.high
            lengths = range(self.low, int(longest) + 1)
            return [_Term(1, None, self.exactly(tables, m), n) for m in lengths]

        return _Series(self.low * least, self.most, terms)

    def exactly(self, tables: _Tables, m: int) -> _Series:
        """`m` items, by Newton's identity: the first lies in a cycle of length j."""

        @cache
        def by_first_cycle() -> list[tuple[_Count, _Series]]:
            rows: list[tuple[_Count, _Series]] = []
            for j in range(1, m + 1):
                cycle = _repeated(self.item_series(tables, j), j)
                both = tables.pair(cycle, self.exactly(tables, m - j))
                rows.append((tables.ratio(self.sign ** (j - 1), m), both))
            return rows

        def terms(n: int) -> list[_Term]:
            return [_Term(share, None, both, n) for share, both in by_first_cycle()]

        if m == 0:
            return _NOTHING
        least, most = m * self.item.least, m * self.item.most
        return tables.remember((self, m), lambda: _Series(least, most, terms))

    def marked_cycles(self, tables: _Tables, low: int, high: float) -> _Series:
        """Cycles with a length from `low` to `high`, each times its item's size."""

        def terms(n: int) -> list[_Term]:
            return [
                _Term(
                    self.sign ** (j - 1) * (n // j),
                    _copies(j),
                    self.item_series(tables, j),
                    n // j,
                )
                for j in _divisors(n)
                if low <= j <= high
            ]

        return _Series(low * self.item.least, high * self.item.most, terms)

    def at_least(self, tables: _Tables, low: int) -> _Series:
        """A marked atom lies in one cycle, and the rest need that many items fewer."""

        def with_cycle(shortest: int, longest: float) -> _Series:
            rest = self.at_least(tables, max(low - shortest, 0))
            return tables.pair(self.marked_cycles(tables, shortest, longest), rest)

        @cache
        def by_marked_cycle() -> list[_Series]:
            too_short = [with_cycle(j, j) for j in range(1, low)]
            return [*too_short, with_cycle(max(low, 1), math.inf)]

        def terms(n: int) -> list[_Term]:
            if n == 0:
                return [_Term(1, None, _NOTHING, 0)]
            share = tables.ratio(1, n)
            return [_Term(share, None, both, n) for both in by_marked_cycle()]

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
        while len(terms) < _ALTERNATING_TERMS and terms[-1] > 1e-19:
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
            logs.append(_log_sum(map(add, items, logs[::-1])) - math.log(m))

    def log_by_length(self, at: _Parameter) -> list[float]:
        """The same, as far as the bounds allow and the weights matter."""
        logs, largest = [], -math.inf
        for m, log in enumerate(self.log_lengths(at)):
            logs.append(log)
            if m >= self.low:
                largest = max(largest, log)
                if m >= self.high or not log > largest - _NEGLIGIBLE - 5:
                    break
        return logs

    def log_by_cycles(self, at: _Parameter) -> float | None:
        """The value as a set of cycles, unless the bounds cut most of that away."""
        if self.high < math.inf:
            return None
        whole = _log_sets(self.log_cycles(at), min(self.low, 1), math.inf)
        if self.low <= 1:
            return whole
        too_short = itertools.islice(self.log_lengths(at), 1, self.low)
        share = math.exp(_log_sum(too_short) - whole)
        return whole + math.log1p(-share) if share < 0.1 else None

    def log_value(self, at: _Parameter) -> float:
        log = self.log_by_cycles(at)
        return _log_sum(self.log_by_length(at)[self.low :]) if log is None else log

    def cycle_law(self, at: _Parameter, times: int) -> _Law:
        item = self.item_law(at, times)
        only = _Option(0.0, _copies(times), item.least, (item,))
        key = self, "cycle", times
        return at.remember(key, lambda: _Law(item.least, lambda: [only]))

    def law(self, at: _Parameter) -> _Law:
        if self.log_by_cycles(at) is None:
            return self.law_by_length(at)
        weights = _poissonian(self.log_cycles(at), min(self.low, 1), math.inf)
        law = _LengthLaw(at.level * self.least, self, _CycleLaw(self, at), weights)
        return law if self.low <= 1 else _EnoughItems(self, at, law)

    def law_by_length(self, at: _Parameter) -> _Law:
        """Choose the number of items, and then their cycles one by one."""
        logs = self.log_by_length(at)
        least = at.level * self.item.least

        def first_cycles(m: int, node: _Node) -> Iterator[_Option]:
            for j in range(1, m + 1):
                log = self.log_item(at, j) + logs[m - j] - math.log(m)
                first = self.cycle_law(at, j) if j > 1 else at.law(self.item)
                children = (first, exactly(m - j)) if j < m else (first,)
                yield _Option(log, node, m * least, children)

        @cache
        def exactly(m: int) -> _Law:
            return _Law(m * least, lambda: first_cycles(m, _copies(1)))

        def lengths() -> Iterator[_Option]:
            for m in range(self.low, len(logs)):
                yield _Option(logs[m], self, m * least, (exactly(m),) if m else ())

        return _Law(at.level * self.least, lengths)


class _CycleLaw(_LengthLaw):
    """One item, a random number of times over."""

    single = 128

    def __init__(self, cls: _MSet, at: _Parameter) -> None:
        def log(length: int) -> float:
            return cls.log_item(at, length) - math.log(length)

        item = at.law(cls.item)
        super().__init__(item.least, cls, item, _LengthWeights(log, 1, math.inf, 1))
        self.cls = cls
        self.at = at

    def step(self, length: int) -> _Step:
        item = self.cls.item_law(self.at, length)
        return _Step(_copies(length), item.least - self.least, (item,))


class _EnoughItems(_Law):
    """A set of cycles from the law `free`, drawn again until they hold enough items."""

    def __init__(self, cls: _MSet, at: _Parameter, free: _LengthLaw) -> None:
        super().__init__(free.least, lambda: [_Option(0.0, cls, free.least, ())])
        self.cls = cls
        self.at = at
        self.free = free

    def draw(self, rng: Random) -> _Step:
        while True:
            nodes = [cycle.draw(rng).node for cycle in self.free.draw(rng).children]
            lengths = [node.times for node in nodes if isinstance(node, _Copies)]
            if sum(lengths) >= self.cls.low:
                laws = [self.cls.cycle_law(self.at, times) for times in lengths]
                growth = sum(law.least for law in laws) - self.least
                return _Step(self.cls, growth, laws)
