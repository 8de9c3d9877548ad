"""Smaller structures that still fail. Every candidate is within the grammar."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

from .anatomy import _Anatomy, _is_pair, _measure_sum
from .classes import _Blank, _Class, _Rule
from .draw import Structure, Tokens
from .simplest import _Measured, _Simplest
from .specification import _START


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


def _needs_no_order(cls: _Class) -> bool:
    if not isinstance(cls, _Rule):
        return getattr(cls, "tag", None) == "Seq"
    parts = (part for each in cls.alternatives.values() for part in each.parts)
    return not any(type(x) is _Blank and x.token is None for x in parts)


class _Shrinker:
    """Greedy passes from the root down, which try the largest cuts first."""

    def __init__(self, structure: Structure, tokens: Tokens | None) -> None:
        try:
            self.anatomy = _Anatomy(_START, structure)
        except (LookupError, TypeError):
            raise ValueError("not a structure of this specification") from None
        self.structure = structure
        self.simplest = _Simplest(tokens)
        self.is_plain = all(map(_needs_no_order, self.simplest.numbers))

    def run(self, accepts: Callable[[Any], object]) -> None:
        stages = [self.cuts, self.regrowths]
        stage = 0
        while stage < len(stages):
            before, i = self.anatomy, 0
            while i < len(self.anatomy.nodes):
                for candidate in self.candidates(i, stages[stage](i)):
                    if accepts(candidate):
                        self.structure = candidate
                        self.anatomy = _Anatomy(_START, candidate)
                        break
                else:
                    i += 1
            stage = stage + 1 if self.anatomy is before else 0

    def candidates(self, i: int, edits: Iterator[_Measured]) -> Iterator[Any]:
        anatomy = self.anatomy
        for measure, value in edits:
            if measure >= anatomy.measures[i]:
                continue
            if self.is_plain:
                yield anatomy.replaced(i, value)
                continue
            whole = anatomy.replaced(i, self.labelled(i, value))
            if (canonical := _Anatomy(_START, whole).canonical()) is not None:
                yield canonical

    def labelled(self, i: int, value: Any) -> Any:
        """Put new labels just above those of node `i`, falling from the root down.

        The largest label of a differential node is then still the largest.
        """
        nodes = [i, *self.anatomy.below(i)]
        top = max((x for j in nodes for x in self.anatomy.labels(j)), default=0)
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

    def cuts(self, i: int) -> Iterator[_Measured]:
        """The smallest structure, a descendant in the node's place, or fewer items."""
        anatomy = self.anatomy
        cls, value = anatomy.nodes[i]
        if cls in self.simplest.of:
            yield self.simplest.of[cls]
        for j in self.heirs(i, cls):
            yield anatomy.measures[j], anatomy.nodes[j][1]
        if hasattr(cls, "low"):
            measures = [anatomy.measures[child] for child in anatomy.children(i)]
            width = len(measures) - cls.low
            while width > 0:
                for start in range(0, len(measures), width):
                    rest = _measure_sum(
                        (0, 1, 0), measures[:start] + measures[start + width :]
                    )
                    yield rest, value[: start + 1] + value[start + 1 + width :]
                width //= 2
        elif _is_pair(cls, value):
            yield from self.paired_cuts(i)

    def heirs(self, i: int, cls: _Class) -> Iterator[int]:
        """Descendants of class `cls`: a few from far down, then the nearest ones."""
        anatomy = self.anatomy
        nearest: list[int] = []
        tags = cls.alternatives if isinstance(cls, _Rule) else {}
        chain: list[int] = []
        for j in anatomy.below(i):
            other, value = anatomy.nodes[j]
            # Under a limit on depth, several classes have the same tags.
            if other is cls or (type(value) is tuple and value[0] in tags):
                if not nearest or j not in anatomy.below(nearest[-1]):
                    nearest.append(j)
                else:
                    chain.append(j)
        chain.sort(key=anatomy.measures.__getitem__, reverse=True)
        far = [chain[2**k - 1] for k in reversed(range(len(chain).bit_length()))]
        for j in far + nearest:
            if anatomy.nodes[j][0] is not cls:
                try:
                    _Anatomy(cls, anatomy.nodes[j][1])
                except (LookupError, TypeError):
                    continue
            yield j

    def paired_cuts(self, i: int) -> Iterator[_Measured]:
        """A cut on each side of a pair, that leaves them equal in size."""
        anatomy = self.anatomy

        def smaller(top: int) -> Iterator[_Measured]:
            for j in [top, *anatomy.below(top)]:
                a, b, c = anatomy.measures[j]
                for measure, value in self.cuts(j):
                    if measure[0] < a:
                        whole = _measure_sum(
                            anatomy.measures[top], [measure, (-a, -b, -c)]
                        )
                        yield whole, anatomy.replaced(j, value, top)

        lefts, rights = (list(islice(smaller(j), 60)) for j in anatomy.children(i))
        for (size, nodes, characters), left in lefts:
            for measure, right in rights:
                if measure[0] == size:
                    whole = _measure_sum((0, 1 + nodes, characters), [measure])
                    yield whole, ("Hadamard", left, right)

    def regrowths(self, i: int) -> Iterator[_Measured]:
        """Shorter text, or any alternative that keeps no more than one descendant."""
        anatomy = self.anatomy
        cls, value = anatomy.nodes[i]
        if not isinstance(cls, _Rule):
            return
        for alternative in cls.alternatives.values():
            token = getattr(next(iter(alternative.parts), None), "token", None)
            if token is not None:
                for text in self.simplest.short_texts(token):
                    measure = alternative.atoms, 1, len(text)
                    yield measure, (alternative.tag, text, *value[2:])
                continue
            yield from filter(None, [self.simplest.filled(alternative)])
            for place in alternative.places:
                for j in islice(self.heirs(i, alternative.parts[place]), 12):
                    heir = anatomy.measures[j], anatomy.nodes[j][1]
                    node = self.simplest.filled(alternative, place, heir)
                    yield from filter(None, [node])
