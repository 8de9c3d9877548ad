"""The options of one choice, which may look several levels down."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import repeat
from operator import mul
from typing import NamedTuple

from ..core.draw import _Node
from ..core.series import _NOTHING, _Product, _Series, _Term
from .tables import _SmallTables

# A way is followed further down while it has so many of the 256 octets.
_LEAST_SHARE_FOLLOWED = 100
# The splits of a product are options of their own in any case, if they are so few.
_FEW_SPLITS = 8
# Streams call the streams of their children, so their depth is limited.
_MOST_NODES = 8


class _Way(NamedTuple):
    """`nodes` around a structure of `series` and `size`, the innermost first.

    With `splits`, the series is a product, and each size of its left side is an option.
    """

    nodes: tuple[_Node, ...]
    series: _Series
    size: int
    splits: range | None = None

    def through(self, term: _Term) -> _Way:
        nodes = (term.node, *self.nodes) if term.node else self.nodes
        return _Way(nodes, term.children, term.size)


def _ways_down(
    tables: _SmallTables, series: _Series, size: int
) -> Iterator[tuple[_Way, list[float]]]:
    """Every way, with its options' shares of 256. Use it in the rounded context."""
    pending = [(_Way((), series, size), 256.0)]
    while pending:
        way, share = pending.pop()
        nodes, below, n, _ = way
        is_likely = share >= _LEAST_SHARE_FOLLOWED
        if below is _NOTHING or tables.listing(below, n):
            yield way, [share]
        elif isinstance(below, _Product):
            splits = below.splits(n)
            if is_likely or len(splits) <= _FEW_SPLITS:
                weights = below.split_weights(n, splits)
                shares = map(mul, weights, repeat(share / math.fsum(weights)))
                yield _Way(nodes, below, n, splits), list(shares)
            else:
                yield way, [share]
        elif is_likely and len(nodes) < _MOST_NODES:
            for term in below.live_terms(n):
                if weight := term.coefficient * term.children.counts[term.size]:
                    chance = float(weight / below.counts[n])
                    pending.append((way.through(term), share * chance))
        else:
            yield way, [share]
