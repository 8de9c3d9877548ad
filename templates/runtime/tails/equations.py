"""The equations behind the tables, in a form that holds at every large size.

The *weight* of a size n is its count times x**n, for the radius x. The weights of the
sizes below some *head* come from a table, and the others make up the *tail*.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, cast

from ..core.classes import _Class
from ..core.draw import _Node
from ..core.rules import _Alternative, _Rule
from ..core.series import _NOTHING, _Series
from .weights import _WeightTables


class _Powers(dict[int, complex]):
    """The powers of z / x, where z is x * exp(`s`), turned by `turn` / `period`."""

    def __init__(self, s: complex, turn: int, period: int) -> None:
        super().__init__()
        self.s = s
        self.turn = turn
        self.period = period

    def __missing__(self, power: int) -> complex:
        angle = math.tau * (power * self.turn % self.period) / self.period
        self[power] = cmath.exp(power * self.s) * cmath.rect(1, angle)
        return self[power]


class _Pairing(NamedTuple):
    """A way to make a large structure: `node` over a `left` and a `right` one.

    The left one counts once for each of its atoms, if it is `marked`.
    """

    left: _Equation
    right: _Equation
    coefficient: float = 1.0
    node: _Node | None = None
    atoms: int = 0
    marked: bool = False


class _Equation:
    """A series of the tables, with the `pairs` that its large structures are made of.

    Its generating function is the sum of theirs, unless a subclass says otherwise.
    `value` holds it at the point that was last visited.
    """

    __slots__ = ("__dict__", "value")

    def __init__(
        self, system: _Equations, series: _Series, pairs: Callable[[], list[_Pairing]]
    ) -> None:
        self.system = system
        self.series = series
        self.find_pairs = pairs
        self.value = 0j

    @cached_property
    def pairs(self) -> list[_Pairing]:
        return self.find_pairs()

    @cached_property
    def head(self) -> list[float]:
        """The weights of the sizes that the table serves."""
        # The largest first, which fills the table in one go.
        sizes = reversed(range(self.system.head))
        return [float(self.series[size]) for size in sizes][::-1]

    def inputs(self) -> Sequence[_Equation]:
        """The equations whose values `evaluate` takes."""
        return [side for pair in self.pairs for side in (pair.left, pair.right)]

    def evaluate(self, powers: _Powers) -> complex:
        total = 0j
        for atoms, products in self.by_atoms:
            part = 0j
            for coefficient, left, right in products:
                part += coefficient * left.value * right.value
            total += powers[atoms] * part
        return total

    @cached_property
    def by_atoms(self) -> list[tuple[int, list[tuple[complex, _Equation, _Equation]]]]:
        """The pairs as plain tuples, since a large system's set-up is mostly here."""
        groups: dict[int, list[tuple[complex, _Equation, _Equation]]] = {}
        for each in self.pairs:
            product = complex(each.coefficient), each.left, each.right
            groups.setdefault(each.atoms, []).append(product)
        return list(groups.items())

    def value_of_head(self, powers: _Powers) -> complex:
        """The whole value, but only well inside the disc of convergence."""
        total = 0j
        for size, weight in self.terms_of_head:
            total += weight * powers[size]
        return total

    @cached_property
    def terms_of_head(self) -> list[tuple[int, float]]:
        """From the largest size down, as their sum is then the most accurate."""
        return [(size, weight) for size, weight in enumerate(self.head) if weight][::-1]


class _HeadOnly(_Equation):
    """A series that has no tail, or one too light to matter."""

    def __init__(self, system: _Equations, series: _Series) -> None:
        super().__init__(system, series, list)

    def evaluate(self, powers: _Powers) -> complex:
        return self.value_of_head(powers)


class _Formula(_Equation):
    """Its value is a `formula` of the values of some `arguments`."""

    def __init__(
        self,
        system: _Equations,
        series: _Series,
        pairs: Callable[[], list[_Pairing]],
        arguments: Callable[[], Sequence[_Equation]],
        formula: Callable[..., complex],
    ) -> None:
        super().__init__(system, series, pairs)
        self.find_arguments = arguments
        self.formula = formula

    @cached_property
    def arguments(self) -> Sequence[_Equation]:
        return self.find_arguments()

    def inputs(self) -> Sequence[_Equation]:
        return self.arguments

    def evaluate(self, powers: _Powers) -> complex:
        return self.formula(*[each.value for each in self.arguments])


class _Integral(_Equation):
    """A differential rule. Its pairs add up to its derivative in log z."""

    def inputs(self) -> Sequence[_Equation]:
        return ()

    def evaluate(self, powers: _Powers) -> complex:
        return self.value

    def slope(self, powers: _Powers) -> complex:
        return super().evaluate(powers)


# For each type of collection, what makes its equation.
_Recipes = Mapping[type, Callable[..., _Equation]]


class _Equations:
    """Makes each equation once, and only when it is asked for."""

    def __init__(self, tables: _WeightTables, head: int, recipes: _Recipes) -> None:
        self.tables = tables
        self.recipes = recipes
        self.head = head
        self.known: dict[Hashable, _Equation] = {}
        self.nothing = self.polynomial(_NOTHING)

    def polynomial(self, series: _Series) -> _Equation:
        if series not in self.known:
            self.known[series] = _HeadOnly(self, series)
        return self.known[series]

    def remember(self, series: _Series, make: Callable[[], _Equation]) -> _Equation:
        if series.most < self.head:
            return self.polynomial(series)
        if series not in self.known:
            self.known[series] = make()
        return self.known[series]

    def sum(self, series: _Series, pairs: Callable[[], list[_Pairing]]) -> _Equation:
        return self.remember(series, lambda: _Equation(self, series, pairs))

    def formula(
        self,
        series: _Series,
        pairs: Callable[[], list[_Pairing]],
        arguments: Callable[[], Sequence[_Equation]],
        formula: Callable[..., complex],
    ) -> _Equation:
        return self.remember(
            series, lambda: _Formula(self, series, pairs, arguments, formula)
        )

    def under(self, cls: _Class, items: Callable[[], _Equation]) -> _Equation:
        """A collection's node over its `items`."""
        node = cast(_Node, cls)
        series = self.tables.of(cls)
        return self.sum(series, lambda: [_Pairing(items(), self.nothing, node=node)])

    def of(self, cls: _Class) -> _Equation:
        series = self.tables.of(cls)
        if isinstance(cls, _Rule):
            return self.remember(series, lambda: self.of_rule(cls))
        kind = next(each for each in type(cls).__mro__ if each in self.recipes)
        return self.remember(series, lambda: self.recipes[kind](self, cls))

    def of_rule(self, rule: _Rule) -> _Equation:
        kept = [each for each in rule.alternatives if each not in self.tables.dropped]
        # A differential rule's other alternatives make its value at 0.
        boxed = [each for each in kept if each.boxed]
        kind = _Integral if boxed else _Equation
        return kind(
            self, self.tables.of(rule), lambda: [*map(self.pair, boxed or kept)]
        )

    def pair(self, alternative: _Alternative) -> _Pairing:
        coefficient = float(alternative.weight_in(self.tables))
        left, right = self.halves(alternative.children)
        return _Pairing(left, right, coefficient, alternative, alternative.atoms)

    def halves(self, classes: tuple[_Class, ...]) -> tuple[_Equation, _Equation]:
        if len(classes) < 2:
            return self.product(classes), self.nothing
        middle = len(classes) // 2
        return self.product(classes[:middle]), self.product(classes[middle:])

    def product(self, classes: tuple[_Class, ...]) -> _Equation:
        if len(classes) < 2:
            return self.of(classes[0]) if classes else self.nothing
        series = self.tables.product(classes)
        return self.sum(series, lambda: [_Pairing(*self.halves(classes))])
