"""Boltzmann laws: how each class expands, at a given parameter."""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Callable, Collection, Iterable
from functools import cached_property
from itertools import accumulate
from random import Random
from typing import TYPE_CHECKING, Any

from .draw import _Node

if TYPE_CHECKING:
    from .classes import _Class

# A node, what it adds to the least size that the draw can still have, and its children.
_Step = tuple[_Node, int, Collection["_Law"]]
# The logarithm of a step's weight, its node, its least size and its children.
_Option = tuple[float, _Node, int, Collection["_Law"]]
_Attempt = tuple[list[_Step], int]
_BySize = Callable[[int], "_Parameter"]
_Power = tuple[float, float]


class _Law:
    """A random choice of the next step, for a class of size `least` or more."""

    def __init__(self, least: int, options: Callable[[], Iterable[_Option]]) -> None:
        self.least, self.options = least, options
        self.tallier: Any = None  # only: census

    @cached_property
    def table(self) -> tuple[list[float], list[_Step], list[float]]:
        """Bounds to bisect, their steps and their weights; the likeliest first."""
        options = sorted(self.options(), key=lambda option: -option[0])
        weights = [math.exp(option[0] - options[0][0]) for option in options]
        sums = list(accumulate(weights))
        steps = [(node, least - self.least, laws) for _, node, least, laws in options]
        return [partial / sums[-1] for partial in sums], steps, weights

    def draw(self, rng: Random) -> _Step:
        bounds, steps, _ = self.table
        return steps[bisect(bounds, rng.random())]


class _Parameter:
    """A value of x, and the generating functions there, all as logarithms."""

    def __init__(self, log_x: float, logs: dict[_Class, float]) -> None:
        self.log_x, self.logs = log_x, logs
        self.level = 1  # only: symmetric
        self.levels = {1: self}  # only: symmetric
        self.solved = 0  # only: symmetric
        self.laws: dict[object, _Law] = {}

    def remember(self, key: object, make: Callable[[], _Law]) -> _Law:
        return self.laws.get(key) or self.laws.setdefault(key, make())

    def law(self, cls: _Class) -> _Law:
        return self.laws.get(cls) or self.laws.setdefault(cls, cls.law(self))


def _log_sum(logs: Iterable[float]) -> float:
    terms = list(logs)
    top = max(terms, default=-math.inf)
    if len(terms) == 1 or math.isinf(top):
        return top
    return top + math.log(math.fsum([math.exp(term - top) for term in terms]))
