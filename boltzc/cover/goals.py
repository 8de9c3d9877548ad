"""What a set of samples can cover, and what one structure does cover."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple

from boltzc.errors import NOWHERE, Span
from boltzc.ir.system import Class, Collection, Rule, System

if TYPE_CHECKING:
    from templates.runtime.core.grammar import _Grammar


class Goal(NamedTuple):
    """To use an alternative, or to give a repeat its fewest items or more."""

    kind: Literal["alternative", "fewest", "more"]
    name: str


class Written(NamedTuple):
    """A goal in words, with its place, and the name of the class that offers it."""

    words: str
    span: Span
    owner: str


def stem_of(cls: Class) -> str:
    """The name that the copies of a class share under `@depth`."""
    return re.sub(r"@[\d,]*_*$", "", cls.name)


def goals_of(classes: Sequence[Class]) -> dict[Goal, Written]:
    goals: dict[Goal, Written] = {}
    for cls in classes:
        for goal, words, span in _offered(cls):
            place = cls.span if span == NOWHERE else span
            goals.setdefault(goal, Written(words, place, stem_of(cls)))
    return goals


def _offered(cls: Class) -> Iterator[tuple[Goal, str, Span]]:
    if isinstance(cls, Rule):
        for each in cls.alternatives:
            # A collection that can only be empty has become a rule with no choice.
            if each.tag and (cls.origin or len(cls.alternatives) > 1):
                yield Goal("alternative", each.tag), each.tag, each.span
    elif isinstance(cls, Collection) and cls.low != cls.high:
        name, low = stem_of(cls), cls.low
        fewest = f"{name} with just {low}" if low else f"{name} skipped"
        more = f"{name} with more than {low}" if low else f"{name} taken"
        yield Goal("fewest", name), fewest, cls.span
        yield Goal("more", name), more, cls.span


class Gauge:
    """Finds the goals that a structure meets, by the module's own classes."""

    def __init__(self, system: System, grammar: _Grammar) -> None:
        self._start = grammar.start
        self._repeats = {
            cls.name: (stem_of(cls), cls.low)
            for cls in system.classes
            if isinstance(cls, Collection)
        }

    def goals(self, structure: object) -> set[Goal]:
        found: set[Goal] = set()
        pending = [(self._start, structure)]
        while pending:
            cls, value = pending.pop()
            _, children = cls.split(value)
            pending += children
            if cls.name in self._repeats:
                name, low = self._repeats[cls.name]
                found.add(Goal("more" if len(children) > low else "fewest", name))
            elif isinstance(value, tuple):
                found.add(Goal("alternative", value[0]))
        return found
