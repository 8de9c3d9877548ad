"""Unlabelled cycles: a run of items, some number of times over."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from .draw import _Draw
from .labelled import _cycles
from .laws import _Law, _log_sum, _Option, _Parameter
from .lengths import (
    _NEGLIGIBLE,
    _Lengths,
    _log_cycles,
    _logarithmic,
)
from .ordering import _least_rotation
from .sequences import _flatten, _Seq, _sequences
from .series import _Series, _Tables, _Term
from .symmetries import _copies, _divisors, _Symmetric


@cache
def _totient(n: int) -> int:
    return n - sum(map(_totient, _divisors(n)[:-1]))


class _Necklace(_Symmetric):
    tag = "Cyc"

    def make(self, children: Sequence[Any], draw: _Draw) -> Any:
        return (self.tag, *_least_rotation(_flatten(children)))

    def run_lengths(self, times: int) -> tuple[int, float]:
        """The bounds on a run of items that stands `times` over."""
        most = self.high if self.high == math.inf else self.high // times
        return -(-self.low // times), most

    def items(self, tables: _Tables) -> _Series:
        # Without weights or bounds, one table serves every number of repeats.
        shared = cache(_cycles)

        def runs(j: int) -> _Series:
            return shared(tables, self.item_table(tables, j), *self.run_lengths(j))

        def by_size(n: int) -> list[_Term]:
            return [
                (tables.ratio(_totient(j), j), _copies(j), runs(j), n // j)
                for j in _divisors(n)
                if j * self.run_lengths(j)[0] <= self.high
            ]

        def by_length(n: int) -> list[_Term]:
            return [
                (
                    tables.ratio(_totient(j), m),
                    _copies(j),
                    _sequences(tables, self.item_table(tables, j), m // j, m // j),
                    n // j,
                )
                for m in range(self.low, int(self.high) + 1)
                for j in _divisors(math.gcd(m, n))
            ]

        return _Series(self.least, self.most, by_size if self.item.least else by_length)

    def log_runs(self, at: _Parameter) -> list[float]:
        def log_run(j: int) -> float:
            low, high = self.run_lengths(j)
            if low > high:
                return -math.inf
            return math.log(_totient(j) / j) + _log_cycles(
                self.log_item(at, j), low, high
            )

        logs = [top := log_run(1)]
        while len(logs) < self.high and top < math.inf:
            faded = not logs[-1] > top - _NEGLIGIBLE - 5
            if faded and len(logs) >= self.low and self.high == math.inf:
                break
            logs.append(log_run(len(logs) + 1))
            top = max(top, logs[-1])
        return logs

    def log_value(self, at: _Parameter) -> float:
        return _log_sum(self.log_runs(at))

    def law(self, at: _Parameter) -> _Law:
        def options() -> Iterator[_Option]:
            for j, log in enumerate(self.log_runs(at), 1):
                if log > -math.inf:
                    weights = _logarithmic(self.log_item(at, j), *self.run_lengths(j))
                    run = _Lengths(least, _copies(j), self.item_law(at, j), weights)
                    yield log, self, least, (run,)

        least = self.least_at(at)
        return _Law(least, options)


class _PlainNecklace(_Seq):
    """Cycles of a class with one structure, which no rotation changes."""

    tag = "Cyc"
