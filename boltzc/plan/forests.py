"""The bulk method for trees: the class to cut at, and the bounds that it relies on."""

from __future__ import annotations

import math
from contextlib import suppress

from boltzc.emit.layout import Call, Code
from boltzc.oracle.arithmetic import Divergence, Number
from boltzc.plan import parameters
from boltzc.plan.catalogue import View
from boltzc.plan.cuts import MARGIN, frequencies, greatest_above, rounded, values_at
from boltzc.plan.model import Definition, Method
from boltzc.system import Rule

# Where bricks have more nodes than this on average, hardly any two are alike.
_LARGEST_BRICK = 60


def plan_trees(view: View) -> Method | None:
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
    rules = [i for i in trees.members if isinstance(system.classes[i], Rule)]
    rules.sort(key=lambda i: -shares[i])
    # A top with few holes saves more than somewhat smaller bricks would.
    likely = [i for i in rules[:20] if 4 * shares[i] >= shares[rules[0]]]
    likely.sort(key=lambda i: greatest_above(system, {i: 1}, 0) == math.inf)
    pivot = likely[0]
    if (nodes := 1 / shares[pivot]) > _LARGEST_BRICK:
        return None
    top = _Top(view, pivot)
    found = top.diverging() if others else top.converging()
    if found is None or not (tilts := _tilts(view, pivot)):
        return None
    needs, choice, holes = found
    if (atoms := top.atoms()) is None:
        return None
    tries = 60 * max(1, nodes / 3.5) ** 2.5 * (5 if others else 1)
    overhead = tries * 10 * min(len(trees.members), 30) * nodes
    value = Call(
        "_Trees",
        view.names[0],
        view.names[pivot],
        choice,
        holes=holes,
        atoms=atoms,
        tilts=view.constant("_TILTS"),
        work=rounded(overhead, 0, 0.5),
    )
    comment = "Logarithms of x, of the pivot's value, and of its image over that value."
    name = system.classes[pivot].name
    summary = f"a census of the pieces between nodes of {name}; linear time"
    if overhead > 1e6:
        summary += f", after about {overhead / 1e6:,.0f} s for each draw"
    needs += (Definition(view.constant("_TILTS").text, tilts, comment=comment),)
    return Method("bulk", value, summary, needs, is_quick=overhead <= 1e6)


_Found = tuple[tuple[Definition, ...], object, tuple[int, float]]


class _Top:
    """What lies above the first nodes of the pivot."""

    def __init__(self, view: View, pivot: int) -> None:
        self.view, self.pivot = view, pivot
        self.radius = view.oracle.singularity.radius
        self.value = view.oracle.singularity.values[pivot]

    def at(self, x: Number, value: Number) -> tuple[Number, ...] | None:
        return values_at(self.view, x, {self.pivot: value})

    def converging(self) -> _Found | None:
        view = self.view
        critical, needs = parameters.at_radius(view)
        most = greatest_above(view.system, {self.pivot: 1}, 0)
        has_atoms = greatest_above(view.system, {self.pivot: 0}, 1) == math.inf
        if most <= 16 and not has_atoms:
            choice = Code(f"lambda size: ({critical}, {critical})")
            return needs, choice, (int(most), 0)
        context, whole = view.oracle.context, view.oracle.singularity.values[0]
        for favour in (2.0**-j for j in range(-1, 12)):
            x = self.radius * context.exp(favour / 4 * has_atoms)
            values = self.at(x, self.value * context.exp(favour))
            if values and values[0] < 4 * whole:
                holes = math.ceil((MARGIN + 2) / favour)
                name = view.constant("_FAVOURED").text
                needs += (Definition(name, view.parameter(x, values)),)
                choice = Code(f"lambda size: ({critical}, {name})")
                return needs, choice, (int(min(holes, most)), 0)
        return None

    def diverging(self) -> _Found | None:
        """The top is singular too; but not inside the radius, and any x will do."""
        view, ladder = self.view, {}
        for size, x, values in parameters.rungs(view):
            between = view.oracle.context.sqrt(values[self.pivot] * self.value)
            if (favoured := self.at(x, between)) is None:
                return None
            ladder[size] = view.parameter(x, values), view.parameter(x, favoured)
        # At x = radius * (1 - d), a hole loses `fall` * sqrt(d) and n atoms gain n d.
        fall = view.log(self.value / values[self.pivot])
        fall /= math.sqrt(1 - x / self.radius)
        (per_root,) = rounded(2.2 * math.sqrt(MARGIN) / fall)
        rungs = view.constant("_TOP_RUNGS")
        needs = (Definition(rungs.text, Call("_ladder", ladder)),)
        return needs, rungs, (math.ceil(2 * MARGIN / fall), per_root)

    def atoms(self) -> tuple[int, float] | None:
        """A bound on the top's own atoms: a constant, and so many for each hole."""
        view, context = self.view, self.view.oracle.context
        if (most := greatest_above(view.system, {self.pivot: 0}, 1)) < math.inf:
            return int(most), 0
        plain = self.at(self.radius, self.value / 2)
        for tilt in (2.0**-j for j in range(16)):
            values = self.at(self.radius * context.exp(tilt), self.value / 2)
            if plain and values:
                gain = view.log(values[0] / plain[0])
                return math.ceil((MARGIN + gain) / tilt), 0.7 / tilt
        return None


def _tilts(view: View, pivot: int) -> tuple[tuple[float, float, float], ...]:
    """Points near the singularity, from which Chernoff's bounds on bricks follow."""
    below = view.catalogue.view(view.numbers[pivot])
    context, singularity = below.oracle.context, view.oracle.singularity
    log_x, log_value = view.log(singularity.radius), view.log(singularity.values[pivot])

    def log_ratio(log_x: float, log_value: float) -> float:
        x, value = context.exp(log_x), context.exp(log_value)
        return float(context.log(below.oracle.pinned_image(0, x, value) / value))

    # Tilt the holes against the size, so that only what they do not explain is left.
    centre, left, far_left, down, both = (
        log_ratio(log_x - i * 1e-4, log_value - j * 1e-4)
        for i, j in ((0, 0), (0, 1), (0, 2), (1, 0), (1, 1))
    )
    slope = round((centre - left - down + both) / (centre - 2 * left + far_left), 2)
    symmetric = any(map(below.system.has_symmetries, below.system.classes))
    tilts = []
    for tilt in (sign * 3.0**-j for j in range(9) for sign in (1, -1)):
        point = round(log_x + tilt, 9), round(log_value - slope * tilt, 9)
        # Halfway to 1, the values at x squared begin to diverge, and to be slow.
        if not symmetric or tilt < abs(log_x) / 2:
            with suppress(Divergence):
                tilts.append((*point, round(log_ratio(*point), 11)))
    return tuple(tilt for tilt in tilts if abs(tilt[2]) < 500)
