"""The bulk method for sequences: regular languages, and whatever else has a pole.

The top is drawn freely, but for one long chain. That chain takes links until it
reaches the size that is left, and the draw stands if it lands on that size exactly.
"""

from __future__ import annotations

import itertools
import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from itertools import accumulate
from typing import Any

from .bulk import _building, _Bulk
from .census import _above, _Census
from .classes import _Class
from .draw import _GAVE_UP, _Draw, _gather
from .laws import _Law, _Parameter
from .sequences import _Collection, _Seq

# Censuses, each with how many of its roots are used.
_Links = list[tuple[_Census, int]]


class _Chain:
    """A class that is a row of links, of `mean` size at the radius."""

    log_end = 0.0  # The weight of all that is not a link.

    def __init__(self, link: _Law, cut: tuple[_Law, ...], mean: float) -> None:
        self.link, self.cut, self.mean = link, cut, mean
        self.least = 0 if cut else link.least  # A hole already counts for as much.

    def links(self, size: int, draw: _Draw) -> _Links | None:
        """Links until their sizes reach `size`; None if they overshoot it."""
        links = []
        while size > 0:
            # Fall a little short while many are needed, as only the last are measured.
            expected = size / self.mean
            count = int(
                expected + 2 * math.sqrt(expected) * (1 if expected < 200 else -1)
            )
            census = _Census(self.link, count := count + 1, self.cut, draw)
            total = census.growth + count * self.least
            if total > size:
                census.arrange(draw.rng)
                sums = list(accumulate(census.totals(self.least, 1, 0)))
                draw.budget -= count
                total = sums[(count := bisect_left(sums, size) + 1) - 1]
            links.append((census, count))
            size -= total
        return links if size == 0 else None

    def attempt(self, growth: int, draw: _Draw) -> _Links | None:
        raise NotImplementedError

    def build(self, links: _Links, draw: _Draw) -> Any:
        raise NotImplementedError


class _Row(_Chain):
    """A `Seq`, whose links are its items."""

    def __init__(self, cls: _Collection, at: _Parameter, mean: float) -> None:
        super().__init__(at.law(cls.item), (), mean)
        self.cls = cls

    def attempt(self, growth: int, draw: _Draw) -> _Links | None:
        links = self.links(self.cls.least + growth, draw)
        enough = sum(count for _, count in links or ()) >= self.cls.low
        return links if enough else None

    def build(self, links: _Links, draw: _Draw) -> Any:
        runs = [census.values(iter(()), count, draw) for census, count in links]
        items = itertools.chain.from_iterable(runs)
        if builder := draw.build.get(self.cls.tag):
            return builder(*items)
        if type(self.cls) is _Seq:  # With no list between, at a third of the memory.
            return tuple(itertools.chain(["Seq"], *runs))
        return self.cls.make(list(items), draw)


class _Loop(_Chain):
    """A linear recursion: links lead from the class back to it, and one leads out.

    The class's own value is vast in `loops`, and 0 in `ends`.
    """

    def __init__(
        self,
        cls: _Class,
        loops: _Parameter,
        ends: _Parameter,
        log_end: float,
        mean: float,
    ):
        super().__init__(loops.law(cls), (loops.law(cls),), mean)
        self.end, self.log_end = ends.law(cls), log_end

    def attempt(self, growth: int, draw: _Draw) -> _Links | None:
        end = _Census(self.end, 1, (), draw, most=growth)
        links = self.links(growth - end.growth, draw)
        return None if links is None else [(end, 1), *links]

    def build(self, links: _Links, draw: _Draw) -> Any:
        chain: list[Any] = []
        unused: Iterator[Any] = iter(chain)
        for census, count in links:
            _gather(census.values(unused, count, draw), count, chain)
        return chain[-1]


class _Chains(_Bulk):
    """Past size `rare`, structures with no chain are a share under 2**-53.

    No structure has more than `beside` atoms outside its first chain.
    """

    def __init__(
        self,
        start: _Class,
        parameter: Callable[[int], _Parameter],
        chains: dict[_Class, _Chain],
        log_radius: float,
        rare: float,
        beside: float,
        work: tuple[float, ...],
    ) -> None:
        self.start, self.parameter, self.chains = start, parameter, chains
        self.log_radius, self.rare, self.beside = log_radius, rare, beside
        self.work = work

    def exactly(self, size: int, draw: _Draw) -> Any:
        at, rng = self.parameter(size), draw.rng
        root = at.remember((self.start, "top"), lambda: _above(at.law(self.start)))
        # The top took a chain for its value at x. It is drawn at the radius instead.
        chains = {
            at.law(cls): (chain, chain.log_end - at.logs[cls])
            for cls, chain in self.chains.items()
        }
        shortest = max(size - self.beside, 0)
        loss = shortest and shortest * (at.log_x - self.log_radius)
        logs = [log + loss for _, log in chains.values()]
        scale = max(logs if size > self.rare else [0.0, *logs])
        while draw.budget > 0:
            top = _Census(root, 1, chains, draw, once=True, most=size)
            growth = size - self.start.least - top.growth
            if top.first and growth >= 0:
                _, law = top.first
                chain, log = chains[law]
                log += (law.least + growth) * (at.log_x - self.log_radius)
                if rng.random() >= math.exp(log - scale):
                    continue
                if (links := chain.attempt(growth, draw)) is not None:
                    with _building(size, draw, top, *(each for each, _ in links)):
                        value = chain.build(links, draw)
                        return next(top.values(iter([value]), 1, draw))
            elif growth == 0 and rng.random() < math.exp(-max(scale, 0)):
                with _building(size, draw, top):
                    return next(top.values(iter(()), 1, draw))
        return _GAVE_UP
