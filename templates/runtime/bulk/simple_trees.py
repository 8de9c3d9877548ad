"""The bulk method for trees of one rule, whose size fixes their number of nodes."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from functools import cached_property
from itertools import repeat
from operator import mul
from random import Random

from ..core.classes import _Class
from ..core.collector import _gather
from ..core.draw import _Draw, _Method, _Stream
from ..core.laws import _Law, _Parameter
from ..core.values import _Value
from .peeling import _NodeKind, _Peeling
from .variates import _poisson, _poisson_odds


class _SimpleTrees(_Method):
    """Decide how many nodes of each kind there are, arrange them, and build once.

    The counts are Poisson variates, given that they make a tree of the size (Devroye,
    2012). With `keyed` values, each is let go as soon as its parent has used it.
    """

    def __init__(self, start: _Class, at: _Parameter, keyed: bool = False) -> None:
        self.law = self.node_law(at.law(start))
        self.keyed = keyed

    def node_law(self, rule: _Law) -> _Law:
        return rule

    def cost(self, low: int, high: int) -> float:
        return 20 + 0.3 * high

    def free_counts(
        self, means: list[float], solved: Sequence[int], rng: Random
    ) -> list[int]:
        """A Poisson variate for each mean, but 0 for the kinds that are solved for."""
        return [0 if i in solved else _poisson(m, rng) for i, m in enumerate(means)]

    @cached_property
    def degrees(self) -> list[int]:
        return [len(step.children) for step in self.law.table.steps]

    def node_counts(self, size: int, rng: Random) -> list[int]:
        """Two counts follow from the others, and are accepted by their likelihood."""
        table, degrees = self.law.table, self.degrees
        growths = [step.growth for step in table.steps]
        leaf = degrees.index(0)
        inner = next(i for i, growth in enumerate(growths) if growth)
        wanted = size - self.law.least
        scale = (wanted + 1) / math.fsum(map(mul, growths, table.weights))
        means = [scale * weight for weight in table.weights]
        while True:
            counts = self.free_counts(means, (leaf, inner), rng)
            missing = wanted - sum(map(mul, growths, counts))
            counts[inner], remainder = divmod(missing, growths[inner])
            counts[leaf] = 1 + sum(map(mul, degrees, counts)) - sum(counts)
            odds = math.prod(_poisson_odds(counts[i], means[i]) for i in (leaf, inner))
            if not remainder and rng.random() < odds:
                return counts

    def draw(self, low: int, high: int, draw: _Draw) -> _Value:
        size, steps = draw.pick_size(low, high), self.law.table.steps
        counts = self.node_counts(size, draw.rng)
        draw.before_build(size)
        draw.builder.take_over()
        kinds = [
            _NodeKind(step.node, (None,) * degree, count)
            for step, degree, count in zip(steps, self.degrees, counts)
            if count
        ]
        # Breadth first, from the leaves up: each node takes the oldest unused ones.
        nodes: list[_Value] | deque[_Value]
        unused: _Stream
        if self.keyed:
            nodes = deque()
            unused = map(deque.popleft, repeat(nodes))
        else:
            nodes = []
            unused = iter(nodes)
        _gather(*_Peeling(kinds, draw).nodes(unused), nodes.extend)
        return nodes[-1]
