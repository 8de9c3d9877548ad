"""The recursive method with one look-up for each choice, and no code for each node.

A *state* is a series and a size. A random octet picks one of its *moves*: a stream
that makes the top of the structure, and the states of the holes in that top. A draw
takes the states breadth first, and then runs the streams from the last to the first,
each taking the oldest unused values for its holes.

States and moves are made when a draw first needs them. Which of them exist never
changes a draw, since they hold nothing random.
"""

from __future__ import annotations

from bisect import bisect
from collections import deque
from collections.abc import Sequence
from decimal import localcontext
from itertools import repeat
from typing import NamedTuple

from ..core.collector import _LOCK
from ..core.draw import _Node, _Stream
from ..core.series import _NOTHING, _Product, _Series
from ..core.tables import _ROUNDED
from ..core.tokens import _OctetSource
from ..core.values import SizeError, _Value
from .odds import _Odds
from .supplies import _run_of, _Supply
from .tables import _SmallTables
from .ways import _Way, _ways_down

# A stream, and the states of its holes from the last to the first.
_Move = tuple[_Stream, tuple["_State", ...]]

# A state with more options makes a rare move anew each time, as few would recur.
_MOST_OPTIONS_KEPT = 200
# How far down a part is followed while it leaves no choice.
_CERTAIN_LEVELS = 6

_NO_SLOTS = bytes(256)


class _Portion(NamedTuple):
    """What gives the values of a series at a size, and its holes, the last first."""

    supplies: tuple[_Supply, ...]
    holes: tuple[_State, ...] = ()


class _State:
    """`moves[slots[octet]]` is the octet's move, or None if `move` must find it."""

    __slots__ = (
        "firsts",
        "moves",
        "odds",
        "rare",
        "series",
        "size",
        "slots",
        "ways",
        "workshop",
    )

    def __init__(self, workshop: _Workshop, series: _Series, size: int) -> None:
        self.workshop, self.series, self.size = workshop, series, size
        self.slots = _NO_SLOTS
        self.moves: list[_Move | None] = [None]

    def open(self) -> None:
        self.ways: list[_Way] = []
        # The number of each way's first option.
        self.firsts: list[int] = []
        self.rare: dict[int, _Move] = {}
        shares: list[float] = []
        with _LOCK, localcontext(_ROUNDED):
            if not self.series[self.size]:
                raise SizeError(f"no structure has size {self.size}")
            for way, own in _ways_down(self.workshop.tables, self.series, self.size):
                self.ways.append(way)
                self.firsts.append(len(shares))
                shares += own
        self.odds = _Odds(shares)
        self.slots = self.odds.slots
        self.moves *= len(self.odds.common) + 1
        self.workshop.octets_held += 1000 + 200 * len(self.ways) + 8 * len(shares)

    def move(self, octet: int) -> _Move:
        if self.slots is _NO_SLOTS:
            self.open()
        odds, place = self.odds, self.slots[octet]
        if place < len(odds.common):
            move = self.moves[place] = self.new_move(odds.common[place])
            self.workshop.octets_held += 120
            return move
        option = odds.leftover(self.workshop.octets)
        if len(odds.leftovers) > _MOST_OPTIONS_KEPT:
            return self.new_move(option)
        if option not in self.rare:
            self.rare[option] = self.new_move(option)
            self.workshop.octets_held += 160
        return self.rare[option]

    def new_move(self, option: int) -> _Move:
        workshop, index = self.workshop, bisect(self.firsts, option) - 1
        nodes, series, size, splits = self.ways[index]
        if splits and isinstance(series, _Product):
            left = splits[option - self.firsts[index]]
            supplies, holes = workshop.portions[series.left, left]
            others, later = workshop.portions[series.right, size - left]
            supplies, holes = supplies + others, later + holes
        else:
            supplies, holes = workshop.portions[series, size]
        return workshop.tops[self.series, nodes, supplies], holes


class _Portions(dict[tuple[_Series, int], _Portion]):
    """A structure is a hole, unless it is listed or leaves no choice."""

    def __init__(self, workshop: _Workshop) -> None:
        self.workshop = workshop

    def __missing__(self, key: tuple[_Series, int]) -> _Portion:
        workshop, (series, size) = self.workshop, key
        with _LOCK, localcontext(_ROUNDED):
            supplies = self.whole(series, size, _CERTAIN_LEVELS)
        workshop.octets_held += 500
        if supplies is not None:
            return self.setdefault(key, _Portion(supplies))
        hole = _Supply(workshop.unused, workshop.is_run(series))
        return self.setdefault(key, _Portion((hole,), (_State(workshop, *key),)))

    def whole(self, series: _Series, n: int, levels: int) -> tuple[_Supply, ...] | None:
        workshop = self.workshop
        if series is _NOTHING:
            return ()
        if listed := workshop.listed(series, n):
            return (listed,)
        if not levels:
            return None
        if isinstance(series, _Product):
            if len(splits := series.splits(n)) > 1:
                return None
            left = self.whole(series.left, splits[0], levels - 1)
            right = self.whole(series.right, n - splits[0], levels - 1)
            return None if left is None or right is None else left + right
        terms = [t for t in series.live_terms(n) if t.children.counts[t.size]]
        if len(terms) > 1:
            return None
        below = self.whole(terms[0].children, terms[0].size, levels - 1)
        if below is None or not terms[0].node:
            return below
        return (workshop.under(terms[0].node, below),)


class _Tops(dict[tuple[_Series, tuple[_Node, ...], tuple[_Supply, ...]], _Stream]):
    """The stream of a move, from its series, its nodes and what lies under them.

    It does not depend on the sizes of the holes, so many states share it.
    """

    def __init__(self, workshop: _Workshop) -> None:
        self.workshop = workshop

    def __missing__(
        self, key: tuple[_Series, tuple[_Node, ...], tuple[_Supply, ...]]
    ) -> _Stream:
        series, nodes, supplies = key
        for node in nodes:
            supplies = (self.workshop.under(node, supplies),)
        self.workshop.octets_held += 400
        if self.workshop.is_run(series):
            return self.setdefault(key, _run_of(supplies))
        return self.setdefault(key, self.workshop.as_one(supplies))


class _Workshop:
    """The states and streams of one grammar. A subclass says what a node's value is.

    It serves one draw at a time, and none after a draw that failed.
    """

    def __init__(self, tables: _SmallTables, start: _Series) -> None:
        self.tables, self.start = tables, start
        self.source = _OctetSource(b"shape")
        self.octets = self.source.octets
        self.values: deque[_Value] = deque()
        self.unused = map(deque.popleft, repeat(self.values))
        self.finished = repeat(self)
        self.portions, self.tops = _Portions(self), _Tops(self)
        self.roots: dict[int, _State] = {}
        self.known_nodes: dict[tuple[_Node, tuple[_Supply, ...]], _Supply] = {}
        self.known_lists: dict[tuple[_Series, int], _Supply | None] = {}
        # An estimate of the memory in use.
        self.octets_held = 0

    def is_run(self, series: _Series) -> bool:
        """Whether a hole of `series` holds a tuple of values, and not just one."""
        raise NotImplementedError

    def made(self, node: _Node, children: Sequence[_Supply]) -> _Stream:
        """The node's values. Each takes from its children in their order."""
        raise NotImplementedError

    def as_one(self, supplies: Sequence[_Supply]) -> _Stream:
        """The values of a series that is no run."""
        return supplies[0].stream

    def evenly(self, runs: Sequence[Sequence[_Value]], is_run: bool) -> _Stream:
        """For a series whose structures, all equally likely, leave these values."""
        raise NotImplementedError

    def under(self, node: _Node, children: tuple[_Supply, ...]) -> _Supply:
        if (node, children) not in self.known_nodes:
            self.known_nodes[node, children] = _Supply(self.made(node, children))
            self.octets_held += 600
        return self.known_nodes[node, children]

    def listed(self, series: _Series, n: int) -> _Supply | None:
        if not (runs := self.tables.listing(series, n)):
            return None
        if (series, n) not in self.known_lists:
            is_run = self.is_run(series)
            self.known_lists[series, n] = _Supply(self.evenly(runs, is_run), is_run)
        return self.known_lists[series, n]

    def drawn(self, sizes: Sequence[int], key: bytes) -> _Value:
        return self.structure(self.begin(sizes, key))

    def begin(self, sizes: Sequence[int], key: bytes) -> int:
        """Set the octets going from the key, and pick one of the sizes."""
        self.source.restart(key)
        octets, many = self.octets, len(sizes)
        if many == 1:
            return sizes[0]
        while True:
            place = (next(octets) << 8 | next(octets)) // (2**16 // many)
            if place < many:
                return sizes[place]

    def structure(self, size: int) -> _Value:
        if size not in self.roots:
            self.roots[size] = _State(self, self.start, size)
        states = [self.roots[size]]
        # It runs last, and shows that no writer's StopIteration cut the others short.
        streams: list[_Stream] = [self.finished]
        for state, octet in zip(states, self.octets):
            stream, holes = state.moves[state.slots[octet]] or state.move(octet)
            streams.append(stream)
            states += holes
        self.values.extend(map(next, reversed(streams)))
        if not self.values or self.values.pop() is not self:
            raise RuntimeError("a writer raised StopIteration")
        return self.values.pop()
