"""Where a system first diverges: a bracket in floats, then Newton's iteration."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from boltzc.errors import SpecError
from boltzc.oracle import newton
from boltzc.oracle.arithmetic import (
    FLOATS,
    Arithmetic,
    Divergence,
    Number,
    base,
    precise,
)
from boltzc.oracle.evaluation import Evaluation, Method, settle
from boltzc.oracle.linear import Sparsity, transposed
from boltzc.system import Collection

_MOST_DOUBTS = 4


def check(evaluation: Evaluation, component: int) -> None:
    """Raise `Divergence` unless this component converges. Compute little else."""
    layout = evaluation.layout
    first = layout.members[component][0]
    cls = layout.classes[first]
    if first in evaluation.levels[1] and component in evaluation.gaps:
        return
    if layout.kinds[component] == "linear":
        evaluation.check_linear(component)
    elif layout.kinds[component] in ("branch", "differential"):
        evaluation.value(first)
    elif layout.is_multiset(component):
        assert isinstance(cls, Collection)
        sums = evaluation.equations().power_sums(cls)
        weighted = layout.weighted[component]
        if not (
            sums.are_light(evaluation.value(cls.item)) if weighted else evaluation.x < 1
        ):
            raise Divergence
    else:
        evaluation.gaps[component] = 1 - base(evaluation.value(cls.children[0]))
        if not evaluation.gaps[component] > 0:
            raise Divergence


class Bracket:
    """All `sources` converge at `low`; `culprit` is the first to fail at `high`."""

    def __init__(self, method: Method, sources: Sequence[int]) -> None:
        self.sources, self._doubts = sources, 0
        self._restart(replace(method, num=FLOATS), method.num.inf)

    def _restart(self, method: Method, high: Number) -> None:
        self.method = method
        self.low, self.high = method.num.zero, method.num.number(high)
        self.culprit = self.sources[0]
        self.passed: list[Evaluation] = []

    def refine(self, method: Method) -> None:
        """Go on with a better method. Rounding may have misplaced either end."""
        low, high = self.low, self.high
        self._restart(method, method.num.inf)
        if 0 < low < high < method.num.inf:
            # If floats fail here they will in `narrow` too, which then leaves them.
            with suppress(OverflowError, ZeroDivisionError):
                for margin in (1e-9, 1e-3):
                    for x in (low * (1 - margin), high * (1 + margin)):
                        if self.low < x < self.high:
                            self._try(method.num.number(x))

    def improve(self, width: Number) -> None:
        """Take more levels or digits, if a bracket of this width needs them."""
        if not self.passed or not (self.passed[-1].cuts or self.passed[-1].subtracted):
            return
        layout, x = self.method.layout, self.low * (1 - 1e-4)
        used = [i for i in self.passed[-1].levels[1] if layout.is_deep(i)]

        def measure(at: Evaluation) -> list[Number]:
            return [base(at.value(i)) for i in used]

        try:
            better = settle(self.method, x, measure, tolerance=width)[0].method
        except (Divergence, OverflowError, ZeroDivisionError):
            better = self.method.with_digits(self.method.num.digits + 10)
            better = replace(better, cutoff=2 * better.cutoff)
        if better != self.method:
            self.refine(better)

    def narrow(self, width: Number) -> None:
        """Bring the ends within a relative `width` of each other."""
        if self.method.num.is_float:
            try:
                return self._narrow(width)
            except (OverflowError, ZeroDivisionError):
                self.refine(self.method.with_digits(20))
        self._narrow(width)

    def _narrow(self, width: Number) -> None:
        num = self.method.num
        trust = True
        while not self.high - self.low <= 2 * width * self.low:
            low, high = self.low, self.high
            guess = self._extrapolate() if trust else None
            if high == num.inf:
                x = max(2 * low, low * low) if low else num.number(0.27)
            elif not low:
                x = min(high / 2, high * high * 4)
            elif guess is None:
                x = (low * high) ** 0.5
            elif guess - low < width * low:
                x = low * (1 + 1.5 * num.number(width))
            else:
                x = guess - (guess - low) / 20
            passed = self._try(x)
            trust = guess is None or passed and guess - low >= width * low

    def _extrapolate(self) -> Number | None:
        """Where the culprit's gap, or at a branch point its square, would reach 0."""
        if len(self.passed) < 2 or self.culprit not in self.passed[0].gaps:
            return None
        power = 2 if self.method.layout.kinds[self.culprit] == "branch" else 1
        before, last = (each.gaps[self.culprit] ** power for each in self.passed)
        if not last < before:
            return None
        guess = self.low + (self.low - self.passed[0].x) * last / (before - last)
        return guess if guess < self.high else None

    def _try(self, x: Number) -> bool:
        if self.method.num.is_float and not 1e-100 < x < 1e100:
            raise OverflowError
        evaluation = Evaluation(
            self.method, x, warm=self.passed[-1] if self.passed else None
        )
        passed = True
        for component in self.sources:
            try:
                check(evaluation, component)
                continue
            except Divergence:
                pass
            except SpecError:
                # Past the radius, a set may be out of reach before it is seen to fail.
                self._doubts += 1
                if self._doubts > _MOST_DOUBTS or not self.method.layout.has_sets:
                    raise
            self.high, self.culprit, passed = x, component, False
            break
        if self.method.num.is_float and not all(
            1e-250 < base(value) < 1e250 for value in evaluation.levels[1].values()
        ):
            self.high = self.method.num.inf
            raise OverflowError
        if passed:
            self.low, self.passed = x, [*self.passed[-1:], evaluation]
        return passed


@dataclass(frozen=True)
class Cut:
    """A recursive component seen from one member, `pivot`, that is held at a value s.

    The other members then converge a little past the singularity. The pivot's own
    equation is a function g(s), and the component is singular where g'(s) = 1.
    """

    component: int
    pivot: int

    @classmethod
    def choose(cls, evaluation: Evaluation, component: int) -> Cut:
        """Take the member that the recursion visits most often."""
        layout, num = evaluation.layout, evaluation.num
        members = layout.members[component]
        if len(members) == 1:
            return cls(component, members[0])
        values = cls(component, members[0]).values(evaluation)
        rows = evaluation.equations().jacobian(members, values)
        scale = [values[i] for i in members]
        inverse = [1 / each for each in scale]
        sparsity: Sparsity = layout.sparsity(members)
        right = sparsity.solver(num, rows, scale).rough(scale)
        left = sparsity.solver(num, transposed(rows), inverse).rough(inverse)
        visits = [a * b for a, b in zip(left, right, strict=True)]
        # Rounding must not decide between equals.
        enough = max(visits) * 0.9
        return cls(
            component, members[next(n for n, v in enumerate(visits) if v > enough)]
        )

    def values(self, evaluation: Evaluation) -> dict[int, Number]:
        layout = evaluation.layout
        if layout.kinds[self.component] == "linear":
            return evaluation.linear_inputs(self.component)
        used = (*layout.members[self.component], *layout.inputs[self.component])
        return {i: base(evaluation.value(i)) for i in used}

    def tangent(self, evaluation: Evaluation) -> tuple[Number, dict[int, Number]]:
        """g'(s), and the derivative of each member in s."""
        members = evaluation.layout.members[self.component]
        equations, values = evaluation.equations(), self.values(evaluation)
        vector = {self.pivot: evaluation.num.one}
        others = tuple(i for i in members if i != self.pivot)
        if others:
            place = {self.pivot: 0}
            zero = evaluation.num.zero
            column = [equations.gradient(i, values, place).get(0, zero) for i in others]
            solver = newton.solver_at(equations, others, values)
            vector.update(zip(others, solver.solve(column), strict=True))
        row = equations.gradient(self.pivot, values, {i: i for i in members})
        return sum(entry * vector[i] for i, entry in row.items()), vector

    def excess(self, evaluation: Evaluation) -> Number:
        """g(s) / s - 1."""
        values = self.values(evaluation)
        return evaluation.equations().image(self.pivot, values) / values[self.pivot] - 1


def log_heaviest(evaluation: Evaluation, item: int) -> Number:
    """The logarithm of the largest term, weight * x**size, of any structure."""
    num, method = evaluation.num, evaluation.method
    if not evaluation.layout.is_weighted(item):
        return num.log(evaluation.x) * evaluation.layout.system.least[item]

    def total(level: int) -> Number:
        deeper = replace(method, cutoff=method.cutoff * level)
        return base(Evaluation(deeper, evaluation.x).value(item, level))

    estimate, previous = num.inf, base(evaluation.value(item))
    for doublings in range(1, 8 * num.digits):
        level = 2**doublings
        if not (current := total(level)) > 0:
            break
        last, estimate = estimate, num.log(current / previous) * 2 / level
        if abs(estimate - last) < 100 * num.eps:
            break
        previous = current
    if num.eps < abs(estimate) < num.eps**0.4 and not num.is_float:
        # Terms that all but tie have not parted yet, so this is only their mean.
        level = int(1000 / abs(estimate))
        estimate = num.log(total(2 * level) / total(level)) / level
    return estimate


@dataclass(frozen=True)
class Root:
    """Where one component is singular. `near` is an evaluation all but there."""

    x: Number
    pinned: dict[int, Number]
    near: Evaluation
    digits: int


def polish(bracket: Bracket, digits: int) -> Root:
    """Solve for the culprit's singularity. `Divergence` asks for a narrower bracket."""
    component, near = bracket.culprit, bracket.passed[-1]
    method, layout = bracket.method, bracket.method.layout
    kind = layout.kinds[component]
    if kind == "differential":
        raise Divergence
    point, pivots = [near.x], []
    if kind == "collection":
        item = layout.inputs[component][0]
        if layout.is_multiset(component) and not layout.weighted[component]:
            return Root(
                precise(digits).one,
                {},
                Evaluation(method.with_digits(digits), 1),
                digits,
            )
    else:
        cut = Cut.choose(near, component)
        if kind == "branch":
            pivots = [cut.pivot]
            point.append(base(near.value(cut.pivot)))

    def residual(at: Evaluation) -> list[Number]:
        if layout.is_multiset(component):
            return [log_heaviest(at, item)]
        if kind == "collection":
            return [base(at.value(item)) - 1]
        slope = cut.tangent(at)[0] - 1
        return [slope, cut.excess(at)] if pivots else [slope]

    def evaluate(point: Sequence[Number]) -> list[Number]:
        nonlocal near
        near = Evaluation(
            method, point[0], dict(zip(pivots, point[1:], strict=True)), near
        )
        return residual(near)

    stages = [digits]
    while stages[0] > 60:
        stages.insert(0, stages[0] // 2 + 5)
    fineness = len(layout.members[component])
    arithmetics = [precise(max(stage, method.num.digits)) for stage in stages]
    for num in [FLOATS] * method.num.is_float + arithmetics:
        # The levels needed grow in step with the digits.
        growth = min(num.digits // method.num.digits, 2) if near.cuts else 1
        method = replace(method, num=num, cutoff=method.cutoff * max(growth, 1))
        if near.cuts or near.subtracted:
            pinned = dict(zip(pivots, point[1:], strict=True))
            with suppress(OverflowError):
                near, _ = settle(
                    method,
                    point[0],
                    lambda at: [r + 2 for r in residual(at)],
                    pinned,
                    near,
                )
                method = near.method
        point = _newton(method.num, num.eps, evaluate, point, fineness)
    return Root(point[0], dict(zip(pivots, point[1:], strict=True)), near, digits)


def _newton(
    num: Arithmetic,
    eps: Number,
    function: Callable[[Sequence[Number]], list[Number]],
    start: Sequence[Number],
    fineness: int,
) -> list[Number]:
    """A root of one or two equations in positive unknowns, to a relative `eps`.

    Differences are taken backwards, where everything still converges.
    """
    point = [num.number(each) for each in start]
    h = eps**0.5 / fineness
    columns: list[list[Number]] = []
    previous = num.inf
    for _ in range(40):
        value = function(point)
        if not any(value):
            return point
        if not columns:
            for n in range(len(point)):
                moved = [p * (1 - h) if m == n else p for m, p in enumerate(point)]
                pairs = zip(value, function(moved), strict=True)
                columns.append([(a - b) / h for a, b in pairs])
        if len(point) == 1:
            determinant, steps = columns[0][0], value
        else:
            (a, c), (b, d) = columns
            determinant = a * d - b * c
            steps = [d * value[0] - b * value[1], a * value[1] - c * value[0]]
        if not determinant:
            break
        steps = [step / determinant for step in steps]
        change = max(map(abs, steps))
        if not change < 0.5:
            break
        point = [p * (1 - step) for p, step in zip(point, steps, strict=True)]
        rate = change / previous if previous < num.inf else 1
        if change * min(rate, 1) < 1000 * eps or rate > 0.5 and change < eps**0.6:
            return point
        if change > eps**0.3 or previous < num.inf and rate > 0.01:
            columns = []
        previous = change
    raise Divergence
