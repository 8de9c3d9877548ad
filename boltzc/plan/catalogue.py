"""The classes of a module: the system's own, and those that its methods add."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from boltzc.graph import components, reachable
from boltzc.ir.system import Class, Collection, Point, System
from boltzc.oracle import Number, Oracle
from boltzc.plan import traits
from boltzc.plan.baking import Sweep, sweep, values_to_bake
from boltzc.plan.model.parameters import Log, Parameter


class Catalogue:
    """Classes by number, the system's first, each with a name in the module."""

    def __init__(self, system: System, oracle: Oracle) -> None:
        self.system = system
        self.is_keyed = traits.is_keyed(system)
        # Whether it has symmetries, and so no labels; and no tokens to fill in either.
        self.has_plain_symmetries = traits.is_symmetric(
            system
        ) and not traits.has_tokens(system)
        self.classes: list[Class] = []
        self.least: list[int] = []
        self.greatest: list[int | None] = []
        self.names: list[str] = []
        self.taken: set[str] = set()
        # For a class that adds items to a collection, the collection; and for a
        # `Point`, the class that draws its structures with the right weights.
        self.spliced: dict[int, int] = {}
        self.pointed: dict[int, int] = {}
        # The classes whose structures have one atom marked.
        self.marking: set[int] = set()
        self.views: dict[tuple[int, frozenset[int]], View] = {}
        for entry in zip(system.classes, system.least, system.greatest, strict=True):
            self.add(*entry)
        self.whole = View(self, oracle, tuple(range(len(system.classes))))

    def add(self, cls: Class, least: int, greatest: int | None) -> int:
        # In the module's rules, a quote begins a literal.
        name, number = cls.name.lstrip('"'), len(self.classes)
        while name in self.taken:
            name += "'"
        self.taken.add(name)
        self.names.append(name)
        self.classes.append(cls)
        self.least.append(least)
        self.greatest.append(greatest)
        return number

    def is_derived(self, number: int) -> bool:
        return number >= len(self.system.classes)

    def view(self, root: int, unmarked: frozenset[int] = frozenset()) -> View:
        """The system that starts at `root`, with each `Point` as it is drawn.

        The points in `unmarked` are drawn as their inner classes.
        """
        if root == 0 and not self.pointed and not unmarked:
            return self.whole
        if (root, unmarked) not in self.views:
            self.views[root, unmarked] = self.extract(root, unmarked)
        return self.views[root, unmarked]

    def extract(self, root: int, unmarked: frozenset[int]) -> View:
        drawn = self.pointed | {i: self.classes[i].children[0] for i in unmarked}
        graph = [
            (drawn[number],) if number in drawn else cls.children
            for number, cls in enumerate(self.classes)
        ]
        numbers = (root, *sorted(set(reachable(graph, root)) - {root}))
        index = {number: i for i, number in enumerate(numbers)}
        classes = tuple(
            Collection(self.classes[number].name, "Seq", index[drawn[number]], 1, 1)
            if number in drawn
            else self.classes[number].renumbered(index.__getitem__)
            for number in numbers
        )
        system = replace(
            self.system,
            classes=classes,
            components=components([cls.children for cls in classes]),
            least=tuple(self.least[number] for number in numbers),
            greatest=tuple(self.greatest[number] for number in numbers),
        )
        return View(self, Oracle(system), numbers)

    def drawn_children(self, number: int) -> tuple[int, ...]:
        if number in self.pointed:
            return (self.pointed[number],)
        return self.classes[number].children


class View:
    """Some of a catalogue's classes as a system, with its oracle."""

    def __init__(self, catalogue: Catalogue, oracle: Oracle, numbers: tuple[int, ...]):
        self.oracle, self.system = oracle, oracle.system
        self.catalogue, self.numbers = catalogue, numbers

    @cached_property
    def names(self) -> list[str]:
        return [self.catalogue.names[number] for number in self.numbers]

    @property
    def is_pointed(self) -> bool:
        """Whether the start stands in for the system's, with one atom marked."""
        return self.numbers[0] in self.catalogue.marking

    def log(self, value: Number) -> float:
        """Cut at 18 decimals, where no digit depends on how the value was reached."""
        context = self.oracle.context
        if not 0 < value < context.inf:
            return float("inf" if value else "-inf")
        return float(context.nint(context.log(value) * 10**18) / 10**18)

    def _rough_log(self, value: Number) -> float:
        near = float(value)
        return math.log(near) if 1e-300 < near < 1e300 else self.log(value)

    @cached_property
    def sweep(self) -> Sweep:
        """Its cut also has each `Point`, and the class that is drawn for it."""
        found = sweep([cls.children for cls in self.system.classes])
        for i, number in enumerate(self.numbers):
            if isinstance(self.catalogue.classes[number], Point):
                found.cut.update([i, *self.system.classes[i].children])
        return found

    def parameter(
        self,
        purpose: str,
        x: Number,
        values: Sequence[Number],
        pinned: Iterable[int] = (),
    ) -> Parameter:
        """The `values` at `x`. Those of `pinned` classes ignore their equations."""
        log_x, logs = self.log(x), [self._rough_log(value) for value in values]
        needed = self.sweep.cut.union(pinned)
        baked = values_to_bake(
            self.system.classes, self.sweep.order, needed, log_x, logs
        )
        written = tuple(Log(self.names[i], self.log(values[i])) for i in baked)
        return Parameter(self.names[0], log_x, written, purpose)
