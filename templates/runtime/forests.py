"""Forests of an exact size, by a census of their bricks.

Draw most of them on counts, solve for the rest, and accept in proportion to the weight
of the outcome (Arratia and DeSalvo, 2016).
"""

from __future__ import annotations

import math
from bisect import bisect
from functools import lru_cache
from itertools import accumulate

from .bricks import _Bricks
from .census import _Census, _Tallier
from .classes import _Class
from .draw import _Draw
from .laws import _Parameter
from .trees import _Forests, _Tilts

# Numbers of bricks: their running total of bounds, and each range with its bound.
_Proposal = tuple[list[float], list[tuple[range, float]]]


class _ShortBricks(_Forests):
    def __init__(self, pivot: _Class, at: _Parameter, tilts: _Tilts) -> None:
        super().__init__(pivot, at, tilts)
        self.bricks = bricks = _Bricks(self.pivot)
        self.aside = [_Tallier(law) for law in bricks.aside] if bricks.shapes else []
        self.ceiling = lru_cache(maxsize=4096)(bricks.ceiling)
        self.proposal = lru_cache(maxsize=256)(self.propose)
        # Chernoff's bounds on the number of other bricks, one for each tilt.
        self.bounds = []
        for per_growth, per_hole, log_ratio in self.tilts if bricks.shapes else ():
            aside = math.fsum(
                share * math.exp(min(per_growth * growth + per_hole * holes, 700))
                for share, (growth, holes) in zip(bricks.shares, bricks.shapes)
            )
            if aside < min(1, math.exp(log_ratio)):
                slope = math.log((math.exp(log_ratio) - aside) / (1 - aside))
                self.bounds.append((per_growth, per_hole, slope, math.log1p(-aside)))
        self.is_usable = bool(self.bounds)

    def propose(self, growth: int, trees: int) -> _Proposal:
        """Every number of other bricks, but for some that hold under 2**-53 in all."""
        low, high, margin = 0.0, math.inf, self.margin(growth, trees)
        for per_growth, per_hole, slope, log_rest in self.bounds:
            edge = per_growth * growth - per_hole * trees + log_rest - margin
            if slope > 0:
                low = max(low, edge / slope)
            elif slope < 0:
                high = min(high, edge / slope)
        blocks, first = [], int(low)
        floor = int(trees * (1 - math.fsum(self.bricks.shares))) - 1
        if first == 0:
            # With no other bricks, nothing is left to chance.
            counts = self.bricks.solve(growth, -trees)
            weight = math.exp(self.bricks.log_share(0, *counts)) if counts else 0
            blocks, first = [(range(1), weight)], 1
        while first <= high < math.inf:
            stop = min(first + 1 + first // 8, int(high) + 1)
            # There are no fewer bricks than trees, which bounds the weight as well.
            blocks.append((range(first, stop), self.ceiling(max(first, floor))))
            first = stop
        return [0.0, *accumulate(len(run) * bound for run, bound in blocks)], blocks

    def total(self, growth: int, trees: int) -> float:
        """That of the proposal, with its one exact weight replaced by a bound."""
        sums, blocks = self.proposal(growth, trees)
        if not blocks or blocks[0][0][0]:
            return sums[-1]
        return sums[-1] - sums[1] + self.bricks.ceiling_alone(growth, trees)

    def attempt(self, growth: int, trees: int, u: float, draw: _Draw) -> _Census | None:
        bricks, rng = self.bricks, draw.rng
        sums, blocks = self.proposal(growth, trees)
        if u >= sums[-1]:
            return None
        run, bound = blocks[bisect(sums, u) - 1]
        others = run[rng.randrange(len(run))]
        census = _Census(bricks.others, others, (self.pivot,), draw, most=growth)
        counts = bricks.solve(growth - census.growth, others - census.holes - trees)
        if not counts or rng.random() * bound >= math.exp(
            bricks.log_share(others, *counts)
        ):
            return None
        census.layers = census.layers or [{bricks.others: []}]
        for tallier, count in zip(self.aside, counts):
            census.layers[0][bricks.others] += (
                tallier.tally(count, rng) if count else []
            )
        return census
