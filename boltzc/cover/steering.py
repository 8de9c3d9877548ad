"""Builds shapes that go out of their way for the goals that are still open.

A shape grows from the root down. Each hole takes the cheapest route, by Dijkstra's
algorithm, to a choice that may meet an open goal. Once none is in reach, or the shape
is large enough, holes take their smallest structures. Purdom (1972) covers a grammar's
productions in much the same way.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator, Set
from itertools import count
from random import Random
from typing import NamedTuple

from boltzc.cover.goals import Goal, stem_of
from boltzc.ir.system import Class, Collection, Part, Pattern, Rule, System, Text

LARGEST = 10**6


class Choice(NamedTuple):
    """One way to make a node of a class, with the `goals` that it may meet.

    It adds `extra` to the least size of its class. With no `tag` it is its one part.
    """

    owner: int
    tag: str | None
    parts: tuple[Part, ...]
    extra: int
    goals: frozenset[Goal] = frozenset()


class _Route(NamedTuple):
    """A choice, and the rest of the way, which goes on in its part at `place`."""

    choice: Choice
    place: int = -1
    rest: _Route | None = None

    def choices(self) -> list[Choice]:
        route, found = self, [self.choice]
        while route.rest:
            route = route.rest
            found.append(route.choice)
        return found

    def holes(self) -> list[_Hole]:
        parts = enumerate(self.choice.parts)
        return [_Hole(x, self.rest if i == self.place else None) for i, x in parts]


class _Hole(NamedTuple):
    part: Part
    route: _Route | None = None


class _End(NamedTuple):
    """The end of a node. A `repeat` first takes more items, while they meet goals."""

    repeat: Collection | None = None


class Steering:
    """For a system of rules and sequences. In a restricted one, a `marker` starts what
    was added to names and tags, and a goal has several choices that may meet it."""

    def __init__(self, system: System, marker: str) -> None:
        self._system, self._marker = system, marker
        self._choices = [
            list(self._choices_of(number, cls))
            for number, cls in enumerate(system.classes)
        ]
        self._smallest = [[x for x in each if not x.extra] for each in self._choices]
        self.tried: set[Choice] = set()

    def _plain(self, name: str) -> str:
        return name.partition(self._marker)[0] if self._marker else name

    def _choices_of(self, number: int, cls: Class) -> Iterator[Choice]:
        least, name = self._system.least, self._plain(cls.name)
        stem = stem_of(Rule(name, ()))
        fewest, more = Goal("fewest", stem), Goal("more", stem)
        if isinstance(cls, Collection):
            for extra, goal in enumerate((fewest, more)[: 1 + (cls.low != cls.high)]):
                if (length := cls.low + extra) * max(least[cls.item], 1) <= LARGEST:
                    parts, size = (cls.item,) * length, extra * least[cls.item]
                    yield Choice(number, cls.kind, parts, size, frozenset([goal]))
            return
        assert isinstance(cls, Rule)
        for each in cls.alternatives:
            size = each.atoms + sum(least[child] for child in each.children)
            tag = self._plain(each.tag or "")
            # A helper stands for some items of a sequence, or some parts of a product.
            goals = [Goal("alternative", tag)] if tag else [fewest, more]
            if size <= LARGEST:
                extra = size - least[number]
                yield Choice(number, each.tag, each.parts, extra, frozenset(goals))

    def reachable(self) -> set[Goal]:
        return {goal for each in self._choices for x in each for goal in x.goals}

    def shape(
        self, goals: Set[Goal], room: int, text: Callable[[str], str], rng: Random
    ) -> tuple[object, list[Choice]]:
        """A structure, and the choices that it made for the sake of `goals`.

        It seeks no further goal once it has `room` more than the least size.
        """
        wanted, barren = set(goals), set[int]()
        aimed: list[Choice] = []

        def claim(number: int) -> _Route | None:
            """The goal is taken at once, or holes beside the way would seek it too."""
            nonlocal room
            if (room > 0 or not aimed) and (
                route := self._route(number, wanted, barren)
            ):
                way = route.choices()
                aimed.append(way[-1])
                wanted.difference_update(way[-1].goals)
                room -= max(sum(each.extra for each in way), 1)
                return route
            return None

        nodes: list[list[object]] = [[]]
        pending: list[_Hole | _End] = [_Hole(0)]
        while pending:
            match pending.pop():
                case _End(repeat) as end:
                    has_space = repeat and len(nodes[-1]) - 1 != repeat.high
                    if repeat and has_space and (route := claim(repeat.item)):
                        room -= self._system.least[repeat.item]
                        pending += end, _Hole(repeat.item, route)
                    else:
                        node = nodes.pop()
                        nodes[-1].append(tuple(node))
                case _Hole(Text(literal)):
                    nodes[-1].append(literal)
                case _Hole(Pattern(token)):
                    nodes[-1].append(text(token))
                case _Hole(int(number), route):
                    route = route or claim(number)
                    route = route or _Route(rng.choice(self._smallest[number]))
                    if route.choice.tag is not None:
                        nodes.append([route.choice.tag])
                        pending.append(self._end(route.choice, aimed))
                    pending += reversed(route.holes())
        return nodes[0][0], aimed

    def _end(self, choice: Choice, aimed: list[Choice]) -> _End:
        """A repeat may go on, unless it is there to show its fewest items."""
        cls = self._system.classes[choice.owner]
        if not isinstance(cls, Collection):
            return _End()
        is_fixed = len(choice.parts) == cls.low and choice in aimed
        return _End(None if is_fixed else cls)

    def _route(self, start: int, wanted: Set[Goal], barren: set[int]) -> _Route | None:
        """Classes from which no goal is in reach join the `barren` ones."""
        order = count()
        came_from: dict[int, tuple[Choice, int] | None] = {}
        queue: list[tuple[int, int, int, tuple[Choice, int] | None]] = [
            (0, next(order), start, None)
        ]
        while queue:
            cost, _, number, step = heapq.heappop(queue)
            if number in came_from or number in barren:
                continue
            came_from[number] = step
            for choice in self._choices[number]:
                if not wanted.isdisjoint(choice.goals) and choice not in self.tried:
                    route = _Route(choice)
                    while step := came_from[route.choice.owner]:
                        route = _Route(*step, route)
                    return route
                for place, part in enumerate(choice.parts):
                    if isinstance(part, int) and part not in came_from:
                        entry = cost + choice.extra, next(order), part, (choice, place)
                        heapq.heappush(queue, entry)
        barren.update(came_from)
        return None
