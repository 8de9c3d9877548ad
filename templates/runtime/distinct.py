"""Unlabelled sets, whose items must be built before they can be told apart."""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate
from random import Random
from typing import Any

from .classes import _Class, _Rule
from .draw import _Draw
from .laws import _Attempt, _Law, _Parameter, _Step
from .lengths import _Lengths, _log_sets, _poissonian
from .multisets import _MSet
from .ordering import _compare
from .rejection import _Rejection, _replay
from .series import _Series, _Tables, _Term


def _exact_choice(weights: list[Any], rng: Random) -> int:
    """An index, in proportion to weights that are ints or Fractions."""
    scale = math.lcm(*{weight.denominator for weight in weights})
    sums = list(accumulate(int(weight * scale) for weight in weights))
    return bisect(sums, rng.randrange(sums[-1]))


def _weight_in(cls: _Class, value: Any, tables: _Tables) -> Any:
    weight, pending = 1, [(cls, value)]
    while pending:
        cls, value = pending.pop()
        if isinstance(cls, _Rule):
            found = cls.alternatives.get(None) or cls.alternatives[value[0]]
            weight *= found.ways(tables, 0)
        pending += cls.split(value)[1]
    return weight


class _Resume:
    """A task that runs a generator, which yields when it waits for other tasks."""

    def __init__(self, steps: Iterator[tuple[_Series, int]]) -> None:
        self.steps = steps

    def run(self, _: int, draw: _Draw) -> None:
        if wanted := next(self.steps, None):
            draw.tasks += (self, 0), wanted


class _Distinct(_Series):
    """Counted with signs, so drawn another way: item by item, each from those left."""

    def __init__(self, cls: _PSet, tables: _Tables, signed: _Series) -> None:
        super().__init__(signed.least, signed.most, lambda n: [(1, None, signed, n)])
        self.cls, self.tables = cls, tables

    def run(self, n: int, draw: _Draw) -> None:
        draw.tasks.append((_Resume(self.pick_items(n, draw)), 0))

    def rows(self, n: int, rng: Random) -> list[list[Any]]:
        """Row r counts, by size, the ways to go on while r more items are needed."""
        cls, tables, least = self.cls, self.tables, self.cls.item.least
        if cls.high == math.inf:
            rows = [cls.at_least(tables, r) for r in range(cls.low + 1)]
        else:
            terms = cls.signed(tables).terms(n)
            needed = cls.low + _exact_choice([term[2][n] for term in terms], rng)
            rows = [cls.exactly(tables, r) for r in range(needed + 1)]
        sizes = [n - least * r for r in reversed(range(len(rows)))]
        return [[row[m] for m in range(size + 1)] for row, size in zip(rows, sizes)]

    def pick_items(self, n: int, draw: _Draw) -> Iterator[tuple[_Series, int]]:
        open_ended, item = self.cls.high == math.inf, self.tables.of(self.cls.item)
        rows = self.rows(n, draw.rng)
        taken: dict[int, list[Any]] = {}
        while n if open_ended else len(rows) > 1:
            rest = rows[-2:][0]
            # In an open-ended set, the next item is the one that holds a random atom.
            weights = [
                (size if open_ended else 1) * item[size] * rest[n - size]
                if n - size < len(rest) and rest[n - size]
                else 0
                for size in range(n + 1)
            ]
            size = _exact_choice(weights, draw.rng)
            yield item, size
            value, weight = draw.values.pop(), 1
            if any(_compare(value, other) == 0 for other in taken.get(size, ())):
                continue
            weight = _weight_in(self.cls.item, value, self.tables)  # only: weights
            left = [row[: n - size + 1] for row in rows[:-1] or rows]
            for r, row in enumerate(left):
                if r or open_ended:
                    fewer = left[max(r - 1, 0)]
                    for m in range(size, len(row)):
                        row[m] -= weight * fewer[m - size]
            # The size was chosen as if the rest could use this item again.
            allowed = left[-1][n - size]
            if _exact_choice([rest[n - size] - allowed, allowed], draw.rng):
                taken.setdefault(size, []).append(value)
                draw.values.append(value)
                rows, n = left, n - size


class _WithAtoms(_Class):
    """The structures of a class that are not of size 0, for counting only."""

    def __init__(self, whole: _Class) -> None:
        super().__init__(1, whole.most)
        self.series = lambda tables: _Series(
            1, whole.most, lambda n: [(1, None, tables.of(whole), n)]
        )


class _PSet(_MSet):
    tag = "PSet"
    sign = -1

    @cached_property
    def solid(self) -> _PSet:
        return _PSet(_WithAtoms(self.item))

    def exactly(self, tables: _Tables, m: int) -> _Series:
        """Items of size 0 are counted apart, or a recursion would wait on itself."""
        signed = super().exactly(tables, m)
        if self.item.least or not m:
            return signed

        def terms(n: int) -> list[_Term]:
            if n == 0:
                return [(1, None, signed, 0)]
            empty = [self.exactly(tables, k)[0] for k in range(m)]
            return [
                (ways, None, self.solid.exactly(tables, m - k), n)
                for k, ways in enumerate(empty)
                if ways
            ]

        return tables.remember((self, m, 0), lambda: _Series(0, signed.most, terms))

    def signed(self, tables: _Tables) -> _Series:
        return tables.remember((self, "signed"), lambda: _MSet.items(self, tables))

    def items(self, tables: _Tables) -> _Series:
        return _Distinct(self, tables, self.signed(tables))

    def log_value(self, at: _Parameter) -> float:
        return _log_sets(self.log_alternating(at), self.low, math.inf)

    def law(self, at: _Parameter) -> _Law:
        """Only the candidates, which `_DistinctRejection` thins out."""
        weights = _poissonian(at.logs[self.item], self.low, math.inf)
        return _Lengths(self.least_at(at), self, at.law(self.item), weights)


def _flat(value: Any) -> tuple[Any, ...]:
    """A key for a structure, which is safe to hash at any depth."""
    parts, pending = [], [value]
    while pending:
        if type(part := pending.pop()) is tuple:
            pending += part
            part = (len(part),)
        parts.append(part)
    return tuple(parts)


class _Candidates:
    """A set while its items are drawn.

    A structure of weight u comes up a Poisson(u) number of times. Keeping each with
    probability log(1 + u) / u, and once at most, leaves it there with u / (1 + u).
    """

    def __init__(self, law: _Lengths, first: int, below: int, size: int) -> None:
        self.law, self.first, self.below = law, first, below
        self.start, self.size = first + 1, size  # Of the script, before this item.
        self.count = 0
        # By size: the steps of the only item, or the keys of several.
        self.kept: dict[int, slice | set[tuple[Any, ...]]] = {}

    def is_new(self, size: int, script: list[_Step], draw: _Draw) -> bool:
        steps = slice(self.start, len(script))
        if (others := self.kept.setdefault(size, steps)) is steps:
            return True
        if isinstance(others, slice):
            others = self.kept[size] = {_flat(_replay(script[others], draw))}
        known = len(others)
        others.add(_flat(_replay(script[steps], draw)))
        return len(others) > known

    def judge(self, size: int, script: list[_Step], log_x: float, draw: _Draw) -> int:
        """Keep the item that has just ended, or take it back. Returns the new size."""
        own = size - self.size + self.law.item.least
        weight = math.exp(own * log_x)
        kept = draw.rng.random() * weight <= math.log1p(weight)
        if kept and self.is_new(own, script, draw):
            self.count += 1
        else:
            del script[self.start :]
            size -= own
        self.start, self.size = len(script), size
        return size


class _DistinctRejection(_Rejection):
    def attempt(self, at: _Parameter, cls: _Class, limit: int, draw: _Draw) -> _Attempt:
        # Thinning takes back m atoms with a probability of the order of x**m.
        limit += int(60 / -at.log_x)
        pending, size, rng = [at.law(cls)], cls.least, draw.rng
        script: list[_Step] = []
        sets: list[_Candidates] = []
        ends = [-1]  # For each of `sets`, what is pending when its current item ends.
        while pending:
            law = pending.pop()
            node, growth, children = step = law.draw(rng)
            script.append(step)
            size += growth
            if size > limit:
                break
            if children and type(node) is _PSet and isinstance(law, _Lengths):
                sets.append(_Candidates(law, len(script) - 1, len(pending), size))
                ends.append(len(pending) + len(children) - 1)
            pending += children
            while ends[-1] == len(pending):
                size = (last := sets[-1]).judge(size, script, at.log_x, draw)
                ends[-1] -= 1
                if last.below == len(pending):
                    del sets[-1], ends[-1]
                    script[last.first] = last.law.step(last.count)
                    if last.count < last.law.weights.low:
                        size -= script.pop()[1]
                        pending.append(last.law)
        return script, size
