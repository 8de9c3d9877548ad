"""The bulk method for trees: the class to cut at, and the bounds that it relies on."""

from __future__ import annotations

import math
from typing import NamedTuple

from boltzc.ir.system import Rule, System
from boltzc.oracle import Number
from boltzc.plan import parameters
from boltzc.plan.bulk.chernoff import around_singularity, with_fewer_blocks
from boltzc.plan.catalogue import View
from boltzc.plan.cuts import (
    MARGIN,
    frequencies,
    greatest_above,
    is_quick,
    rounded,
    values_at,
)
from boltzc.plan.methods.tails import has_tails
from boltzc.plan.model.counting import Work
from boltzc.plan.model.methods import ByCounting, Limit, Offer, TreeParameters, Trees
from boltzc.plan.model.parameters import Always, Nearest

# Where solving for two shapes of block takes more steps, too few blocks are alike.
_QUICK = 10**5
# Such a method would take minutes for each draw, and as long to plan as all the rest.
_HOPELESS = 10**8


def plan_trees(view: View) -> Offer | None:
    system, singularity = view.system, view.oracle.singularity
    trees, *others = singularity.critical
    if singularity.kind == "essential" or trees.kind != "branch":
        return None
    if any(each.kind != "collection" for each in others):
        return None
    finite = {i: v for i, v in enumerate(singularity.values) if v < math.inf}
    if not finite.keys() >= set(trees.members):
        return None
    shares = frequencies(view, trees.members, finite)
    waste = 5 if others else 1
    at_best = _long_work(1 / max(shares.values()), len(trees.members), waste)
    if (
        at_best[0] > _HOPELESS
        and view is view.catalogue.whole
        and has_tails(view.oracle)
    ):
        summary = "the same as counting, as no class is frequent enough to cut at"
        return Offer("bulk", ByCounting(), summary, is_quick=False)
    pivot = _pivot(system, shares, 4)
    tries = 60 * max(1, 1 / shares[pivot] / 3.5) ** 2.5 * waste
    overhead = tries * 10 * min(len(trees.members), 30) / shares[pivot]
    work: Work = float(overhead), 0.0, 0.5
    points = around_singularity(view, pivot) if overhead < _QUICK * waste else ()
    if is_long := not points:
        pivot = _pivot(system, shares, 2)
        points = with_fewer_blocks(view, pivot)
        work = _long_work(1 / shares[pivot], len(trees.members), waste)
    fragment = _RootFragment(view, pivot, 1 / shares[pivot] if is_long else 1)
    drawn = fragment.diverging() if others else fragment.converging()
    if drawn is None or (atoms := fragment.atoms()) is None:
        return None
    method = Trees(
        view.names[0],
        view.names[pivot],
        drawn.parameters,
        has_long_blocks=is_long,
        points=points,
        holes=drawn.holes,
        atoms=atoms,
        work=rounded(*work),
    )
    name = system.classes[pivot].name
    summary = (
        f"the numbers of each kind of block between nodes of {name} first; linear time"
    )
    if work[0] > 1e6:
        summary += f", after about {work[0] / 1e6:,.0f} s for each draw"
    return Offer("bulk", method, summary, is_quick(work))


def _pivot(system: System, shares: dict[int, float], leeway: int) -> int:
    """A root fragment with few holes saves more than somewhat smaller blocks would."""
    rules = [i for i in shares if isinstance(system.classes[i], Rule)]
    rules.sort(key=lambda i: -shares[i])
    likely = [i for i in rules[:20] if leeway * shares[i] >= shares[rules[0]]]
    return min(likely, key=lambda i: greatest_above(system, {i: 1}, 0) == math.inf)


def _long_work(nodes: float, classes: int, waste: int) -> Work:
    tries = 4 * nodes**1.5 * waste
    return tries * 20 * nodes * classes, tries * nodes, 3


class _Drawn(NamedTuple):
    """The parameters of a root fragment, and the limit on its holes that they keep."""

    parameters: Always[TreeParameters] | Nearest[TreeParameters]
    holes: Limit


class _RootFragment:
    """What lies above the first nodes of the pivot."""

    def __init__(self, view: View, pivot: int, nodes: float) -> None:
        """The more `nodes` there are to a block, the sooner this diverges."""
        self.view, self.pivot, self.nodes = view, pivot, nodes
        self.radius = view.oracle.singularity.radius
        self.value = view.oracle.singularity.values[pivot]

    def at(self, x: Number, value: Number) -> tuple[Number, ...] | None:
        return values_at(self.view, x, {self.pivot: value})

    def converging(self) -> _Drawn | None:
        view = self.view
        critical = parameters.singular(view)
        most = greatest_above(view.system, {self.pivot: 1}, 0)
        has_atoms = greatest_above(view.system, {self.pivot: 0}, 1) == math.inf
        if most <= 16 and not has_atoms:
            both = TreeParameters(critical, critical)
            return _Drawn(Always(both), Limit(int(most), 0))
        context, whole = view.oracle.context, view.oracle.singularity.values[0]
        for favour in (2.0**-j / self.nodes for j in range(-1, 12)):
            x = self.radius * context.exp(favour / 4 / self.nodes * has_atoms)
            values = self.at(x, self.value * context.exp(favour))
            if values and values[0] < 4 * whole:
                holes = math.ceil((MARGIN + 2) / favour)
                favoured = view.parameter("root fragment", x, values, [self.pivot])
                both = TreeParameters(critical, favoured)
                return _Drawn(Always(both), Limit(int(min(holes, most)), 0))
        return None

    def diverging(self) -> _Drawn | None:
        """It is singular too; but not inside the radius, and any x will do."""
        view, by_size = self.view, {}
        for size, x, values in parameters.graded(view):
            between = view.oracle.context.sqrt(values[self.pivot] * self.value)
            if (favoured := self.at(x, between)) is None:
                return None
            by_size[size] = TreeParameters(
                view.parameter(f"size {size}", x, values),
                view.parameter(
                    f"root fragment, size {size}", x, favoured, [self.pivot]
                ),
            )
        # At x = radius * (1 - d), a hole loses `fall` * sqrt(d) and n atoms gain n d.
        fall = view.log(self.value / values[self.pivot])
        fall /= math.sqrt(1 - x / self.radius)
        (per_root,) = rounded(2.2 * math.sqrt(MARGIN) / fall)
        return _Drawn(Nearest(by_size), Limit(math.ceil(2 * MARGIN / fall), per_root))

    def atoms(self) -> Limit | None:
        """A bound on its own atoms: a constant, and so many for each hole."""
        view, context = self.view, self.view.oracle.context
        if (most := greatest_above(view.system, {self.pivot: 0}, 1)) < math.inf:
            return Limit(int(most), 0)
        plain = self.at(self.radius, self.value / 2)
        for shift in (2.0**-j / self.nodes for j in range(16)):
            values = self.at(self.radius * context.exp(shift), self.value / 2)
            if plain and values:
                gain = view.log(values[0] / plain[0])
                constant = math.ceil((MARGIN + gain) / shift)
                return Limit(constant, math.ceil(7 / shift) / 10)
        return None
