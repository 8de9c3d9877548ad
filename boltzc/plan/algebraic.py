"""Bounds on the polynomial of which an algebraic generating function is a root.

With them a module can prove a recurrence for its counts from finitely many of them.
"""

from __future__ import annotations

import math
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

from boltzc.ir.system import Collection, Rule, System
from boltzc.plan import traits
from boltzc.plan.methods.counting import table_work
from boltzc.plan.model import Algebraic

# A proof takes about four times their product in counts. More would never pay.
_MOST_DEGREE_TIMES_HEIGHT = 2000


class _Term(NamedTuple):
    """A power of z, times powers of classes."""

    atoms: int
    powers: Counter[int]


def algebraic_bounds(system: System) -> Algebraic | None:
    """By Bézout's theorem, a component at a time. None where there would be no gain.

    A class's *height* bounds its number of poles, over that of z.
    """
    if traits.is_ordered(system) or system.greatest[0] is not None:
        return None
    degree = 1
    heights: dict[int, Fraction] = {}
    for members in system.components:
        if (most := system.greatest[members[0]]) is not None:
            heights.update(dict.fromkeys(members, Fraction(most)))
            continue
        height = Fraction(0)
        for number in members:
            if not (terms := _terms(system, number)):
                return None
            # The degree in the component's own classes, which have no height yet.
            own = max(
                sum(power for i, power in each.powers.items() if i not in heights)
                for each in terms
            )
            powers: Counter[int] = Counter()
            for each in terms:
                powers |= each.powers
            outer = sum(n * heights[i] for i, n in powers.items() if i in heights)
            height += Fraction(max(each.atoms for each in terms) + outer, own)
            degree *= own
            if degree**2 * height > _MOST_DEGREE_TIMES_HEIGHT:
                return None
        heights.update(dict.fromkeys(members, height))
    if not table_work(system).quadratic:
        return None
    return Algebraic(degree, math.ceil(degree * heights[0]))


def _terms(system: System, number: int) -> list[_Term]:
    """The highest of a polynomial equation for the class, if it has one."""
    cls, itself = system.classes[number], Counter([number])
    if isinstance(cls, Rule):
        terms = [_Term(each.atoms, Counter(each.children)) for each in cls.alternatives]
        return [_Term(0, itself), *terms]
    if not isinstance(cls, Collection) or system.has_symmetries(cls):
        return []
    if cls.high is not None:
        return [_Term(0, itself), _Term(0, Counter({cls.item: cls.high}))]
    if cls.kind != "Seq":
        return []
    # S * (1 - A) = A**low
    return [
        _Term(0, Counter([number, cls.item])),
        _Term(0, Counter({cls.item: cls.low})),
    ]
