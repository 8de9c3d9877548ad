"""Methods that hand each size to one of two others."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from ..core.draw import _Draw, _Method
from ..core.values import _Value


class _Switch(_Method):
    """One method up to `size`, and another past it."""

    def __init__(self, small: _Method, size: int, large: _Method) -> None:
        self.small = small
        self.size = size
        self.large = large

    def cost(self, low: int, high: int) -> float:
        return (self.large if high > self.size else self.small).cost(low, high)

    def checked_cost(self, low: int, high: int) -> float:
        return (self.large if high > self.size else self.small).checked_cost(low, high)

    def draw(self, low: int, high: int, draw: _Draw) -> _Value:
        if draw.pick_size(low, high) > self.size:
            return self.large.draw(max(low, self.size + 1), high, draw)
        return self.small.draw(low, min(high, self.size), draw)


class _Cheapest(_Method):
    """Whichever of the `methods` has the lowest estimate."""

    def __init__(self, methods: Sequence[_Method]) -> None:
        self.methods = methods
        self.best = lru_cache(maxsize=256)(self._best)

    def _best(self, low: int, high: int) -> _Method:
        return min(self.methods, key=lambda each: each.cost(low, high))

    def cost(self, low: int, high: int) -> float:
        return self.best(low, high).cost(low, high)

    def checked_cost(self, low: int, high: int) -> float:
        return self.best(low, high).checked_cost(low, high)

    def draw(self, low: int, high: int, draw: _Draw) -> _Value:
        return self.best(low, high).draw(low, high, draw)


class _Pointed(_Switch):
    """`marking` marks an atom, so it needs one. Size 0 goes to `counting`."""

    def __init__(self, marking: _Method, counting: _Method) -> None:
        super().__init__(counting, 0, marking)

    def draw(self, low: int, high: int, draw: _Draw) -> _Value:
        return self.large.draw(low, high, draw) if low else super().draw(0, high, draw)
