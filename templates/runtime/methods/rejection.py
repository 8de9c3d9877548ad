"""The method "rejection": Boltzmann draws, until one has a size that is wanted."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Generic, NamedTuple, TypeVar

from ..core.classes import _Class
from ..core.draw import _GAVE_UP, _Draw, _Method
from ..core.laws import _Parameter, _replay, _Step
from ..core.spread import _tries
from ..core.values import SizeError, _Value

_Suited = TypeVar("_Suited")

# The steps of one free draw, and its size. A plain pair, as most are soon dropped.
_Attempt = tuple[list[_Step], int]


class _Effort(NamedTuple):
    """What rejection costs: so many `steps` for each atom of a size that is accepted.

    Near size n, the sizes that come out spread over about `spread * n**power`.
    To find a parameter for that size takes `tuning` steps.
    """

    steps: float
    spread: float
    power: float
    tuning: int = 0


class _Nearest(Generic[_Suited]):
    """For any size, what is listed under the nearest size by ratio."""

    def __init__(self, by_size: Mapping[int, _Suited]) -> None:
        self.by_size = by_size

    def __call__(self, size: int) -> _Suited:
        def distance(listed: int) -> float:
            return max(listed, size) / min(listed, size + 1)

        return self.by_size[min(self.by_size, key=distance)]


class _Rejection(_Method):
    """Draw until the size fits, and build only then (Duchon et al., 2004).

    `parameter` gives an x that suits a size. Any x would be as uniform.
    """

    def __init__(
        self, start: _Class, parameter: Callable[[int], _Parameter], effort: _Effort
    ) -> None:
        self.start = start
        self.parameter = parameter
        self.effort = effort

    def attempt(self, at: _Parameter, cls: _Class, limit: int, draw: _Draw) -> _Attempt:
        """One free draw, cut short once its size is past `limit`."""
        pending, size, rng = [at.law(cls)], cls.least, draw.rng
        script: list[_Step] = []
        while pending:
            step = pending.pop().draw(rng)
            script.append(step)
            size += step.growth
            if size > limit:
                break
            pending += step.children
        return script, size

    def cost(self, low: int, high: int) -> float:
        steps, spread, power, tuning = self.effort
        width: float = spread * high**power
        return tuning + steps * high * max(1, width / (high - low + 1))

    def checked_cost(self, low: int, high: int) -> float:
        tries = _tries(self.parameter((low + high) // 2), self.start, low, high)
        return max(self.cost(low, high), 2 * high * min(tries, 3 * high))

    def draw(self, low: int, high: int, draw: _Draw) -> _Value:
        at = self.parameter((low + high) // 2)
        while True:
            script, size = self.attempt(at, self.start, high, draw)
            if low <= size <= high:
                draw.before_build(size)
                return _replay(script, draw)
            draw.budget -= len(script) + 1
            if draw.budget <= 0:
                return _GAVE_UP


class _FreeDraws:
    """Draws of any size, at the `parameters` for some x. The first is the default."""

    def __init__(
        self, method: _Rejection, start: _Class, parameters: Mapping[float, _Parameter]
    ) -> None:
        self.method = method
        self.start = start
        self.parameters = parameters

    def __call__(self, x: float | None, limit: int, draw: _Draw) -> _Value:
        known = list(self.parameters)
        at = self.parameters.get(known[0] if x is None else float(x))
        if at is None:
            raise ValueError(f"x must be in {known}; compile with --at {x}")
        script, size = self.method.attempt(at, self.start, limit, draw)
        if size > limit:
            raise SizeError(f"the structure grew past size {limit}")
        draw.before_build(size)
        return _replay(script, draw)


class _NoFreeDraws:
    def __init__(self, reason: str) -> None:
        self.reason = reason

    def __call__(self, x: float | None, limit: int, draw: _Draw) -> _Value:
        raise ValueError(self.reason)
