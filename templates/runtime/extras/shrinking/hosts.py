"""The smallest structure of one class that holds a given structure of another."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from heapq import heappop, heappush
from typing import NamedTuple

from ...constructions.sequences import _Collection
from ...core.classes import _Class
from ...core.rules import _Alternative, _Rule
from .anatomy import _Measure, _measure_sum
from .simplest import _Measured, _Simplest


class _Hold(NamedTuple):
    """A `host` holds a `guest` at a `place` in an alternative, or else as an item. The
    host's other parts add this `cost` to the size."""

    host: _Class
    guest: _Class
    cost: int
    alternative: _Alternative | None = None
    place: int = 0


class _Hosts:
    """Finds the cheapest chain of holds by Dijkstra's algorithm."""

    def __init__(self, simplest: _Simplest) -> None:
        self.simplest = simplest
        self.chains = cache(self.chains_from)

    def holds(self, host: _Class) -> Iterator[_Hold]:
        smallest = self.simplest.of
        if isinstance(host, _Collection) and host.item in smallest and host in smallest:
            cost = max(host.low - 1, 0) * smallest[host.item].measure.size
            yield _Hold(host, host.item, cost)
        elif isinstance(host, _Rule):
            for each, size in self.simplest.sizes(host).items():
                for place, guest in zip(each.places, each.children):
                    cost = size - smallest[guest].measure.size
                    yield _Hold(host, guest, cost, each, place)

    def chains_from(self, root: _Class) -> dict[_Class, _Hold]:
        """For each class under the root, the last hold on the way down to it."""
        last: dict[_Class, _Hold] = {}
        holds = list(self.holds(root))
        queue = sorted((hold.cost, number) for number, hold in enumerate(holds))
        while queue:
            cost, number = heappop(queue)
            if (guest := holds[number].guest) not in last and guest is not root:
                last[guest] = holds[number]
                for hold in self.holds(guest):
                    heappush(queue, (cost + hold.cost, len(holds)))
                    holds.append(hold)
        return last

    def around(self, root: _Class, cls: _Class, guest: _Measured) -> _Measured | None:
        chains = self.chains(root)
        node: _Measured | None = guest if cls in chains else None
        while node and cls is not root:
            hold = chains[cls]
            cls = hold.host
            if hold.alternative:
                node = self.simplest.filled(hold.alternative, hold.place, node)
            elif isinstance(cls, _Collection):
                items = [node, *[self.simplest.of[cls.item]] * (cls.low - 1)]
                measure = _measure_sum([_Measure(0, 1, 0), *(x.measure for x in items)])
                node = _Measured(measure, (cls.tag, *(x.value for x in items)))
        return node
