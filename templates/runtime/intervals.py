"""How far each constant of a Boltzmann sampler could move without changing a draw."""

from __future__ import annotations

import math
from collections.abc import Mapping
from decimal import Decimal
from random import Random
from typing import Any

from .certified_rejection import _Constants, _ExactLaw, _used_by
from .chances import _BITS, _DOWN, _UP
from .classes import _Class, _Rule
from .draw import Builders, SizeError, Tokens, _CollectorPause, _Draw
from .interface import _begin, _finish
from .laws import _Law, _Parameter, _Step
from .rejection import _Rejection, _replay
from .sizes import _window
from .specification import _CERTIFIED

_Intervals = dict[str, tuple[Any, Any]]  # Floats, or Decimals past their range.

_MOST_WATCHED_STEPS = 10**9

# The compiler replaces these three.
ENCLOSURES: list[dict[str, tuple[float, float]]] = []
_NAMES: dict[str, _Class] = {}
_PLAIN_REJECTION: _Rejection | None = None


class _WatchedLaw(_ExactLaw):
    """Keeps the least relative distance from a uniform number to a boundary."""

    margin = 0.5

    def draw(self, rng: Random) -> _Step:
        index = self.chance.index(u := rng.getrandbits(_BITS), rng)
        lower, upper = self.chance.lower, self.chance.upper
        above = (lower[index] - u - 1) / (lower[index] + 1) if index >= 0 else 1
        below = (u - upper[max(index - 1, -1)]) / (u + 1) if index and upper else 1
        self.margin = max(0, min(self.margin, above, below))
        return self.steps.get(index) or self.step(index)

    def degree(self) -> int:
        """The most constants in one probability, the class's own value included."""
        if isinstance(self.cls, _Rule):
            alternatives = self.cls.alternatives.values()
            return 1 + max(each.atoms + len(each.children) for each in alternatives)
        return int(self.cls.low) + len(self.chance.upper)


class _WatchedConstants(_Constants):
    def law(self, cls: _Class) -> _Law:
        return self.remember(cls, lambda: _WatchedLaw(cls, self))

    def intervals(self) -> _Intervals:
        rooms: dict[_Class | None, float] = {}
        for law in self.laws.values():
            assert isinstance(law, _WatchedLaw)
            room = max(0, law.margin / max(1, law.degree()) - 1e-15)
            for used in (None, law.cls, *_used_by(law.cls)):
                rooms[used] = min(rooms.get(used, room), room)
        found = {"Z": _around(self.x, rooms[None]) if rooms else (0.0, math.inf)}
        for name, cls in _NAMES.items():
            found[name] = 0.0, math.inf
            if cls in rooms:
                found[name] = _around(self.values[cls], rooms[cls])
        return found


def _around(value: Decimal, room: float) -> tuple[float | Decimal, float | Decimal]:
    low, high = (_UP.multiply(value, Decimal(1 + d)) for d in (-room, room))
    return (float(low), float(high)) if abs(value.adjusted()) < 300 else (low, high)


def _given(
    constants: Mapping[str, float | Decimal], at: _Parameter
) -> dict[str, Decimal]:
    logs = {name: at.logs[cls] for name, cls in _NAMES.items() if cls in at.logs}
    logs["Z"] = at.log_x
    values = {name: _DOWN.exp(Decimal(log)) for name, log in logs.items()}
    for name, value in constants.items():
        if name not in values or not 0 < value < math.inf:
            raise ValueError(f"{name!r} is not a constant that can be {value}")
        values[name] = Decimal(value)
    return values


def _watched_draw(
    method: _Rejection, at: _Parameter, low: int, high: int, draw: _Draw
) -> Any:
    cost = method.cost(low, high)
    budget = 10**6 + 1000 * cost if cost < _MOST_WATCHED_STEPS else 0
    while budget > 0:
        script, size = method.attempt(at, method.start, high, draw)
        if low <= size <= high:
            draw.deal_labels(size)  # only: labelled
            return _replay(script, draw)
        budget -= len(script) + 1
    raise SizeError(f"size {high} is out of reach of these constants: give a tolerance")


def sample_with_intervals(
    size: int | tuple[int, int] | None = None,
    *,
    tolerance: float = 0,
    seed: int | str | Random | None = None,
    build: Builders | None = None,
    tokens: Tokens | None = None,
    constants: Mapping[str, float | Decimal] | None = None,
) -> tuple[Any, _Intervals]:
    """One structure by Boltzmann rejection, and each constant's safety interval.

    The constants are x, under "Z", and each class's value there, under its name. With
    all of them anywhere in their intervals, the run would have been the same.
    `constants` replaces some of them, to try that or to see what precision matters.
    """
    if _PLAIN_REJECTION is None:
        raise ValueError(
            "safety intervals need a specification of only unions, products, Seq "
            "and labelled Set and Cyc"
        )
    low, high = _window(size, tolerance)
    values = _given(constants or {}, _PLAIN_REJECTION.parameter((low + high) // 2))
    by_class = {cls: values[name] for name, cls in _NAMES.items() if name in values}
    at = _WatchedConstants(values["Z"], by_class, high)
    draw = _begin(seed, 0, build, tokens)
    with _CollectorPause():
        if high < _PLAIN_REJECTION.start.least:
            # A pointed sampler needs an atom, and size 0 needs no constant.
            value = _CERTIFIED["counting"].draw(low, high, draw)
        else:
            value = _watched_draw(_PLAIN_REJECTION, at, low, high, draw)
        return _finish(value, draw), at.intervals()
