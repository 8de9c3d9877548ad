"""Differential rules, whose values come from polynomials that are baked in."""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Sequence

from .classes import _Alternative, _Rule
from .laws import _Law, _log_sum, _Parameter


class _Curve:
    """A differential rule's value at t: exp(`log_initial`) + t**`valuation` * exp(P).

    P is a polynomial between each two `edges` of s = -log(1 - t / `scale`), or of t
    where that is infinite. Its variable runs from 0 to 1, and its powers ascend.
    """

    def __init__(
        self,
        log_initial: float,
        valuation: int,
        scale: float,
        edges: Sequence[float],
        pieces: Sequence[Sequence[float]],
    ) -> None:
        self.log_initial, self.valuation = log_initial, valuation
        self.scale, self.edges, self.pieces = scale, edges, pieces

    def log(self, log_t: float) -> float:
        """Infinite past the last edge, so that no parameter is taken from there."""
        s = t = math.exp(min(log_t, 700))
        if self.scale < math.inf:
            s = -math.log((self.scale - t) / self.scale) if t < self.scale else math.inf
        if s >= self.edges[-1]:
            return math.inf
        piece = bisect(self.edges, s) - 1
        left, right = self.edges[piece : piece + 2]
        position, total = (s - left) / (right - left), 0.0
        for coefficient in reversed(self.pieces[piece]):
            total = total * position + coefficient
        return _log_sum([self.log_initial, self.valuation * log_t + total])


class _Hole(_Law):
    """Stands for a differential node, which is drawn at a parameter of its own."""

    def __init__(self, rule: _Differential) -> None:
        super().__init__(rule.least, list)
        self.rule = rule


class _Differential(_Rule):
    """A rule whose boxed alternatives, divided by x, add up to its derivative."""

    curve: _Curve

    def __init__(self, least: int, most: float = math.inf) -> None:
        super().__init__(least, most)
        self.initial, self.slope = _Rule(least), _Rule(least)

    def define(self, *alternatives: _Alternative) -> None:
        super().define(*alternatives)
        self.initial.define(*(each for each in alternatives if not each.boxed))
        self.slope.define(*(each for each in alternatives if each.boxed))

    def law(self, at: _Parameter) -> _Law:
        return _Hole(self)

    def log_value(self, at: _Parameter) -> float:
        return self.curve.log(at.log_x)

    def log_slope(self, at: _Parameter) -> float:
        return self.slope.log_value(at) - at.log_x
