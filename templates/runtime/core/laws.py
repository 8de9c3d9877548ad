"""Boltzmann laws: how each class expands, one step at a time, at a given parameter.

At the parameter x, a structure of size n has a probability in proportion to x**n
(Duchon, Flajolet, Louchard and Schaeffer, 2004).
"""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Callable, Collection, Hashable, Iterable
from functools import cached_property
from itertools import accumulate
from random import Random
from typing import TYPE_CHECKING, NamedTuple

from .draw import _Draw, _Node
from .values import _Value

if TYPE_CHECKING:
    from .classes import _Class


class _Step:
    """A node, and the laws of its children, which are yet to be drawn.

    Its `growth` is what it adds to the least size that the draw can still have.
    """

    __slots__ = ("children", "growth", "node")

    def __init__(self, node: _Node, growth: int, children: Collection[_Law]) -> None:
        self.node = node
        self.growth = growth
        self.children = children


def _replay(script: list[_Step], draw: _Draw) -> _Value:
    """Build the structure of a script: its steps in the order that they were drawn."""
    values = draw.values
    for step in reversed(script):
        step.node.run(len(values) - len(step.children), draw)
    return values.pop()


class _Option(NamedTuple):
    """A step that a law may take, and the least size that it leads to."""

    log_weight: float
    node: _Node
    least: int
    children: Collection[_Law]


class _StepTable:
    """A law's steps, the likeliest first, with their weights and running shares."""

    __slots__ = ("bounds", "steps", "weights")

    def __init__(self, options: Iterable[_Option], least: int) -> None:
        ranked = sorted(options, key=lambda option: -option.log_weight)
        self.steps = [_Step(o.node, o.least - least, o.children) for o in ranked]
        self.weights = [math.exp(o.log_weight - ranked[0].log_weight) for o in ranked]
        sums = list(accumulate(self.weights))
        self.bounds = [so_far / sums[-1] for so_far in sums]


class _Law:
    """A random choice of the next step, for a class of size `least` or more."""

    def __init__(self, least: int, options: Callable[[], Iterable[_Option]]) -> None:
        self.least = least
        self.options = options
        # The bulk method keeps here what it has worked out about the law.
        self.tallier: object = None

    @cached_property
    def table(self) -> _StepTable:
        return _StepTable(self.options(), self.least)

    def draw(self, rng: Random) -> _Step:
        table = self.table
        return table.steps[bisect(table.bounds, rng.random())]


class _PowerSolver:
    """Finds the generating functions' values, above all at powers of a parameter."""

    def at(self, log_x: float) -> _Parameter:
        raise NotImplementedError

    def at_power(self, at: _Parameter, times: int, cls: _Class) -> _Parameter:
        """The parameter of what stands `times` over, solved as far as `cls`."""
        raise NotImplementedError


class _Parameter:
    """A value of x, and the generating functions there, all as logarithms.

    At `level` j, a structure stands j times over: x and each weight are raised to j.
    """

    def __init__(
        self, log_x: float, solver: _PowerSolver | None = None, level: int = 1
    ) -> None:
        self.log_x = log_x
        self.solver = solver or _PowerSolver()
        self.level = level
        self.levels: dict[int, _Parameter] = {level: self}
        self.solved_components = 0
        # The logarithms of further factors of some alternatives' weights.
        self.tilts: dict[_Node, float] = {}
        self.laws: dict[Hashable, _Law] = {}

    @cached_property
    def logs(self) -> dict[_Class, float]:
        return {}

    def remember(self, key: Hashable, make: Callable[[], _Law]) -> _Law:
        return self.laws.get(key) or self.laws.setdefault(key, make())

    def law(self, cls: _Class) -> _Law:
        return self.laws.get(cls) or self.laws.setdefault(cls, cls.law(self))


def _log_sum(logs: Iterable[float]) -> float:
    """The logarithm of a sum, from those of its terms."""
    terms = list(logs)
    largest = max(terms, default=-math.inf)
    if len(terms) == 1 or math.isinf(largest):
        return largest
    return largest + math.log(math.fsum([math.exp(term - largest) for term in terms]))
