"""A strategy for Hypothesis, which is imported on first use."""

from __future__ import annotations

from functools import lru_cache
from importlib import import_module
from typing import Any

from .draw import Structure, Tokens
from .interface import sample
from .shrinking import _Shrinker
from .sizes import Size, _sizes_between, _window

_STRATEGY_EDITS = 150
_ALMOST_ALWAYS = 1 - 2**-20


def strategy(
    size: Size = None, *, tolerance: float = 0, tokens: Tokens | None = None
) -> Any:
    """A Hypothesis strategy for structures of this size, or in this window.

    Examples shrink within the window, so `(1, 1000)` gives the shortest reports.
    """
    base: Any = import_module("hypothesis.strategies").SearchStrategy
    low, high = _window(size, tolerance)

    @lru_cache(maxsize=8)
    def drawn(least: int, seed: int) -> Any:
        exact = min(run[0] for run in _sizes_between(least, high))
        return sample(exact, seed=seed, tokens=tokens)

    class Structures(base):  # type: ignore[misc]
        def do_draw(self, data: Any) -> Structure:
            least = data.draw_integer(low, high)
            structure: Structure = drawn(least, data.draw_integer(0, 2**32))
            if low == high:
                return structure
            # Each flag keeps the structure from one edit that `shrink` would try.
            # They start true, and Hypothesis turns them false while the test fails.
            keeps = [data.draw_boolean(_ALMOST_ALWAYS) for _ in range(_STRATEGY_EDITS)]
            if all(keeps):
                return structure
            shrinker, answers = _Shrinker(structure, tokens), iter(keeps)
            shrinker.run(lambda _: not next(answers), low, trials=len(keeps))
            return shrinker.structure

        def __repr__(self) -> str:
            return f"strategy({(low, high)})"

    # Tables are filled now, and not while Hypothesis is timing the first examples.
    drawn(high, 0)
    return Structures()
