"""The recursive method."""

from __future__ import annotations

import decimal
from bisect import bisect
from typing import Any

from .classes import _Class
from .draw import _LOCK, SizeError, _Draw, _Method
from .series import _ROUNDED, _Pairs, _Series, _Tables
from .sizes import _pick_size


def _draw_from(table: _Series, size: int, draw: _Draw) -> Any:
    """One structure of `table`, whose count at `size` is known and not 0."""
    draw.tasks = tasks = [(table, size)]
    while tasks:
        task, number = tasks.pop()
        task.run(number, draw)
    return draw.values.pop()


def _draw_listed(table: _Series, size: int, draw: _Draw) -> Any:
    """The same, with the two commonest kinds of task run in place, which is quicker."""
    draw.tasks = tasks = list[Any]([(table, size)])
    values, random = draw.values, draw.rng.random
    while tasks:
        task, n = tasks.pop()
        while (kind := type(task)) is _Series or kind is _Pairs:
            bounds, terms = task.choices.get(n) or task.choose(n)
            term = terms[bisect(bounds, random() * bounds[-1])]
            if n in task.listings:
                values += term
                break
            if kind is _Pairs:
                tasks.append((task.right, n - term))
                task, n = task.left, term
            else:
                _, node, task, n = term
                if node:
                    tasks.append((node, len(values)))
        else:
            task.run(n, draw)
    return values.pop()


class _Counting(_Method):
    """The recursive method: every choice follows a table of counts."""

    def __init__(self, start: _Class, tables: _Tables, work: tuple[float, ...] = ()):
        self.start, self.tables, self.work = start, tables, work

    def cost(self, low: int, high: int) -> float:
        tables = sum(int(steps * high**power) for power, steps in enumerate(self.work))
        # Small structures are wanted by the thousand, and share their tables.
        shared = high <= 1200 and tables < 6 * 10**6
        per_atom = 2.0  # only: not listed
        per_atom = 0.6 if shared else 2  # only: listed
        return per_atom * high + tables / (1000 if shared else 1)

    def draw(self, low: int, high: int, draw: _Draw) -> Any:
        size = _pick_size(low, high, draw.rng)
        draw.deal_labels(size)  # only: labelled
        with _LOCK, decimal.localcontext(_ROUNDED):
            table = self.tables.of(self.start)
            if not table[size]:
                raise SizeError(f"no structure has size {size}")
            return _draw_listed(table, size, draw)  # only: listed
            return _draw_from(table, size, draw)  # only: not listed
