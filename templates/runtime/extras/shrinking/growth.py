"""Small random structures of any class, for mutation. They are not uniform."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import TypeVar

from ...constructions.sequences import _Collection
from ...core.classes import _Class
from ...core.rules import _Alternative, _Blank, _Rule
from ...core.values import _Value
from .simplest import _Simplest

_Picked = TypeVar("_Picked")


def _below(rng: Random, count: int) -> int:
    """`randrange` may differ between versions of Python, but `random` may not."""
    return int(rng.random() * count)


def _picked(rng: Random, options: Sequence[_Picked]) -> _Picked:
    return options[_below(rng, len(options))]


class _Grower:
    """Expands a class from the top, and shares out `spare` size beyond the least.

    Every alternative that fits is as likely as the next, so the rare ones are tried
    too. Labels are left as None.
    """

    def __init__(self, simplest: _Simplest, rng: Random) -> None:
        self.simplest, self.rng = simplest, rng

    def least(self, cls: _Class) -> int:
        return self.simplest.of[cls].measure.size

    def grown(self, cls: _Class, spare: int) -> _Value:
        """`cls` must be one that has a simplest structure."""
        steps: list[tuple[str | None, list[_Value]]] = []
        pending = [(cls, spare)]
        while pending:
            tag, parts, spare = self.node(*pending.pop())
            steps.append((tag, parts))
            children = [part for part in parts if isinstance(part, _Class)]
            cuts = sorted(_below(self.rng, spare + 1) for _ in children[1:])
            shares = [high - low for low, high in zip([0, *cuts], [*cuts, spare])]
            pending += reversed(list(zip(children, shares)))
        done: list[_Value] = []
        for tag, parts in reversed(steps):
            parts = [done.pop() if isinstance(x, _Class) else x for x in parts]
            done.append(parts[0] if tag is None else (tag, *parts))
        return done[0]

    def node(self, cls: _Class, spare: int) -> tuple[str | None, list[_Value], int]:
        """A tag, parts in which classes stand for children, and what is left over."""
        if isinstance(cls, _Collection):
            count = cls.low
            cost = (
                max(self.least(cls.item), 1) if cls.item in self.simplest.of else None
            )
            while (
                cost and cost <= spare and count < cls.high and self.rng.random() < 0.6
            ):
                count, spare = count + 1, spare - cost
            return cls.tag, [cls.item] * count, spare
        assert isinstance(cls, _Rule)
        most = self.least(cls) + spare
        sizes = self.simplest.sizes(cls)
        chosen = _picked(self.rng, [x for x, size in sizes.items() if size <= most])
        return chosen.tag, self.parts(chosen), most - sizes[chosen]

    def parts(self, alternative: _Alternative) -> list[_Value]:
        writers = self.simplest.writers
        return [
            part.token and writers[part.token](self.rng)
            if isinstance(part, _Blank)
            else part
            for part in alternative.parts
        ]
