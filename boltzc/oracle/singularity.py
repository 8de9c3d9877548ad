"""The dominant singularity: its place, its kind, and every class's value there."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from boltzc.errors import Fault, SpecError
from boltzc.oracle import growth as asymptotics
from boltzc.oracle.arithmetic import Divergence, Number, base
from boltzc.oracle.evaluation import Evaluation, Method
from boltzc.oracle.growth import REGULAR, Growth, Kind
from boltzc.oracle.layout import CriticalKind
from boltzc.oracle.radius import Bracket, Cut, Root, log_heaviest, polish
from boltzc.system import Collection, Point


@dataclass(frozen=True)
class Critical:
    """A component that is singular by itself at the radius.

    For a linear one, `vector` maps each member to its entry in the Jacobian's positive
    right eigenvector; the largest is 1.
    """

    members: tuple[int, ...]
    kind: CriticalKind
    vector: Mapping[int, Number] = field(default_factory=dict)


@dataclass(frozen=True)
class Singularity:
    """`values` are by class, and empty if the radius is infinite.

    "square root" stands for any singularity at which the start is finite; `growth`
    has the exact exponent.
    """

    radius: Number
    kind: Kind
    values: tuple[Number, ...] = ()
    critical: tuple[Critical, ...] = ()
    growth: Growth = REGULAR


def locate(method: Method, sources: list[int]) -> Closure:
    """The least singularity of these components, which must have one."""
    layout, digits = method.layout, method.num.digits
    bracket = Bracket(method, sources)
    largest = max(len(layout.members[c]) for c in sources)
    width = method.num.number(max(1e-11, min(1e-6, 1e-2 / largest**2)))
    while width > method.num.eps**2:
        if width < 1000 * bracket.method.num.eps:
            finer = bracket.method.with_digits(2 * bracket.method.num.digits)
            bracket.refine(replace(finer, cutoff=2 * finer.cutoff))
        bracket.narrow(width)
        try:
            root = polish(bracket, max(digits, bracket.method.num.digits))
            return Closure(root, sources)
        except (Divergence, OverflowError, ZeroDivisionError):
            # Another singularity is close by, or the iteration began too far away.
            width *= min(1e-3, width**0.5)
    start = layout.classes[0]
    raise SpecError(
        Fault(
            f"the radius of {start.name} could not be determined",
            start.span,
            "Weights or bounds of very different magnitudes can cause this.",
        )
    )


class Closure:
    """Level 1 at the radius itself, where values may be infinite.

    Raises `Divergence` if some component is singular before the root. Singularities
    that agree in all but the last digits count as one.
    """

    def __init__(self, root: Root, sources: list[int]) -> None:
        self.method = method = root.near.method
        self.layout, self.num = method.layout, method.num
        self.at = Evaluation(method, root.x, root.pinned, root.near)
        self.values = self.at.levels[1]
        self.growths: dict[int, Growth] = {}
        self.critical: list[Critical] = []
        self._tolerance = self.num.eps**0.7
        self._done: set[int] = set()
        self.extend(self.layout.below(self.layout.members[c][0] for c in sources))

    def extend(self, components: list[int]) -> None:
        for component in components:
            if component in self._done:
                continue
            self._done.add(component)
            growth = self._close(component)
            for i in self.layout.members[component]:
                self.growths[i] = growth
                if growth.diverges:
                    self.values[i] = self.num.inf

    def singularity(self) -> Singularity:
        self.extend(list(range(len(self.layout.members))))
        place = self.layout.component_of
        return Singularity(
            self.at.x,
            self.growths[0].kind,
            tuple(base(self.values[i]) for i in range(len(self.layout.classes))),
            tuple(sorted(self.critical, key=lambda each: place[each.members[0]])),
            self.growths[0],
        )

    def _close(self, component: int) -> Growth:
        layout = self.layout
        first = layout.members[component][0]
        cls, kind = layout.classes[first], layout.kinds[component]
        if kind == "branch":
            return self._branch(component)
        if kind == "linear":
            return self._linear(component)
        if isinstance(cls, Point):
            growth = asymptotics.of_derivative(self.growths[cls.inner])
        elif isinstance(cls, Collection):
            growth = self._collection(component, cls)
        else:
            growth = self.polynomial(first)
        if not growth.diverges:
            self.at.compute(component)
        return growth

    def polynomial(self, index: int, skip: frozenset[int] = frozenset()) -> Growth:
        """The growth of a rule's alternatives, but for those that use `skip`."""
        growths = []
        for coefficient, children in self.at.equations().monomials(index):
            if skip.isdisjoint(children):
                factors = [self.growths[j] for j in children]
                finite = (
                    self.values[j] for j in children if not self.growths[j].diverges
                )
                part = math.prod(map(base, finite), start=coefficient)
                growths.append(asymptotics.of_product(factors, float(part)))
        return asymptotics.of_sum(growths)

    def _collection(self, component: int, cls: Collection) -> Growth:
        layout, item = self.layout, self.growths[cls.item]
        if cls.high is not None:
            return asymptotics.of_power(item, cls.high)
        own = Critical(layout.members[component], "collection")
        if cls.kind in ("Seq", "Cyc"):
            excess = base(self.values[cls.item]) - 1
            if excess > self._tolerance:
                raise Divergence
            if excess < -self._tolerance:
                return item
            self.critical.append(own)
            if cls.kind == "Seq" or layout.is_constant_run(cls):
                return Growth(item.approach)
            return Growth(0, 1, item.approach)
        if item.diverges:
            if cls.kind != "Set" and abs(self.at.x - 1) < self._tolerance:
                self.critical.append(own)
            return asymptotics.of_exponential(item)
        if cls.kind != "MSet" or base(self.values[cls.item]) < 1 - self._tolerance:
            return item
        if layout.weighted[component] and self._is_light(cls.item):
            return item
        heaviest = log_heaviest(self.at, cls.item)
        if heaviest > self._tolerance:
            raise Divergence
        if heaviest < -self._tolerance:
            return item
        self.critical.append(own)
        # Each item whose term is 1 brings a simple pole, and only those survive here.
        level = 10**9 if layout.weighted[component] else 1
        deeper = replace(self.method, cutoff=self.method.cutoff * level)
        poles = base(Evaluation(deeper, self.at.x).value(cls.item, level))
        return Growth(float(self.num.context.nint(poles)))

    def _is_light(self, item: int) -> bool:
        return any(base(self.at.value(item, 2**n)) < 0.9 for n in range(1, 5))

    def _inputs(self, indices: list[int]) -> Growth:
        return asymptotics.of_sum(self.growths[j] for j in indices)

    def _linear(self, component: int) -> Growth:
        layout = self.layout
        members = layout.members[component]
        inside = frozenset(members)
        deciding = self._inputs(layout.deciding_inputs(component))
        fed = asymptotics.of_sum(self.polynomial(i, inside) for i in members)
        # The factor of a logarithm differs from member to member.
        fed = replace(fed, scale=math.nan) if fed.diverges else fed
        if self._is_clear(component):
            growth = asymptotics.of_sum([fed, deciding])
        else:
            cut = Cut.choose(self._just_below(), component)
            slope, vector = cut.tangent(self.at)
            if slope > 1 + self._tolerance:
                raise Divergence
            if slope > 1 - self._tolerance:
                largest = max(vector.values())
                vector = {i: vector[i] / largest for i in members}
                self.critical.append(Critical(members, "linear", vector))
                return asymptotics.of_product([Growth(deciding.approach), fed], 1)
            growth = asymptotics.of_sum([fed, deciding])
        if not growth.diverges:
            self.at.compute(component)
        return growth

    def _is_clear(self, component: int) -> bool:
        """Whether this recursive component converges with room to spare."""
        try:
            if self.layout.kinds[component] == "linear":
                self.at.check_linear(component)
            else:
                self.at.compute(component)
        except Divergence:
            return False
        return bool(self.at.gaps[component] > max(1e-9, self.num.eps**0.3))

    def _just_below(self) -> Evaluation:
        return Evaluation(self.method, self.at.x * (1 - self.num.number(1e-9)))

    def _branch(self, component: int) -> Growth:
        members = self.layout.members[component]
        inputs = self._inputs(self.layout.inputs[component])
        if inputs.diverges:
            raise Divergence
        if self.at.pinned.keys().isdisjoint(members):
            if self._is_clear(component):
                return inputs
            cut = Cut.choose(below := self._just_below(), component)
            self._fold(cut, base(below.value(cut.pivot)))
            excess = cut.excess(self.at)
            if excess > self._tolerance:
                raise Divergence
            if excess < -self._tolerance:
                del self.at.pinned[cut.pivot]
                self.at.compute(component)
                return inputs
        self.at.compute(component)
        self.critical.append(Critical(members, "branch"))
        return Growth(-inputs.approach / 2)

    def _fold(self, cut: Cut, start: Number) -> None:
        """Pin the pivot where g'(s) = 1, by the secant method."""

        def slope(s: Number) -> Number:
            self.at.pinned[cut.pivot] = s
            self.at.compute(cut.component)
            return cut.tangent(self.at)[0] - 1

        before, s = start * (1 - 1e-6), start
        last = slope(before)
        for _ in range(60):
            current = slope(s)
            if current == last or abs(s - before) < 1000 * self.num.eps * s:
                return
            before, s, last = s, s - current * (s - before) / (current - last), current
        raise Divergence
