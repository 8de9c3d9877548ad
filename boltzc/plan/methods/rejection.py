"""The rejection method: which parameter serves which size, and at what cost."""

from __future__ import annotations

from functools import lru_cache

from boltzc.ir.spec import CYCLES
from boltzc.ir.system import Collection, Point
from boltzc.plan import parameters, traits
from boltzc.plan.catalogue import Catalogue, View
from boltzc.plan.methods.free_trees import has_unbounded_nodes
from boltzc.plan.model.methods import Effort, Offer, Rejection, TabledRejection
from boltzc.plan.model.parameters import Always, Nearest, ParameterChoice, Solved

# For the singularities under which sizes concentrate: near n, they spread over n to
# this power.
SPREAD_POWERS = {"essential": 0.75, "entire": 0.5, "polynomial": 0.5}
_FEW_CLASSES = 30
_FEW_ITEMS = 16
_LONGEST_SUM = 10**4


def why_tabled(
    catalogue: Catalogue, unmarked: frozenset[int] = frozenset()
) -> str | None:
    """What keeps the runtime from expanding these classes step by step, if anything."""
    system = catalogue.system
    sets = traits.collections(system, "PSet")
    if any(cls.low > 1 or cls.high is not None for cls in sets):
        return "a PSet has bounds"
    if sets and traits.is_weighted(system):
        return "a PSet has weights"
    if sets and system.greatest[0] is not None:
        return "the class is finite"
    for number, cls in enumerate(system.classes):
        if isinstance(cls, Point) and number not in {*catalogue.pointed, *unmarked}:
            return "this Point has no law of its own"
        if cls.construction == "Hadamard":
            return "of the Hadamard product"
    if has_unbounded_nodes(catalogue):
        return "of what the nodes of a FreeTree hold"
    return None


def plan_tabled(view: View, reason: str) -> Offer:
    usual, *_ = parameters.baked(view, heavy_tail=False).values()
    summary = f"no faster than counting, whose tables it uses because {reason}"
    return Offer("rejection", TabledRejection(usual.log_x), summary)


def has_broad_law(view: View) -> bool:
    """Whether one x serves sizes that are several times apart."""
    singularity = view.oracle.singularity
    # At the boundary of a multiset the oracle needs as many levels as there are atoms.
    at_boundary = any(
        isinstance(cls := view.system.classes[each.members[0]], Collection)
        and each.kind == "collection"
        and view.system.has_symmetries(cls)
        and (cls.kind not in CYCLES or singularity.radius >= 1)
        for each in singularity.critical
    )
    broad = singularity.kind in ("pole", "logarithmic", "algebraic")
    broad |= singularity.is_crowded
    return broad and singularity.growth.power <= 2 and not at_boundary


@lru_cache(maxsize=1)
def parameter_by_size(view: View) -> ParameterChoice:
    if parameters.converges_at_radius(view):
        return Always(parameters.singular(view))
    if not has_broad_law(view):
        return Solved(view.names[0])
    return Nearest(
        {
            size: view.parameter(f"size {size}", x, values)
            for size, x, values in parameters.graded(view)
        }
    )


def tuning_steps(view: View) -> int:
    """Each new size solves the whole system some ten times. A small one goes unfelt."""
    if not isinstance(parameter_by_size(view), Solved):
        return 0
    # A multiset with bounds is added up by its number of items.
    bounds = [cls.high or cls.low for cls in traits.collections(view.system, "MSet")]
    sums = sum(5 * min(k, _LONGEST_SUM) ** 2 for k in bounds if k > _FEW_ITEMS)
    return 10 * max(len(view.system.classes) - _FEW_CLASSES, 0) + sums


def plan_rejection(view: View) -> Offer:
    in_a_window = "linear time"
    if parameters.converges_at_radius(view):
        effort, how = Effort(12, 0.2, 1.0), "at the radius, with early abort"
        if view.oracle.singularity.growth.power < -1:
            # Among free trees, a large one is rarer by a factor of its size.
            effort, in_a_window = Effort(60, 1.0, 1.5), "time of order n^1.5"
    elif has_broad_law(view):
        effort, how = Effort(8, 0.2, 1.0), "at the nearest of a list of parameters"
    else:
        power = SPREAD_POWERS.get(view.oracle.singularity.kind, 1.0)
        effort = Effort(2, 2.0 if power < 1 else 1.0, power, tuning_steps(view))
        how = "at a parameter that is tuned to the size"
    distinct = traits.uses(view.system, "PSet")
    return Offer(
        "rejection",
        Rejection(view.names[0], parameter_by_size(view), effort, distinct),
        f"{'pointed ' * view.is_pointed}Boltzmann sampling {how}; {in_a_window} with "
        f"a tolerance, and of order n^{1 + effort.power:g} at an exact size",
    )
