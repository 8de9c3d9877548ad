"""Boltzmann sampling, with rejection of the sizes that are not wanted."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from .classes import _Class
from .draw import _GAVE_UP, _Draw, _Method
from .laws import _Attempt, _BySize, _Parameter, _Power, _Step

_Rung = TypeVar("_Rung")


def _replay(script: list[_Step], draw: _Draw) -> Any:
    values = draw.values
    for node, _, children in reversed(script):
        node.run(len(values) - len(children), draw)
    return values.pop()


class _Rejection(_Method):
    """Draw from the Boltzmann distribution until the size fits; build only then."""

    def __init__(self, start: _Class, at: _BySize, steps: float, spread: _Power):
        self.start, self.parameter, self.steps, self.spread = start, at, steps, spread

    def attempt(self, at: _Parameter, cls: _Class, limit: int, draw: _Draw) -> _Attempt:
        """The steps of one free draw and its size, cut short once past `limit`."""
        pending, size, rng, script = [at.law(cls)], cls.least, draw.rng, list[_Step]()
        while pending:
            script.append(step := pending.pop().draw(rng))
            size += step[1]
            if size > limit:
                break
            pending += step[2]
        return script, size

    def cost(self, low: int, high: int) -> float:
        spread: float = self.spread[0] * high ** self.spread[1]
        return self.steps * high * max(1, spread / (high - low + 1))

    def draw(self, low: int, high: int, draw: _Draw) -> Any:
        at = self.parameter((low + high) // 2)
        while True:
            script, size = self.attempt(at, self.start, high, draw)
            if low <= size <= high:
                draw.deal_labels(size)  # only: labelled
                return _replay(script, draw)
            draw.budget -= len(script) + 1  # only: not simple
            if draw.budget <= 0:  # only: not simple
                return _GAVE_UP


def _ladder(rungs: dict[int, _Rung]) -> Callable[[int], _Rung]:
    """For each size, what stands under the nearest one."""
    return lambda size: rungs[min(rungs, key=lambda m: max(m, size) / min(m, size + 1))]
