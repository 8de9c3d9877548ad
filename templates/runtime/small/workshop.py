"""The recursive method as a net of Python's built-in iterators.

A series has, for each small size, an endless stream of its random structures. The
stream looks up a random octet in a table of odds, and takes the next value from the
stream of that option, which takes its children from the streams of their sizes. So a
draw runs next to no Python code, except to add a stream that it is the first to reach.

The streams hold no state but the octets. Which of them exist never changes a draw.
"""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterator, Sequence
from decimal import localcontext
from functools import partial
from itertools import repeat
from operator import getitem, mul, rshift

from ..core.collector import _LOCK
from ..core.draw import _Node, _Stream
from ..core.series import _NOTHING, _Product, _Series
from ..core.tables import _ROUNDED
from ..core.tokens import _OctetSource
from ..core.values import _Value
from .odds import _Odds
from .supplies import _run_of, _Supply
from .tables import _SmallTables


class _Options(dict[int, _Stream]):
    """The stream for each option of one choice, made when a draw first takes it."""

    __slots__ = ("is_run", "node", "series", "size", "workshop")

    def __init__(
        self, workshop: _Workshop, node: _Node | None, series: _Series, size: int
    ) -> None:
        self.workshop, self.node, self.series, self.size = workshop, node, series, size
        self.is_run = node is None and series not in workshop.tables.of_classes

    def __missing__(self, option: int) -> _Stream:
        workshop = self.workshop
        workshop.streams += 1
        with _LOCK, localcontext(_ROUNDED):
            odds = workshop.odds(self.series, self.size)
            if option == odds.unsettled:
                picks = map(bisect, repeat(odds.leftovers), workshop.fractions)
                stream = self.taking(picks)
            else:
                supplies = workshop.opened(self.node, self.series, self.size, option)
                stream = _run_of(supplies) if self.is_run else supplies[0].stream
        return self.setdefault(option, stream)

    def taking(self, options: Iterator[int]) -> _Stream:
        return map(next, map(getitem, repeat(self), options))


class _Workshop:
    """The streams of one grammar. A subclass says what a node's value is.

    It serves one draw at a time, and none after a draw that failed.
    """

    def __init__(self, tables: _SmallTables) -> None:
        self.tables = tables
        self.source = _OctetSource(b"shape")
        self.octets = self.source.octets
        whole = partial(int.from_bytes, byteorder="little")
        wholes = map(whole, zip(*[self.octets] * 7))
        self.fractions = map(mul, map(rshift, wholes, repeat(3)), repeat(2.0**-53))
        self.known_odds: dict[tuple[_Series, int], _Odds] = {}
        self.known: dict[tuple[_Node | None, _Series, int], list[_Supply]] = {}
        # A measure of the memory in use.
        self.streams = 0

    def make(self, node: _Node, children: list[_Value]) -> _Value:
        """One value. The node takes any fillings after its children have theirs."""
        raise NotImplementedError

    def made(self, node: _Node, children: Sequence[_Supply]) -> _Stream:
        """Value after value, just as `make` would give them."""
        raise NotImplementedError

    def listed(self, runs: Sequence[Sequence[_Value]], is_run: bool) -> _Supply:
        """For a series whose structures, all equally likely, leave these values."""
        raise NotImplementedError

    def holder(self, series: _Series) -> _Node | None:
        """A node whose one value can stand for the run that `series` leaves."""
        return None

    def odds(self, series: _Series, n: int) -> _Odds:
        if (odds := self.known_odds.get((series, n))) is None:
            if isinstance(series, _Product):
                bounds = (series.split_choices.get(n) or series.split_choice(n)).bounds
            else:
                bounds = (series.choices.get(n) or series.choice(n)).bounds
            odds = self.known_odds[series, n] = _Odds(bounds)
        return odds

    def supplies(self, node: _Node | None, series: _Series, n: int) -> list[_Supply]:
        """What gives the values of `series` at size `n`, or the `node` over them."""
        if (found := self.known.get((node, series, n))) is None:
            found = self.known[node, series, n] = self.new_supplies(node, series, n)
            self.streams += 2
        return found

    def new_supplies(
        self, node: _Node | None, series: _Series, n: int
    ) -> list[_Supply]:
        if series is _NOTHING:
            return self.under(node, [])
        is_class = series in self.tables.of_classes
        if node and (is_class or series in self.tables.blocks):
            return self.under(node, self.supplies(None, series, n))
        if runs := self.tables.listing(series, n):
            return [self.listed(runs, is_run=not is_class)]
        if not is_class:
            node = node or self.holder(series)
        odds = self.odds(series, n)
        if odds.only is not None:
            return self.opened(node, series, n, odds.only)
        options = _Options(self, node, series, n)
        stream = options.taking(map(getitem, repeat(odds.slots), self.octets))
        return [_Supply(stream, options.is_run)]

    def opened(
        self, node: _Node | None, series: _Series, n: int, option: int
    ) -> list[_Supply]:
        """The same supplies, once the first choice has been made."""
        if isinstance(series, _Product):
            left = series.splits(n)[option]
            first = self.supplies(None, series.left, left)
            return self.under(node, first + self.supplies(None, series.right, n - left))
        term = series.choices[n].outcomes[option]
        if node and term.node:
            return self.under(node, self.supplies(term.node, term.children, term.size))
        # The node waits until the next choice is made, when its children are known.
        return self.supplies(node or term.node, term.children, term.size)

    def under(self, node: _Node | None, children: list[_Supply]) -> list[_Supply]:
        return [_Supply(self.made(node, children))] if node else children
