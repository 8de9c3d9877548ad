"""The bulk method for trees of any number of classes, under any top.

The top is what lies above the first nodes of the pivot class, and leaves holes for a
forest. By the cycle lemma, k bricks in a row make a forest of h trees in h of their k
rotations. So draw the top and most of the bricks on counts, solve for the rest, accept
in proportion to the weight of the outcome (Arratia and DeSalvo, 2016), and rotate.
"""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import accumulate
from typing import Any

from .bricks import _Bricks
from .bulk import _building, _Bulk
from .census import _above, _Census, _Tallier
from .classes import _Class
from .draw import _GAVE_UP, _Draw, _gather
from .laws import _Parameter
from .words import _rotation

# Numbers of bricks: their running total of bounds, and each range with its bound.
_Proposal = tuple[list[float], list[tuple[range, float]]]


class _Forests:
    """Forests of the pivot class, at one parameter."""

    def __init__(
        self, pivot: _Class, at: _Parameter, tilts: tuple[tuple[float, ...], ...]
    ) -> None:
        self.bricks = bricks = _Bricks(at.law(pivot))
        self.aside = [_Tallier(law) for law in bricks.aside] if bricks.shapes else []
        self.ceiling = lru_cache(maxsize=4096)(bricks.ceiling)
        self.proposal = lru_cache(maxsize=256)(self.propose)
        # Chernoff's bounds on the number of other bricks, one for each tilt.
        self.bounds = []
        for log_x, log_pivot, log_ratio in tilts if bricks.shapes else ():
            per_growth = log_x - at.log_x
            per_hole = log_pivot - at.logs[pivot] - per_growth * pivot.least
            aside = math.fsum(
                share * math.exp(min(per_growth * growth + per_hole * holes, 700))
                for share, (growth, holes) in zip(bricks.shares, bricks.shapes)
            )
            if aside < min(1, math.exp(log_ratio)):
                slope = math.log((math.exp(log_ratio) - aside) / (1 - aside))
                self.bounds.append((per_growth, per_hole, slope, math.log1p(-aside)))

    def propose(self, growth: int, trees: int) -> _Proposal:
        """Every number of other bricks, but for some that hold under 2**-53 in all."""
        least = self.bricks.pivot.least
        margin = 40 + 2 * math.log(growth + trees * (least + 1))
        low, high = 0.0, math.inf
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
        """The bricks of a forest, with a chance in proportion to such forests' weight.

        `u` is uniform from 0 to something that no proposal's total exceeds.
        """
        bricks, rng = self.bricks, draw.rng
        sums, blocks = self.proposal(growth, trees)
        if u >= sums[-1]:
            return None
        run, bound = blocks[bisect(sums, u) - 1]
        others = run[rng.randrange(len(run))]
        census = _Census(bricks.others, others, (bricks.pivot,), draw)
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


def _cells(low: int, high: int) -> Iterator[tuple[int, int]]:
    """Ranges that cover `low` to `high`, each about half as long as it is far."""
    while low <= high:
        yield low, min(low + low // 2, high)
        low += low // 2 + 1


class _Trees(_Bulk):
    """`parameters` gives one for the bricks, and one that favours large tops.

    But for a share under 2**-53, a top has at most `holes[0] + holes[1] * sqrt(size)`
    holes, and `atoms[0] + atoms[1] * holes` atoms.
    """

    def __init__(
        self,
        start: _Class,
        pivot: _Class,
        parameters: Callable[[int], tuple[_Parameter, _Parameter]],
        holes: tuple[int, float],
        atoms: tuple[int, float],
        tilts: tuple[tuple[float, ...], ...],
        work: tuple[float, ...],
    ) -> None:
        self.start, self.pivot, self.parameters = start, pivot, parameters
        self.holes, self.atoms, self.work = holes, atoms, work
        self.forests = lru_cache(maxsize=16)(lambda at: _Forests(pivot, at, tilts))
        self.bound = lru_cache(maxsize=256)(self.tallest)

    def tallest(self, size: int) -> float:
        """A bound on any top's weight, times the total of its forest's proposal."""
        at, above = self.parameters(size)
        forests, least = self.forests(at), self.pivot.least
        per_hole, per_atom = self.favours(at, above)
        most = int(self.holes[0] + self.holes[1] * math.sqrt(size))
        alone = size <= self.atoms[0] and self.start is not self.pivot
        bound = math.exp(-per_atom * size) if alone else 0  # A top with no holes.
        for few, many in _cells(1, min(most, size // least) if least else most):
            peak = min(max(few, 1 / per_hole), many) if per_hole > 0 else many
            room = min(size - few * least, self.atoms[0] + self.atoms[1] * many)
            for light, heavy in _cells(0, int(room)):
                weight = peak * math.exp(-per_hole * peak - per_atom * light)
                if 10 * weight > bound:
                    totals = (
                        forests.total(max(size - atoms - holes * least, 0), holes)
                        for atoms in (light, heavy)
                        for holes in (few, many)
                    )
                    bound = max(bound, weight * max(totals))
        return 1.2 * bound

    def favours(self, at: _Parameter, above: _Parameter) -> tuple[float, float]:
        return above.logs[self.pivot] - at.logs[self.pivot], above.log_x - at.log_x

    def exactly(self, size: int, draw: _Draw) -> Any:
        at, above = self.parameters(size)
        if not (forests := self.forests(at)).bounds:
            return _GAVE_UP
        (per_hole, per_atom), bound = self.favours(at, above), self.bound(size)
        root = above.remember((self.start,), lambda: _above(above.law(self.start)))
        cut, top = (above.law(self.pivot),), None
        while draw.budget > 0:
            if top is None or self.start is not self.pivot:
                top = _Census(root, 1, cut, draw)
            draw.budget -= 2
            growth, trees = size - self.start.least - top.growth, top.holes
            if growth < 0:
                continue
            atoms = size - growth - trees * self.pivot.least
            weight = math.exp(-per_hole * trees - per_atom * atoms) * (trees or 1)
            u = draw.rng.random() * bound / weight if weight else math.inf
            if not trees and not growth and u < 1:
                with _building(size, draw, top):
                    return next(top.values(iter(()), 1, draw))
            if trees and (bricks := forests.attempt(growth, trees, u, draw)):
                return self.assemble(size, top, bricks, draw)
        return _GAVE_UP

    def assemble(self, size: int, top: _Census, bricks: _Census, draw: _Draw) -> Any:
        with _building(size, draw, top, bricks):
            count = len(holes := list(bricks.totals(0, 0, 1)))
            bricks.rotate(_rotation(holes, top.holes, draw.rng))
            del holes
            # Breadth first, from the leaves up: holes take the oldest unused trees.
            trees: list[Any] = []
            unused = iter(trees)
            _gather(bricks.values(unused, count, draw), count, trees)
            return next(top.values(unused, 1, draw))
