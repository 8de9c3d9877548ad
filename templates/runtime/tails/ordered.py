"""Differential rules, whose labels can be dealt in order as the shape is drawn.

The size of each node is known before its parts are, and they take their labels from
one slice of a list. So the structure is built only once.
"""

from __future__ import annotations

import math
from array import array
from bisect import bisect
from operator import length_hint

from ..constructions.labels import _Labels
from ..core.classes import _Class
from ..core.draw import _Decoration, _Draw
from ..core.rules import _Alternative, _Rule
from ..core.series import _Series
from ..core.values import _Value
from .equations import _Equation, _Integral
from .method import _TailCounting
from .splits import _LargeSeries, _Splitter
from .weights import _WeightTables

# The largest label of a slice that is no longer is found by a scan.
_SHORT_SLICE = 200


class _LiftedLabels(_Labels):
    """One draw's labels. Each swap of a largest leaves the others in uniform order.

    `keyed` says that each value is paired with its least label. It takes the place of
    the `usual` decoration for one shape, as the next may come from another method.
    """

    def __init__(self, keyed: bool, usual: _Decoration) -> None:
        self.keyed = keyed
        self.usual = usual
        self.labels: list[int] = []

    def before_build(self, size: int, draw: _Draw) -> None:
        if self.labels:
            draw.decoration = self.usual
            draw.before_build(size)
            return
        super().before_build(size, draw)
        self.labels = list(draw.fillings[None])
        self.unused = draw.fillings[None] = iter(self.labels)
        self.places = array("i", bytes(4 * (size + 1)))
        for place, label in enumerate(self.labels):
            self.places[label] = place
        # For each long slice around this one: its end, its length, and labels in
        # ascending order among which are all of its own.
        self.outer: list[tuple[float, float, list[int]]] = [(math.inf, math.inf, [])]

    def lift(self, size: int, node: _Alternative) -> None:
        """Give the largest of the next `size` labels to the `node` above them."""
        labels = self.labels
        start = len(labels) - length_hint(self.unused)
        end = start + size
        # A node takes its own labels after its children have taken theirs.
        own = end - node.atoms
        if size <= _SHORT_SLICE:
            short = labels[start:end]
            place = start + short.index(max(short))
        else:
            place = self.place_of_largest(start, end)
            self.places[labels[own]], self.places[labels[place]] = place, own
        labels[own], labels[place] = labels[place], labels[own]

    def place_of_largest(self, start: int, end: int) -> int:
        """A label is sorted again only when its slice has halved."""
        outer, places = self.outer, self.places
        while outer[-1][0] <= start:
            outer.pop()
        _, length, ranked = outer[-1]
        if 2 * (end - start) <= length:
            ranked = sorted(self.labels[start:end])
        while not start <= (place := places[ranked.pop()]) < end:
            pass
        outer.append((end, end - start, ranked))
        return place

    def finish(self, value: _Value, draw: _Draw) -> _Value:
        return value[1] if self.keyed else value


class _BoxedSeries(_Series):
    def run(self, n: int, draw: _Draw, /) -> None:
        choice = self.choices.get(n) or self.choice(n)
        term = choice.outcomes[bisect(choice.bounds, draw.rng.random())]
        node, labels = term.node, draw.decoration
        assert isinstance(node, _Alternative) and isinstance(labels, _LiftedLabels)
        draw.tasks += (node, len(draw.values)), (term.children, term.size)
        if n > 1:
            labels.lift(n, node)


class _LargeBoxedSeries(_LargeSeries):
    def run(self, n: int, draw: _Draw, /) -> None:
        depth = len(draw.tasks)
        super().run(n, draw)
        node, labels = draw.tasks[depth][0], draw.decoration
        assert isinstance(node, _Alternative) and isinstance(labels, _LiftedLabels)
        labels.lift(n, node)


class _BoxedTables(_WeightTables):
    def of(self, cls: _Class) -> _Series:
        if cls not in self.known:
            series = super().of(cls)
            if isinstance(cls, _Rule) and any(each.boxed for each in cls.alternatives):
                self.known[cls] = _BoxedSeries(series.least, series.most, series.terms)
        return self.known[cls]


class _BoxedSplitter(_Splitter):
    def _split(self, equation: _Equation) -> _LargeSeries:
        kind = _LargeBoxedSeries if isinstance(equation, _Integral) else _LargeSeries
        return kind(self, equation)


class _OrderedTailCounting(_TailCounting):
    tables_type = _BoxedTables
    splitter_type = _BoxedSplitter

    def draw_by(self, splitter: _Splitter, size: int, draw: _Draw) -> _Value:
        keyed = self.grammar.alternative_type is not _Alternative
        draw.decoration = _LiftedLabels(keyed, draw.decoration)
        return super().draw_by(splitter, size, draw)
