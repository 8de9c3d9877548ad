"""Smaller structures that still fail. Every candidate is within the grammar."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import islice
from random import Random
from typing import Any

from .classes import _Alternative, _Blank, _Class, _Rule
from .draw import Structure, Tokens
from .outline import _Bulk, _is_pair, _Outline, _total
from .specification import _START, _TOKENS

_Sized = tuple[_Bulk, Any]


def shrink(
    structure: Structure,
    still_fails: Callable[[Structure], object],
    *,
    tokens: Tokens | None = None,
) -> Structure:
    """A structure for which `still_fails` is true, and no simple edit of it is.

    Pass the `tokens` that `structure` was drawn with, if any: they write new text.
    """
    shrinker = _Shrinker(structure, tokens)
    if not still_fails(structure):
        raise ValueError("still_fails is false of the structure to be shrunk")
    shrinker.run(still_fails)
    return shrinker.structure


class _Simplest:
    """The smallest structure of each class, with None for its labels."""

    def __init__(self, roots: list[_Class], tokens: Tokens | None) -> None:
        self.writers = {**_TOKENS, **(tokens or {})}
        self.texts: dict[str, list[str]] = {}
        self.of: dict[_Class, _Sized] = {}
        self.classes = list(dict.fromkeys(roots))
        seen = set(self.classes)
        for cls in self.classes:
            rule = cls.alternatives.values() if isinstance(cls, _Rule) else ()
            item: list[Any] = [cls.item] if hasattr(cls, "item") else []
            for child in item + [child for each in rule for child in each.children]:
                if child not in seen:
                    seen.add(child)
                    self.classes.append(child)
        while sum(map(self.improve, reversed(self.classes))):
            pass

    def improve(self, cls: _Class) -> bool:
        best = min(self.options(cls), key=lambda each: each[0], default=None)
        if best is None or (cls in self.of and self.of[cls][0] <= best[0]):
            return False
        self.of[cls] = best
        return True

    def options(self, cls: Any) -> Iterator[_Sized]:
        if isinstance(cls, _Rule):
            yield from filter(None, map(self.filled, cls.alternatives.values()))
        elif getattr(cls, "low", None) == 0:
            yield (0, 1, 0), (cls.tag,)
        elif hasattr(cls, "low") and cls.item in self.of and cls.low <= 1000:
            bulk, item = self.of[cls.item]
            yield _total((0, 1, 0), [bulk] * cls.low), (cls.tag, *[item] * cls.low)

    def short_texts(self, token: str) -> list[str]:
        if token not in self.texts:
            rng = Random(0)
            texts = {self.writers[token](rng) for _ in range(50)}
            plainest = sorted(texts, key=lambda x: (len(x), not x.isalnum(), x))
            self.texts[token] = plainest[:3]
        return self.texts[token]

    def filled(
        self, alternative: _Alternative, place: int = -1, given: _Sized | None = None
    ) -> _Sized | None:
        """The smallest node of an alternative that has the `given` part in `place`."""
        parts, bulks, characters = [], [], 0
        for i, part in enumerate(alternative.parts):
            if isinstance(part, _Class):
                if (child := given if i == place else self.of.get(part)) is None:
                    return None
                bulks.append(child[0])
                parts.append(child[1])
                continue
            if isinstance(part, _Blank):
                part = None if part.token is None else self.short_texts(part.token)[0]
            characters += len(part or "")
            parts.append(part)
        if alternative.tag is None:
            return _total((alternative.atoms, 1, 0), bulks), parts[0]
        own = alternative.atoms, 1, characters
        return _total(own, bulks), (alternative.tag, *parts)


class _Shrinker:
    """Greedy passes from the root down, which try the largest cuts first."""

    def __init__(self, structure: Structure, tokens: Tokens | None) -> None:
        try:
            self.outline = _Outline(_START, structure)
        except (LookupError, TypeError):
            raise ValueError("not a structure of this specification") from None
        self.structure = structure
        self.simplest = _Simplest([cls for cls, _ in self.outline.nodes], tokens)
        self.is_plain = all(map(self.needs_no_order, self.simplest.classes))

    @staticmethod
    def needs_no_order(cls: _Class) -> bool:
        if not isinstance(cls, _Rule):
            return getattr(cls, "tag", None) == "Seq"
        parts = (part for each in cls.alternatives.values() for part in each.parts)
        return not any(type(x) is _Blank and x.token is None for x in parts)

    def run(
        self, accepts: Callable[[Any], object], least: int = 0, trials: float = math.inf
    ) -> None:
        """Take every candidate that is accepted and has at least the `least` size."""
        stages = [self.cuts, self.regrowths]
        stage = 0
        while stage < len(stages):
            before, i = self.outline, 0
            while i < len(self.outline.nodes):
                for candidate in self.candidates(i, stages[stage](i), least):
                    if (trials := trials - 1) < 0:
                        return
                    if accepts(candidate):
                        self.structure = candidate
                        self.outline = _Outline(_START, candidate)
                        break
                else:
                    i += 1
            stage = stage + 1 if self.outline is before else 0

    def candidates(self, i: int, edits: Iterator[_Sized], least: int) -> Iterator[Any]:
        outline = self.outline
        rest = outline.bulks[0][0] - outline.bulks[i][0]
        for bulk, value in edits:
            if bulk >= outline.bulks[i] or rest + bulk[0] < least:
                continue
            if self.is_plain:
                yield outline.replaced(i, value)
                continue
            whole = outline.replaced(i, self.labelled(i, value))
            if (canonical := _Outline(_START, whole).canonical()) is not None:
                yield canonical

    def labelled(self, i: int, value: Any) -> Any:
        """Put new labels just above those of node `i`, falling from the root down.

        The largest label of a differential node is then still the largest.
        """
        nodes = [i, *self.outline.below(i)]
        top = max((x for j in nodes for x in self.outline.labels(j)), default=0)
        order: list[Any] = []
        pending = [value]
        while pending:
            part = pending.pop()
            order.append(top + 1 / (len(order) + 2) if part is None else part)
            pending += part[:0:-1] if type(part) is tuple else ()
        for part in reversed(order):
            if type(part) is tuple:
                part = (part[0], *[pending.pop() for _ in part[1:]])
            pending.append(part)
        return pending[0]

    def cuts(self, i: int) -> Iterator[_Sized]:
        """The smallest structure, a descendant in the node's place, or fewer items."""
        outline = self.outline
        cls, value = outline.nodes[i]
        if cls in self.simplest.of:
            yield self.simplest.of[cls]
        for j in self.heirs(i, cls):
            yield outline.bulks[j], outline.nodes[j][1]
        if hasattr(cls, "low"):
            bulks = [outline.bulks[child] for child in outline.children(i)]
            width = len(bulks) - cls.low
            while width > 0:
                for start in range(0, len(bulks), width):
                    rest = _total((0, 1, 0), bulks[:start] + bulks[start + width :])
                    yield rest, value[: start + 1] + value[start + 1 + width :]
                width //= 2
        elif _is_pair(cls, value):
            yield from self.paired_cuts(i)

    def heirs(self, i: int, cls: _Class) -> Iterator[int]:
        """Descendants of class `cls`: a few from far down, then the nearest ones."""
        outline = self.outline
        nearest: list[int] = []
        tags = cls.alternatives if isinstance(cls, _Rule) else {}
        chain: list[int] = []
        for j in outline.below(i):
            other, value = outline.nodes[j]
            # Under a limit on depth, several classes have the same tags.
            if other is cls or (type(value) is tuple and value[0] in tags):
                if not nearest or j not in outline.below(nearest[-1]):
                    nearest.append(j)
                else:
                    chain.append(j)
        chain.sort(key=outline.bulks.__getitem__, reverse=True)
        far = [chain[2**k - 1] for k in reversed(range(len(chain).bit_length()))]
        for j in far + nearest:
            if outline.nodes[j][0] is not cls:
                try:
                    _Outline(cls, outline.nodes[j][1])
                except (LookupError, TypeError):
                    continue
            yield j

    def paired_cuts(self, i: int) -> Iterator[_Sized]:
        """A cut on each side of a pair, that leaves them equal in size."""
        outline = self.outline

        def smaller(top: int) -> Iterator[_Sized]:
            for j in [top, *outline.below(top)]:
                a, b, c = outline.bulks[j]
                for bulk, value in self.cuts(j):
                    if bulk[0] < a:
                        whole = _total(outline.bulks[top], [bulk, (-a, -b, -c)])
                        yield whole, outline.replaced(j, value, top)

        lefts, rights = (list(islice(smaller(j), 60)) for j in outline.children(i))
        for (size, nodes, characters), left in lefts:
            for bulk, right in rights:
                if bulk[0] == size:
                    whole = _total((0, 1 + nodes, characters), [bulk])
                    yield whole, ("Hadamard", left, right)

    def regrowths(self, i: int) -> Iterator[_Sized]:
        """Shorter text, or any alternative that keeps no more than one descendant."""
        outline = self.outline
        cls, value = outline.nodes[i]
        if not isinstance(cls, _Rule):
            return
        for alternative in cls.alternatives.values():
            token = getattr(next(iter(alternative.parts), None), "token", None)
            if token is not None:
                for text in self.simplest.short_texts(token):
                    bulk = alternative.atoms, 1, len(text)
                    yield bulk, (alternative.tag, text, *value[2:])
                continue
            yield from filter(None, [self.simplest.filled(alternative)])
            for place in alternative.places:
                for j in islice(self.heirs(i, alternative.parts[place]), 12):
                    heir = outline.bulks[j], outline.nodes[j][1]
                    node = self.simplest.filled(alternative, place, heir)
                    yield from filter(None, [node])
