"""Ways to draw Hadamard products that need no table of counts."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from random import Random
from typing import Any

from .classes import _Alternative, _Class, _Rule
from .counting import _Counting
from .draw import _GAVE_UP, _Draw, _Method, _Node
from .hadamard import _Hadamard
from .laws import _Attempt, _Law, _Parameter, _Step
from .rejection import _Rejection, _replay
from .sizes import _pick_size
from .tabled import _TabledRejection

_Split = tuple[_Parameter, _Parameter]

# Two sides that have both grown this large are taken to differ.
_LARGEST_PAIR = 10**7


class _Scripted(_Node):
    def __init__(self, script: list[_Step]) -> None:
        self.script = script

    def make(self, children: Sequence[Any], draw: _Draw) -> Any:
        return _replay(self.script, draw)


class _Agreement(_Law):
    """Draw the sides at two factors of x, until their sizes agree (Duchon, 2011)."""

    def __init__(self, pair: _Hadamard, split: _Split) -> None:
        super().__init__(pair.least, list)
        self.pair, self.sides = (
            pair,
            (split[0].law(pair.left), split[1].law(pair.right)),
        )

    def draw(self, rng: Random) -> _Step:
        while True:
            pending = [[law] for law in self.sides]
            sizes = [law.least for law in self.sides]
            scripts: tuple[list[_Step], list[_Step]] = [], []
            # Only the smaller side grows, so a draw ends as soon as they must differ.
            while True:
                i = sizes[0] > sizes[1] if sizes[0] != sizes[1] else not pending[0]
                if not pending[i] or sizes[i] > _LARGEST_PAIR:
                    break
                scripts[i].append(step := pending[i].pop().draw(rng))
                sizes[i] += step[1]
                pending[i] += step[2]
            if sizes[0] == sizes[1] and not any(pending):
                script = [(self.pair, 0, self.sides), *scripts[1], *scripts[0]]
                return _Scripted(script), sizes[0] - self.least, ()


class _PairRejection(_TabledRejection):
    """`splits` has the values of x at which the sides agree often enough.

    At the others, and in a window, the size is drawn from the tables of counts.
    """

    def __init__(
        self,
        counting: _Counting,
        at: _Parameter,
        splits: Mapping[_Parameter, Mapping[_Hadamard, _Split]],
    ) -> None:
        super().__init__(counting, at)
        self.splits = splits
        for whole, pairs in splits.items():
            whole.laws.update({pair: _Agreement(pair, pairs[pair]) for pair in pairs})

    def attempt(self, at: _Parameter, cls: _Class, limit: int, draw: _Draw) -> _Attempt:
        way = _Rejection if at in self.splits else _TabledRejection
        return way.attempt(self, at, cls, limit, draw)


def _wrapped(start: _Class, left: Any, right: Any, draw: _Draw) -> Any:
    """A structure of a start that is a pair, under rules that add nothing to it."""
    nodes: list[_Alternative] = []
    while isinstance(start, _Rule):
        nodes += start.alternatives.values()
        (start,) = nodes[-1].children
    value = "Hadamard", left, right
    for node in reversed(nodes):
        value = node.make([value], draw)
    return value


class _Birthday(_PairRejection):
    """Draw the sides in turn, and keep the first of each size, until two sizes meet.

    Only sizes decide, so each side is uniform (Bodini, Gardy and Roussel, 2010).
    """

    def __init__(
        self,
        counting: _Counting,
        at: _Parameter,
        splits: Mapping[_Parameter, Mapping[_Hadamard, _Split]],
        sides: tuple[_Rejection, _Rejection],
    ) -> None:
        super().__init__(counting, at, splits)
        self.sides = sides

    def cost(self, low: int, high: int) -> float:
        each = sum(side.cost(low, high) for side in self.sides)
        return each * math.sqrt(high - low + 1)

    def draw(self, low: int, high: int, draw: _Draw) -> Any:
        kept: tuple[dict[int, list[_Step]], ...] = {}, {}
        turn = 0
        while draw.budget > 0:
            side = self.sides[turn]
            script, size = side.attempt(side.parameter(high), side.start, high, draw)
            draw.budget -= len(script) + 1
            if low <= size <= high:
                kept[turn].setdefault(size, script)
                turn = 1 - turn
                if size in kept[turn]:
                    left, right = (_replay(each[size], draw) for each in kept)
                    return _wrapped(self.counting.start, left, right, draw)
        return _GAVE_UP


class _SideBySide(_Method):
    """Choose the size, then draw each side alone, by its own quickest method."""

    def __init__(self, start: _Class, sides: tuple[_Method, _Method]) -> None:
        self.start, self.sides = start, sides

    def cost(self, low: int, high: int) -> float:
        return sum(side.cost(high, high) for side in self.sides)

    def draw(self, low: int, high: int, draw: _Draw) -> Any:
        size, values = _pick_size(low, high, draw.rng), []
        for side in self.sides:
            alone = _Draw(draw.rng, None)
            alone.budget = draw.budget
            alone.supplies = draw.supplies  # only: supplied
            values.append(side.draw(size, size, alone))
            if values[-1] is _GAVE_UP:
                return _GAVE_UP
        return _wrapped(self.start, values[0], values[1], draw)
