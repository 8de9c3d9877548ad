"""A tree cut at every node of one class falls into bricks, which are independent."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any, TypeVar

from .census import _is_plain
from .draw import _Draw, _Node
from .laws import _Law, _Step

_Made = TypeVar("_Made")
# Steps in preorder, with a law in the place of each part that is yet to be drawn.
_Outline = tuple["_Step | _Law", ...]
# A brick's growth, and its number of holes less one.
_Shape = tuple[int, int]


class _Brick(_Node):
    """Several steps taken as one."""

    def __init__(self, outline: _Outline) -> None:
        self.outline = outline
        self.growth = sum(part[1] for part in outline if isinstance(part, tuple))
        self.children = tuple(part for part in outline if isinstance(part, _Law))
        self.step: _Step = self, self.growth, self.children

    def assemble(
        self, children: Sequence[_Made], join: Callable[[_Node, list[_Made]], _Made]
    ) -> _Made:
        given, done = list(children), []
        for part in reversed(self.outline):
            if isinstance(part, _Law):
                done.append(given.pop())
            else:
                done.append(join(part[0], [done.pop() for _ in part[2]]))
        return done[0]

    def make(self, children: Sequence[Any], draw: _Draw) -> Any:
        return self.assemble(children, lambda node, parts: node.make(parts, draw))

    def stream(self, sources: list[Iterator[Any]], draw: _Draw) -> Iterator[Any]:
        return self.assemble(sources, lambda node, parts: node.stream(parts, draw))


def _law_of(least: int, steps: list[tuple[float, _Step]]) -> _Law:
    options = [
        (math.log(p), node, least + g, laws) for p, (node, g, laws) in steps if p
    ]
    return _Law(least, lambda: options)


def _unfoldings(pivot: _Law) -> Iterator[list[tuple[float, _Brick]]]:
    """Finer and finer lists of the ways that a brick can begin, with probabilities."""

    @cache
    def split(law: _Law) -> list[tuple[float, _Outline]]:
        """The likeliest step, and a law for all the others."""
        _, steps, weights = law.table
        total, others = math.fsum(weights), math.fsum(weights[1:])
        first: _Outline = (steps[0], *steps[0][2])
        likeliest = weights[0] / total, first
        if not others:
            return [likeliest]
        rest = _law_of(law.least, list(zip(weights, steps))[1:])
        return [likeliest, (others / total, (rest,))]

    def add(probability: float, outline: _Outline) -> None:
        for place, part in enumerate(outline[:100]):
            if isinstance(part, _Law) and part is not pivot and is_plain(part):
                heapq.heappush(unfinished, (-probability, next(order), place, outline))
                return
        finished.append((probability, outline))

    is_plain, order = cache(_is_plain), itertools.count()
    unfinished: list[tuple[float, int, int, Any]] = []
    finished: list[tuple[float, _Outline]] = []
    _, steps, weights = pivot.table
    total = math.fsum(weights)
    for weight, step in zip(weights, steps):
        add(weight / total, (step, *step[2]))
    for least_share in (2e-2, 1e-3, 1e-4):
        while unfinished and -unfinished[0][0] > least_share:
            minus, _, place, outline = heapq.heappop(unfinished)
            for share, parts in split(outline[place]):
                add(-minus * share, outline[:place] + parts + outline[place + 1 :])
        outlines = finished + [(-minus, outline) for minus, _, _, outline in unfinished]
        yield [(probability, _Brick(outline)) for probability, outline in outlines]


class _Bricks:
    """Two shapes of brick are set aside, since their numbers can be solved for.

    `shapes` are these two, `shares` their probabilities and `aside` their laws. The law
    `others` draws any other brick. If no two shapes will do, `shapes` is empty.
    """

    def __init__(self, pivot: _Law) -> None:
        self.shapes: list[_Shape] = []
        for bricks in _unfoldings(pivot):
            by_shape: dict[_Shape | None, list[tuple[float, _Step]]] = {}
            for p, brick in bricks:
                closed = all(child is pivot for child in brick.children)
                shape = (brick.growth, len(brick.children) - 1) if closed else None
                by_shape.setdefault(shape, []).append((p, brick.step))
            shares = {s: math.fsum(p for p, _ in by_shape[s]) for s in by_shape if s}
            pairs = [
                (
                    math.sqrt(shares[a] * shares[b]) / abs(a[0] * b[1] - a[1] * b[0]),
                    a,
                    b,
                )
                for a, b in itertools.combinations(shares, 2)
                if a[0] * b[1] != a[1] * b[0]
            ]
            if pairs and max(pairs)[0]:
                self.shapes = list(max(pairs)[1:])
                break
        if not self.shapes:
            return
        # The others set the scale, so some must remain.
        part = min(1, 0.85 / math.fsum(shares[shape] for shape in self.shapes))
        self.shares = [part * shares[shape] for shape in self.shapes]
        self.aside = [_law_of(pivot.least, by_shape[shape]) for shape in self.shapes]
        remaining = [
            (p * (1 - part) if shape in self.shapes else p, step)
            for shape, steps in by_shape.items()
            for p, step in steps
        ]
        self.others = _law_of(pivot.least, remaining)

    def solve(self, growth: int, holes: int) -> tuple[int, int] | None:
        """How many of each shape have so much growth, and holes less bricks."""
        (growth_a, holes_a), (growth_b, holes_b) = self.shapes
        determinant = growth_a * holes_b - growth_b * holes_a
        a, rest_a = divmod(growth * holes_b - holes * growth_b, determinant)
        b, rest_b = divmod(holes * growth_a - growth * holes_a, determinant)
        return None if rest_a or rest_b or a < 0 or b < 0 else (a, b)

    def log_share(self, others: int, a: int, b: int) -> float:
        """The probability of these counts, over their total: one rotation's share."""
        share_a, share_b = self.shares
        orders = math.lgamma(others + a + b) - math.lgamma(others + 1)
        orders -= math.lgamma(a + 1) + math.lgamma(b + 1)
        log = a * math.log(share_a) + b * math.log(share_b)
        return orders + log + others * math.log1p(-share_a - share_b)

    def ceiling_alone(self, growth: int, trees: int) -> float:
        """A bound on the weight of a forest that has no other bricks."""
        fewest = max(trees, growth // max(growth for growth, _ in self.shapes))
        return math.exp(fewest * math.log(math.fsum(self.shares))) / fewest

    def ceiling(self, others: int) -> float:
        """A bound on the weight of any counts with at least so many other bricks."""
        rest = 1 - self.shares[0] - self.shares[1]
        a, b = (int((others - 1) * share / rest) for share in self.shares)
        best = self.log_share(others, a, b), a, b
        while True:
            _, a, b = top = best
            for i, j in ((1, 0), (0, 1), (1, 1), (-1, 0), (0, -1), (-1, -1)):
                if a + i >= 0 and b + j >= 0:
                    best = max(
                        best, (self.log_share(others, a + i, b + j), a + i, b + j)
                    )
            if best is top:
                return 1.01 * math.exp(best[0])
