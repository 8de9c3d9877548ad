"""The public face of the oracle."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from boltzc.errors import Fault, SpecError
from boltzc.oracle.arithmetic import FLOATS, Divergence, Jet, Number, base, precise
from boltzc.oracle.equations import Values
from boltzc.oracle.evaluation import Evaluation, Method, first_cutoff, settle
from boltzc.oracle.layout import Layout
from boltzc.oracle.singularity import Singularity, locate
from boltzc.system import SIZE_LIMIT, Hadamard, Point, System

MOST_DIGITS = 1000
_GUARD_DIGITS = 12
# From this many classes on, it pays to come close in floats first.
_LARGE = 60


class Oracle:
    """Numerical facts about a system's generating functions, to `digits` digits.

    Arguments may be any real numbers. Results are mpmath numbers of a private context.
    """

    def __init__(self, system: System, digits: int = 20) -> None:
        if not 1 <= digits <= MOST_DIGITS:
            raise SpecError(
                Fault(
                    f"the number of digits must be from 1 to {MOST_DIGITS:,}, not {digits}"
                )
            )
        self.system, self.digits = system, digits
        self._layout = layout = Layout(system)
        self._num = precise(max(digits, 18) + _GUARD_DIGITS)
        self.context = self._num.context
        self._method = Method(
            layout, self._num, layout.orders(0), first_cutoff(layout), self._supply
        )
        self._last: Evaluation | None = None

    def _supply(self, evaluation: Evaluation, component: int) -> Values:
        raise NotImplementedError

    @cached_property
    def singularity(self) -> Singularity:
        sources = [c for c, kind in enumerate(self._layout.kinds) if kind]
        if not sources:
            finite = self.system.greatest[0] is not None
            return Singularity(self._num.inf, "polynomial" if finite else "entire")
        return locate(self._method, sources).singularity()

    def values(
        self, x: Number, pinned: Mapping[int, Number] | None = None
    ) -> tuple[Number, ...]:
        """Every class's value. Raises `Divergence` at or past the radius.

        Classes in `pinned` keep the given values at level 1. If that cuts the critical
        recursion, x may be past the radius.
        """
        values = self._evaluate(x, Evaluation.all_values, pinned=pinned)[1]
        if not all(value < self._num.inf for value in values):
            raise Divergence("the value is too large to represent")
        return tuple(map(self._num.number, values))

    def image(self, index: int, x: Number, values: Sequence[Number]) -> Number:
        """The right side of one class's equation, given every class's value."""
        cls = self.system.classes[index]
        known = {j: self._num.number(values[j]) for j in cls.children}
        direct = isinstance(cls, Point | Hadamard) or index in self._layout.integrands

        def measure(at: Evaluation) -> list[Number]:
            return [
                base(at.value(index)) if direct else at.equations().image(index, known)
            ]

        if not self._layout.symmetric[index]:
            return measure(Evaluation(self._method, x))[0]
        return settle(self._method, x, measure, warm=self._last)[1][0]

    def moments(self, x: Number) -> tuple[Number, Number]:
        """The mean and the variance of the start's size, up to the radius itself."""
        num = self._num
        least, greatest = self._size_range
        if not x or least == greatest:
            return num.number(least), num.zero
        if self._distance(x) == 0:
            return num.inf, num.inf

        def measure(at: Evaluation) -> list[Number]:
            value = at.value(0)
            if not base(value) < num.inf:
                raise Divergence("the value is too large to represent")
            return value.terms if isinstance(value, Jet) else [value, 0, 0]

        extra = 0
        while True:
            value, first, half_second = self._evaluate(x, measure, 2, extra=extra)[1]
            mean = first / value
            variance = 2 * half_second / value - mean * mean
            # Where nearly all the mass is on one size, that difference cancels.
            if variance * 10 ** (extra + 6) >= mean * mean or extra > 2000:
                return num.number(mean), num.number(max(variance, 0))
            extra = 2 * extra + 15

    def parameter_for(self, size: Number) -> Number:
        """The x at which the start's expected size is `size`."""
        num, radius = self._num, self.singularity.radius
        least, greatest = self._size_range
        size = num.number(size)
        if size == least == greatest:
            return num.one
        if not least < size < (num.inf if greatest is None else greatest):
            raise self._unreachable(size)

        # In t, the logarithm of the excess over the least size is nearly linear.
        def parameter(t: Number) -> Number:
            return num.exp(t) if radius == num.inf else radius / (1 + num.exp(-t))

        t, low, high, stride = num.zero, -num.inf, num.inf, num.one
        for _ in range(400):
            x = parameter(t)
            try:
                mean, variance = self.moments(x)
            except Divergence:
                mean = variance = num.inf
            low, high = (t, high) if mean < size else (low, t)
            step = stride if mean < size else -stride
            if least < mean < num.inf and variance:
                slope = variance * (1 - x / radius) / (mean - least)
                wanted = num.log((size - least) / (mean - least)) / slope
                if wanted * wanted < num.eps * 10**6:
                    return parameter(t + wanted)
                step = max(-stride, min(stride, wanted))
            stride *= 1.5 if abs(step) == stride else 1
            t = t + step if low < t + step < high else (low + high) / 2
            if high - low < num.eps * 10**6:
                break
        raise self._unreachable(size)

    def depth(self, x: Number) -> int:
        """The highest level k for which a value at x**k was needed."""
        if not any(self._layout.symmetric):
            return 1
        if self._distance(x) == 0:
            x = self._num.number(x) * (1 - 1e-9)
        levels = self._evaluate(x, Evaluation.all_values)[0].levels
        return max(level for level, values in levels.items() if values)

    @cached_property
    def _size_range(self) -> tuple[int, int | None]:
        system = self.system
        sizes = [each for each in system.sizes if each]
        if not self._layout.has_sets or not sizes:
            return system.least[0], system.greatest[0]
        greatest = system.greatest[0]
        if greatest is not None and greatest <= SIZE_LIMIT:
            greatest = max(each[-1] for each in sizes)
        return min(each[0] for each in sizes), greatest

    def _unreachable(self, size: Number) -> SpecError:
        least, greatest = self._size_range
        reach = f"The expected size can be anything above {least}"
        if least == greatest:
            reach = f"Every structure has size {least}"
        elif greatest is not None:
            reach += f" and below {greatest}"
        start = self.system.classes[0]
        shown = self.context.nstr(size, 12).removesuffix(".0")
        message = f"no parameter gives {start.name} an expected size of {shown}"
        return SpecError(Fault(message, start.span, reach + "."))

    def _distance(self, x: Number) -> Number:
        """1 - x/radius; 0 if they agree to nearly all digits."""
        if x < 0:
            raise ValueError("x must not be negative")
        distance = 1 - self._num.number(x) / self.singularity.radius
        return 0 if abs(distance) < self._num.eps * 10**5 else distance

    def _evaluate(
        self,
        x: Number,
        measure: Callable[[Evaluation], Sequence[Number]],
        order: int = 0,
        pinned: Values | None = None,
        extra: int = 0,
    ) -> tuple[Evaluation, Sequence[Number]]:
        method = replace(self._method, orders=self._layout.orders(order))
        if not pinned:
            distance = self._distance(x)
            if distance <= 0:
                raise Divergence("x is not below the radius of convergence")
            # Nearness to the radius costs digits.
            extra += int(-self.context.log10(distance)) // 5 * 5
        method = method.with_digits(self._num.digits + extra)
        warm = self._last
        if warm and not pinned and not warm.x <= method.num.number(x) * (1 + 1e-6):
            warm = None
        if warm:
            method = replace(method, cutoff=warm.method.cutoff)
        if len(self.system.classes) > _LARGE and not self._layout.integrands:
            with suppress(ArithmeticError):
                rough = Evaluation(replace(self._method, num=FLOATS), x, pinned, warm)
                for c, kind in enumerate(self._layout.kinds):
                    if kind in ("branch", "linear"):
                        rough.value(self._layout.members[c][0])
                warm = rough
        self._last, result = settle(method, x, measure, pinned, warm)
        return self._last, result
