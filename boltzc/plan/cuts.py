"""A system with some classes cut out: what is left above them, and what lies below."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence

from boltzc.graph import components, is_cyclic
from boltzc.ir.system import Collection, Rule, System
from boltzc.oracle import Divergence, Number
from boltzc.plan.catalogue import View

# Outcomes whose logarithmic share is this far below 1 are left out: 2**-53, with room
# for the factors of a power of n that Chernoff's bounds ignore.
MARGIN = 70


def values_at(
    view: View, x: Number, pinned: Mapping[int, Number]
) -> tuple[Number, ...] | None:
    try:
        return view.oracle.values(x, pinned)
    except Divergence:
        return None


def negligible_past(view: View, cut: Iterable[int], others: View) -> float:
    """The size past which structures that avoid `cut` are too rare beside `others`."""
    most = greatest_above(view.system, dict.fromkeys(cut, -math.inf), 1)
    if most < math.inf:
        return int(max(most, -1))
    radius = view.oracle.singularity.radius
    whole = others.oracle.values(radius * 0.999)[0]
    for shift in (2.0**-j for j in range(1, 12)):
        x = radius * view.oracle.context.exp(shift)
        if values := values_at(view, x, dict.fromkeys(cut, 0)):
            return math.ceil((MARGIN + max(view.log(values[0] / whole), 0)) / shift)
    return math.inf


def greatest_above(system: System, cut: Mapping[int, float], per_atom: int) -> float:
    return all_greatest_above(system, cut, per_atom)[0]


def all_greatest_above(
    system: System, cut: Mapping[int, float], per_atom: int
) -> dict[int, float]:
    """The most that each class can measure, if the `cut` classes measure as given.

    A class that measures minus infinity has no structures.
    """
    graph = [() if i in cut else c.children for i, c in enumerate(system.classes)]
    most, all_exist = dict(cut), -math.inf not in cut.values()

    def measure(number: int) -> float:
        cls = system.classes[number]
        if isinstance(cls, Rule):
            rows = ([most[c] for c in each.children] for each in cls.alternatives)
            return max(
                -math.inf if -math.inf in row else per_atom * each.atoms + sum(row)
                for each, row in zip(cls.alternatives, rows, strict=True)
            )
        assert isinstance(cls, Collection)
        item = most[cls.item]
        if per_atom and system.has_symmetries(cls) and cls.high != 1:
            # An item that is repeated is drawn whole, with nothing cut out of it.
            whole = system.greatest[cls.item]
            item = math.inf if whole is None else per_atom * whole
        if item <= 0:
            return item if cls.low else 0
        return item * (math.inf if cls.high is None else cls.high)

    for members in components(graph):
        if members[0] in cut:
            continue
        if not is_cyclic(graph, members):
            most[members[0]] = measure(members[0])
            continue
        most.update(dict.fromkeys(members, 0 if all_exist else -math.inf))
        for _ in range(2 if all_exist else min(len(members) + 1, 50)):
            before, after = [most[i] for i in members], [*map(measure, members)]
            if all_exist:  # Each can hold any other, so all measure the same.
                after = [max(after)] * len(members)
            most.update(zip(members, after, strict=True))
        if before != after:
            most.update(dict.fromkeys(members, math.inf))
    return most


def frequencies(
    view: View, members: tuple[int, ...], values: Mapping[int, Number]
) -> dict[int, float]:
    """Each class's share of the nodes of a large structure of a critical component."""
    classes, x = view.system.classes, view.oracle.singularity.radius
    logs = {i: view.log(value) for i, value in values.items()}
    log_x, inside = view.log(x), set(members)
    children: dict[int, list[tuple[int, float]]] = {}
    for i in members:
        cls = classes[i]
        if isinstance(cls, Rule):
            terms = [
                math.log(weight.numerator)
                - math.log(weight.denominator)
                + each.atoms * log_x
                + math.fsum(logs[child] for child in each.children)
                for each in cls.alternatives
                for weight in [each.weight * each.tuning]
            ]
            children[i] = [
                (child, math.exp(min(term - logs[i], 0)))
                for each, term in zip(cls.alternatives, terms, strict=True)
                for child in each.children
                if child in inside
            ]
        else:
            (item,) = cls.children
            less = view.oracle.image(i, x, {item: values[item] * (1 - 1e-6)})
            mean = (1 - less / values[i]) * 1e6
            children[i] = [(item, round(float(mean), 4))]
    shares = dict.fromkeys(members, 1 / len(members))
    for _ in range(max(20, min(300, 10**5 // len(members)))):
        # Half of each share stays, or a periodic component would never settle.
        following = dict(shares)
        for i in members:
            for child, mean in children[i]:
                following[child] += shares[i] * mean
        total = math.fsum(following.values())
        shares = {i: share / total for i, share in following.items()}
    return {i: float(f"{share:.4g}") for i, share in shares.items()}


def rounded(*steps: float) -> tuple[float, ...]:
    """Estimates, to no more digits than they deserve."""
    return tuple(float(f"{each:.2g}") for each in steps)


def is_quick(work: Sequence[float]) -> bool:
    """Whether a bulk method with this work leaves counting no large size to serve."""
    return all(
        sum(steps * size ** (i / 2) for i, steps in enumerate(work)) <= most
        for size, most in ((10**4, 3 * 10**5), (10**6, 10**7))
    )
