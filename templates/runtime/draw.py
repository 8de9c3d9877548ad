"""The state of one draw, and what its three methods have in common."""

from __future__ import annotations

import gc
import math
import sys
import threading
from array import array
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice, repeat
from operator import mod
from random import Random
from typing import Any

Structure = tuple[Any, ...]
Builders = Mapping[str, Callable[..., Any]]
Tokens = Mapping[str, Callable[[Random], str]]

_Source = Iterator[Any]
_Sources = list[_Source]
_SIZE_LIMIT = 10**8
_LOCK = threading.RLock()
_PAUSES: list[bool] = []
_GAVE_UP = object()
# Elsewhere, every collection goes through the whole heap.
_GENERATIONS = sys.implementation.name == "cpython" and "free-thr" not in sys.version


class SizeError(ValueError):
    """No structure has such a size, or none can be drawn at it."""


class _Draw:
    def __init__(self, rng: Random, build: Builders | None) -> None:
        self.rng = rng
        self.build = build or {}  # A method that applies these itself empties them.
        self.budget = math.inf  # In steps of about a microsecond.  # only: not simple
        self.values: list[Any] = []
        self.tasks: list[tuple[Any, int]] = []
        self.supplies: dict[str | None, Iterator[Any]] = {}  # only: supplied

    def deal_labels(self, size: int) -> None:
        """Get ready to hand out the labels 1 to `size` in a uniform order."""
        labels = array("i", bytes(4 * size))
        # Fisher and Yates, inside out. A remainder of 64 bits is uniform to 2**-37.
        bits = array("Q", self.rng.randbytes(8 * size))
        if sys.byteorder == "big":
            bits.byteswap()
        places: Iterator[int] = map(mod, bits, range(1, size + 1))
        places = map(self.rng.randrange, range(1, size + 1))  # only: certified
        for last, place in enumerate(places):
            labels[last] = labels[place]
            labels[place] = last + 1
        self.supplies[None] = iter(labels)

    def deal_tokens(self, writers: Tokens) -> None:
        # A generator of their own, so that the writers cannot change the shape.
        source = repeat(Random(self.rng.getrandbits(64)))
        self.supplies.update({name: map(writers[name], source) for name in writers})


class _Node:
    """A way to make one value out of others."""

    def make(self, children: Sequence[Any], draw: _Draw) -> Any:
        raise NotImplementedError

    def run(self, base: int, draw: _Draw) -> None:
        draw.values[base:] = (self.make(draw.values[base:], draw),)

    def stream(self, sources: _Sources, draw: _Draw) -> _Source:  # only: not simple
        """Make value after value, taking one child from each source for each."""
        return map(self.make, zip(*sources) if sources else repeat(()), repeat(draw))


class _Method:
    def cost(self, low: int, high: int) -> float:
        """About how many steps a draw takes."""
        raise NotImplementedError

    def draw(self, low: int, high: int, draw: _Draw) -> Any:
        """A structure of a size in the window, or `_GAVE_UP`."""  # only: not simple
        raise NotImplementedError


class _CollectorPause:
    """Structures hold no cycles, and looking for some would triple their cost."""

    def __enter__(self) -> None:
        with _LOCK:
            _PAUSES.append(gc.isenabled())
            gc.disable()

    def __exit__(self, *error: object) -> None:
        with _LOCK:
            if _PAUSES.pop():
                gc.enable()


def _gather(values: Iterator[Any], count: int, into: Any) -> None:
    """Build in batches. The collector must see each once, best while it is cached."""
    if count > 5000 and _GENERATIONS and any(_PAUSES):
        for _ in range(0, count, 1000):
            into.extend(islice(values, 1000))
            gc.collect(0)
    into.extend(values)
