"""Rejection for differential rules."""

from __future__ import annotations

import math
from bisect import bisect
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import accumulate
from operator import sub
from random import Random
from typing import NamedTuple, Optional

from ..constructions.differential import _Curve, _Differential, _DifferentialHole
from ..constructions.lengths import _Many
from ..core.classes import _Class
from ..core.draw import _Draw, _Node
from ..core.laws import _Law, _log_sum, _Parameter, _replay, _Step
from ..core.solver import _Solver
from ..core.values import _Value
from .counting import _Counting
from .rejection import _Attempt, _Effort, _Rejection
from .tabled import _TabledRejection

# Steps in the order drawn, with None for each hole.
_LayerSteps = list[Optional[_Step]]


class _Layer:
    """One draw from `law`, which stops at the next differential nodes: its `holes`.

    If its size passes `limit`, it is left with some laws `unfinished`.
    """

    __slots__ = ("holes", "size", "steps", "unfinished")

    def __init__(self, law: _Law, limit: int, rng: Random) -> None:
        steps: _LayerSteps = []
        holes: list[_DifferentialHole] = []
        self.unfinished: Counter[_Law] | None = None
        pending, size = [law], law.least
        while pending:
            law = pending.pop()
            if type(law) is _DifferentialHole:
                holes.append(law)
                steps.append(None)
                continue
            step = law.draw(rng)
            steps.append(step)
            size += step.growth
            if size > limit:
                last = step.children
                self.unfinished = Counter([*pending, *holes])
                self.unfinished.update(
                    {last.law: last.times} if isinstance(last, _Many) else last
                )
                break
            pending += step.children
        self.steps = steps
        self.holes = holes
        self.size = size


class _Stair:
    """The parameters from `low` to `high`, over which no log rises more than `rise`.

    `at` has the values at `high`.
    """

    def __init__(self, low: float, high: float, at: _Parameter, rise: float) -> None:
        self.high = high
        self.width = high - low
        self.at = at
        self.rise = rise

    def chance(self, y: float, layer: _Layer) -> float:
        """A layer's weight at y, over its weight at the stair's high end."""
        log_y, high = math.log(y), self.at
        atoms = layer.size - 1 - sum(hole.least for hole in layer.holes)
        log = atoms * (log_y - high.log_x)
        for hole in layer.holes:
            log += hole.rule.curve.log(log_y) - high.logs[hole.rule]
        return math.exp(log)

    def unfinished_chance(
        self, here: _Parameter, size: int, left: Counter[_Law]
    ) -> float:
        """The same, on average over all the ways to finish a layer."""
        high = self.at
        shift = here.log_x - high.log_x
        log = (size - 1) * shift
        for cls in high.logs:
            if times := left[high.law(cls)] if cls in high.laws else 0:
                log += times * (here.logs[cls] - high.logs[cls] - cls.least * shift)
        return math.exp(log)


class _Staircase(NamedTuple):
    """Stairs from 0 up, and for each rule the log of its area up to each one's end.

    The first has no width, and stands for the structures of size 0.
    """

    stairs: list[_Stair]
    areas: dict[_Differential, list[float]]


class _Layers(_Node):
    """A whole draw: its layers, in the order in which their holes come."""

    def __init__(self, layers: list[_LayerSteps]) -> None:
        self.layers = layers

    def make(self, children: Sequence[_Value], draw: _Draw) -> _Value:
        layers = map(iter, self.layers)
        pending, script = [next(layers)], []
        while pending:
            for step in pending[-1]:
                if step is None:
                    pending.append(next(layers))
                    break
                script.append(step)
            else:
                pending.pop()
        return _replay(script, draw)


class _OrderedRejection(_Rejection):
    """Boltzmann sampling with differential rules (Bodini, Roussel and Soria, 2012).

    A node that is drawn at x takes a new parameter y below x, with a density in
    proportion to the rule's right side at y, and draws that right side there. Here y
    is proposed under a staircase. The node's layer is drawn at the high end of y's
    stair, and kept with the ratio of its weights at y and at that end.

    The `curves` end just past `largest_x`, which serves the sizes up to `reach`.
    """

    def __init__(
        self,
        counting: _Counting,
        solver: _Solver,
        curves: Mapping[_Class, _Curve],
        largest_x: float,
        reach: int,
        effort: _Effort,
    ) -> None:
        super().__init__(counting.start, self.suited, effort)
        self.solver = solver
        self.rules = [rule for rule in curves if isinstance(rule, _Differential)]
        for rule in self.rules:
            rule.follow(curves[rule])
        self.log_largest = math.log(largest_x)
        self.reach = reach
        self.out_of_reach = _TabledRejection(counting, self.log_largest)
        self.staircase = lru_cache(maxsize=8)(self._staircase)
        self.solved = lru_cache(maxsize=8)(solver.at)

    def suited(self, size: int) -> _Parameter:
        """Under a heavy tail the mean is a poor guide: most of the work would abort."""
        at = self.solver.tuned(self.start, size)
        log_x = self.solver.log_radius - 0.6 / (size + 1)
        return at if at.log_x <= log_x else self.solved(log_x)

    def stairs(self, log_x: float) -> Iterator[_Stair]:
        """From x down to 0. Any stairs give the same law; low ones waste few draws."""

        def heights(at: _Parameter) -> list[float]:
            values = [at.logs[rule] for rule in self.rules]
            return [at.log_x, *values, *(rule.log_slope(at) for rule in self.rules)]

        high, at_high = math.exp(log_x), self.solver.at(log_x)
        last, width, above = high / 64, high / 2**44, heights(at_high)
        whole_rise = max(map(sub, above, heights(self.solver.at(math.log(last)))))
        steepest = min(1, max(1 / 16, whole_rise / 2000))
        while high > last:
            low = high - min(width, high / 2)
            at_low = self.solver.at(math.log(low))
            below = heights(at_low)
            rise = max(map(sub, above, below))
            if rise <= steepest or width <= high / 2**48:
                yield _Stair(low, high, at_high, rise)
                high, at_high, above = low, at_low, below
            if rise < steepest / 2.5:
                width *= 2
            elif not rise <= steepest:
                width /= 2
        yield _Stair(0, high, at_high, 1)

    def _staircase(self, log_x: float) -> _Staircase:
        stairs = list(self.stairs(log_x))[::-1]
        areas = {}
        for rule in self.rules:
            logs = [rule.log_slope(each.at) + math.log(each.width) for each in stairs]
            logs.insert(0, rule.curve.log_initial)
            areas[rule] = list(accumulate(logs, lambda a, b: _log_sum([a, b])))
        return _Staircase([_Stair(0, 0, stairs[0].at, 0), *stairs], areas)

    def attempt(self, at: _Parameter, cls: _Class, limit: int, draw: _Draw) -> _Attempt:
        stairs, areas = self.staircase(min(at.log_x, self.log_largest))
        rng, random, log = draw.rng, draw.rng.random, math.log
        layer = _Layer(at.law(cls), limit, rng)
        layers, size, longest = [layer.steps], layer.size, limit + 1000
        # Each hole waits with its parameter, and the stair that this lies on.
        pending = [(h, stairs[-1].high, len(stairs) - 1) for h in reversed(layer.holes)]
        while pending and size <= limit:
            hole, x, highest = pending.pop()
            rule = hole.rule
            sums = areas[rule]
            while True:
                number = bisect(sums, sums[highest] + log(1 - random()), 0, highest)
                stair = stairs[number]
                y = stair.high - stair.width * random()
                if y > x:
                    continue
                part = rule.slope if number else rule.initial
                layer = _Layer(
                    stair.at.laws.get(part) or stair.at.law(part), longest, rng
                )
                luck, holes = random(), layer.holes
                if layer.unfinished is not None:
                    here = self.solver.at(log(y))
                    if luck < stair.unfinished_chance(
                        here, layer.size, layer.unfinished
                    ):
                        break
                # Few layers need their chance worked out: this bound settles the rest.
                elif luck < 1 - stair.rise * (layer.size - 1 + len(holes)) or (
                    luck < stair.chance(y, layer)
                ):
                    break
            layers.append(layer.steps)
            size += layer.size - hole.least
            while holes:
                pending.append((holes.pop(), y, number))
        draw.budget -= 3 * len(layers)
        return [_Step(_Layers(layers), 0, ())], size

    def cost(self, low: int, high: int) -> float:
        if high > self.reach:
            return self.out_of_reach.cost(low, high)
        return 20_000 * len(self.rules) + super().cost(low, high)

    def checked_cost(self, low: int, high: int) -> float:
        return self.cost(low, high)

    def draw(self, low: int, high: int, draw: _Draw) -> _Value:
        if high > self.reach:
            return self.out_of_reach.draw(low, high, draw)
        return super().draw(low, high, draw)
