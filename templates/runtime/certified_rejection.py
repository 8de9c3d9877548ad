"""Boltzmann sampling with no rounding bias.

Each class gets a value that is at least the right side of its equation. A step is
taken with the probability of its weight over that value, and the draw starts again
with what is left (Bodini, Lumbroso and Rolin, 2015). The values cancel along a draw,
so they need not be accurate; only the number of restarts depends on them.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache
from random import Random
from typing import Any

from .chances import _BITS, _DOWN, _UP, _Chance, _power, _product
from .classes import _Alternative, _Class, _Rule
from .draw import SizeError, _Node
from .laws import _Law, _Parameter, _Step
from .lengths import _Many
from .rejection import _Rejection

_RESTART: _Step = _Node(), 1 << 62, ()
_UNSEEN = Decimal("1e-30")


def _exact_weight(alternative: _Alternative) -> Fraction:
    weight = Fraction(1)
    weight *= alternative.weight  # only: weights
    weight *= Fraction(alternative.tuning)  # only: tuned
    return weight


def _used_by(cls: Any) -> list[_Class]:
    if isinstance(cls, _Rule):
        return [c for each in cls.alternatives.values() for c in each.children]
    return [cls.item]


class _Constants(_Parameter):
    """An exact x and exact values, for structures of up to `limit` atoms."""

    def __init__(self, x: Decimal, values: dict[_Class, Decimal], limit: int) -> None:
        super().__init__(0.0, {})
        self.x, self.values, self.limit = x, values, limit

    def law(self, cls: _Class) -> _Law:
        return self.remember(cls, lambda: _ExactLaw(cls, self))

    def weights(self, cls: Any, rounding: Context) -> Iterator[Decimal]:
        """Of a rule's alternatives, or of a collection's lengths from the least."""
        if isinstance(cls, _Rule):
            for each in cls.alternatives.values():
                atoms = _power(rounding, self.x, each.atoms)
                parts = [self.values[child] for child in each.children]
                yield _product(rounding, _exact_weight(each), atoms, *parts)
            return
        item, k = self.values[cls.item], cls.low
        term = _power(rounding, item, k)
        for factor in range(2, k + 1) if cls.tag == "Set" else ():
            term = rounding.divide(term, factor)
        while k <= cls.high and k * cls.item.least <= self.limit:
            yield rounding.divide(term, k) if cls.tag == "Cyc" else term
            k += 1
            term = rounding.multiply(term, item)
            term = rounding.divide(term, k) if cls.tag == "Set" else term

    def right_side(self, cls: Any) -> Decimal:
        """An upper bound on the sum of `weights`."""
        is_rule, total = isinstance(cls, _Rule), Decimal(0)
        item = Decimal(0) if is_rule else self.values[cls.item]
        if not is_rule and cls.high == math.inf and cls.tag != "Set" and item < 1:
            gap = _DOWN.subtract(1, item)
            if cls.tag == "Seq":
                return _UP.divide(_power(_UP, item, cls.low), gap)
            if cls.low == 1 and item > 0.5:
                return _UP.next_plus(_UP.minus(_UP.ln(gap)))
        for k, weight in enumerate(self.weights(cls, _UP), getattr(cls, "low", 0)):
            total = _UP.add(total, weight)
            if not is_rule and weight < _UP.multiply(total, _UNSEEN):
                # No later weight is more than `ratio` times the one before it.
                ratio = _UP.divide(item, k + 1) if cls.tag == "Set" else item
                if ratio < 1:
                    return _UP.add(total, _UP.divide(weight, _DOWN.subtract(1, ratio)))
        return total


class _ExactLaw(_Law):
    def __init__(self, cls: Any, at: _Constants) -> None:
        self.least, self.cls, self.at = cls.least, cls, at
        self.chance = _Chance(
            lambda rounding: at.weights(cls, rounding), at.values[cls]
        )
        self.steps = {-1: _RESTART}

    def step(self, index: int) -> _Step:
        cls, law = self.cls, self.at.law
        if isinstance(cls, _Rule):
            each = list(cls.alternatives.values())[index]
            least = each.atoms + sum(child.least for child in each.children)
            step: _Step = each, least - self.least, (*map(law, each.children),)
        else:
            k, item = cls.low + index, law(cls.item)
            children = _Many(item, k) if k > 32 else (item,) * k
            step = cls, k * item.least - self.least, children
        return self.steps.setdefault(index, step)

    def draw(self, rng: Random) -> _Step:
        index = self.chance.index(rng.getrandbits(_BITS), rng)
        return self.steps.get(index) or self.step(index)


def _parts_first(start: _Class) -> list[_Class]:
    order, seen, path = [], {start}, [(start, iter(_used_by(start)))]
    while path:
        if child := next((c for c in path[-1][1] if c not in seen), None):
            seen.add(child)
            path.append((child, iter(_used_by(child))))
        else:
            order.append(path.pop()[0])
    return order


@lru_cache(maxsize=32)
def _dominating(start: _Class, at: _Parameter, limit: int) -> _Constants:
    """Values that no right side exceeds. A slightly smaller x makes room for them."""
    order = _parts_first(start)
    guess = {cls: _UP.exp(Decimal(at.logs[cls])) for cls in order}
    values = dict(guess)
    for digits in range(13, -1, -1):
        x = _DOWN.exp(Decimal(at.log_x - 10.0**-digits))
        constants = _Constants(x, values, limit)
        for _ in range(12):
            for cls in order:
                values[cls] = constants.right_side(cls)
            if not all(values[c] < _UP.multiply(guess[c], 10**9) for c in order):
                # From above the solution the values run away: come from below.
                values.update({cls: _UP.divide(guess[cls], 2) for cls in order})
            elif all(constants.right_side(cls) <= values[cls] for cls in order):
                return constants
    raise SizeError("no constants could be certified: use method='counting'")


def _certified(method: _Rejection) -> _Rejection:
    def parameter(size: int) -> _Constants:
        # The size is the middle of a window, which so ends at twice that or before.
        limit = max(2 << size.bit_length(), 64)
        return _dominating(method.start, method.parameter(size), limit)

    return _Rejection(method.start, parameter, 1.5 * method.steps, method.spread)
