"""Labelled sets and cycles.

Their order needs each item's least label, so while a structure that has them is built,
every value is a pair: its least label, and itself. Only a stream of bare labels, which
are their own keys, leaves them as they are.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice, repeat
from operator import itemgetter
from typing import Any

from .classes import _LABEL, _Alternative, _Rule
from .draw import _Draw, _Node
from .laws import _Law, _Parameter
from .lengths import _Lengths, _log_cycles, _log_sets, _logarithmic, _poissonian
from .sequences import _Collection, _Seq, _sequences, _shortcut
from .series import _NOTHING, _Series, _Tables, _Term

_Keyed = tuple[float, Any]

_least_label, _unkeyed = itemgetter(0), itemgetter(1)


class _KeyedAlternative(_Alternative):
    def make(self, children: Sequence[Any], draw: _Draw) -> _Keyed:
        least, parts = math.inf, []
        for key, child in children:
            parts.append(child)
            least = min(least, key)
        for token in self.blanks:
            parts.append(filling := next(draw.supplies[token]))
            if token is None:
                least = min(least, filling)
        if self.fixed:
            return least, self.order((*self.fixed, *parts))
        return least, (self.tag, *parts)

    def stream(self, sources: list[Iterator[Any]], draw: _Draw) -> Iterator[Any]:
        tag, labels = self.tag, draw.supplies[None]

        def under_labels() -> Iterator[_Keyed]:
            for label, (key, value) in zip(labels, sources[0]):
                if label < key:
                    yield label, (tag, label, value)
                else:
                    yield key, (tag, label, value)

        # The commonest shapes are worth their own code.
        if self.parts == (_LABEL,):
            if tag is None:
                return labels
            keys, values = itertools.tee(labels)
            return zip(keys, zip(repeat(tag), values))
        if self.parts == (_LABEL, *self.children) and len(sources) == 1:
            return under_labels()
        return _Node.stream(self, sources, draw)


class _KeyedCollection(_Collection):
    @cached_property
    def holds_labels(self) -> bool:
        bare = (
            self.item.alternatives.get(None) if isinstance(self.item, _Rule) else None
        )
        return bare is not None and bare.parts == (_LABEL,)

    def arranged(self, items: list[Any]) -> Iterable[Any]:
        """Labels, or pairs whose least labels differ, in canonical order."""
        return items

    def make(self, children: Sequence[Any], draw: _Draw) -> _Keyed:
        if not children:
            return math.inf, (self.tag,)
        if self.holds_labels:
            labels = [each if type(each) is int else each[0] for each in children]
            return min(labels), tuple(
                itertools.chain([self.tag], self.arranged(labels))
            )
        values = map(_unkeyed, self.arranged(list(children)))
        return min(map(_least_label, children)), (self.tag, *values)

    def stream(self, sources: list[Iterator[Any]], draw: _Draw) -> Iterator[Any]:
        tag = self.tag
        if not sources:
            return repeat((math.inf, (tag,)))
        if len(sources) == 1 and not self.holds_labels:
            return ((key, (tag, value)) for key, value in sources[0])
        return _Node.stream(self, sources, draw)


class _KeyedSeq(_KeyedCollection, _Seq):
    pass


def _sets(tables: _Tables, item: _Series, low: int, high: float) -> _Series:
    """An atom lies in one of the items, and the rest are a set with one item fewer."""

    def pointed() -> _Series:
        rest = _sets(tables, item, max(low - 1, 0), high - 1)
        return tables.pairs(tables.pointed(item), rest)

    def terms(n: int) -> list[_Term]:
        if n == 0:
            return [(1, None, _NOTHING, 0)]
        return [(tables.ratio(1, n), None, tables.remember((key,), pointed), n)]

    key = ("Set", item, low, high)
    most = high * item.most if high else 0
    return tables.remember(key, lambda: _Series(low * item.least, most, terms))


def _cycles(tables: _Tables, item: _Series, low: int, high: float) -> _Series:
    """An atom lies in one of the items, and the rest follow it in a row."""
    rest = _sequences(tables, item, low - 1, high - 1)
    pointed = tables.pairs(tables.pointed(item), rest)
    return _Series(
        pointed.least, pointed.most, lambda n: [(tables.ratio(1, n), None, pointed, n)]
    )


class _Set(_KeyedCollection):
    tag = "Set"

    def arranged(self, items: list[Any]) -> Iterable[Any]:
        items.sort()
        return items

    def stream(self, sources: list[Iterator[Any]], draw: _Draw) -> Iterator[Any]:
        if len(sources) < 2 or self.holds_labels:
            return super().stream(sources, draw)
        if len(sources) == 2:
            return (
                (i, ("Set", a, b)) if i < j else (j, ("Set", b, a))
                for (i, a), (j, b) in zip(*sources)
            )
        rows = map(sorted, zip(*sources))
        return ((row[0][0], ("Set", *map(_unkeyed, row))) for row in rows)

    def items(self, tables: _Tables) -> _Series:
        item = tables.of(self.item)
        return _shortcut(_sets(tables, item, self.low, self.high), item)

    def law(self, at: _Parameter) -> _Law:
        weights = _poissonian(at.logs[self.item], self.low, self.high)
        return _Lengths(self.least, self, at.law(self.item), weights)

    def log_value(self, at: _Parameter) -> float:
        return _log_sets(at.logs[self.item], self.low, self.high)


class _Cyc(_KeyedCollection):
    tag = "Cyc"

    def arranged(self, items: list[Any]) -> Iterable[Any]:
        first = items.index(min(items))
        return itertools.chain(islice(items, first, None), islice(items, first))

    def items(self, tables: _Tables) -> _Series:
        item = tables.of(self.item)
        return _shortcut(_cycles(tables, item, self.low, self.high), item)

    def law(self, at: _Parameter) -> _Law:
        weights = _logarithmic(at.logs[self.item], self.low, self.high)
        return _Lengths(self.least, self, at.law(self.item), weights)

    def log_value(self, at: _Parameter) -> float:
        return _log_cycles(at.logs[self.item], self.low, self.high)
