"""Counting that builds a structure once, where it is the only one of its size.

The parts of a partition that are written as a recursion then share their tails.
"""

from __future__ import annotations

from functools import cached_property
from weakref import WeakKeyDictionary

from ..core.classes import _children_first
from ..core.draw import _Draw, _Task
from ..core.rules import _Rule
from ..core.series import _Series
from ..core.values import _Value
from ..methods.counting import _Counting


class _Keep(_Task):
    """Notes the last value down, under its size."""

    def __init__(self) -> None:
        self.values: dict[int, _Value] = {}

    def run(self, size: int, draw: _Draw, /) -> None:
        self.values[size] = draw.values[-1]


class _SharingCounting(_Counting):
    """For a grammar with no weights, labels or tokens."""

    @cached_property
    def rules(self) -> list[_Series]:
        classes = _children_first([self.start], lambda cls: cls.children)
        return [self.tables.of(cls) for cls in classes if isinstance(cls, _Rule)]

    @cached_property
    def kept(self) -> WeakKeyDictionary[_Draw, dict[_Task, _Keep]]:
        """Each draw has its own, as sharing changes how much chance it uses."""
        return WeakKeyDictionary()

    def draw_from(self, series: _Task, size: int, draw: _Draw) -> _Value:
        if draw not in self.kept:
            self.kept[draw] = {each: _Keep() for each in self.rules}
        kept = self.kept[draw]
        tasks = draw.tasks = [(series, size)]
        while tasks:
            task, n = tasks.pop()
            if task in kept and isinstance(task, _Series) and task.counts[n] == 1:
                if n in kept[task].values:
                    draw.values.append(kept[task].values[n])
                    continue
                tasks.append((kept[task], n))
            task.run(n, draw)
        return draw.values.pop()
