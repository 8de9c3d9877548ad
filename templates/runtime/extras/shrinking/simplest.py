"""What shrinking aims for: the least that each class can be."""

from __future__ import annotations

import math
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from ...constructions.sequences import _Collection
from ...core.classes import _Class
from ...core.rules import _Alternative, _Blank, _Rule
from ...core.sampler import _Sampler
from ...core.values import Tokens, _Value
from .anatomy import _Measure, _measure_sum


class _Measured(NamedTuple):
    measure: _Measure
    value: _Value


def _plainness(text: str) -> tuple[int, list[tuple[bool, bool, str]]]:
    """Shorter texts come first, and then digits, small letters and capitals."""
    return len(text), [(not (c.isalnum() and c < "~"), c.isupper(), c) for c in text]


class _Simplest:
    """The smallest structure of each class, with None for its labels."""

    def __init__(self, sampler: _Sampler, tokens: Tokens | None) -> None:
        self.writers = {**sampler.lexicon.writers, **(tokens or {})}
        self.textless = sampler.lexicon.unspellable.difference(tokens or ())
        self.texts: dict[str, list[str]] = {}
        self.orders: dict[_Rule, list[_Alternative]] = {}
        self.least_sizes: dict[_Rule, dict[_Alternative, int]] = {}
        self.of: dict[_Class, _Measured] = {}
        classes = sampler.grammar.written
        self.numbers = {cls: number for number, cls in enumerate(classes)}
        while sum(map(self.improve, reversed(classes))):
            pass

    def ranked(self, rule: _Rule) -> list[_Alternative]:
        """A rule's alternatives, by their smallest structures."""

        def measure(alternative: _Alternative) -> tuple[float, ...]:
            smallest = self.filled(alternative)
            return smallest.measure if smallest else (math.inf,)

        if rule not in self.orders:
            self.orders[rule] = sorted(rule.alternatives, key=measure)
        return self.orders[rule]

    def sizes(self, rule: _Rule) -> dict[_Alternative, int]:
        """The least size of each of a rule's alternatives that can be filled."""
        if rule not in self.least_sizes:
            nodes = {each: self.filled(each) for each in rule.alternatives}
            self.least_sizes[rule] = {k: x.measure.size for k, x in nodes.items() if x}
        return self.least_sizes[rule]

    def improve(self, cls: _Class) -> bool:
        best = min(self.options(cls), key=lambda each: each.measure, default=None)
        if best is None or (cls in self.of and self.of[cls].measure <= best.measure):
            return False
        self.of[cls] = best
        return True

    def options(self, cls: _Class) -> Iterator[_Measured]:
        if isinstance(cls, _Rule):
            yield from filter(None, map(self.filled, cls.alternatives))
        elif isinstance(cls, _Collection) and cls.low == 0:
            yield _Measured(_Measure(0, 1, 0), (cls.tag,))
        elif isinstance(cls, _Collection) and cls.item in self.of and cls.low <= 1000:
            measure, item = self.of[cls.item]
            whole = _measure_sum([_Measure(0, 1, 0), *[measure] * cls.low])
            yield _Measured(whole, (cls.tag, *[item] * cls.low))

    def short_texts(self, token: str) -> list[str]:
        """Some texts of a token, the plainest first."""
        if token not in self.texts:
            rng = Random(0)
            texts = {self.writers[token](rng) for _ in range(50)}
            self.texts[token] = sorted(texts, key=_plainness)
        return self.texts[token]

    def filled(
        self, alternative: _Alternative, place: int = 0, given: _Measured | None = None
    ) -> _Measured | None:
        """The smallest node of an alternative that has the `given` part in `place`."""
        if alternative.tag in self.textless:
            return None
        parts: list[_Value] = []
        measures, characters = [], 0
        for number, part in enumerate(alternative.parts, 1):
            if isinstance(part, _Class):
                child = given if number == place else self.of.get(part)
                if child is None:
                    return None
                measures.append(child.measure)
                parts.append(child.value)
            elif isinstance(part, _Blank) and part.token is None:
                parts.append(None)
            else:
                text = (
                    part
                    if isinstance(part, str)
                    else self.short_texts(part.token or "")[0]
                )
                characters += len(text)
                parts.append(text)
        if alternative.tag is None:
            own = _Measure(alternative.atoms, 1, 0)
            return _Measured(_measure_sum([own, *measures]), parts[0])
        own = _Measure(alternative.atoms, 1, characters)
        return _Measured(_measure_sum([own, *measures]), (alternative.tag, *parts))
