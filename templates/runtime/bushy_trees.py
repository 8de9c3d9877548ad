"""The bulk method for trees of one rule whose nodes hold a collection of subtrees."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from operator import mul
from random import Random

from .bricks import _Brick
from .census import _Multinomial
from .classes import _Class
from .laws import _Law, _Option, _Parameter
from .simple_trees import _SimpleTrees
from .variates import _poisson, _poisson_odds


class _BushyTrees(_SimpleTrees):
    """Each length of a collection makes one kind of node. All have the same size."""

    def __init__(self, start: _Class, at: _Parameter) -> None:
        rule = at.law(start)

        def options() -> Iterator[_Option]:
            for step, weight in zip(*rule.table[1:]):
                bricks = [(1.0, _Brick((step, *step[2])))]
                for law in set(step[2]) - {rule}:
                    _, rows, weights = law.table
                    total = math.fsum(weights)
                    bricks = [
                        (share / total, _Brick((step, row, *row[2])))
                        for row, share in zip(rows, weights)
                    ]
                for share, brick in bricks:
                    least = rule.least + brick.growth
                    if weight * share:
                        yield math.log(weight * share), brick, least, brick.children

        self.law = _Law(rule.least, options)

    def cost(self, low: int, high: int) -> float:
        return 100 + 0.5 * high

    @cached_property
    def others(self) -> tuple[int, int, list[int], _Multinomial]:
        """The two kinds to solve for, the other kinds, and a way to share them out."""
        _, steps, weights = self.law.table
        leaf = [len(children) for _, _, children in steps].index(0)
        inner = [growth > 0 for _, growth, _ in steps].index(True)
        others = [i for i in range(len(steps)) if i not in (leaf, inner)]
        return leaf, inner, others, _Multinomial([weights[i] for i in others] or [0.0])

    def census(self, size: int, gains: list[int], rng: Random) -> list[int]:
        _, steps, weights = self.law.table
        leaf, inner, others, multinomial = self.others
        growths = [growth for _, growth, _ in steps]
        scale = (size - self.law.least + 1) / math.fsum(map(mul, growths, weights))
        mean = scale * multinomial.tails[-1]
        while True:
            drawn = multinomial.draw(_poisson(mean, rng), rng) if mean else {}
            counts = {others[i]: count for i, count in drawn.items()}
            missing = (
                size - self.law.least - sum(growths[i] * counts[i] for i in counts)
            )
            counts[inner], remainder = divmod(missing, growths[inner])
            counts[leaf] = 1 - sum(gains[i] * counts[i] for i in counts)
            odds = [_poisson_odds(counts[i], scale * weights[i]) for i in (leaf, inner)]
            if not remainder and rng.random() < odds[0] * odds[1]:
                last = max(i for i in counts if counts[i])
                return [counts.get(i, 0) for i in range(last + 1)]
