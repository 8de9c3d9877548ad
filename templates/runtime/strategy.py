"""A strategy for Hypothesis, which is imported on first use.

Hypothesis shrinks the choices that a strategy made. So a structure is drawn as usual
and then spelled out as choices, each all but certain to follow it. Shrinking them
drops items and lifts subtrees, and whatever they spell is within the grammar.
"""

from __future__ import annotations

import math
from collections.abc import Generator
from functools import lru_cache
from importlib import import_module
from random import Random
from typing import Any, cast

from .anatomy import _alternative_of, _Anatomy
from .classes import _Alternative, _Blank, _Class, _Rule
from .draw import Structure, Tokens
from .interface import sample
from .simplest import _Simplest
from .sizes import _sizes_between, _window
from .specification import _START

# Hypothesis allows an example some thousands of choices.
_MOST_SPELLED_NODES = 2500
_ALMOST_NEVER = 2**-30

# Asks for each child by its class and its guide, and is sent the child.
_Speller = Generator[tuple[_Class, Any], Any, Any]


def strategy(
    size: int | tuple[int, int] | None = None,
    *,
    tolerance: float = 0,
    tokens: Tokens | None = None,
) -> Any:
    """A Hypothesis strategy for structures of this size, or in this window.

    Examples shrink within the window, so `(1, 300)` gives the shortest reports.
    """
    base: Any = import_module("hypothesis.strategies").SearchStrategy
    low, high = _window(size, tolerance)
    simplest = _Simplest(tokens)

    @lru_cache(maxsize=8)
    def drawn(least: int, seed: int) -> _Anatomy:
        exact = min(run[0] for run in _sizes_between(least, high))
        return _Anatomy(_START, sample(exact, seed=seed, tokens=tokens))

    class Structures(base):  # type: ignore[misc]
        def do_draw(self, data: Any) -> Structure:
            guide = drawn(data.draw_integer(low, high), data.draw_integer(0, 2**32))
            structure: Structure = guide.nodes[0][1]
            if low == high or len(guide.nodes) > _MOST_SPELLED_NODES:
                return structure
            spelled = _Anatomy(_START, _Spelling(data, simplest).follow(structure))
            canonical = spelled.canonical()
            if canonical is None or not low <= spelled.measures[0][0] <= high:
                data.mark_invalid()
            return cast(Structure, canonical)

        def __repr__(self) -> str:
            return f"strategy({(low, high)})"

    # Tables are filled now, and not while Hypothesis is timing the first examples.
    drawn(high, 0)
    return Structures()


class _Spelling:
    """Builds a structure from choices. A guide is None once they have left it."""

    def __init__(self, data: Any, simplest: _Simplest) -> None:
        self.data, self.simplest = data, simplest
        self.labels: list[float] = []
        self.rng = Random(data.draw_integer(0, 2**16))

    def follow(self, guide: Structure) -> Any:
        spellers: list[_Speller] = [self.spell(_START, guide)]
        value, nodes = None, 0
        while spellers:
            try:
                wanted = spellers[-1].send(value)
            except StopIteration as finished:
                spellers.pop()
                value = finished.value
                continue
            if (nodes := nodes + 1) > 2 * _MOST_SPELLED_NODES:
                self.data.mark_invalid()
            spellers.append(self.spell(*wanted))
            value = None
        return value

    def flag(self, wanted: object) -> bool:
        return bool(self.data.draw_boolean(abs(bool(wanted) - _ALMOST_NEVER)))

    def spell(self, cls: Any, guide: Any) -> _Speller:
        self.data.start_span(self.simplest.numbers[cls])
        guides = [] if guide is None else [x for _, x in cls.split(guide)[1]]
        if isinstance(cls, _Rule):
            wanted = None if guide is None else _alternative_of(cls, guide)
            chosen = self.choose(cls, wanted)
            value = yield from self.fill(chosen, guides if chosen is wanted else [])
        elif hasattr(cls, "low"):
            value = yield from self.gather(cls, guides)
        elif hasattr(cls, "inner"):
            inner = yield cls.inner, (*guides, None)[0]
            value = "Point", self.data.draw_integer(0, _MOST_SPELLED_NODES), inner
        else:
            left, right = guides or (None, None)
            value = "Hadamard", (yield cls.left, left), (yield cls.right, right)
        self.data.stop_span()
        return value

    def choose(self, rule: _Rule, wanted: _Alternative | None) -> _Alternative:
        """An alternative by the bits of its number; the lowest are the simplest."""
        options = self.simplest.ranked(rule)
        target, number = options.index(wanted) if wanted else 0, 0
        for bit in reversed(range((len(options) - 1).bit_length())):
            number = 2 * number + self.flag(target >> bit & 1)
        return options[min(number, len(options) - 1)]

    def fill(self, alternative: _Alternative, guides: list[Any]) -> _Speller:
        parts: list[Any] = []
        remaining, first_label = iter(guides), len(self.labels)
        for part in alternative.parts:
            if isinstance(part, _Class):
                part = yield part, next(remaining, None)
            elif isinstance(part, _Blank) and part.token is None:
                self.labels.append(part := self.rng.random())
            elif isinstance(part, _Blank):
                part = self.text(part.token or "")
            parts.append(part)
        if getattr(alternative, "boxed", False):
            largest = math.nextafter(max(self.labels[first_label:]), math.inf)
            parts[0] = self.labels[first_label] = largest
        return parts[0] if alternative.tag is None else (alternative.tag, *parts)

    def gather(self, cls: Any, guides: list[Any]) -> _Speller:
        items: list[Any] = []
        remaining, is_open = iter(guides), True
        while is_open and len(items) < cls.high:
            self.data.start_span(
                len(self.simplest.numbers) + self.simplest.numbers[cls]
            )
            if is_open := len(items) < cls.low or self.flag(len(items) < len(guides)):
                items.append((yield cls.item, next(remaining, None)))
            self.data.stop_span()
        return (cls.tag, *items)

    def text(self, token: str) -> str:
        seed: int = self.data.draw_integer(0, 2**16 - 1)
        writer = self.simplest.writers[token]
        return writer(Random(seed)) if seed else self.simplest.short_texts(token)[0]
