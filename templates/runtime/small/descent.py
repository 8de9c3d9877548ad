"""The loops that go down a structure where its streams would nest too deeply."""

from __future__ import annotations

from bisect import bisect
from decimal import localcontext
from functools import partial
from itertools import islice
from random import Random

from ..core.collector import _LOCK
from ..core.draw import _Node, _Stream
from ..core.series import _NOTHING, _Product, _Series
from ..core.tables import _ROUNDED
from ..core.values import SizeError, _Value
from .supplies import _run_of
from .workshop import _Workshop

# Each stream calls the next, and there are more of them the larger the size.
_LARGEST_STREAMED = 250
# A larger draw uses fewer of them, so that those stay in the processor's cache.
_LOOP_DOWN_TO = 24


class _Descent(dict[tuple[_Series, int], _Stream]):
    """For a series and a size, the stream of the runs of values that it leaves.

    Unless they may be `nested`, a loop makes the very choices that they would make.
    """

    def __init__(self, workshop: _Workshop, nested: bool) -> None:
        self.workshop, self.nested = workshop, nested

    def __missing__(self, key: tuple[_Series, int]) -> _Stream:
        series, size = key
        with _LOCK, localcontext(_ROUNDED):
            if not series[size]:
                raise SizeError(f"no structure has size {size}")
            if size > _LARGEST_STREAMED:
                stream = iter(partial(self.large, series, size), None)
            elif self.nested:
                stream = _run_of(self.workshop.supplies(None, series, size))
            else:
                stream = iter(partial(self.stepwise, series, size), None)
        return self.setdefault(key, stream)

    def large(self, series: _Series, size: int) -> list[_Value]:
        """The plain recursive method, down to the sizes that have streams."""
        random = Random(bytes(islice(self.workshop.octets, 32))).random
        make = self.workshop.make
        values: list[_Value] = []
        tasks: list[tuple[_Series | _Node, int]] = [(series, size)]
        with _LOCK, localcontext(_ROUNDED):
            while tasks:
                task, n = tasks.pop()
                if not isinstance(task, _Series):
                    values[n:] = (make(task, values[n:]),)
                    continue
                while n > _LOOP_DOWN_TO:
                    if isinstance(task, _Product):
                        split = task.split_choices.get(n) or task.split_choice(n)
                        bounds = split.bounds
                        left = split.outcomes[bisect(bounds, random() * bounds[-1])]
                        if left > _LOOP_DOWN_TO:
                            tasks.append((task.right, n - left))
                            task, n = task.left, left
                        else:
                            values += next(self[task.left, left])
                            task, n = task.right, n - left
                    else:
                        choice = task.choices.get(n) or task.choice(n)
                        terms = choice.outcomes
                        term = terms[len(terms) > 1 and bisect(choice.bounds, random())]
                        if term.node:
                            tasks.append((term.node, len(values)))
                        task, n = term.children, term.size
                values += next(self[task, n])
        return values

    def stepwise(self, series: _Series, size: int) -> list[_Value]:
        workshop = self.workshop
        values: list[_Value] = []
        tasks: list[tuple[_Series | _Node, int]] = [(series, size)]
        with _LOCK, localcontext(_ROUNDED):
            while tasks:
                task, n = tasks.pop()
                if not isinstance(task, _Series):
                    values[n:] = (workshop.make(task, values[n:]),)
                elif task is _NOTHING or workshop.tables.listing(task, n):
                    values += next(_run_of(workshop.supplies(None, task, n)))
                elif isinstance(task, _Product):
                    left = task.splits(n)[self.option(task, n)]
                    tasks += (task.right, n - left), (task.left, left)
                else:
                    option = self.option(task, n)
                    term = task.choices[n].outcomes[option]
                    if term.node:
                        tasks.append((term.node, len(values)))
                    tasks.append((term.children, term.size))
        return values

    def option(self, series: _Series, n: int) -> int:
        odds = self.workshop.odds(series, n)
        if odds.only is not None:
            return odds.only
        option = odds.slots[next(self.workshop.octets)]
        if option == odds.unsettled:
            return bisect(odds.leftovers, next(self.workshop.fractions))
        return option
