"""The bulk method where no tree sets the radius: the chains, and when they dominate."""

from __future__ import annotations

import math

from boltzc.graph import reachable
from boltzc.ir.system import Collection, Rule
from boltzc.oracle import Critical
from boltzc.plan.catalogue import View
from boltzc.plan.cuts import (
    frequencies,
    greatest_above,
    is_quick,
    negligible_past,
    rounded,
    values_at,
)
from boltzc.plan.methods.rejection import parameter_by_size, tuning_steps
from boltzc.plan.model.counting import Work
from boltzc.plan.model.methods import Chains, LoopChain, Offer, Recursion, RowChain

# Where links have more nodes than this on average, few chains land on the size.
_LONGEST_LINK = 300
_MANY_CLASSES = 600
# Steps for each draw, whatever its size, that the method "auto" still accepts.
_BEARABLE = 4e7
# The relative change in x by which a link's mean size is found.
_STEP = 1e-9


def plan_chains(view: View) -> Offer | None:
    system, singularity = view.system, view.oracle.singularity
    graph = [cls.children for cls in system.classes]
    singular = {i for each in singularity.critical for i in each.members}
    linear = [each for each in singularity.critical if each.kind == "linear"]
    recursions = {each.members: _recursion(view, each) for each in linear}
    chains: dict[int, RowChain | LoopChain] = {}
    for each in singularity.critical if singularity.kind != "essential" else ():
        innermost = singular.intersection(reachable(graph, each.members[0]))
        if innermost != set(each.members):
            continue
        if chain := _chain(view, each, recursions.get(each.members)):
            chains[view.names.index(chain.name)] = chain
    if linear and not chains and None in recursions.values():
        return None
    # Of those that a fragment meets together, the first is its hole.
    chains = dict(sorted(chains.items(), key=lambda pair: pair[1].mean))
    # An item that is repeated is drawn whole, and so holds no chain.
    items = [cls.children[0] for cls in system.classes if system.has_symmetries(cls)]
    rare = math.inf
    if chains and chains.keys().isdisjoint(reachable(graph, *items)):
        rare = negligible_past(view, chains, view)
    # The solver knows the classes that rejection draws, and none behind a gateway.
    is_solved = view.is_pointed or not view.numbers[0]
    needs_solver = bool(chains) and rare == math.inf and is_solved
    work, order = _work(view, list(chains.values()), rare < math.inf or needs_solver)
    if None in recursions.values():
        # That one is drawn a link at a time.
        work = (*work[:2], work[2] + 100, *work[3:])
    beside = _beside(view, list(chains))
    # An essential singularity has many short recursions, which batches do well.
    has_no_long_loops = len(singularity.critical) == 1 and beside < math.inf
    has_no_long_loops |= singularity.kind == "essential"
    method = Chains(
        view.names[0],
        parameter_by_size(view),
        tuple(chains.values()),
        log_radius=view.log(singularity.radius),
        rare=rare,
        beside=beside,
        work=work,
        recursions=()
        if has_no_long_loops
        else tuple(filter(None, recursions.values())),
        needs_solver=needs_solver,
    )
    how = "one long chain, drawn on counts" if chains else "rejection on counts alone"
    # A large grammar's module is long enough, and the tails would take seconds too.
    is_enough = len(system.classes) > _MANY_CLASSES and work[0] < _BEARABLE
    quick = is_quick((0, *work[1:]) if is_enough else work)
    return Offer("bulk", method, f"{how}; {order}", quick)


def _work(
    view: View, chains: list[RowChain | LoopChain], dominate: bool
) -> tuple[Work, str]:
    """In steps of sqrt(n), and in words."""
    singularity, attempt = view.oracle.singularity, attempt_steps(view)
    order = "linear time"
    if singularity.kind == "essential":
        work, order = [attempt, 0, 2, attempt / 25], "time of order n^1.5 at most"
    elif singularity.kind in ("entire", "polynomial"):
        work = [attempt, 5 * attempt, 2]
    elif not dominate:
        work = [attempt, 0, 3 * attempt]
    else:
        # At a pole of order p, the chain has about a pth of the size.
        power = max(1, float(singularity.growth.power))
        mean = _mean_link(view, chains)
        work = [attempt * mean**2 * power, 0, 0.3]
    work[0] += tuning_steps(view)
    return rounded(*work), order


def _mean_link(view: View, chains: list[RowChain | LoopChain]) -> float:
    """Of the chain that is the hole, if the start's one alternative says which."""
    start = view.system.classes[0]
    if isinstance(start, Rule) and len(start.alternatives) == 1:
        factors = {view.names[child] for child in start.children}
        if means := [chain.mean for chain in chains if chain.name in factors]:
            return min(means)
    return max(chain.mean for chain in chains)


def attempt_steps(view: View) -> int:
    return 10 * min(len(view.system.classes), 30)


def row_chain(view: View, number: int) -> RowChain:
    """The items of a collection that sets the radius, as links."""
    radius = view.oracle.singularity.radius
    below = view.catalogue.view(view.numbers[view.system.classes[number].children[0]])
    values, nearby = (below.oracle.values(radius * (1 - s)) for s in (0, _STEP))
    (mean,) = rounded(float(1 - nearby[0] / values[0]) / _STEP)
    return RowChain(view.names[number], below.parameter("links", radius, values), mean)


def _chain(
    view: View, critical: Critical, recursion: Recursion | None
) -> RowChain | LoopChain | None:
    if recursion is None:
        cls = view.system.classes[number := critical.members[0]]
        is_row = isinstance(cls, Collection) and cls.kind == "Seq"
        return row_chain(view, number) if is_row else None
    name, radius = recursion.members[0], view.oracle.singularity.radius
    below = view.catalogue.view(view.numbers[view.names.index(name)])
    if (ends := values_at(below, radius, {0: 0})) is None:
        return None
    return LoopChain(
        name,
        recursion.loops,
        below.parameter("ends", radius, ends, pinned=[0]),
        below.log(below.oracle.image(0, radius, ends)),
        recursion.mean,
    )


def _recursion(view: View, critical: Critical) -> Recursion | None:
    singularity, context = view.oracle.singularity, view.oracle.context
    radius, members = singularity.radius, critical.members
    # Only the ways out of the recursion can diverge, and any value will do for them.
    finite = {i: v if v < math.inf else 1 for i, v in enumerate(singularity.values)}
    # So large that those weigh nothing beside the loops.
    huge = context.exp(200)
    finite |= {i: huge * entry for i, entry in critical.vector.items()}
    shares = frequencies(view, members, finite)
    rules = [i for i in members if isinstance(view.system.classes[i], Rule)]
    number = max(rules, key=shares.__getitem__)
    if 1 / shares[number] > _LONGEST_LINK:
        return None
    below = view.catalogue.view(view.numbers[number])
    diverging = {
        view.numbers[i]
        for i, value in enumerate(singularity.values)
        if value == math.inf and i not in members
    }
    pinned = {i: 1 for i, each in enumerate(below.numbers) if each in diverging}
    if (ends := values_at(below, radius, pinned | {0: 0})) is None:
        return None
    huge = below.oracle.image(0, radius, ends) * context.exp(100)
    loops, nearby = (
        below.oracle.values(radius * (1 - s), pinned | {0: huge}) for s in (0, _STEP)
    )
    shorter = below.oracle.image(0, radius * (1 - _STEP), nearby)
    (mean,) = rounded(float(1 - shorter / huge) / _STEP)
    return Recursion(
        tuple(view.names[i] for i in (number, *(i for i in members if i != number))),
        below.parameter("loops", radius, loops, pinned=[0, *pinned]),
        mean,
    )


def _beside(view: View, chains: list[int]) -> float:
    if not chains or greatest_above(view.system, dict.fromkeys(chains, 1), 0) > 1:
        return math.inf
    return greatest_above(view.system, dict.fromkeys(chains, 0), 1)
