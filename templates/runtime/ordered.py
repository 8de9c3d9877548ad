"""Boltzmann sampling with differential rules (Bodini, Roussel and Soria).

A node that is drawn at x takes a new parameter y below x, with a density in proportion
to the rule's right side at y, and draws that right side there. Here y is proposed under
a staircase. The node's *layer*, which ends at the next differential nodes, is drawn at
the top of y's stair, and kept with the ratio of its weights at y and at that top.
"""

from __future__ import annotations

import math
from bisect import bisect
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import accumulate
from operator import sub
from random import Random
from typing import Any

from .classes import _Class
from .counting import _Counting
from .draw import _Draw, _Node
from .laws import _Attempt, _Law, _log_sum, _Parameter, _Step
from .lengths import _Many
from .ordered_rules import _Curve, _Differential, _Hole
from .rejection import _Rejection, _replay
from .solver import _LOG_RADIUS, _solved, _tuned
from .tabled import _TabledRejection

# Steps in the order drawn, with None for each hole.
_Layer = list["_Step | None"]


def _draw_layer(
    law: _Law, limit: int, rng: Random
) -> tuple[_Layer, int, list[_Hole], Counter[_Law] | None]:
    """A layer, its least size and its holes; and what is open, if past `limit`."""
    pending, size = [law], law.least
    layer: _Layer = []
    holes: list[_Hole] = []
    while pending:
        law = pending.pop()
        if type(law) is _Hole:
            holes.append(law)
            layer.append(None)
            continue
        layer.append(step := law.draw(rng))
        size += step[1]
        if size > limit:
            left, last = Counter([*pending, *holes]), step[2]
            left.update({last.law: last.times} if type(last) is _Many else last)
            return layer, size, holes, left
        pending += step[2]
    return layer, size, holes, None


class _Stair:
    """The parameters from `low` to `high`, over which no log rises more than `rise`."""

    def __init__(self, low: float, high: float, at: _Parameter, rise: float) -> None:
        self.high, self.width, self.at, self.rise = high, high - low, at, rise

    def chance(self, y: float, atoms: int, holes: list[_Hole]) -> float:
        """A layer's weight at y, over its weight at the top."""
        log_y, top = math.log(y), self.at
        log = atoms * (log_y - top.log_x)
        for hole in holes:
            log += hole.rule.curve.log(log_y) - top.logs[hole.rule]
        return math.exp(log)

    def unfinished_chance(self, y: float, size: int, left: Counter[_Law]) -> float:
        """The same, on average over all the ways to finish a layer."""
        here, top = _solved(math.log(y)), self.at
        log = (size - 1) * (shift := here.log_x - top.log_x)
        for cls in top.logs:
            if times := left[top.law(cls)] if cls in top.laws else 0:
                log += times * (here.logs[cls] - top.logs[cls] - cls.least * shift)
        return math.exp(log)


def _stairs(rules: Sequence[_Differential], log_x: float) -> Iterator[_Stair]:
    """From x down to 0. Any stairs give the same law, and low ones waste few draws."""

    def heights(at: _Parameter) -> list[float]:
        values = [at.logs[rule] for rule in rules]
        return [at.log_x, *values, *(rule.log_slope(at) for rule in rules)]

    high, top = math.exp(log_x), _solved(log_x)
    last, width, above = high / 64, high / 2**44, heights(top)
    whole = max(map(sub, above, heights(_solved(math.log(last)))))
    steepest = min(1, max(1 / 16, whole / 2000))
    while high > last:
        low = high - min(width, high / 2)
        below = heights(at := _solved(math.log(low)))
        rise = max(map(sub, above, below))
        if rise <= steepest or width <= high / 2**48:
            yield _Stair(low, high, top, rise)
            high, top, above = low, at, below
        width *= 2 if rise < steepest / 2.5 else 1 if rise <= steepest else 0.5
    yield _Stair(0, high, top, 1)


@lru_cache(maxsize=8)
def _staircase(
    rules: tuple[_Differential, ...], log_x: float
) -> tuple[list[_Stair], dict[_Differential, list[float]]]:
    """Stairs from 0 up, and for each rule the log of its area up to each one's top.

    The first has no width, and stands for the structures of size 0.
    """
    stairs = list(_stairs(rules, log_x))[::-1]
    areas = {}
    for rule in rules:
        logs = [rule.log_slope(each.at) + math.log(each.width) for each in stairs]
        logs.insert(0, rule.curve.log_initial)
        areas[rule] = list(accumulate(logs, lambda a, b: _log_sum([a, b])))
    return [_Stair(0, 0, stairs[0].at, 0), *stairs], areas


@lru_cache(maxsize=8)
def _solved_once(log_x: float) -> _Parameter:
    return _solved(log_x)


class _Layers(_Node):
    """A whole draw: its layers, in the order in which their holes come."""

    def __init__(self, layers: list[_Layer]) -> None:
        self.layers = layers

    def make(self, children: Sequence[Any], draw: _Draw) -> Any:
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
    """The curves end just past `top`, which serves the sizes up to `reach`."""

    def __init__(
        self,
        counting: _Counting,
        curves: Mapping[_Differential, _Curve],
        top: float,
        reach: int,
        steps: float,
        spread: tuple[float, float],
    ) -> None:
        super().__init__(counting.start, self.suited, steps, spread)
        self.counting, self.rules, self.reach = counting, tuple(curves), reach
        self.log_top = math.log(top)
        for rule, curve in curves.items():
            rule.curve = curve

    def suited(self, size: int) -> _Parameter:
        """Under a heavy tail the mean is a poor guide: most of the work would abort."""
        at, log_x = _tuned(self.start, size), _LOG_RADIUS - 0.6 / (size + 1)
        return at if at.log_x <= log_x else _solved_once(log_x)

    def attempt(self, at: _Parameter, cls: _Class, limit: int, draw: _Draw) -> _Attempt:
        stairs, areas = _staircase(self.rules, min(at.log_x, self.log_top))
        rng, random, log = draw.rng, draw.rng.random, math.log
        layer, size, holes, _ = _draw_layer(at.law(cls), limit, rng)
        # Each hole waits with its parameter, and the stair that this lies on.
        pending = [(hole, stairs[-1].high, len(stairs) - 1) for hole in holes[::-1]]
        layers, longest = [layer], limit + 1000
        while pending and size <= limit:
            hole, x, highest = pending.pop()
            rule = hole.rule
            sums = areas[rule]
            while True:
                number = bisect(sums, sums[highest] + log(1 - random()), 0, highest)
                stair = stairs[number]
                if (y := stair.high - stair.width * random()) > x:
                    continue
                part = rule.slope if number else rule.initial
                law = stair.at.laws.get(part) or stair.at.law(part)
                layer, least, holes, left = _draw_layer(law, longest, rng)
                if left is not None:
                    if random() < stair.unfinished_chance(y, least, left):
                        break
                    continue
                # Few layers need their chance worked out: this bound settles the rest.
                luck = random()
                if luck < 1 - stair.rise * (least - 1 + len(holes)):
                    break
                atoms = least - 1 - sum(each.least for each in holes)
                if luck < stair.chance(y, atoms, holes):
                    break
            layers.append(layer)
            size += least - hole.least
            while holes:
                pending.append((holes.pop(), y, number))
        draw.budget -= 3 * len(layers)
        return [(_Layers(layers), 0, ())], size

    def cost(self, low: int, high: int) -> float:
        if high > self.reach:
            return 2 * self.counting.cost(low, high) + 1
        return 20_000 * len(self.rules) + super().cost(low, high)

    def draw(self, low: int, high: int, draw: _Draw) -> Any:
        if high > self.reach:
            tabled = _TabledRejection(self.counting, _Parameter(self.log_top, {}))
            return tabled.draw(low, high, draw)
        return super().draw(low, high, draw)
