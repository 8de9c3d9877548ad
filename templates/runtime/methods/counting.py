"""The method "counting": every choice follows a table of counts."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Sequence
from decimal import localcontext

from ..core.classes import _Class
from ..core.collector import _LOCK
from ..core.draw import _Draw, _Task
from ..core.policy import _LastResort
from ..core.series import _NOTHING, _log_count, _Product, _Series
from ..core.tables import _ROUNDED, _Tables
from ..core.values import SizeError, _Value


class _Counting(_LastResort):
    """The recursive method (Flajolet, Zimmermann and Van Cutsem, 1994).

    Filling the tables up to size n takes `work[0] + work[1] * n + ...` steps.
    """

    # Steps for each atom of a draw, from tables that are warm.
    warm_steps = 2.0

    def __init__(self, start: _Class, tables: _Tables, work: Sequence[float] = ()):
        self.start = start
        self.tables = tables
        self.work = work

    def table_steps(self, size: int) -> int:
        return sum(int(steps * size**power) for power, steps in enumerate(self.work))

    def first_cost(self, low: int, high: int) -> float:
        return 2 * high + self.table_steps(high)

    def cost(self, low: int, high: int) -> float:
        tables = self.table_steps(high)
        # Small structures are wanted by the thousand, and share their tables.
        # In a large grammar, the smallest are also those that rejection seldom finds.
        # Past those, the first draw must not take a thousand times the others.
        if high <= 1200 and tables < (10**8 if high <= 300 else 800 * high):
            return self.warm_steps * high + tables / 1000
        return 2 * high + tables

    def draw(self, low: int, high: int, draw: _Draw) -> _Value:
        size = draw.pick_size(low, high)
        draw.before_build(size)
        with _LOCK, localcontext(_ROUNDED):
            series = self.tables.of(self.start)
            if not series[size]:
                raise SizeError(f"no structure has size {size}")
            return self.draw_from(series, size, draw)

    def draw_from(self, series: _Task, size: int, draw: _Draw) -> _Value:
        """One structure of `series`, whose count at `size` is known and not 0."""
        draw.tasks = [(series, size)]
        tasks, values, random = draw.tasks, draw.values, draw.rng.random
        while tasks:
            task, n = tasks.pop()
            # The two commonest kinds of task are run in place, which is quicker.
            while task is not _NOTHING:
                if type(task) is _Series:
                    choice = task.choices.get(n) or task.choice(n)
                    terms = choice.outcomes
                    term = terms[len(terms) > 1 and bisect(choice.bounds, random())]
                    if term.node:
                        tasks.append((term.node, len(values)))
                    task, n = term.children, term.size
                elif isinstance(task, _Product) and task.runs_in_place:
                    split = task.split_choices.get(n) or task.split_choice(n)
                    bounds = split.bounds
                    left = split.outcomes[bisect(bounds, random() * bounds[-1])]
                    tasks.append((task.right, n - left))
                    task, n = task.left, left
                else:
                    task.run(n, draw)
                    break
        return draw.values.pop()

    def log_count(self, cls: _Class, size: int) -> float:
        with _LOCK, localcontext(_ROUNDED):
            return _log_count(self.tables.of(cls)[size])
