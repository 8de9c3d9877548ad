"""The public face of the oracle."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from boltzc.errors import Fault, SpecError
from boltzc.ir.system import SIZE_LIMIT, Rule, System
from boltzc.oracle.differential.approximations import Pieces, approximate
from boltzc.oracle.differential.flow import Flows
from boltzc.oracle.differential.summation import Summation
from boltzc.oracle.numeric.arithmetic import (
    FLOATS,
    Divergence,
    Jet,
    Number,
    Values,
    base,
    precise,
)
from boltzc.oracle.numeric.growth import SingularPoint
from boltzc.oracle.singularity.closure import Closure, Critical
from boltzc.oracle.singularity.locate import Singularity, locate
from boltzc.oracle.singularity.periods import common_period, singular_period
from boltzc.oracle.solve.evaluation import FIRST_CUTOFF, Evaluation, Scheme
from boltzc.oracle.solve.expectation import SizeMoments, SizeSearch
from boltzc.oracle.solve.layout import Layout
from boltzc.oracle.solve.reduction import Reduction
from boltzc.oracle.solve.settling import Measure, Settled, Settler, settle

MOST_DIGITS = 1000
# Differential rules and summed operators take long series, at a cubic cost or worse.
MOST_SERIES_DIGITS = 100
_GUARD_DIGITS = 12
# From this many classes on, it pays to merge equal ones, and to start in floats.
_LARGE = 60
# Floats tell no more of an x that is nearer than this to the radius, as a share of it.
_ROUGHLY_THERE = 1e-10


class _Part(NamedTuple):
    """An oracle for what one class uses, and its classes' numbers in the whole."""

    oracle: Oracle
    indices: list[int]


class _SizeRange(NamedTuple):
    least: int
    greatest: int | None


class Oracle:
    """Numerical facts about a system's generating functions, to `digits` digits.

    Arguments are any real numbers. Results are numbers of `context`, a private one.
    """

    def __init__(self, system: System, digits: int = 20, *, merge: bool = True) -> None:
        self.system, self.digits = system, digits
        self._reduction = (
            Reduction(system) if merge and _is_worth_merging(system) else None
        )
        self._layout = layout = Layout(
            self._reduction.system if self._reduction else system
        )
        # Whether some values are summed from coefficients, at a high cost in digits.
        self.sums_series = bool(layout.summed)
        self._check_digits()
        self._num = precise(max(digits, 18) + _GUARD_DIGITS)
        self.context = self._num.context
        self._scheme = Scheme(
            layout, self._num, layout.orders(0), FIRST_CUTOFF, self._nonlocal_values
        )
        self._flows = Flows(self._scheme)
        self._factors: dict[tuple[int, int], _Part] = {}
        self._last: Evaluation | None = None
        self._settle = Settler(self._num.digits).settle

    def _check_digits(self) -> None:
        most, hint = MOST_DIGITS, ""
        if self._layout.integrands or self.sums_series:
            most = MOST_SERIES_DIGITS
            hint = "Differential rules and Hadamard products lower the limit."
        if not 1 <= self.digits <= most:
            message = f"the number of digits must be from 1 to {most:,}"
            raise SpecError(Fault(f"{message}, not {self.digits}", hint=hint))

    @cached_property
    def singularity(self) -> Singularity:
        closure = self._closure
        if closure is None:
            finite = self.system.greatest[0] is not None
            return Singularity(self._num.inf, "polynomial" if finite else "entire")
        growth = closure.growths[0]
        return Singularity(
            self._num.number(closure.at.x),
            growth.kind,
            tuple(self._as_written(closure.critical)),
            growth,
            closure.is_crowded,
            frozenset(j for i in closure.neighbours for j in self._originals(i)),
            lambda: self._by_class(closure.at.x, closure.at.all_values()),
        )

    def values(
        self, x: Number, pinned: Mapping[int, Number] | None = None
    ) -> tuple[Number, ...]:
        """Every class's value. Raises `Divergence` at or past the radius.

        Classes in `pinned` keep the given values at level 1. If that cuts the critical
        recursion, x may be past the radius. A child of a summed operator can be
        infinite below the radius.
        """
        if pinned and self._reduction:
            if (merged := self._reduction.pinned(pinned)) is None:
                return self._unmerged.values(x, pinned)
            pinned = merged
        values = self._evaluate(x, Evaluation.all_values, pinned=pinned).measured
        if not all(value < self._num.inf for value in values):
            raise Divergence("the value is too large to represent")
        return self._by_class(x, values)

    def image(
        self, index: int, x: Number, values: Sequence[Number] | Mapping[int, Number]
    ) -> Number:
        """The right side of one class's equation, given its children's values."""
        if self._reduction:
            return self._unmerged.image(index, x, values)
        operator = self._layout.operators[index]
        if not operator.is_pointwise or operator.integrand:
            return base(Evaluation(self._scheme, x).value(index))

        def measure(at: Evaluation) -> list[Number]:
            known = {j: at.num.number(values[j]) for j in operator.children}
            return [at.equations().image(index, known)]

        _, (image,) = self._settle(
            ("image", index), self._scheme, x, measure, None, self._last
        )
        return self._num.number(image)

    def pinned_image(self, index: int, x: Number, value: Number) -> Number:
        """The right side of a class's equation, with the class itself held at `value`.

        Good to 12 digits. Under symmetries it is taken in floats, where they suffice.
        """

        def measure(at: Evaluation) -> list[Number]:
            children = self.system.classes[index].children
            known = {child: at.value(child) for child in children}
            return [at.equations().image(index, known)]

        if self._layout.symmetric and len(self.system.classes) <= _LARGE:
            scheme = replace(self._scheme, num=FLOATS)
            pinned = {index: float(value)}
            with suppress(OverflowError, ZeroDivisionError):
                image = settle(scheme, float(x), measure, pinned, None, 1e-13).measured[
                    0
                ]
                if 1e-200 < image < 1e200:
                    return self._num.number(image)
        return self.image(index, x, self.values(x, {index: value}))

    def moments(self, x: Number) -> SizeMoments:
        """The mean and the variance of the start's size, up to the radius itself."""
        num = self._num
        least, greatest = self._size_range
        if self._distance(x) == 0:
            return self._moments_at_radius
        if not x or least == greatest:
            return SizeMoments(num.number(least), num.zero)
        extra = 0
        while True:
            mean, variance = _moments(
                self._evaluate(x, _start_jet, 2, extra=extra).measured
            )
            # Where nearly all the mass is on one size, the variance cancels.
            if variance * 10 ** (extra + 8) >= mean * mean or extra > 2000:
                return SizeMoments(num.number(mean), num.number(max(variance, 0)))
            extra = 2 * extra + 15

    def parameter_for(self, size: Number, *, rough: bool = False) -> Number:
        """The x at which the start's expected size is `size`.

        A `rough` one is good to about 4 digits, and may be far quicker to find.
        """
        num, radius = self._num, self.singularity.radius
        least, greatest = self._size_range
        size = num.number(size)
        if size == least == greatest:
            return num.one
        supremum = self._moments_at_radius.mean if greatest is None else greatest
        if not least < size < supremum:
            raise self._unreachable(size, supremum)
        search = SizeSearch(num, radius, least, size, self._layout.subtracts)
        if self._layout.integrands:
            # A differential rule may be out of reach only a little past the answer.
            near = radius * (1 - num.number(_ROUGHLY_THERE))
            if (past := self._first_step_past(size, near)) is not None:
                search.stay_below(past)
            elif rough and radius < num.inf:
                return near
        with suppress(ArithmeticError, ValueError):
            x = search.run(self._rough_moments, 1e-8, 40)
            if rough and x is not None:
                return x
        x = search.run(self.moments, 1e-8 if rough else num.eps * 10**8, 400)
        if x is None:
            fault = self._unreachable(size, supremum).faults[0]
            hint = (
                "It would be too close to the radius to tell them apart. Ask for less."
            )
            raise SpecError(replace(fault, hint=hint))
        return x

    def is_radius(self, x: Number) -> bool:
        """Whether x and the radius agree in all but the last guard digits."""
        return bool(self._distance(x) == 0)

    @property
    def effort(self) -> int:
        """About what its singularity costs, in classes of plain equations."""
        layout = self._layout
        slowness = 1 if layout.is_local else 60 * max(1, len(layout.symmetric)) ** 2
        return slowness * len(self.system.classes)

    def singular_period(self) -> int:
        """A d such that the start is most singular only at radius * d-th roots of 1."""
        return singular_period(self._closure) if self._closure else 1

    def common_period(self) -> int:
        """A d such that no class is singular elsewhere on the circle."""
        return common_period(self._closure) if self._closure else 1

    def depth(self, x: Number) -> int:
        """The highest level k at which values at x**k still count."""
        layout = self._layout
        if not any(layout.nesting[c] for c in layout.visible):
            return 1
        if self.is_radius(x) and self._closure:
            return self._closure.at.depth()
        return self._evaluate(x, Evaluation.all_values).at.depth()

    def within_reach(self, x: float) -> float:
        """How far past x the differential rules can be followed at little cost."""
        ends = (end for end in self._flows.ends() if end > x)
        last = max(islice(ends, 2), default=math.inf)
        return max(float(last), x * (1 + 1e-10))

    def approximations(self, upto: Number) -> Pieces:
        """Polynomials for each differential rule from 0 to `upto`, below the radius."""
        layout, upto = self._layout, float(upto)
        if not upto > 0 or self._distance(upto) <= 0:
            raise Divergence("approximations must end between 0 and the radius")
        rules, scale = sorted(layout.integrands), float(self.singularity.radius)
        if not rules:
            return Pieces(scale, (), {}, 0.0)
        flow = self._flows.whole(self._num.digits)
        origin = Evaluation(self._scheme, 0)
        return approximate(
            self._num,
            lambda t: flow.integrals(t, rules),
            {i: base(origin.value(i)) for i in rules},
            {i: layout.valuation(i) for i in rules},
            upto,
            scale,
        )

    @cached_property
    def _closure(self) -> Closure | None:
        return locate(self._scheme, self._flows, self._summations)

    @cached_property
    def _summations(self) -> dict[int, Summation]:
        def describe(index: int, digits: int) -> SingularPoint:
            found = self._factor(index, digits).oracle.singularity
            return SingularPoint(found.radius, found.growth)

        layout = self._layout
        return {
            each.index: Summation(self._scheme, each.index, self.digits, describe)
            for each in layout.summed
            if layout.component_of[each.index] in layout.visible
        }

    def _factor(self, index: int, digits: int) -> _Part:
        if (index, digits) not in self._factors:
            part, old = self._layout.system.rooted_at(index)
            self._factors[index, digits] = _Part(Oracle(part, digits), old)
        return self._factors[index, digits]

    def _nonlocal_values(self, at: Evaluation, component: int) -> Values:
        if component in self._layout.integrated:
            return self._flows(at, component)
        first = self._layout.members[component][0]
        value = self._summations[first].value(at.x, at.scheme.orders[component])
        return {first: at.num.convert(value)}

    def _by_class(self, x: Number, visible: Sequence[Number]) -> tuple[Number, ...]:
        """Put `all_values` in order, and add the classes below summed operators."""
        layout = self._layout
        indices = (i for c in layout.visible for i in layout.members[c])
        values = dict(zip(indices, visible, strict=True))
        for i in range(len(layout.classes)):
            if i not in values:
                factor, old = self._factor(i, self.digits)
                found: Sequence[Number] = [self._num.inf]
                if factor._distance(x) == 0:
                    found = factor.singularity.values
                with suppress(Divergence):
                    found = factor.values(x)
                values = dict(zip(old, found, strict=False)) | values
        ordered = tuple(self._num.number(values[i]) for i in range(len(values)))
        if self._reduction:
            return self._reduction.expanded(self._num.number(x), ordered)
        return ordered

    @cached_property
    def _unmerged(self) -> Oracle:
        """For the questions that give merged classes different values."""
        return Oracle(self.system, self.digits, merge=False)

    def _originals(self, index: int) -> Sequence[int]:
        return self._reduction.originals(index) if self._reduction else [index]

    def _as_written(self, components: Iterable[Critical]) -> Iterator[Critical]:
        for each in components:
            # Only a component of one class can stand for several.
            for members in zip(*map(self._originals, each.members), strict=True):
                number = dict(zip(each.members, members, strict=True))
                vector = {number[i]: entry for i, entry in each.vector.items()}
                yield Critical(members, each.kind, vector)

    @cached_property
    def _moments_at_radius(self) -> SizeMoments:
        power, inf = self.singularity.growth.power, self._num.inf
        if self._closure is None or power >= -1:
            return SizeMoments(inf, inf)
        mean, variance = _moments(self._closure.with_derivatives(2).at.value(0).terms)
        return SizeMoments(mean, variance if power < -2 else inf)

    def _first_step_past(self, size: Number, last: Number) -> Number | None:
        """Where the differential rules' steps first give a mean above `size`."""
        for end in self._flows.ends():
            x = min(self._num.number(end), last)
            try:
                if self.moments(x).mean > size:
                    return x
            except Divergence:
                return x
            if x == last:
                break
        return None

    def _rough_moments(self, x: Number) -> SizeMoments:
        """In floats, or `OverflowError` where they will not do."""
        scheme = replace(self._scheme, num=FLOATS, orders=self._layout.orders(2))
        if (
            self._distance(x) < _ROUGHLY_THERE
            or self._layout.integrands
            or self.sums_series
        ):
            raise OverflowError
        self._last, terms = self._settle(
            ("rough",), scheme, x, _start_jet, None, self._last, 1e-5
        )
        mean, variance = _moments(terms)
        if not 1e-12 * mean * mean < variance < math.inf:
            raise OverflowError
        return SizeMoments(self._num.number(mean), self._num.number(variance))

    @cached_property
    def _size_range(self) -> _SizeRange:
        system = self.system
        least, greatest = system.least[0], system.greatest[0]
        if sizes := [each for each in system.sizes if each]:
            least = min(each[0] for each in sizes)
            if greatest is not None and greatest <= SIZE_LIMIT:
                greatest = max(each[-1] for each in sizes)
        return _SizeRange(least, greatest)

    def _unreachable(self, size: Number, supremum: Number) -> SpecError:
        def shown(value: Number) -> str:
            text: str = self.context.nstr(self._num.number(value), 12)
            return text.removesuffix(".0")

        least = self._size_range.least
        reach = f"The expected size can be anything above {least}"
        if least == supremum:
            reach = f"Every structure has size {least}"
        elif supremum < self._num.inf:
            reach += f" and below {shown(supremum)}"
        start = self.system.classes[0]
        message = f"no parameter gives {start.name} an expected size of {shown(size)}"
        return SpecError(Fault(message, start.span, reach + "."))

    def _distance(self, x: Number) -> Number:
        """1 - x/radius; 0 if they agree to nearly all digits."""
        if not 0 <= x < math.inf:
            raise ValueError("x must be finite and not negative")
        distance = 1 - self._num.number(x) / self.singularity.radius
        return 0 if abs(distance) < self._num.eps * 10**5 else distance

    def _evaluate(
        self,
        x: Number,
        measure: Measure,
        order: int = 0,
        pinned: Values | None = None,
        extra: int = 0,
    ) -> Settled:
        layout = self._layout
        tolerance = self._num.eps * 10**7 / 10**extra
        if not pinned:
            distance = self._distance(x)
            if distance <= 0:
                raise Divergence("x is not below the radius of convergence")
            # Nearness to the radius costs digits, a few of which the guard covers.
            lost = int(-self.context.log10(distance))
            extra += 0 if lost < 5 else lost // 10 * 10 + 10
        scheme = replace(self._scheme, orders=layout.orders(order))
        scheme = scheme.with_digits(self._num.digits + extra)
        warm = self._last
        if warm and not pinned and not warm.x <= self._num.number(x) * 1.001:
            warm = None
        if len(layout.classes) > _LARGE and not (layout.integrands or layout.is_local):
            with suppress(ArithmeticError):
                rough = Evaluation(replace(self._scheme, num=FLOATS), x, pinned, warm)
                for c in layout.sources:
                    if layout.kinds[c] == "branch":
                        rough.value(layout.members[c][0])
                warm = rough
        key = order, extra, *(pinned or ())
        self._last, result = self._settle(
            key, scheme, x, measure, pinned, warm, tolerance
        )
        return Settled(self._last, result)


def _is_worth_merging(system: System) -> bool:
    """Differential rules are left alone, since callers ask for them by number."""
    rules = (cls for cls in system.classes if isinstance(cls, Rule))
    differential = any(each.boxed for rule in rules for each in rule.alternatives)
    return len(system.classes) > _LARGE and not differential


def _start_jet(at: Evaluation) -> list[Number]:
    value = at.value(0)
    if not base(value) < at.num.inf:
        raise OverflowError if at.num.is_float else Divergence("the value is too large")
    return value.terms if isinstance(value, Jet) else [value, 0, 0]


def _moments(terms: Sequence[Number]) -> SizeMoments:
    mean = terms[1] / terms[0]
    return SizeMoments(mean, 2 * terms[2] / terms[0] - mean * mean)
