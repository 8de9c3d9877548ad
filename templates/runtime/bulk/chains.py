"""The bulk method for sequences: regular languages, and whatever else has a pole."""

from __future__ import annotations

import itertools
import math
from bisect import bisect
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple, cast

from ..constructions.sequences import _Collection, _Seq
from ..core.building import _call_builder
from ..core.classes import _Class
from ..core.collector import _gather
from ..core.draw import _GAVE_UP, _Draw
from ..core.laws import _Law, _Parameter
from ..core.solver import _Solver
from ..core.spread import _tries
from ..core.values import _Value
from .batches import _above, _Batch, _prepare_to_build, _with_inner_batches
from .method import _Bulk


class _Links(NamedTuple):
    """The first `used` roots of a batch."""

    batch: _Batch
    used: int


class _Chain:
    """A class that is a row of links, of `mean` size at the radius."""

    # The log weight of all that is not a link.
    log_end = 0.0

    def __init__(self, link: _Law, cut: tuple[_Law, ...], mean: float) -> None:
        self.link = link
        self.cut = cut
        self.mean = mean
        # A hole already counts for the least size.
        self.least = 0 if cut else link.least

    def within(self, size: int, draw: _Draw) -> tuple[list[_Links], int]:
        """Links until the next would pass `size`, and how far they fall short of it."""
        links: list[_Links] = []
        while size > 0:
            # Fall a little short while many are needed, as only the last are measured.
            expected = size / self.mean
            slack = 2 * math.sqrt(expected)
            count = int(expected + slack if expected < 200 else expected - slack) + 1
            batch = _Batch(self.link, count, self.cut, draw)
            total = batch.growth + count * self.least
            if total > size:
                batch.arrange(draw.rng)
                sums = [0, *itertools.accumulate(batch.totals(self.least, 1, 0))]
                draw.budget -= count
                count = bisect(sums, size) - 1
                return [*links, _Links(batch, count)], size - sums[count]
            links.append(_Links(batch, count))
            size -= total
        return links, size

    def links(self, size: int, draw: _Draw) -> list[_Links] | None:
        """Links whose sizes add up to `size`; None if they overshoot it."""
        links, short = self.within(size, draw)
        return None if short else links

    def attempt(self, growth: int, draw: _Draw) -> list[_Links] | None:
        raise NotImplementedError

    def build(self, links: list[_Links], draw: _Draw) -> _Value:
        raise NotImplementedError


class _Row(_Chain):
    """A `Seq`, whose links are its items."""

    def __init__(self, cls: _Class, at: _Parameter, mean: float) -> None:
        self.cls = cast(_Collection, cls)
        super().__init__(at.law(self.cls.item), (), mean)

    def attempt(self, growth: int, draw: _Draw) -> list[_Links] | None:
        links = self.links(self.cls.least + growth, draw)
        return links if sum(each.used for each in links or ()) >= self.cls.low else None

    def build(self, links: list[_Links], draw: _Draw) -> _Value:
        runs = [batch.values(iter(()), used, draw) for batch, used in links]
        items, tag = itertools.chain(*runs), self.cls.tag
        if draw.builder.join:
            return "".join(items)
        if builder := draw.builder.streamed.get(tag):
            return _call_builder(tag, builder, *items)
        if type(self.cls).make is _Seq.make:
            # With no list between, this takes a third of the memory.
            return tuple(itertools.chain([tag], *runs))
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
    ) -> None:
        super().__init__(loops.law(cls), (loops.law(cls),), mean)
        self.end = ends.law(cls)
        self.log_end = log_end

    def attempt(self, growth: int, draw: _Draw) -> list[_Links] | None:
        end = _Batch(self.end, 1, (), draw, most=growth)
        links = self.links(growth - end.growth, draw)
        return None if links is None else [_Links(end, 1), *links]

    def build(self, links: list[_Links], draw: _Draw) -> _Value:
        return _wound([], links, draw)


def _wound(built: list[_Value], links: Sequence[_Links], draw: _Draw) -> _Value:
    """From the end up: each link takes the one before it."""
    unused = iter(built)
    for batch, used in links:
        _gather(batch.values(unused, used, draw), used, built.extend)
    return built[-1]


class _Chains(_Bulk):
    """The root fragment is drawn freely, but for one long chain.

    That chain takes links until it reaches the size that is left, and the draw stands
    if it lands on that size exactly. Past size `rare`, structures with no chain are a
    share under 2**-53. None has more than `beside` atoms outside its first chain.
    """

    def __init__(
        self,
        start: _Class,
        parameter: Callable[[int], _Parameter],
        chains: Mapping[_Class, _Chain],
        log_radius: float,
        rare: float,
        beside: float,
        work: Sequence[float],
    ) -> None:
        super().__init__(work)
        self.start = start
        self.parameter = parameter
        self.chains = chains
        self.log_radius = log_radius
        self.rare = rare
        self.beside = beside

    def checked_cost(self, low: int, high: int) -> float:
        """With no chain to take up the size that is left, a draw hits it by luck."""
        tries = (
            0 if self.chains else _tries(self.parameter(high), self.start, high, high)
        )
        return max(self.cost(low, high), tries * self.work[0])

    def root(self, at: _Parameter) -> _Law:
        return at.remember((self.start,), lambda: _above(at.law(self.start)))

    def exactly(self, size: int, draw: _Draw) -> _Value:
        at = self.parameter(size)
        # The fragment takes a chain for its value at x. It is drawn at the radius
        # instead, so each outcome is accepted by the ratio of the two weights.
        logs = [each.log_end - at.logs[cls] for cls, each in self.chains.items()]
        shortest = max(size - self.beside, 0)
        log_loss = shortest and shortest * (at.log_x - self.log_radius)
        return self.bounded(at, max(logs, default=0) + log_loss, size, draw)

    def bounded(
        self, at: _Parameter, log_bound: float, size: int, draw: _Draw
    ) -> _Value:
        """No ratio of an outcome with a chain is above `log_bound`."""
        if size <= self.rare:
            log_bound = max(log_bound, 0)
        log_unchained = -log_bound if size <= self.rare else -math.inf
        while draw.budget > 0:
            value = self.attempt(at, log_bound, log_unchained, size, draw)
            if value is not _GAVE_UP:
                return value
        return _GAVE_UP

    def attempt(
        self,
        at: _Parameter,
        log_bound: float,
        log_unchained: float,
        size: int,
        draw: _Draw,
    ) -> _Value:
        """A fragment that has the size without a chain stands with that log chance."""
        classes = {at.law(cls): cls for cls in self.chains}
        fragment = _Batch(self.root(at), 1, classes, draw, once=True, most=size)
        growth = size - self.start.least - fragment.growth
        if fragment.only_hole and growth >= 0:
            cls = classes[fragment.only_hole[1]]
            chain, log_loss = self.chains[cls], at.log_x - self.log_radius
            log = chain.log_end - at.logs[cls] + (cls.least + growth) * log_loss
            if draw.rng.random() >= math.exp(log - log_bound):
                return _GAVE_UP
            if (links := chain.attempt(growth, draw)) is not None:
                batches = [*_with_inner_batches(fragment), *(x.batch for x in links)]
                _prepare_to_build(size, draw, *batches)
                return next(fragment.values(iter([chain.build(links, draw)]), 1, draw))
        elif growth == 0 and draw.rng.random() < math.exp(log_unchained):
            _prepare_to_build(size, draw, *_with_inner_batches(fragment))
            return next(fragment.values(iter(()), 1, draw))
        return _GAVE_UP


class _ChainsOrNone(_Chains):
    """Structures with no chain never become negligible, as when two items are equal.

    They get attempts of their own, at a parameter that makes the chains scarce. Else
    every attempt with a chain would have to fail as often as theirs do.
    """

    def scarce(self, at: _Parameter, log_bound: float) -> _Parameter:
        solver = cast(_Solver, at.solver)
        scarce = _Parameter(at.log_x, solver)
        scarce.levels = at.levels
        pinned = {cls: at.logs[cls] + log_bound for cls in self.chains}
        scarce.logs.update(pinned)
        for component in solver.components:
            if isinstance(component, tuple):
                if others := tuple(cls for cls in component if cls not in pinned):
                    solver.solve(others, scarce)
            elif component not in pinned:
                solver.solve(component, scarce)
        return scarce

    @cached_property
    def scarcities(self) -> Callable[[_Parameter, int], _Parameter]:
        return lru_cache(maxsize=32)(self.scarce)

    def bounded(
        self, at: _Parameter, log_bound: float, size: int, draw: _Draw
    ) -> _Value:
        scarce = self.scarcities(at, min(round(log_bound), 0))
        odds = math.exp(scarce.logs[self.start] - at.logs[self.start] - log_bound)
        while draw.budget > 0:
            if draw.rng.random() * (1 + odds) < odds:
                value = self.attempt(scarce, math.inf, 0, size, draw)
            else:
                value = self.attempt(at, log_bound, -math.inf, size, draw)
            if value is not _GAVE_UP:
                return value
        return _GAVE_UP
