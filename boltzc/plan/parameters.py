"""The values of x that a module has baked in, or can solve for."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from boltzc.errors import Fault, SpecError
from boltzc.graph import components, is_cyclic
from boltzc.ir.system import SIZE_LIMIT, Collection, FreeTree
from boltzc.oracle import Divergence, Number
from boltzc.plan import traits
from boltzc.plan.catalogue import View
from boltzc.plan.model.parameters import Parameter, Solver

# The size whose parameter `boltzmann` uses, above the least, if nothing says otherwise.
_DEFAULT_EXCESS = 20
# A finite class with no more sizes than this is drawn from uniformly, at x = 1.
_FEW_SIZES = 500
# Where one x serves a broad range of sizes, a module has one for sizes this far apart.
_SIZE_RATIO = 8
# The oracle adds a collection up by its number of items, and a set's terms cancel.
_MANY_ITEMS = {"MSet": 200, "PSet": 16}
_TOO_MANY_ITEMS = {"MSet": 700, "PSet": 64}


class Grade(NamedTuple):
    """A size, an x that suits it, and the values there."""

    size: int
    x: Number
    values: tuple[Number, ...]


def converges_at_radius(view: View) -> bool:
    """Whether the radius itself can serve as x."""
    singularity = view.oracle.singularity
    return singularity.kind == "square root" and not singularity.is_crowded


def _forces_more(view: View, most: Mapping[str, int]) -> bool:
    return any(
        cls.low > most[cls.kind] and view.system.greatest[cls.item] is None
        for cls in traits.collections(view.system, *most)
    )


def has_no_values(view: View) -> bool:
    """Whether a lower bound on items puts every value out of the oracle's reach."""
    if _forces_more(view, _TOO_MANY_ITEMS):
        return True
    try:
        if _forces_more(view, _MANY_ITEMS):
            view.oracle.values(default_x(view, heavy_tail=False))
    except SpecError:
        return True
    return False


@lru_cache(maxsize=1)
def singular(view: View) -> Parameter:
    singularity = view.oracle.singularity
    return view.parameter("radius", singularity.radius, singularity.values)


def default_x(view: View, heavy_tail: bool) -> Number:
    """The radius if a `heavy_tail` will do, or else the x of the default size."""
    system, oracle = view.system, view.oracle
    if heavy_tail and converges_at_radius(view):
        return oracle.singularity.radius
    least = min((run[0] for run in system.sizes if run), default=system.least[0])
    most = math.inf
    if system.greatest[0] is not None:
        most = max((run[-1] for run in system.sizes if run), default=least)
    wanted = sum(system.settings.size or (0, 0)) / 2
    asked = heavy_tail and least < wanted < most
    if not asked and most <= least + _FEW_SIZES:
        return oracle.context.one
    context, radius = oracle.context, oracle.singularity.radius
    try:
        if traits.uses(system, "Hadamard"):
            # Its series is slow near the radius.
            x = 0.75 * (radius if radius < math.inf else 1)
        elif _forces_more(view, _MANY_ITEMS):
            # Each value is a long sum, so a search for x would be slow.
            x = min(radius, context.one) / 2
        elif asked:
            x = oracle.parameter_for(wanted)
        else:
            x = oracle.parameter_for(least + _DEFAULT_EXCESS, rough=True)
            unit = radius if radius < math.inf else 1
            x = unit * context.exp(f"{float(context.log(x / unit)):.3g}")
    except SpecError:
        # The expected size can be bounded, even at the radius.
        x = min(radius / 2, context.one)
    return context.mpf(f"{float(min(x, radius * (1 - 1e-10))):.12g}")


@lru_cache(maxsize=1)
def baked(view: View, heavy_tail: bool) -> dict[float, Parameter]:
    """The parameters of `boltzmann`: its default first, then those of `@at`."""
    wanted: list[Number] = [default_x(view, heavy_tail), *view.system.settings.at]
    return {float(x): _at(view, x) for x in wanted}


def _at(view: View, x: Number | Fraction) -> Parameter:
    context, radius = view.oracle.context, view.oracle.singularity.radius
    if isinstance(x, Fraction):
        x = context.mpf(x.numerator) / x.denominator
    if converges_at_radius(view) and abs(x / radius - 1) < 2**-52:
        return singular(view)
    try:
        values = view.oracle.values(x)
        # The sides of a Hadamard product may diverge where the start does not.
        if x > 0 and all(values) and values[0] < math.inf:
            return view.parameter(f"x = {float(x):.6g}", x, values)
    except Divergence:
        pass
    start = view.system.classes[0]
    hint = f"Choose a value between 0 and the radius, {context.nstr(radius, 16)}."
    message = f"{start.name} has no Boltzmann distribution at {context.nstr(x, 16)}"
    raise SpecError(Fault(message, start.span, hint if radius < math.inf else ""))


@lru_cache(maxsize=1)
def graded(view: View) -> list[Grade]:
    """Parameters for sizes of every magnitude, for a broad law."""
    singularity = view.oracle.singularity
    order = max(1, round(float(singularity.growth.power)))
    found, scale = [], 2
    while scale < SIZE_LIMIT:
        x = singularity.radius * (1 - view.oracle.context.one / scale)
        size = view.system.least[0] + order * scale
        found.append(Grade(size, x, view.oracle.values(x)))
        scale *= _SIZE_RATIO
    return found


def plan_solver(view: View) -> Solver:
    """What the runtime needs in order to find values by itself."""
    system, names = view.system, view.names
    weighted = traits.is_weighted(view.catalogue.system)
    # A differential rule's value is baked in, so it needs no other.
    graph = [
        () if traits.is_differential(cls) else cls.children for cls in system.classes
    ]
    order = tuple(
        tuple(names[i] for i in members)
        if is_cyclic(graph, members)
        else names[members[0]]
        for members in components(graph)
    )
    log_radius = view.log(view.oracle.singularity.radius)
    bounds = [
        max(1, cls.low, cls.high or 0)
        for cls in system.classes
        if isinstance(cls, Collection) and system.has_symmetries(cls)
    ]
    # The two halves of a free tree can be equal.
    bounds += [2 for cls in system.classes if bounds and isinstance(cls, FreeTree)]
    depth = min(math.prod(bounds), SIZE_LIMIT)
    if weighted and bounds and not traits.uses(system, "PSet"):
        depth += 2 * max(64, view.oracle.depth(default_x(view, heavy_tail=True)))
    return Solver(order, log_radius, log_radius if weighted else 0.0, depth)
