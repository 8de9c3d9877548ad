"""Labelled sets and cycles.

Their order needs each item's least label. So while a structure that has them is built,
every value is *keyed*: a pair of its least label and itself. Only a stream of bare
labels, which are their own keys, leaves them as they are.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, islice, repeat, tee
from operator import itemgetter

from ..core.classes import _Child
from ..core.draw import _are_constant, _Draw, _Node, _Stream
from ..core.laws import _Law, _Parameter
from ..core.rules import _LABEL, _Alternative, _Rule
from ..core.series import _NOTHING, _pointed, _Series, _Term
from ..core.tables import _Tables
from ..core.values import _Value
from .lengths import _LengthLaw, _log_cycles, _log_sets, _logarithmic, _poissonian
from .sequences import _Collection, _item_by_item, _Seq, _sequences

# A least label and a value. It is a plain tuple, since one is made for every node.
_Keyed = tuple[float, _Value]

_least_label = itemgetter(0)
_unkeyed = itemgetter(1)


class _KeyedAlternative(_Alternative):
    def make(self, children: Sequence[_Value], draw: _Draw) -> _Keyed:
        least, parts = math.inf, []
        for key, child in children:
            parts.append(child)
            least = min(least, key)
        for token in self.blanks:
            filling = next(draw.fillings[token])
            parts.append(filling)
            if token is None:
                least = min(least, filling)
        if self.fixed:
            return least, self.in_written_order((*self.fixed, *parts))
        return least, (self.tag, *parts)

    def stream(self, sources: list[_Stream], draw: _Draw) -> _Stream:
        tag, labels = self.tag, draw.fillings[None]

        def under_labels() -> Iterator[_Keyed]:
            for (key, value), label in zip(sources[0], labels):
                if label < key:
                    yield label, (tag, label, value)
                else:
                    yield key, (tag, label, value)

        # The commonest shapes are worth their own code.
        if self.parts == [_LABEL]:
            if tag is None:
                return labels
            keys, values = tee(labels)
            return zip(keys, zip(repeat(tag), values))
        if self.parts == [_LABEL, *self.children] and len(sources) == 1:
            if not _are_constant(sources):
                return under_labels()
            # A constant has no label, so the node's own is the least.
            keys, values = tee(labels)
            return zip(keys, zip(repeat(tag), values, repeat(next(sources[0])[1])))
        return _Node.stream(self, sources, draw)


class _KeyedCollection(_Collection):
    @cached_property
    def holds_labels(self) -> bool:
        """Whether the items are bare labels."""
        bare = self.item.bare if isinstance(self.item, _Rule) else None
        return bare is not None and bare.parts == [_LABEL]

    def arranged(self, items: list[_Value]) -> Iterable[_Value]:
        """Labels, or tuples that start with their least labels, in canonical order."""
        return items

    def make(self, children: Sequence[_Value], draw: _Draw) -> _Keyed:
        if not children:
            return math.inf, (self.tag,)
        if self.holds_labels:
            labels = [each if type(each) is int else each[0] for each in children]
            return min(labels), tuple(chain([self.tag], self.arranged(labels)))
        if len(children) == 1:
            key, value = children[0]
            return key, (self.tag, value)
        values = map(_unkeyed, self.arranged(list(children)))
        return min(map(_least_label, children)), (self.tag, *values)

    def stream(self, sources: list[_Stream], draw: _Draw) -> _Stream:
        tag = self.tag
        if not sources:
            return repeat((math.inf, (tag,)))
        if len(sources) == 1 and not self.holds_labels:
            return ((key, (tag, value)) for key, value in sources[0])
        return _Node.stream(self, sources, draw)

    def canonical(self, value: _Value, children: list[_Child]) -> _Value:
        return (self.tag, *(child.value for child in self.arranged(children)))


class _KeyedSeq(_KeyedCollection, _Seq):
    def stream_over(self, rows: _Stream, draw: _Draw) -> _Stream:
        return _Node.stream_over(self, rows, draw)


def _sets(tables: _Tables, item: _Series, low: int, high: float) -> _Series:
    """A marked atom lies in one item, and the others are a set with one item fewer."""

    def marked() -> _Series:
        others = _sets(tables, item, max(low - 1, 0), high - 1)
        return tables.pair(_pointed(item), others)

    def terms(n: int) -> list[_Term]:
        if n == 0:
            return [_Term(1, None, _NOTHING, 0)]
        return [_Term(tables.ratio(1, n), None, tables.remember((key,), marked), n)]

    key = ("Set", item, low, high)
    most = high * item.most if high else 0
    return tables.remember(key, lambda: _Series(low * item.least, most, terms))


def _cycles(tables: _Tables, item: _Series, low: int, high: float) -> _Series:
    """A marked atom lies in one item, and the others follow that in a row."""

    def terms(n: int) -> list[_Term]:
        return [_Term(tables.ratio(1, n), None, marked, n)]

    marked = tables.pair(_pointed(item), _sequences(tables, item, low - 1, high - 1))
    return _Series(marked.least, marked.most, terms)


class _Set(_KeyedCollection):
    tag = "Set"

    def arranged(self, items: list[_Value]) -> Iterable[_Value]:
        items.sort()
        return items

    def stream(self, sources: list[_Stream], draw: _Draw) -> _Stream:
        if len(sources) < 2 or self.holds_labels:
            return super().stream(sources, draw)
        if len(sources) == 2:
            return (
                (i, ("Set", a, b)) if i < j else (j, ("Set", b, a))
                for (i, a), (j, b) in zip(*sources)
            )
        return self.in_order(zip(*sources))

    def stream_over(self, rows: _Stream, draw: _Draw) -> _Stream:
        if self.holds_labels:
            return super().stream_over(rows, draw)
        return self.in_order(rows)

    def in_order(self, rows: _Stream) -> _Stream:
        for row in map(sorted, rows):
            yield row[0][0] if row else math.inf, ("Set", *map(_unkeyed, row))

    def items(self, tables: _Tables) -> _Series:
        item = tables.of(self.item)
        return _item_by_item(_sets(tables, item, self.low, self.high), item)

    def law(self, at: _Parameter) -> _Law:
        weights = _poissonian(at.logs[self.item], self.low, self.high)
        return _LengthLaw(self.least, self, at.law(self.item), weights)

    def log_value(self, at: _Parameter) -> float:
        return _log_sets(at.logs[self.item], self.low, self.high)


class _Cyc(_KeyedCollection):
    tag = "Cyc"

    def arranged(self, items: list[_Value]) -> Iterable[_Value]:
        first = items.index(min(items))
        return chain(islice(items, first, None), islice(items, first))

    def items(self, tables: _Tables) -> _Series:
        item = tables.of(self.item)
        return _item_by_item(_cycles(tables, item, self.low, self.high), item)

    def law(self, at: _Parameter) -> _Law:
        weights = _logarithmic(at.logs[self.item], self.low, self.high)
        return _LengthLaw(self.least, self, at.law(self.item), weights)

    def log_value(self, at: _Parameter) -> float:
        return _log_cycles(at.logs[self.item], self.low, self.high)
