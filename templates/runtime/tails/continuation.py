"""The values of all equations along a path in the complex plane."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from itertools import repeat
from operator import add, mul, sub, truediv
from typing import NamedTuple

from ..core.classes import _children_first
from .equations import _Equation, _Integral, _Powers

_Complexes = list[complex]

# The points that a guess at the next one is extrapolated from.
_GUIDING_POINTS = 8
_NEWTON_STEPS = 12
_MOST_DIRECTIONS = 60
# A relative residual that is down to rounding, and one that will do if none less comes.
_SOLVED = 1e-15
_NEARLY_SOLVED = 1e-13


def _dot(left: Sequence[complex], right: Sequence[complex]) -> complex:
    """`sum` rounds in different ways in different versions of Python."""
    return reduce(add, map(mul, left, right), 0j)


def _plus(vector: _Complexes, factor: complex, other: _Complexes) -> _Complexes:
    return [*map(add, vector, map(mul, repeat(factor), other))]


def _norm(vector: _Complexes) -> float:
    """The root mean square."""
    return math.sqrt(math.fsum([abs(each) ** 2 for each in vector]) / len(vector))


class _Direction(NamedTuple):
    """A `step` of the unknowns, and its `effect` on the residual, of norm 1."""

    step: _Complexes
    effect: _Complexes
    conjugate: _Complexes


class _Recursion:
    """Equations that depend on each other. Only those in `cut` are used too early."""

    def __init__(self, members: list[_Equation]) -> None:
        self.members = members
        place = {each: i for i, each in enumerate(members)}
        early = {
            used
            for i, each in enumerate(members)
            for used in each.inputs()
            if place.get(used, -1) >= i
        }
        self.cut = [each for each in members if each in early]

    def image(self, values: _Complexes, powers: _Powers) -> _Complexes:
        """One pass through the equations, from the given values of the cut."""
        for each, value in zip(self.cut, values):
            each.value = value
        for each in self.members:
            each.value = each.evaluate(powers)
        return [each.value for each in self.cut]

    def solve(
        self, values: _Complexes, trend: _Complexes, powers: _Powers, slack: float
    ) -> None:
        """Newton's iteration from `values`, which the last step moved by `trend`.

        The residual may be `slack` times that of rounding.
        """
        previous = math.inf
        for _ in range(_NEWTON_STEPS):
            image = self.image(values, powers)
            if not values:
                return
            scale = [complex(abs(a) + abs(b) or 1) for a, b in zip(values, image)]
            residual = [*map(truediv, map(sub, image, values), scale)]
            error = 2 * _norm(residual)
            if error <= slack * _SOLVED or previous / 4 < error < _NEARLY_SOLVED:
                return
            previous = error
            effect = partial(self.effect, values, image, scale, powers)
            first = [*map(truediv, trend, scale)] if any(trend) else residual
            step = _least_residual(effect, residual, first, slack * _SOLVED / 4)
            values = [*map(add, values, map(mul, step, scale))]
        raise ArithmeticError("Newton's iteration does not converge")

    def effect(
        self,
        values: _Complexes,
        image: _Complexes,
        scale: _Complexes,
        powers: _Powers,
        step: _Complexes,
    ) -> _Complexes:
        """What `step` takes from the residual. Both are in units of `scale`."""
        nudge = 1e-7 / _norm(step)
        moved = _plus(values, nudge, [*map(mul, step, scale)])
        change = map(sub, self.image(moved, powers), image)
        return _plus(step, -1 / nudge, [*map(truediv, change, scale)])


def _least_residual(
    effect: Callable[[_Complexes], _Complexes],
    residual: _Complexes,
    step: _Complexes,
    enough: float,
) -> _Complexes:
    """The step that has `residual` for its `effect`, trying the given one first.

    These are generalised conjugate residuals (Eisenstat, Elman and Schultz, 1983).
    They need no matrix, which for hundreds of classes would take too long to solve.
    """
    size = len(residual)
    goal = max(1e-6 * _norm(residual), enough)
    total = [0j] * size
    directions: list[_Direction] = []
    while len(directions) < min(size, _MOST_DIRECTIONS):
        change = effect(step)
        for each in directions:
            overlap = _dot(each.conjugate, change) / size
            change = _plus(change, -overlap, each.effect)
            step = _plus(step, -overlap, each.step)
        length = repeat(_norm(change))
        step, change = [*map(truediv, step, length)], [*map(truediv, change, length)]
        directions.append(_Direction(step, change, [*map(complex.conjugate, change)]))
        overlap = _dot(directions[-1].conjugate, residual) / size
        total = _plus(total, overlap, step)
        step = residual = _plus(residual, -overlap, change)
        if not _norm(residual) > goal:
            break
    return total


def _strong_components(equations: list[_Equation]) -> Iterator[_Recursion]:
    """Each after those that it uses, by Kosaraju's two searches."""
    order = list(_children_first(equations, lambda each: each.inputs()))
    place = {each: i for i, each in enumerate(order)}
    users: dict[_Equation, list[_Equation]] = {each: [] for each in order}
    for each in order:
        for used in each.inputs():
            users[used].append(each)
    groups: list[list[_Equation]] = []
    grouped: set[_Equation] = set()
    for each in reversed(order):
        if group := list(_children_first([each], users.__getitem__, grouped)):
            grouped.update(group)
            groups.append(sorted(group, key=place.__getitem__))
    return map(_Recursion, reversed(groups))


class _Waypoint(NamedTuple):
    """The values of all equations at z = x * exp(`s`), turned by the path's angle."""

    s: complex
    values: _Complexes


class _Continuation:
    """Follows the solution that the tables give near 0, past the circle of radius x.

    Each point starts from a guess that is extrapolated in the square root of -s, in
    which the commonest singularity is no singularity at all.
    """

    def __init__(self, start: _Equation, period: int) -> None:
        def parts(equation: _Equation) -> list[_Equation]:
            sides = [
                side for each in equation.pairs for side in (each.left, each.right)
            ]
            return [*equation.inputs(), *sides]

        self.period = period
        self.equations = list(_children_first([start], parts))
        self.components = list(_strong_components(self.equations))
        self.integrals = [e for e in self.equations if isinstance(e, _Integral)]
        self.place = {each: i for i, each in enumerate(self.equations)}

    def begin(self, s: complex, turn: int) -> _Waypoint:
        """At an `s` so far below 0 that the tails add nothing."""
        powers = _Powers(s, turn, self.period)
        return _Waypoint(s, [each.value_of_head(powers) for each in self.equations])

    def advance(
        self, path: list[_Waypoint], s: complex, turn: int, slack: float
    ) -> None:
        """Add the point `s`, which must be near the last one, to `path`.

        Its values may be `slack` times less accurate than floats allow.
        """
        guides = path[-_GUIDING_POINTS:]
        if self.integrals:
            for each, value in zip(self.integrals, self.integrate(guides, s, turn)):
                each.value = value
        self.solve(guides, s, turn, slack)
        path.append(_Waypoint(s, [each.value for each in self.equations]))

    def solve(
        self, guides: list[_Waypoint], s: complex, turn: int, slack: float = 1
    ) -> _Powers:
        """Give every equation its value at `s`, where the integrals have theirs."""
        powers = _Powers(s, turn, self.period)
        shares: _Complexes = []
        for component in self.components:
            guess, trend = [], []
            for each in component.cut:
                shares = shares or _extrapolation([point.s for point in guides], s)
                known = [point.values[self.place[each]] for point in guides]
                trend.append(_dot(shares, [value - known[-1] for value in known]))
                guess.append(known[-1] + trend[-1])
            component.solve(guess, trend, powers, slack)
        return powers

    def integrate(self, guides: list[_Waypoint], end: complex, turn: int) -> _Complexes:
        """The integrals at `end`, by Gragg's midpoint rule extrapolated to step 0.

        See Bulirsch and Stoer (1966). Only the rise is summed, for fewer roundings.
        """
        start = guides[-1].s
        origin = [guides[-1].values[self.place[each]] for each in self.integrals]

        def slopes(s: complex, rise: _Complexes) -> _Complexes:
            for each, value in zip(self.integrals, map(add, origin, rise)):
                each.value = value
            powers = self.solve(guides, s, turn)
            return [each.slope(powers) for each in self.integrals]

        level = [0j] * len(origin)
        first = slopes(start, level)
        divisions = 2, 4, 6, 8, 12, 16, 24, 32, 48, 64
        row: list[_Complexes] = []
        for number, steps in enumerate(divisions):
            width = (end - start) / steps
            before, rise = level, _plus(level, width, first)
            for i in range(1, steps):
                slope = slopes(start + i * width, rise)
                before, rise = rise, _plus(before, 2 * width, slope)
            coarser, row = row, [rise]
            for rough, fewer in zip(coarser, divisions[number - 1 :: -1]):
                factor = 1 / ((steps / fewer) ** 2 - 1)
                row.append(_plus(row[-1], factor, [*map(sub, row[-1], rough)]))
            last = zip(origin, row[-1], row[max(number - 1, 0)])
            if number and all(
                abs(a - b) <= 1e-16 * (abs(y) + abs(a)) for y, a, b in last
            ):
                break
        return [*map(add, origin, row[-1])]


def _extrapolation(known: Sequence[complex], wanted: complex) -> _Complexes:
    """The shares of the values at `known` in that at `wanted`, by Lagrange's rule."""
    roots, target = [cmath.sqrt(-s) for s in known], cmath.sqrt(-wanted)
    return [
        math.prod(
            [(target - b) / (a - b) for j, b in enumerate(roots) if j != i],
            start=1 + 0j,
        )
        for i, a in enumerate(roots)
    ]
