"""The bulk method for trees of any number of classes, under any top.

The top is what lies above the first nodes of the pivot class, and leaves holes for a
forest. Cut at every node of the pivot, the forest falls into independent bricks. By the
cycle lemma, k bricks in a row make a forest of h trees in h of their k rotations.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

from .bulk import _building, _Bulk
from .census import _above, _Census
from .classes import _Class
from .draw import _GAVE_UP, _Draw, _gather
from .laws import _Law, _Parameter
from .words import _rotation

_Tilts = tuple[tuple[float, ...], ...]


class _Forests:
    """Forests of the pivot class, at one parameter.

    Each of the `tilts` gives one of Chernoff's bounds on the number of bricks.
    """

    is_usable = True

    def __init__(self, pivot: _Class, at: _Parameter, tilts: _Tilts) -> None:
        self.pivot, self.tilts = at.law(pivot), []
        for log_x, log_pivot, log_ratio in tilts:
            per_growth = log_x - at.log_x
            per_hole = log_pivot - at.logs[pivot] - per_growth * pivot.least
            self.tilts.append((per_growth, per_hole, log_ratio))

    def margin(self, growth: int, trees: int) -> float:
        """Outcomes whose weight is this far down, in logarithm, hold under 2**-53."""
        return 40 + 2 * math.log(growth + trees * (self.pivot.least + 1))

    def top(self, root: _Law, pivot: _Law, most: int, draw: _Draw) -> _Census:
        return _Census(root, 1, (pivot,), draw, most=most)

    def total(self, growth: int, trees: int) -> float:
        """What `u` must be under for `attempt` to succeed."""
        raise NotImplementedError

    def attempt(self, growth: int, trees: int, u: float, draw: _Draw) -> _Census | None:
        """The bricks of a forest, with a chance in proportion to such forests' weight.

        `u` is uniform from 0 to something that no total exceeds.
        """
        raise NotImplementedError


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
        forests: type[_Forests],
        tilts: _Tilts,
        work: tuple[float, ...],
    ) -> None:
        self.start, self.pivot, self.parameters = start, pivot, parameters
        self.holes, self.atoms, self.work = holes, atoms, work
        self.forests = lru_cache(maxsize=16)(lambda at: forests(pivot, at, tilts))
        self.bound = lru_cache(maxsize=256)(self.tallest)

    def tallest(self, size: int) -> float:
        """A bound on any top's weight, times the total of its forest."""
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
        if not (forests := self.forests(at)).is_usable:
            return _GAVE_UP
        (per_hole, per_atom), bound = self.favours(at, above), self.bound(size)
        root = above.remember((self.start,), lambda: _above(above.law(self.start)))
        pivot, top = above.law(self.pivot), None
        while draw.budget > 0:
            if top is None or self.start is not self.pivot:
                top = forests.top(root, pivot, size - self.start.least, draw)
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
