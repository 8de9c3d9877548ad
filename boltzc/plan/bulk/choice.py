"""The bulk method: which of its mechanisms fits a system, if any."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from typing import Literal

from boltzc.ir.system import Collection, Rule, System
from boltzc.plan import parameters, traits
from boltzc.plan.bulk.chains import plan_chains
from boltzc.plan.bulk.summands import plan_summands
from boltzc.plan.bulk.trees import plan_trees
from boltzc.plan.catalogue import View
from boltzc.plan.model.methods import Cheapest, Offer, OneRuleTrees

_FEW_ALTERNATIVES = 16
# Counting serves a finite class whose structures are no larger.
_SMALL = 1000
# The float solver takes too long over a multiset of more items.
_FEW_ITEMS = 100


def plan_bulk(view: View) -> Offer | None:
    system, singularity = view.system, view.oracle.singularity
    if (system.greatest[0] or _SMALL + 1) <= _SMALL or singularity.is_crowded:
        return None
    if traits.uses(system, "PSet"):
        return plan_summands(view)
    if parameters.converges_at_radius(view):
        if _is_simple(system):
            return _plan_one_rule(view, "SimpleTrees")
        if _is_bushy(view):
            return _plan_one_rule(view, "BushyTrees")
    if any(each.kind == "branch" for each in singularity.critical):
        return plan_trees(view)
    summands = plan_summands(view)
    highs = [cls.high for cls in traits.collections(system, "MSet") if cls.high]
    # Few items are large, and a chain needs no table of them.
    if summands and not 0 < max(highs, default=0) <= _FEW_ITEMS:
        return summands
    chains = plan_chains(view)
    if not summands or not chains:
        return summands or chains
    return replace(summands, method=Cheapest((summands.method, chains.method)))


def _plan_one_rule(view: View, variant: Literal["SimpleTrees", "BushyTrees"]) -> Offer:
    at, is_keyed = parameters.singular(view), view.catalogue.is_keyed
    method = OneRuleTrees(view.names[0], at, variant, is_keyed)
    return Offer("bulk", method, "the numbers of each kind of node first; linear time")


def _is_simple(system: System) -> bool:
    """One rule, whose atoms depend on its number of children by one linear law."""
    rule = system.classes[0]
    if len(system.classes) > 1 or not isinstance(rule, Rule):
        return False
    shapes = sorted({(len(each.children), each.atoms) for each in rule.alternatives})
    (_, leaf_atoms), *others = shapes
    if len(rule.alternatives) > _FEW_ALTERNATIVES or not all(d for d, _ in others):
        return False
    if shapes[-1][0] > 255:  # A byte holds a node's number of children.
        return False
    return len({Fraction(atoms - leaf_atoms, degree) for degree, atoms in others}) == 1


def _is_bushy(view: View) -> bool:
    """One rule of equal nodes, with their subtrees alone or in one short collection."""
    system, value = view.system, view.oracle.singularity.values[0]
    rule, *others = system.classes
    if not isinstance(rule, Rule) or len(rule.alternatives) > _FEW_ALTERNATIVES:
        return False
    for cls in others:
        if not isinstance(cls, Collection) or cls.item or system.has_symmetries(cls):
            return False
        # A word has 256 letters, one for each length that is not negligible.
        lengths = 100 if cls.kind == "Set" and value < 10 else math.inf
        if value < 0.75:
            lengths = 56 / -math.log(value)
        if len(others) * min(cls.low + lengths, cls.high or math.inf) > 200:
            return False
    alone = all(not any(a.children) or len(a.children) == 1 for a in rule.alternatives)
    return alone and len({each.atoms for each in rule.alternatives}) == 1
