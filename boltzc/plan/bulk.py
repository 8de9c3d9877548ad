"""The bulk method: which of its mechanisms fits a system, if any."""

from __future__ import annotations

from fractions import Fraction

from boltzc.emit.layout import Call, Code
from boltzc.plan import parameters
from boltzc.plan.catalogue import View
from boltzc.plan.model import Method
from boltzc.system import Rule, System

_FEW_ALTERNATIVES = 16


def plan_bulk(view: View, features: frozenset[str]) -> Method | None:
    if parameters.converges_at_radius(view) and _is_simple(view.system):
        value = Call("_SimpleTrees", Code("_START"), parameters.DEFAULT)
        return Method("bulk", value, "census, arrangement and rotation; linear time")
    return None


def _is_simple(system: System) -> bool:
    """One rule, whose atoms depend on its number of children by one linear law."""
    rule = system.classes[0]
    if len(system.classes) > 1 or not isinstance(rule, Rule):
        return False
    shapes = sorted({(len(each.children), each.atoms) for each in rule.alternatives})
    (_, leaf_atoms), *others = shapes
    if len(rule.alternatives) > _FEW_ALTERNATIVES or not all(d for d, _ in others):
        return False
    return len({Fraction(atoms - leaf_atoms, degree) for degree, atoms in others}) == 1
