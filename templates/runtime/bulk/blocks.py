"""A tree that is cut at every node of one class, the pivot, falls into blocks.

Each block starts at a node of the pivot, and has a hole for each next such node.
In a Boltzmann draw, the blocks are independent.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple, TypeVar, Union

from ..core.draw import _Draw, _Node, _Stream
from ..core.laws import _Law, _Option, _Step
from ..core.values import _Value
from .batches import _is_plain

_Made = TypeVar("_Made")

# Steps in preorder, with a law in the place of each part that is yet to be drawn.
_Outline = tuple[Union[_Step, _Law], ...]


class _Block(_Node):
    """Several steps taken as one."""

    def __init__(self, outline: _Outline) -> None:
        self.outline = outline
        self.growth = sum(part.growth for part in outline if isinstance(part, _Step))
        self.children = tuple(part for part in outline if isinstance(part, _Law))
        self.step = _Step(self, self.growth, self.children)

    def assemble(
        self, children: Sequence[_Made], join: Callable[[_Node, list[_Made]], _Made]
    ) -> _Made:
        given, done = list(children), []
        for part in reversed(self.outline):
            if isinstance(part, _Law):
                done.append(given.pop())
            else:
                first = len(done) - len(part.children)
                done[first:] = (join(part.node, done[first:][::-1]),)
        return done[0]

    def make(self, children: Sequence[_Value], draw: _Draw) -> _Value:
        return self.assemble(children, lambda node, parts: node.make(parts, draw))

    def stream(self, sources: list[_Stream], draw: _Draw) -> _Stream:
        return self.assemble(sources, lambda node, parts: node.stream(parts, draw))


class _LikelyStep(NamedTuple):
    probability: float
    step: _Step


def _law_of(least: int, steps: Iterable[_LikelyStep]) -> _Law:
    options = [
        _Option(math.log(probability), step.node, least + step.growth, step.children)
        for probability, step in steps
        if probability
    ]
    return _Law(least, lambda: options)


def _unfoldings(pivot: _Law) -> Iterator[list[_LikelyStep]]:
    """Finer and finer lists of the ways in which a block can begin."""

    @cache
    def likeliest_or_not(law: _Law) -> list[tuple[float, _Outline]]:
        """The likeliest step, and a law for all the others, with their shares."""
        steps, weights = law.table.steps, law.table.weights
        total, others = math.fsum(weights), math.fsum(weights[1:])
        ways: list[tuple[float, _Outline]]
        ways = [(weights[0] / total, (steps[0], *steps[0].children))]
        if others:
            rest = _law_of(law.least, map(_LikelyStep, weights[1:], steps[1:]))
            ways.append((others / total, (rest,)))
        return ways

    def add(probability: float, outline: _Outline) -> None:
        for place, part in enumerate(outline[:100]):
            if isinstance(part, _Law) and part is not pivot and is_plain(part):
                heapq.heappush(unfinished, (-probability, next(order), place, outline))
                return
        finished.append((probability, outline))

    is_plain, order = cache(_is_plain), itertools.count()
    # A heap of outlines, the likeliest first, each with the place of its next law.
    unfinished: list[tuple[float, int, int, _Outline]] = []
    finished: list[tuple[float, _Outline]] = []
    total = math.fsum(pivot.table.weights)
    for weight, step in zip(pivot.table.weights, pivot.table.steps):
        add(weight / total, (step, *step.children))
    for least_share in (2e-2, 1e-3, 1e-4):
        while unfinished and -unfinished[0][0] > least_share:
            negated, _, place, outline = heapq.heappop(unfinished)
            for share, parts in likeliest_or_not(outline[place]):
                add(-negated * share, outline[:place] + parts + outline[place + 1 :])
        outlines = finished + [(-negated, each) for negated, _, _, each in unfinished]
        yield [_LikelyStep(p, _Block(outline).step) for p, outline in outlines]


class _Shape(NamedTuple):
    """What a block adds to the size, and to the number of holes that are open."""

    growth: int
    holes: int


def _determinant(a: _Shape, b: _Shape) -> int:
    return a.growth * b.holes - a.holes * b.growth


def _best_two(shares: dict[_Shape, float]) -> list[_Shape]:
    """Two common shapes whose counts can be solved for, and are often whole."""
    pairs = [
        (math.sqrt(shares[a] * shares[b]) / abs(determinant), a, b)
        for a, b in itertools.combinations(shares, 2)
        if (determinant := _determinant(a, b))
    ]
    if not pairs:
        return []
    merit, first, second = max(pairs)
    return [first, second] if merit else []


class _SolvedShapes:
    """Two shapes of block are set aside, since their numbers can be solved for.

    `shapes` are these two, `shares` their probabilities and `aside` their laws. The law
    `others` draws any other block. If no two shapes will do, `shapes` is empty.
    """

    def __init__(self, pivot: _Law) -> None:
        self.shapes: list[_Shape] = []
        by_shape: dict[_Shape | None, list[_LikelyStep]] = {}
        shares: dict[_Shape, float] = {}
        for beginnings in _unfoldings(pivot):
            by_shape = {}
            for each in beginnings:
                laws = each.step.children
                is_complete = all(law is pivot for law in laws)
                shape = _Shape(each.step.growth, len(laws) - 1) if is_complete else None
                by_shape.setdefault(shape, []).append(each)
            shares = {s: math.fsum(p for p, _ in by_shape[s]) for s in by_shape if s}
            self.shapes = _best_two(shares)
            if self.shapes:
                break
        else:
            return
        # Cap the solved shapes at 85% of the probability, so that some blocks are
        # still drawn at random.
        part = min(1, 0.85 / math.fsum(shares[shape] for shape in self.shapes))
        self.shares = [part * shares[shape] for shape in self.shapes]
        self.aside = [_law_of(pivot.least, by_shape[shape]) for shape in self.shapes]
        remaining = [
            _LikelyStep(p * (1 - part) if shape in self.shapes else p, step)
            for shape, steps in by_shape.items()
            for p, step in steps
        ]
        self.others = _law_of(pivot.least, remaining)

    def solve(self, growth: int, holes: int) -> tuple[int, int] | None:
        """How many blocks of each shape add so much to the size and to the holes."""
        first, second = self.shapes
        determinant = _determinant(first, second)
        a, rest_a = divmod(growth * second.holes - holes * second.growth, determinant)
        b, rest_b = divmod(holes * first.growth - growth * first.holes, determinant)
        return None if rest_a or rest_b or a < 0 or b < 0 else (a, b)

    def log_share(self, others: int, a: int, b: int) -> float:
        """The probability of these counts, over their total: one rotation's share."""
        share_a, share_b = self.shares
        orders = math.lgamma(others + a + b) - math.lgamma(others + 1)
        orders -= math.lgamma(a + 1) + math.lgamma(b + 1)
        log = a * math.log(share_a) + b * math.log(share_b)
        return orders + log + others * math.log1p(-share_a - share_b)

    def ceiling_alone(self, growth: int, trees: int) -> float:
        """A bound on the weight of a forest that has no other blocks."""
        fewest = max(trees, growth // max(shape.growth for shape in self.shapes))
        return math.exp(fewest * math.log(math.fsum(self.shares))) / fewest

    def ceiling(self, others: int) -> float:
        """A bound on the weight of any counts with at least so many other blocks."""
        rest = 1 - self.shares[0] - self.shares[1]
        a, b = (int((others - 1) * share / rest) for share in self.shares)
        # Climb from the expected counts to the likeliest.
        while True:
            moves = (0, 0), (1, 0), (0, 1), (1, 1), (-1, 0), (0, -1), (-1, -1)
            near = [(a + i, b + j) for i, j in moves if a + i >= 0 and b + j >= 0]
            log, best = max((self.log_share(others, *each), each) for each in near)
            if best == (a, b):
                return 1.01 * math.exp(log)
            a, b = best
