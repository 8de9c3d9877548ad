"""Differential rules, integrated from 0 by Taylor steps."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count

from boltzc.errors import Fault, SpecError
from boltzc.oracle.arithmetic import Divergence, Jet, Number, base
from boltzc.oracle.equations import Values
from boltzc.oracle.evaluation import Evaluation, Method
from boltzc.oracle.growth import ESSENTIAL, REGULAR, Growth
from boltzc.oracle.series import horner, interpolate
from boltzc.oracle.taylor import Expansion

_MOST_STEPS = 2500
_LEAST_ORDER = 28
_LARGEST_VALUATION = 20_000


@dataclass(frozen=True)
class _Step:
    start: Number
    integrals: dict[int, list[Number]]
    values: dict[int, Number]


class Flow:
    """The integrals of the differential rules in `components`, a closed set.

    It advances only as far as it is asked to. `radius` is set once it has met, or can
    foresee, a singularity.
    """

    def __init__(self, method: Method, components: Sequence[int]) -> None:
        self.layout, self.num = layout, num = method.layout, method.num
        self.components = components
        self._method = replace(method, orders=layout.orders(0))
        self._classes = [i for c in components for i in layout.members[c]]
        self.rules = [i for i in self._classes if i in layout.integrands]
        self.radius: Number = num.inf
        self._order = int(1.4 * num.digits)
        self._steps: list[_Step] = []
        self._estimate: Number = num.inf
        self._at = self._evaluate(num.zero, dict.fromkeys(self.rules, num.zero), None)
        self._latest = Expansion(self._at, 0)

    @property
    def end(self) -> Number:
        return self._at.x

    def integrals(self, x: Number, rules: Sequence[int]) -> dict[int, Number]:
        x = self.num.number(x)
        while self.end < x < self.radius or not self._steps:
            self._advance()
        if x >= self.radius:
            raise Divergence
        step = self._steps[bisect_right(self._steps, x, key=lambda s: s.start) - 1]
        return {i: horner(step.integrals[i], x - step.start) for i in rules}

    def ends(self) -> Iterator[Number]:
        """Where each step ends. The next is taken only when it is asked for."""
        for n in count(1):
            if n > len(self._steps) and self.end < self.radius:
                self._advance()
            if n > len(self._steps):
                return
            yield self._steps[n].start if n < len(self._steps) else self.end

    def _series(self, index: int) -> list[Number]:
        return self._latest.of(index)[: self._latest.order + 1]

    def _evaluate(
        self, x: Number, integrals: Values, warm: Evaluation | None
    ) -> Evaluation:
        method = replace(self._method, supplier=lambda at, component: integrals)
        at = Evaluation(method, x, warm=warm)
        if not all(base(at.value(i)) < self.num.inf for i in self._classes):
            raise Divergence
        return at

    def _advance(self) -> None:
        num, t = self.num, self.end
        # At 0 the series start with zeros, which do not count.
        zeros = 0 if t else max(map(self.layout.valuation, self.rules))
        if len(self._steps) >= _MOST_STEPS or zeros > _LARGEST_VALUATION:
            raise self._too_far()
        if len(self._steps) > 1:
            # Near a singularity most of the error is from rounding t, so less will do.
            latest = self._steps[-1].integrals.values()
            lost = min(num.context.log10(1 + t * c[1] / c[0]) for c in latest)
            self._order = max(int(1.4 * (num.digits - lost)), _LEAST_ORDER)
        self._latest = expansion = Expansion(self._at, self._order + zeros)
        expansion.extend(self.components)
        size = self._order + zeros + 1
        integrals = {i: terms[:size] for i, terms in expansion.integrals.items()}
        values = {i: base(self._at.value(i)) for i in self._classes}
        self._steps.append(_Step(t, integrals, values))
        if t:
            self._foresee(t, integrals)
        h = min(2 * max(t, num.one), *(self._reach(t, c) for c in integrals.values()))
        while h > 100 * num.eps * t:
            if (at := self._try(t, h, integrals)) is not None:
                self._at = at
                return
            h /= 2
        self.radius = t

    def _reach(self, t: Number, terms: Sequence[Number]) -> Number:
        """How far the last term that is not 0 stays negligible beside the first."""
        present = [n for n, term in enumerate(terms) if term]
        if not present or present[-1] < len(terms) - self._order // 2:
            return self.num.inf
        first, last = present[0], present[-1]
        ratio = abs(self.num.eps * (terms[first] + t * terms[1]) / terms[last])
        return (
            ratio ** (self.num.one / (last - first)) if last > first else self.num.inf
        )

    def _try(
        self, t: Number, h: Number, series: dict[int, list[Number]]
    ) -> Evaluation | None:
        """Step by h, if the polynomials still satisfy their equations at its end."""
        x = t + h
        ends = {
            i: (horner(terms, x - t), horner(Jet(terms).derivative().terms, x - t))
            for i, terms in series.items()
        }
        try:
            at = self._evaluate(x, {i: end[0] for i, end in ends.items()}, self._at)
        except Divergence:
            return None
        values = {i: base(at.value(i)) for i in self._classes}
        for i, (value, slope) in ends.items():
            defect = abs(at.equations().integrand(i, values) / x - slope)
            if h * defect > 1000 * self.num.eps * (value + x * slope):
                return None
        return at

    def _foresee(self, t: Number, integrals: dict[int, list[Number]]) -> None:
        distance = min(_singular_fit(terms)[0] for terms in integrals.values())
        previous, self._estimate = self._estimate, t + distance
        if abs(self._estimate - previous) < 10**4 * self.num.eps * t:
            self.radius = min(self.radius, self._estimate)

    def limits(
        self, radius: Number, indices: Sequence[int], order: int
    ) -> dict[int, tuple[Growth, Number]] | None:
        """Each class's growth and value at `radius`; `None` if all are regular."""
        close = self.num.eps**0.62 * radius
        powers = dict.fromkeys(indices, math.nan)
        marked = self.num.inf, math.inf
        if self._steps and self.end > radius + close:
            return None
        while True:
            if not self._steps or radius - self._steps[-1].start > close:
                self._advance()
            if self.end > radius + close:
                return None
            distance = radius - self._steps[-1].start
            fits = {i: _singular_fit(self._series(i)) for i in indices}
            previous = powers
            powers = {
                i: float(power) if reach < 2 * distance + close else -math.inf
                for i, (reach, power) in fits.items()
            }
            steady = all(abs(powers[i] - previous[i]) < 1e-11 for i in indices)
            if distance <= close or steady and min(powers.values()) > -1e-9:
                break
            if distance < marked[0] / 2:
                top = max(powers.values())
                if top > 80 and top > 1.2 * marked[1] > 0:
                    return dict.fromkeys(indices, (ESSENTIAL, self.num.inf))
                marked = distance, top
        return {
            i: self._limit(i, fits[i][0], powers[i], radius, order) for i in indices
        }

    def _limit(
        self, index: int, reach: Number, power: float, radius: Number, order: int
    ) -> tuple[Growth, Number]:
        terms, num = self._series(index), self.num
        if power == -math.inf:
            growth, reach = REGULAR, radius - self._steps[-1].start
        else:
            # A logarithmic factor shows as an exponent that depends on the order.
            exact = (
                abs(float(_singular_fit(terms[: len(terms) // 2])[1]) - power) < 1e-6
            )
            simple = float(Fraction(power).limit_denominator(60 if exact else 4))
            near = 0.1 if not exact else 1e-5 if power < 0 else 1e-7
            power = simple if abs(simple - power) < near else power
            n = len(terms) - 1
            scale = float(terms[n] * n * reach**n) if not power else 0
            logs = not power or not exact or power < 0 and power == int(power)
            growth = Growth(power, int(logs), scale, exact)
        if growth.diverges:
            return growth, num.inf
        # Each derivative that stays finite gains the rest of its singular part.
        offset = Jet(
            [num.zero, *(radius / math.factorial(n) for n in range(1, order + 1))]
        )
        value: Number = offset * 0
        for k in range(order + 1):
            if power + k < 0:
                rest = (k + 1) * terms[k + 1] * reach / min(1, -power - k)
                value = value + offset**k * (terms[k] + rest)
        if growth.known and power > -math.inf:
            value.terms[0] = self._extrapolated(index, power, value.terms[0])
        return growth, value if order else base(value)

    def _extrapolated(self, index: int, power: float, rough: Number) -> Number:
        """A finite limit, from the value's series in a root of the distance from it.

        The steps' own fits stand for the distance, since the radius has too few digits.
        """
        root = self.num.one / Fraction(power).limit_denominator(24).denominator
        latest = self._steps[-1].integrals
        rule = min(latest, key=lambda i: _singular_fit(latest[i])[0])
        nodes: list[Number] = []
        values = []
        for step in reversed(self._steps):
            distance = _singular_fit(step.integrals[rule][: _LEAST_ORDER + 1])[0]
            if not distance < step.start / 100 or len(nodes) > self.num.digits:
                break
            if not nodes or distance**root > 1.6 * nodes[-1]:
                nodes.append(distance**root)
                values.append(step.values[index])
        if len(nodes) < 4:
            return rough
        fine, coarse = (interpolate(nodes[n:], values[n:])[0] for n in (0, 1))
        # They differ if the series has logarithms, or other powers.
        return fine if 10 * abs(fine - coarse) < abs(fine - rough) else rough

    def _too_far(self) -> SpecError:
        cls = self.layout.classes[self.rules[-1]]
        return SpecError(
            Fault(
                f"{cls.name} grows too fast to follow past x = {float(self.end):.6g}",
                cls.span,
                "Ask for a smaller size or x, or write it with Set, Seq or Cyc.",
            )
        )


def _singular_fit(terms: Sequence[Number]) -> tuple[Number, Number]:
    """The d and a for which (1 - h/d)**-a has the same last three coefficients."""
    n = len(terms) - 1
    if min(terms[-3:]) > 0:
        last = n * terms[n] / terms[n - 1]
        inverse = last - (n - 1) * terms[n - 1] / terms[n - 2]
        if inverse > 0:
            return 1 / inverse, last / inverse - n + 1
    return math.inf, -math.inf


class Flows:
    """Supplies integrals, from as few and as short flows as will do."""

    def __init__(self, method: Method) -> None:
        self._method, self._layout = method, method.layout
        self._flows: list[Flow] = []
        layout = method.layout
        deciding = layout.below(
            i
            for c in layout.sources
            for i in (
                layout.members[c]
                if layout.kinds[c] == "differential"
                else layout.deciding_inputs(c)
            )
        )
        # The radius is found without the rest, which may be hard to follow up to it.
        self._deciding = [
            i for i in layout.integrands if layout.component_of[i] in deciding
        ]

    def _flow(self, rules: Sequence[int], digits: int) -> Flow:
        components = self._layout.below(rules)
        for flow in self._flows:
            if flow.components == components and flow.num.digits >= digits:
                return flow
        least = self._method.num.digits + 10
        method = self._method.with_digits(least if digits <= least else digits + 15)
        self._flows.append(Flow(method, components))
        return self._flows[-1]

    def _rules(self, component: int) -> list[int]:
        return [
            i for i in self._layout.members[component] if i in self._layout.integrands
        ]

    def whole(self, digits: int) -> Flow:
        return self._flow(list(self._layout.integrands), digits)

    def ends(self) -> Iterator[Number]:
        """Where the steps of all the rules together end."""
        if self._layout.integrands:
            yield from self.whole(self._method.num.digits).ends()

    def covering(self, component: int, digits: int, alone: bool = False) -> Flow:
        rules = self._rules(component)
        if rules[0] in self._deciding:
            return self._flow(self._deciding, digits)
        return self._flow(rules, digits) if alone else self.whole(digits)

    def __call__(self, evaluation: Evaluation, component: int) -> Values:
        rules, num = self._rules(component), evaluation.num
        # Most guard digits are for equations, which lose more than integrals do.
        digits = num.digits - 10
        ready = (
            flow
            for flow in self._flows
            if rules[0] in flow.rules
            and flow.num.digits >= digits
            and flow.end > evaluation.x
        )
        flow = next(ready, None) or self.covering(component, digits)
        return {
            i: num.number(v) for i, v in flow.integrals(evaluation.x, rules).items()
        }

    @property
    def radius(self) -> Number:
        """The least singularity that has been met so far."""
        return min((flow.radius for flow in self._flows), default=math.inf)
