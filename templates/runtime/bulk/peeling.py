"""Joins the commonest small subtrees to their parents, on counts alone.

Among the trees with given numbers of each kind of node, the leaves of one kind lie in
uniformly random holes: wherever they lie, the other nodes make a tree in as many ways
(Dvoretzky and Motzkin, 1947). So they can be dealt out first. A node with some holes
filled is a new kind, and one with all filled is a new leaf. The tree that is left has
fewer nodes to arrange, and each new leaf that holds no label is built only once.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, repeat
from typing import NamedTuple

from ..core.draw import _Draw, _Node, _Stream
from .variates import _hypergeometric
from .words import _GAP, _arrange, _filled, _rotation, _spell

# A *wide* node has more holes. It would split into too many kinds.
_MOST_HOLES_SPLIT = 4
# Each deal may nest the streams a level deeper, and adds a letter to the pool.
_MOST_DEALS = 30
# A new kind takes about as long as so many nodes do.
_NODES_PER_KIND = 100


class _NodeKind(NamedTuple):
    """`many` nodes, whose children come from `sources`. A hole is None."""

    node: _Node
    sources: tuple[_Stream | None, ...]
    many: int

    def with_source(self, place: int, source: _Stream, many: int) -> _NodeKind:
        sources = (*self.sources[:place], source, *self.sources[place + 1 :])
        return _NodeKind(self.node, sources, many)

    def stream(self, filling: _Stream, draw: _Draw) -> _Stream:
        return self.node.stream([each or filling for each in self.sources], draw)


class _Peeling:
    """The nodes of one tree. Wide ones take their children from a common pool."""

    def __init__(self, kinds: Sequence[_NodeKind], draw: _Draw) -> None:
        self.draw = draw
        self.narrow = [x for x in kinds if len(x.sources) <= _MOST_HOLES_SPLIT]
        self.wide = [x for x in kinds if len(x.sources) > _MOST_HOLES_SPLIT]
        # Each node but the root fills one hole.
        self.holes = sum([kind.many for kind in kinds]) - 1
        self.leaves: list[_Stream] = []
        # How many holes of wide nodes are open, and then how many hold each leaf.
        self.pool = [sum([kind.many * len(kind.sources) for kind in self.wide])]
        while len(self.leaves) < _MOST_DEALS and (leaf := self.next_leaf()):
            self.deal(leaf)

    def next_leaf(self) -> _NodeKind | None:
        """The commonest, if it is worth the kinds that it would add."""
        added = sum([2 ** kind.sources.count(None) - 1 for kind in self.narrow])
        if not self.holes or len(self.narrow) + len(self.wide) + added > _GAP:
            return None
        leaves = [kind for kind in self.narrow if None not in kind.sources]
        leaf = max(leaves, key=lambda kind: kind.many, default=None)
        return leaf if leaf and leaf.many > _NODES_PER_KIND * (added + 1) else None

    def deal(self, leaf: _NodeKind) -> None:
        source = leaf.stream(iter(()), self.draw)
        left, holes, kinds = leaf.many, self.holes, []
        for kind in self.narrow:
            parts = [] if kind is leaf else [kind]
            for place in [i for i, each in enumerate(kind.sources) if each is None]:
                whole, parts = parts, []
                for part in whole:
                    taken = _hypergeometric(part.many, left, holes, self.draw.rng)
                    left, holes = left - taken, holes - part.many
                    if taken:
                        parts.append(part.with_source(place, source, taken))
                    if taken < part.many:
                        parts.append(part._replace(many=part.many - taken))
            kinds += parts
        self.narrow = kinds
        self.holes -= leaf.many
        self.leaves.append(source)
        self.pool = [self.pool[0] - left, *self.pool[1:], left]

    def nodes(self, unused: _Stream) -> tuple[_Stream, int]:
        """The nodes that are left, none before its children, and their number."""
        draw, kinds = self.draw, self.narrow + self.wide
        word = bytes(_arrange([kind.many for kind in kinds], draw.rng))
        degrees = bytes([kind.sources.count(None) for kind in kinds])
        if self.wide and self.leaves:
            start, pooled = self.rotation_with_pool(word, degrees, unused)
        else:
            start = _rotation(word.translate(degrees.ljust(256)), 1, draw.rng)
            pooled = unused
        streams = [kind.stream(unused, draw) for kind in self.narrow]
        streams += [kind.stream(pooled, draw) for kind in self.wide]
        word = word[start:] + word[:start]
        return map(next, map(streams.__getitem__, word)), len(word)

    def rotation_with_pool(
        self, word: bytes, degrees: bytes, unused: _Stream
    ) -> tuple[int, _Stream]:
        """Where the word must start, and the children of its wide nodes from there."""
        rng, narrow = self.draw.rng, len(self.narrow)
        pool = bytes(_arrange(self.pool, rng))
        widths = word.translate(degrees.ljust(256), bytes(range(narrow)))
        ends = list(accumulate(widths, initial=0))
        still_open = map(pool.count, repeat(0), ends, ends[1:])
        with_gaps = word.translate(degrees[:narrow].ljust(256, bytes([_GAP])))
        start = _rotation(_filled(with_gaps, still_open), 1, rng)
        first = ends[with_gaps.count(_GAP, 0, start)]
        return start, _spell(pool[first:] + pool[:first], [unused, *self.leaves])
