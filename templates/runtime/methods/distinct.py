"""Rejection for unlabelled sets, whose items are thinned out as they are drawn."""

from __future__ import annotations

import math

from ..constructions.lengths import _LengthLaw
from ..constructions.ordering import _flat_key, _FlatKey
from ..constructions.powersets import _PSet
from ..core.classes import _Class
from ..core.draw import _Draw
from ..core.laws import _Parameter, _replay, _Step
from .rejection import _Attempt, _Rejection


class _Candidates:
    """A set while its items are drawn.

    A structure of weight u comes up a Poisson(u) number of times. Keeping each with
    probability log(1 + u) / u, and once at most, leaves it there with u / (1 + u).
    """

    def __init__(self, law: _LengthLaw, own_step: int, below: int, size: int) -> None:
        self.law = law
        self.own_step = own_step
        # How many laws are pending once the set is complete.
        self.below = below
        # The script's length, and the draw's size, before the current item.
        self.start = own_step + 1
        self.size = size
        self.count = 0
        # By size: the steps of the only item, or the keys of several.
        self.kept: dict[int, slice | set[_FlatKey]] = {}

    def is_new(self, size: int, script: list[_Step], draw: _Draw) -> bool:
        steps = slice(self.start, len(script))
        others = self.kept.setdefault(size, steps)
        if others is steps:
            return True
        if isinstance(others, slice):
            others = self.kept[size] = {_flat_key(_replay(script[others], draw))}
        known = len(others)
        others.add(_flat_key(_replay(script[steps], draw)))
        return len(others) > known

    def judge(self, size: int, script: list[_Step], log_x: float, draw: _Draw) -> int:
        """Keep the item that has just ended, or take it back. Returns the new size."""
        own = size - self.size + self.law.item.least
        weight = math.exp(own * log_x)
        survives = draw.rng.random() * weight <= math.log1p(weight)
        if survives and self.is_new(own, script, draw):
            self.count += 1
        else:
            del script[self.start :]
            size -= own
        self.start, self.size = len(script), size
        return size


class _DistinctRejection(_Rejection):
    def attempt(self, at: _Parameter, cls: _Class, limit: int, draw: _Draw) -> _Attempt:
        # Thinning takes back m atoms with a probability of the order of x**m.
        limit += int(60 / -at.log_x)
        pending, size, rng = [at.law(cls)], cls.least, draw.rng
        script: list[_Step] = []
        open_sets: list[_Candidates] = []
        # For each open set, how many laws are pending when its current item ends.
        item_ends = [-1]
        while pending:
            law = pending.pop()
            step = law.draw(rng)
            script.append(step)
            size += step.growth
            if size > limit:
                break
            children = step.children
            if children and type(step.node) is _PSet and isinstance(law, _LengthLaw):
                open_sets.append(_Candidates(law, len(script) - 1, len(pending), size))
                item_ends.append(len(pending) + len(children) - 1)
            pending += children
            while item_ends[-1] == len(pending):
                innermost = open_sets[-1]
                size = innermost.judge(size, script, at.log_x, draw)
                item_ends[-1] -= 1
                if innermost.below == len(pending):
                    del open_sets[-1], item_ends[-1]
                    script[innermost.own_step] = innermost.law.step(innermost.count)
                    if innermost.count < innermost.law.weights.low:
                        size -= script.pop().growth
                        pending.append(innermost.law)
        return script, size
