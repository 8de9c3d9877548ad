"""Where else on its circle of convergence a series is as singular as at the radius.

A recursion or a collection can be singular at radius * ω only if all the sizes that it
repeats have the same power of ω (the daffodil lemma: Flajolet and Sedgewick, Analytic
Combinatorics, IV.6.1). So a class has a period d such that only the d-th roots of
unity matter. What is found here is a multiple of the least such d.
"""

from __future__ import annotations

from math import gcd, lcm

from boltzc.oracle.numeric.growth import REGULAR
from boltzc.oracle.operators.base import Term
from boltzc.oracle.singularity.closure import Closure, Critical
from boltzc.oracle.solve.layout import Layout


def singular_period(closure: Closure) -> int:
    """The start's period. The system must have no summed operator."""
    layout = closure.layout
    moduli = _moduli(layout)
    critical = {each.members: each for each in closure.critical}
    periods: dict[int, int] = {}
    for component, members in enumerate(layout.members):
        operator = layout.operators[members[0]]
        if members in critical:
            period = _own_period(closure, critical[members], moduli)
        elif layout.explicit[component] and operator.terms:
            period = _period_of_sum(closure, operator.terms, periods)
        else:
            inputs = layout.inputs[component]
            period = lcm(*(periods[j] for j in inputs if closure.growths[j] != REGULAR))
        periods.update(dict.fromkeys(members, period))
    return periods[0]


def common_period(closure: Closure) -> int:
    """One that holds for every class. The system must have no summed operator."""
    moduli = _moduli(closure.layout)
    return lcm(*(_own_period(closure, each, moduli) for each in closure.critical))


def _moduli(layout: Layout) -> dict[int, int]:
    """For each class, the greatest common divisor of the differences of its sizes."""
    moduli: dict[int, int] = {}
    for members, inputs in zip(layout.members, layout.inputs, strict=True):
        steps = (step for i in members for step in layout.operators[i].size_steps())
        moduli.update(dict.fromkeys(members, gcd(*steps, *(moduli[j] for j in inputs))))
    return moduli


def _own_period(closure: Closure, critical: Critical, moduli: dict[int, int]) -> int:
    layout, first = closure.layout, critical.members[0]
    if critical.kind == "collection":
        return layout.operators[first].singular_period(closure.at, moduli)
    if critical.kind != "linear":
        return moduli[first]
    # The ways out of a linear recursion have no say: only the sizes of its loops do.
    least, inside = layout.system.least, set(critical.members)
    deciding = layout.deciding_inputs(layout.component_of[first])
    period = gcd(*(moduli[j] for j in deciding))
    distance, pending = {first: 0}, [first]
    while pending:
        operator = layout.operators[pending.pop()]
        for choice in operator.choices():
            size = choice.alternative.atoms if choice.alternative else 0
            size += sum(
                n * least[j] for j, n in choice.calls.items() if j not in inside
            )
            for child in inside.intersection(choice.calls):
                reached = distance[operator.index] + size
                if child not in distance:
                    pending.append(child)
                period = gcd(period, reached - distance.setdefault(child, reached))
    return period


def _period_of_sum(
    closure: Closure, terms: tuple[Term, ...], periods: dict[int, int]
) -> int:
    """Only the most singular terms count. A product needs all its infinite factors."""
    growths = closure.growths
    whole = closure.polynomial_growth(terms)
    period = 1
    for term in terms:
        if closure.polynomial_growth([term]).order != whole.order:
            continue
        if diverging := [j for j in term.children if growths[j].diverges]:
            period = lcm(period, gcd(*(periods[j] for j in diverging)))
        else:
            leading = (j for j in term.children if growths[j].order == whole.order)
            period = lcm(period, *(periods[j] for j in leading))
    return period
