"""What the general mechanisms of the bulk method share."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .census import _Census
from .draw import _Draw, _Method
from .sizes import _pick_size


class _Bulk(_Method):
    """Settle the size on counts alone, and only then arrange and build, once."""

    work: tuple[float, ...] = ()

    def cost(self, low: int, high: int) -> float:
        return math.fsum(steps * high ** (i / 2) for i, steps in enumerate(self.work))

    def exactly(self, size: int, draw: _Draw) -> Any:
        raise NotImplementedError

    def draw(self, low: int, high: int, draw: _Draw) -> Any:
        return self.exactly(_pick_size(low, high, draw.rng), draw)


@contextmanager
def _building(size: int, draw: _Draw, *censuses: _Census) -> Iterator[None]:
    """Let the streams call the user's builders, unless plain values are needed."""
    plain = any(census.is_deep for census in censuses)
    plain = True  # only: folds
    builders = draw.build
    draw.build = {} if plain else builders
    draw.deal_labels(size)  # only: labelled
    for census in censuses:
        census.arrange(draw.rng)
    yield
    draw.build = builders if plain else {}
