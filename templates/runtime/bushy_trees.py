"""The bulk method for trees of one rule whose nodes hold a collection of subtrees."""

from __future__ import annotations

import math
from collections.abc import Iterator

from .bricks import _Brick
from .classes import _Class
from .laws import _Law, _Option, _Parameter
from .simple_trees import _SimpleTrees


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
        return 60 + 0.4 * high
