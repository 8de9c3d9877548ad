"""The bulk method for trees of one rule, whose size fixes their number of nodes."""

from __future__ import annotations

import math
from collections import deque
from itertools import repeat
from operator import mul
from random import Random
from typing import Any

from .classes import _Class
from .draw import _Draw, _gather, _Method
from .laws import _Parameter
from .sizes import _pick_size
from .variates import _poisson, _poisson_odds, _poissons
from .words import _arrange, _rotation


class _SimpleTrees(_Method):
    """Decide how many nodes of each kind there are, arrange them, and build once."""

    def __init__(self, start: _Class, at: _Parameter) -> None:
        self.law = at.law(start)

    def cost(self, low: int, high: int) -> float:
        return 20 + 0.3 * high

    def census(self, size: int, degrees: bytes, rng: Random) -> list[int]:
        """Poisson counts, given that they make a tree of `size`. Two are solved for."""
        _, steps, weights = self.law.table
        growths = [growth for _, growth, _ in steps]
        solved = leaf, inner = degrees.index(0), [*map(bool, growths)].index(True)
        scale = (size - self.law.least + 1) / math.fsum(map(mul, growths, weights))
        means = [scale * weight for weight in weights]
        while True:
            counts = [_poisson(mean, rng) for mean in means]  # only: not bushy
            counts[leaf] = counts[inner] = 0  # only: not bushy
            counts = _poissons(means, solved, rng)  # only: bushy
            missing = size - self.law.least - sum(map(mul, growths, counts))
            counts[inner], remainder = divmod(missing, growths[inner])
            counts[leaf] = 1 + sum(map(mul, degrees, counts)) - sum(counts)
            odds = math.prod(_poisson_odds(counts[i], means[i]) for i in solved)
            if not remainder and rng.random() < odds:
                return counts

    def draw(self, low: int, high: int, draw: _Draw) -> Any:
        size, steps = _pick_size(low, high, draw.rng), list[Any](self.law.table[1])
        degrees = bytes([len(children) for _, _, children in steps])
        counts = self.census(size, degrees, draw.rng)
        word = _arrange(counts, draw.rng)
        word = bytes(word)  # only: census
        steps = steps[: len(counts)]  # only: bushy
        builders, draw.build = draw.build, {}  # only: folds
        start = _rotation(word.translate(degrees.ljust(256)), 1, draw.rng)
        draw.deal_labels(size)  # only: labelled
        # Breadth first, from the leaves up: each node takes the oldest unused ones.
        nodes: Any = draw.values  # only: not keyed
        unused = iter(nodes)  # only: not keyed
        nodes = deque[Any]()  # A queue lets go of each pair once used.  # only: keyed
        unused = map(deque.popleft, repeat(nodes))  # only: keyed
        streams = [node.stream([unused] * len(laws), draw) for node, _, laws in steps]
        chosen = map(streams.__getitem__, word[start:] + word[:start])
        _gather(map(next, chosen), len(word), nodes)
        draw.build = {}  # only: not folds
        draw.build = builders  # only: folds
        return nodes[-1]
