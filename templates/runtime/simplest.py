"""What shrinking aims for: the least that each class can be."""

from __future__ import annotations

import math
from collections.abc import Iterator
from random import Random
from typing import Any

from .anatomy import _Measure, _measure_sum
from .classes import _Alternative, _Blank, _Class, _Rule
from .draw import Tokens
from .specification import _START, _TOKENS

_Measured = tuple[_Measure, Any]


class _Simplest:
    """The smallest structure of each class, with None for its labels."""

    def __init__(self, tokens: Tokens | None) -> None:
        self.writers = {**_TOKENS, **(tokens or {})}
        self.texts: dict[str, list[str]] = {}
        self.orders: dict[_Rule, list[_Alternative]] = {}
        self.of: dict[_Class, _Measured] = {}
        self.numbers: dict[_Class, int] = {_START: 0}
        classes: list[_Class] = [_START]
        for cls in classes:
            rule = cls.alternatives.values() if isinstance(cls, _Rule) else ()
            inside = [getattr(cls, x, None) for x in ("item", "inner", "left", "right")]
            for child in inside + [child for each in rule for child in each.children]:
                if isinstance(child, _Class) and child not in self.numbers:
                    self.numbers[child] = len(classes)
                    classes.append(child)
        while sum(map(self.improve, reversed(classes))):
            pass

    def ranked(self, rule: _Rule) -> list[_Alternative]:
        """A rule's alternatives, by their smallest structures."""

        def rank(alternative: _Alternative) -> tuple[float, ...]:
            smallest = self.filled(alternative)
            return smallest[0] if smallest else (math.inf,)

        if rule not in self.orders:
            self.orders[rule] = sorted(rule.alternatives.values(), key=rank)
        return self.orders[rule]

    def improve(self, cls: _Class) -> bool:
        best = min(self.options(cls), key=lambda each: each[0], default=None)
        if best is None or (cls in self.of and self.of[cls][0] <= best[0]):
            return False
        self.of[cls] = best
        return True

    def options(self, cls: Any) -> Iterator[_Measured]:
        if isinstance(cls, _Rule):
            yield from filter(None, map(self.filled, cls.alternatives.values()))
        elif getattr(cls, "low", None) == 0:
            yield (0, 1, 0), (cls.tag,)
        elif hasattr(cls, "low") and cls.item in self.of and cls.low <= 1000:
            measure, item = self.of[cls.item]
            yield (
                _measure_sum((0, 1, 0), [measure] * cls.low),
                (cls.tag, *[item] * cls.low),
            )

    def short_texts(self, token: str) -> list[str]:
        if token not in self.texts:
            rng = Random(0)
            texts = {self.writers[token](rng) for _ in range(50)}
            plainest = sorted(texts, key=lambda x: (len(x), not x.isalnum(), x))
            self.texts[token] = plainest[:3]
        return self.texts[token]

    def filled(
        self, alternative: _Alternative, place: int = -1, given: _Measured | None = None
    ) -> _Measured | None:
        """The smallest node of an alternative that has the `given` part in `place`."""
        parts, measures, characters = [], [], 0
        for i, part in enumerate(alternative.parts):
            if isinstance(part, _Class):
                if (child := given if i == place else self.of.get(part)) is None:
                    return None
                measures.append(child[0])
                parts.append(child[1])
                continue
            if isinstance(part, _Blank):
                part = None if part.token is None else self.short_texts(part.token)[0]
            characters += len(part or "")
            parts.append(part)
        if alternative.tag is None:
            return _measure_sum((alternative.atoms, 1, 0), measures), parts[0]
        own = alternative.atoms, 1, characters
        return _measure_sum(own, measures), (alternative.tag, *parts)
