"""The classes' values at one parameter, at whichever Pólya levels are asked for."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import zip_longest

from boltzc.errors import Fault, SpecError
from boltzc.ir.system import Collection
from boltzc.oracle.numeric.arithmetic import (
    Arithmetic,
    Divergence,
    Number,
    Values,
    base,
    precise,
    terms,
    truncated,
)
from boltzc.oracle.numeric.polya import OutOfReach
from boltzc.oracle.solve import newton
from boltzc.oracle.solve.equations import Equations
from boltzc.oracle.solve.layout import Layout

FIRST_CUTOFF = 4
_MOST_LOST_DIGITS = 1000
# Mixed precision pays from so many members on, and floats hold its steps to so many
# digits.
_REFINED_MEMBERS = 50
_REFINED_DIGITS = 100


# Gives what no equation at one point determines: the integrals in a component, or the
# value of a summed operator.
NonlocalValues = Callable[["Evaluation", int], Values]


@dataclass(frozen=True)
class Scheme:
    """How to evaluate.

    Above level `cutoff`, a deeply nested class keeps only its heaviest structures.
    """

    layout: Layout
    num: Arithmetic
    orders: Sequence[int]
    cutoff: int
    nonlocal_values: NonlocalValues = field(repr=False)

    @cached_property
    def common_order(self) -> int | None:
        return self.orders[0] if len(set(self.orders)) == 1 else None

    def with_digits(self, digits: int) -> Scheme:
        return replace(self, num=precise(digits))

    def num_at(self, x: Number) -> Arithmetic:
        """With the digits that cancel where a set has items whose terms are above 1.

        Without them a value is noise, which cannot be told from divergence.
        """
        cancelling = self.layout.cancelling if x else ()
        lost = max((each.lost_digits(self, x) for each in cancelling), default=0)
        if lost < 2:
            return self.num
        return precise(self.num.digits + min(int(lost) // 8 * 8 + 8, _MOST_LOST_DIGITS))


class Evaluation:
    """Values are computed on demand and kept. `warm` is an evaluation close by."""

    def __init__(
        self,
        scheme: Scheme,
        x: Number,
        pinned: Values | None = None,
        warm: Evaluation | None = None,
    ) -> None:
        self.scheme, self.layout, self.num = scheme, scheme.layout, scheme.num_at(x)
        self.x = self.num.number(x)
        self.pinned = {i: self.num.number(v) for i, v in (pinned or {}).items()}
        self.levels: defaultdict[int, dict[int, Number]] = defaultdict(dict)
        self.gaps: dict[int, Number] = {}
        # The classes that were asked for above the cutoff, and the least such level.
        self.cuts: dict[int, int] = {}
        # For an item class, a level from which its heaviest structures are all of it.
        self._exhausted: dict[int, int] = {}
        self._leading: dict[tuple[int, int], Number] = {}
        self._shared_subtracted = False
        self._equations: dict[tuple[int, int], Equations] = {}
        self._constants: dict[tuple[int, int], Number] = {}
        self._warm = warm.levels if warm else {}
        self._warm_is_below = bool(
            warm and warm.x < self.x and not warm.pinned and not pinned
        )
        if warm and warm.x == self.x and warm.scheme == scheme:
            # Pinned values do not reach the higher levels.
            self.levels.update((k, dict(v)) for k, v in warm.levels.items() if k > 1)
            self.cuts, self._exhausted = warm.cuts, warm._exhausted
            self._leading = warm._leading
            self._shared_subtracted = warm.subtracted

    def equations(self, level: int = 1, order: int = 0) -> Equations:
        if (level, order) not in self._equations:
            self._equations[level, order] = Equations(
                self.layout, self.num, self.x, level, order, self._higher
            )
        return self._equations[level, order]

    @property
    def integrals(self) -> dict[int, Number]:
        return self.equations().integrals

    @property
    def subtracted(self) -> bool:
        return self._shared_subtracted or any(
            each.subtracted for each in self._equations.values()
        )

    def all_values(self) -> list[Number]:
        """The values of the classes that are visible, by component."""
        layout = self.layout
        return [base(self.value(i)) for c in layout.visible for i in layout.members[c]]

    def depth(self) -> int:
        """The highest level that was used, or that a product formula stood in for."""
        return max(
            1,
            *(level for level, values in self.levels.items() if values),
            *(level for _, level in self._leading),
            *(each.deepest_level(self) for each in self.layout.operators),
        )

    def value(self, index: int, level: int = 1) -> Number:
        layout = self.layout
        if not self.x and not self.pinned and not layout.integrands:
            return self._constant(index, level)
        if level > self.scheme.cutoff and layout.is_deep(index):
            self.cuts[index] = min(self.cuts.get(index, level), level)
            return self._from_heaviest(index, level)
        known = self.levels[level]
        if index not in known:
            self._compute_below(index, level)
        return known[index]

    def _compute_below(self, index: int, level: int) -> None:
        """Compute a class, after whatever it needs that is not known yet."""
        layout, known = self.layout, self.levels[level]
        pinned = self.pinned if level == 1 else {}
        # Where all classes take as many derivatives, no jet needs cutting short.
        order = self.scheme.common_order
        equations = (
            None if order is None or layout.symmetric else self.equations(level, order)
        )
        pending = [index]
        while pending:
            current = pending[-1]
            if current in known:
                pending.pop()
                continue
            component = layout.component_of[current]
            missing = [j for j in layout.inputs[component] if j not in known]
            if current in pinned and self._is_pinned(component, level):
                self.compute(component, level)
            elif missing:
                pending += reversed(missing)
            elif equations and (operator := layout.explicit[component]):
                # Most of a grammar's classes take this short way.
                known[pending.pop()] = operator.value(equations, known)
            else:
                self.compute(component, level)

    def uncut_value(self, index: int, level: int) -> Number:
        """`value`, with as many levels above this one as level 1 has above it."""
        deeper = replace(self.scheme, cutoff=self.scheme.cutoff * level)
        return base(Evaluation(deeper, self.x).value(index, level))

    def _from_heaviest(self, index: int, level: int) -> Number:
        if (index, level) not in self._leading:
            order = self.scheme.orders[self.layout.component_of[index]]
            leading = self.equations(level, order).leading(index)
            self._leading[index, level] = leading + self._constant(index, level)
        return self._leading[index, level]

    def _higher(self, item: int, level: int) -> Number:
        """`value`, but with no further levels once the heaviest structures give it."""
        if level >= self._exhausted.get(item, math.inf):
            return self._from_heaviest(item, level)
        is_new = item not in self.levels[level]
        value = self.value(item, level)
        if is_new and self.layout.is_nested(item) and self.x:
            pairs = zip_longest(
                terms(value), terms(self._from_heaviest(item, level)), fillvalue=0
            )
            close = 4 * level * self.num.eps
            if self.equations(level).is_led(item) and all(
                abs(a - b) <= close * abs(a) < self.num.inf for a, b in pairs
            ):
                self._exhausted[item] = level
        return value

    def _is_pinned(self, component: int, level: int) -> bool:
        members = self.layout.members[component]
        return level == 1 and all(i in self.pinned for i in members)

    def compute(self, component: int, level: int = 1) -> None:
        """Find one component's values from those of its inputs."""
        try:
            found = self._solve(component, level)
        except OutOfReach:
            raise out_of_reach(self.layout, component, self.x) from None
        known = self.levels[level]
        for i in self.layout.members[component]:
            known[i] = found[i]

    def _solve(self, component: int, level: int) -> Values:
        layout, known = self.layout, self.levels[level]
        members, order = layout.members[component], self.scheme.orders[component]
        if self._is_pinned(component, level):
            return self.pinned
        kind = layout.kinds[component]
        if component not in layout.integrated and kind in (None, "collection"):
            (only,) = members
            return {only: layout.operators[only].evaluate(self, level, order)}
        values = {j: truncated(known[j], order) for j in layout.inputs[component]}
        if component in layout.integrated:
            self.integrals.update(self.scheme.nonlocal_values(self, component))
        plain = {j: base(value) for j, value in values.items()}
        if self.num.inf in plain.values():
            if kind != "linear":
                raise Divergence
            self.check_linear(component, level)
            return dict.fromkeys(members, self.num.inf)
        pinned = {i: self.pinned[i] for i in members if level == 1 and i in self.pinned}
        unknowns = tuple(i for i in members if i not in pinned)
        plain.update(pinned)
        if not self._refined(component, unknowns, plain):
            self._newton(component, level, unknowns, plain)
        values.update((i, plain[i]) for i in members)
        if order:
            jets = self.equations(level, order)
            newton.differentiate(self.equations(level), jets, unknowns, values)
        return values

    def _warm_values(self, level: int) -> Mapping[int, Number]:
        """None beside a pinned 0: a class that it leaves empty must start at just 0."""
        has_zero = level == 1 and 0 in self.pinned.values()
        return {} if has_zero else self._warm.get(level, {})

    def _newton(
        self,
        component: int,
        level: int,
        unknowns: tuple[int, ...],
        values: dict[int, Number],
    ) -> None:
        equations = self.equations(level)
        solver, warm = None, self._warm_values(level)
        floor: Values = dict.fromkeys(unknowns, self.num.zero)
        # A set's formula fails if its items total less than their squares allow.
        has_floor = component in self.layout.cancelling_recursions and self.x
        if has_floor:
            floor = {i: base(self._from_heaviest(i, level)) for i in unknowns}
        if unknowns[0] in warm and (level == 1 or not has_floor):
            values.update(
                (i, max(floor[i], self.num.number(base(warm[i])))) for i in unknowns
            )
            try:
                solver = newton.solve(equations, unknowns, values)
            except Divergence:
                if self._warm_is_below and not has_floor:
                    raise
        if solver is None:
            newton.start_below(equations, floor, values)
            solver = newton.solve(equations, unknowns, values)
        if level == 1:
            self.gaps[component] = newton.gap(solver, unknowns, values)

    def _refined(
        self, component: int, unknowns: tuple[int, ...], values: dict[int, Number]
    ) -> bool:
        """Solve a large component by mixed precision, if that works."""
        if self.num.is_float or self.num.digits > _REFINED_DIGITS:
            return False
        if len(unknowns) < _REFINED_MEMBERS or not self.layout.is_local:
            return False
        warm = self._warm_values(1)
        values.update((i, base(warm.get(i, 0))) for i in unknowns)
        gap = newton.refine(self.equations(), unknowns, values)
        if gap is not None:
            self.gaps[component] = self.num.number(gap)
        return gap is not None

    def linear_inputs(self, component: int, level: int = 1) -> dict[int, Number]:
        """Values that give a linear component's Jacobian; 1 for those with no say."""
        layout = self.layout
        used = (*layout.members[component], *layout.inputs[component])
        values = dict.fromkeys(used, self.num.one)
        for j in layout.deciding_inputs(component):
            values[j] = base(self.value(j, level))
            if values[j] == self.num.inf:
                raise Divergence
        return values

    def check_linear(self, component: int, level: int = 1) -> None:
        """Raise `Divergence` unless this linear recursion converges."""
        members = self.layout.members[component]
        values = self.linear_inputs(component, level)
        solver = newton.solver_at(self.equations(level), members, values)
        if level == 1:
            self.gaps[component] = newton.gap(solver, members, values)

    def _constant(self, index: int, level: int) -> Number:
        """The total of a class's structures of size 0."""
        layout, known = self.layout, self._constants
        least, zero = layout.system.least, self.num.zero
        pending = [index]
        while pending:
            i = pending[-1]
            if least[i] or (i, level) in known:
                known.setdefault((pending.pop(), level), zero)
                continue
            operator = layout.operators[i]
            missing = [j for j in operator.empty_children() if (j, level) not in known]
            pending += missing
            if not missing:
                values = {j: known.get((j, level), zero) for j in operator.children}
                at_zero = Equations(layout, self.num, zero, level, 0, self._constant)
                known[i, level] = operator.constant_term(at_zero, values)
        return known[index, level]


def out_of_reach(layout: Layout, component: int, x: Number) -> SpecError:
    classes = [layout.classes[i] for i in layout.members[component]]
    cls = next((each for each in classes if isinstance(each, Collection)), classes[0])
    return SpecError(
        Fault(
            f"{cls.name} would take too long to evaluate at x = {float(x):.6g}",
            cls.span,
            "Use smaller bounds on the number of items, or a smaller x.",
        )
    )
