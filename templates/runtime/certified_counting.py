"""The recursive method with no rounding bias.

A term is chosen with the probability of its exact weight over a count that may be too
large, and the draw starts again with what is left. Along a whole draw the counts
cancel, so each structure comes out with its weight over the same number.
"""

from __future__ import annotations

import decimal
from collections.abc import Iterator
from decimal import Context, Decimal
from functools import lru_cache
from random import Random
from typing import Any

from .chances import _BITS, _Chance, _directed, _product
from .counting import _Counting
from .draw import _GAVE_UP, _LOCK, _Draw
from .series import _NOTHING, _Pairs, _Series, _Term
from .sizes import _pick_size

_TABLE_DIGITS = 19


class _BitsOnly(Random):
    """Stands in for a generator, so that no choice is made in floats unnoticed."""

    def __init__(self, rng: Random) -> None:
        self.rng = rng

    def getrandbits(self, k: int) -> int:
        return self.rng.getrandbits(k)

    def random(self) -> float:
        raise ValueError("certified=True cannot draw this construction exactly")


def _from_the_ends(pairs: _Pairs, n: int, index: int) -> int:
    """The left part's size: least and greatest in turn, as most splits are uneven."""
    return pairs.splits(n)[-1 - index // 2 if index % 2 else index // 2]


@lru_cache(maxsize=4096)
def _splits(pairs: _Pairs, n: int) -> _Chance:
    def weights(rounding: Context) -> Iterator[Decimal]:
        for turn in range(len(pairs.splits(n))):
            k = _from_the_ends(pairs, n, turn)
            yield _product(rounding, pairs.left.counts[k], pairs.right.counts[n - k])

    return _Chance(weights, pairs.counts[n])


@lru_cache(maxsize=4096)
def _terms(series: _Series, n: int) -> tuple[_Chance, list[_Term]]:
    def weights(rounding: Context) -> Iterator[Decimal]:
        for ways, _, table, m in terms:
            exact: Any = getattr(ways, "exact", ways)
            yield _product(rounding, exact, table.counts[m])

    terms = series.live_terms(n)
    return _Chance(weights, series.counts[n]), terms


def _attempt_exactly(table: _Series, size: int, draw: _Draw) -> bool:
    """Leave one structure in `draw.values`, unless a choice falls to what is left."""
    draw.values.clear()
    draw.tasks = [(table, size)]
    tasks, rng = draw.tasks, draw.rng
    while tasks:
        task, n = tasks.pop()
        if task is _NOTHING:
            continue
        if type(task).run is _Pairs.run:
            if (index := _splits(task, n).index(rng.getrandbits(_BITS), rng)) < 0:
                return False
            k = _from_the_ends(task, n, index)
            tasks += (task.right, n - k), (task.left, k)
        elif type(task).run is _Series.run:
            chance, terms = _terms(task, n)
            if (index := chance.index(rng.getrandbits(_BITS), rng)) < 0:
                return False
            _, node, table, m = terms[index]
            if node:
                tasks.append((node, len(draw.values)))
            tasks.append((table, m))
        else:
            task.run(n, draw)
    return True


class _CertifiedCounting(_Counting):
    def draw(self, low: int, high: int, draw: _Draw) -> Any:
        size = _pick_size(low, high, draw.rng)
        draw.rng = _BitsOnly(draw.rng)
        with _LOCK, decimal.localcontext(_directed(_TABLE_DIGITS)[1]):
            table = self.tables.of(self.start)
            while table[size]:
                draw.deal_labels(size)  # only: labelled
                if _attempt_exactly(table, size, draw):
                    return draw.values.pop()
        return _GAVE_UP
