"""One method for small sizes, and another for large ones."""

from __future__ import annotations

from typing import Any

from .draw import _Draw, _Method
from .sizes import _pick_size


class _Switch(_Method):
    def __init__(self, small: _Method, size: int, large: _Method) -> None:
        self.small, self.size, self.large = small, size, large

    def cost(self, low: int, high: int) -> float:
        return (self.large if high > self.size else self.small).cost(low, high)

    def draw(self, low: int, high: int, draw: _Draw) -> Any:
        if _pick_size(low, high, draw.rng) > self.size:
            return self.large.draw(max(low, self.size + 1), high, draw)
        return self.small.draw(low, min(high, self.size), draw)
