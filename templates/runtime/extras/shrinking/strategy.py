"""A strategy for Hypothesis, which is imported on first use."""

from __future__ import annotations

import math
from collections.abc import Generator, Sequence
from functools import lru_cache
from importlib import import_module
from random import Random
from typing import NoReturn, Protocol

from ...constructions.sequences import _Collection
from ...core.classes import _Class
from ...core.rules import _Alternative, _Blank, _Rule
from ...core.sampler import _Sampler
from ...core.values import SizeError, Tokens, _Value
from .anatomy import _Anatomy
from .simplest import _Simplest

_LEAST_HYPOTHESIS = (6, 128)

# Hypothesis allows an example some thousands of choices.
_MOST_SPELLED_NODES = 2500
_ALMOST_NEVER = 2**-30

# Asks for each child by its class and its guide, and is sent the child.
_Speller = Generator[tuple[_Class, _Value], _Value, _Value]


class _Choices(Protocol):
    """What Hypothesis hands to a strategy."""

    def draw_integer(self, low: int, high: int, /) -> int: ...
    def draw_boolean(self, p: float, /) -> bool: ...
    def start_span(self, label: int, /) -> None: ...
    def stop_span(self) -> None: ...
    def mark_invalid(self) -> NoReturn: ...


def _strategy(
    sampler: _Sampler,
    size: int | Sequence[int] | None,
    tolerance: float,
    tokens: Tokens | None,
) -> _Value:
    """Hypothesis shrinks the choices that a strategy made.

    So a structure is drawn as usual and then spelled out as choices, each all but
    certain to follow it. Shrinking them drops items and lifts subtrees, and whatever
    they spell is within the grammar.
    """
    hypothesis = import_module("hypothesis")
    if hypothesis.__version_info__ < _LEAST_HYPOTHESIS:
        least = ".".join(map(str, _LEAST_HYPOTHESIS))
        found = hypothesis.__version__
        raise ImportError(f"strategy needs Hypothesis {least} or later, not {found}")
    low, high = sampler.sizes.window(size, tolerance)
    simplest, start = _Simplest(sampler, tokens), sampler.grammar.start

    @lru_cache(maxsize=8)
    def drawn(least: int, seed: int) -> _Anatomy:
        exact = min(run[0] for run in sampler.sizes.between(least, high))
        try:
            structure = next(sampler.samples(exact, seed=seed, tokens=tokens))
        except SizeError:  # No shape of just this size meets the context.
            structure = next(sampler.samples((low, high), seed=seed, tokens=tokens))
        return _Anatomy(start, structure)

    def do_draw(_: object, data: _Choices) -> _Value:
        guide = drawn(data.draw_integer(low, high), data.draw_integer(0, 2**32))
        structure = guide.nodes[0][1]
        if low == high or len(guide.nodes) > _MOST_SPELLED_NODES:
            return structure
        spelled = _Anatomy(start, _Spelling(data, simplest).follow(start, structure))
        canonical = spelled.canonical()
        if canonical is None or not low <= spelled.measures[0].size <= high:
            data.mark_invalid()
        # What the choices spell may have no text that the lexer and the context allow.
        return sampler.mend(canonical, Random(0), tokens or {}) or structure

    # Tables are filled now, and not while Hypothesis is timing the first examples.
    drawn(high, 0)
    base = import_module("hypothesis.strategies").SearchStrategy
    members = {"do_draw": do_draw, "__repr__": lambda _: f"strategy({(low, high)})"}
    return type("Structures", (base,), members)()


class _Spelling:
    """Builds a structure from choices. A guide is None once they have left it."""

    def __init__(self, data: _Choices, simplest: _Simplest) -> None:
        self.data = data
        self.simplest = simplest
        self.labels: list[float] = []
        self.rng = Random(data.draw_integer(0, 2**16))

    def follow(self, start: _Class, guide: _Value) -> _Value:
        spellers = [self.spell(start, guide)]
        value, nodes = None, 0
        while spellers:
            try:
                wanted = spellers[-1].send(value)
            except StopIteration as finished:
                spellers.pop()
                value = finished.value
                continue
            nodes += 1
            if nodes > 2 * _MOST_SPELLED_NODES:
                self.data.mark_invalid()
            spellers.append(self.spell(*wanted))
            value = None
        return value

    def flag(self, wanted: object) -> bool:
        return self.data.draw_boolean(1 - _ALMOST_NEVER if wanted else _ALMOST_NEVER)

    def spell(self, cls: _Class, guide: _Value) -> _Speller:
        self.data.start_span(self.simplest.numbers[cls])
        guides = [] if guide is None else [child for _, child in cls.split(guide)[1]]
        if isinstance(cls, _Rule):
            wanted = None if guide is None else cls.alternative_of(guide)
            chosen = self.choose(cls, wanted)
            value = yield from self.fill(chosen, guides if chosen is wanted else [])
        elif isinstance(cls, _Collection):
            value = yield from self.gather(cls, guides)
        else:
            children = []
            for child, its_guide in zip(cls.children, guides or [None, None]):
                children.append((yield child, its_guide))
            marks = [
                self.data.draw_integer(0, _MOST_SPELLED_NODES) for _ in range(cls.marks)
            ]
            value = (cls.tag, *marks, *children)
        self.data.stop_span()
        return value

    def choose(self, rule: _Rule, wanted: _Alternative | None) -> _Alternative:
        """An alternative by the bits of its number; the lowest are the simplest."""
        options = self.simplest.ranked(rule)
        target, number = options.index(wanted) if wanted else 0, 0
        for bit in reversed(range((len(options) - 1).bit_length())):
            number = 2 * number + self.flag(target >> bit & 1)
        return options[min(number, len(options) - 1)]

    def fill(self, alternative: _Alternative, guides: list[_Value]) -> _Speller:
        parts: list[_Value] = []
        remaining, first_label = iter(guides), len(self.labels)
        for part in alternative.parts:
            if isinstance(part, _Class):
                parts.append((yield part, next(remaining, None)))
            elif not isinstance(part, _Blank):
                parts.append(part)
            elif part.token is None:
                self.labels.append(self.rng.random())
                parts.append(self.labels[-1])
            else:
                parts.append(self.text(part.token))
        if alternative.boxed:
            largest = math.nextafter(max(self.labels[first_label:]), math.inf)
            parts[0] = self.labels[first_label] = largest
        return parts[0] if alternative.tag is None else (alternative.tag, *parts)

    def gather(self, cls: _Collection, guides: list[_Value]) -> _Speller:
        items: list[_Value] = []
        remaining, is_open = iter(guides), True
        item_label = len(self.simplest.numbers) + self.simplest.numbers[cls]
        while is_open and len(items) < cls.high:
            self.data.start_span(item_label)
            is_open = len(items) < cls.low or self.flag(len(items) < len(guides))
            if is_open:
                items.append((yield cls.item, next(remaining, None)))
            self.data.stop_span()
        return (cls.tag, *items)

    def text(self, token: str) -> str:
        seed = self.data.draw_integer(0, 2**16 - 1)
        writer = self.simplest.writers[token]
        return writer(Random(seed)) if seed else self.simplest.short_texts(token)[0]
