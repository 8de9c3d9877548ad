"""The alternatives that the structures of some sizes cannot use, for their residues.

In `S = Seq(Z^2) | T` with `T = Z | Z*T*T`, the trees set the radius but have only odd
sizes. The even ones grow as if there were no `T`.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import reduce

from boltzc.analysis.cardinality import cardinalities
from boltzc.analysis.sizes import Spectrum
from boltzc.graph import reachable
from boltzc.ir.system import Alternative, Collection, Rule, System
from boltzc.passes import steering

# For some rules by number, the places of some of their alternatives.
Places = dict[int, tuple[int, ...]]
_Residues = frozenset[int]


class Residues:
    """The sizes of a system of rules and collections, modulo `period`."""

    def __init__(self, system: System, period: int) -> None:
        self.system, self.period = system, period
        self.of: list[_Residues] = [frozenset()] * len(system.classes)
        for component in system.components:
            before = None
            while before != (before := [self.of[i] for i in component]):
                for number in component:
                    self.of[number] = self._evaluate(number)

    def _sum(self, terms: Iterable[_Residues], atoms: int = 0) -> _Residues:
        def add(left: _Residues, right: _Residues) -> _Residues:
            return frozenset((a + b) % self.period for a in left for b in right)

        return reduce(add, terms, frozenset([atoms % self.period]))

    def _row(self, item: _Residues, low: int, high: int | None) -> _Residues:
        """Those of `low` to `high` items. They recur within a period of lengths."""
        period = self.period
        shortest = low if low < 2 * period else period + low % period
        more = 2 * period if high is None else min(high - low, 2 * period)
        return self._sum([item] * shortest + [item | {0}] * more)

    def _of_alternative(self, each: Alternative) -> _Residues:
        return self._sum((self.of[child] for child in each.children), each.atoms)

    def _evaluate(self, number: int) -> _Residues:
        cls = self.system.classes[number]
        if isinstance(cls, Rule):
            return frozenset[int]().union(*map(self._of_alternative, cls.alternatives))
        assert isinstance(cls, Collection)
        return self._row(self.of[cls.item], cls.low, cls.high)

    def _surroundings(self, number: int) -> Iterable[tuple[int, _Residues]]:
        """Each child, with the residues of all else that stands in its node."""
        cls = self.system.classes[number]
        if isinstance(cls, Collection):
            high = cls.high and cls.high - 1
            yield cls.item, self._row(self.of[cls.item], max(cls.low - 1, 0), high)
        for each in cls.alternatives if isinstance(cls, Rule) else ():
            for child in set(each.children):
                others = list(each.children)
                others.remove(child)
                yield child, self._sum((self.of[i] for i in others), each.atoms)

    def unused(self, residue: int) -> Places:
        """The alternatives that no structure uses, if the start has this residue."""
        wanted: list[set[int]] = [set() for _ in self.of]
        wanted[0].add(residue)
        pending = [0]
        while pending:
            number = pending.pop()
            for child, beside in self._surroundings(number):
                needed = {(a - b) % self.period for a in wanted[number] for b in beside}
                if new := (needed & self.of[child]) - wanted[child]:
                    wanted[child] |= new
                    pending.append(child)
        places = {
            number: tuple(
                place
                for place, each in enumerate(cls.alternatives)
                if wanted[number].isdisjoint(self._of_alternative(each))
            )
            for number, cls in enumerate(self.system.classes)
            if isinstance(cls, Rule)
        }
        graph = [cls.children for cls in _thinned(self.system, places).classes]
        return {i: places[i] for i in reachable(graph, 0) if places.get(i)}


def _thinned(system: System, places: Places) -> System:
    """Only its classes are right."""
    classes = list(system.classes)
    for number, dropped in places.items():
        rule = classes[number]
        assert isinstance(rule, Rule)
        kept = (each for i, each in enumerate(rule.alternatives) if i not in dropped)
        classes[number] = replace(rule, alternatives=tuple(kept))
    return replace(system, classes=tuple(classes))


def without(system: System, places: Places) -> System:
    """The system of the structures that use none of these alternatives."""
    thinned = _thinned(system, places).classes
    classes = steering.pruned(thinned, cardinalities(thinned))
    spectrum = Spectrum(classes)
    return replace(
        system,
        classes=tuple(classes),
        components=spectrum.components,
        least=tuple(sizes.least for sizes in spectrum.sizes),
        greatest=tuple(spectrum.greatest),
        sizes=spectrum.sizes[0].ranges(),
    )
