"""Counting with tails: where it applies, around which points, and at what cost."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress

from boltzc.errors import SpecError
from boltzc.ir.system import SIZE_LIMIT, Class, Collection, Rule, System
from boltzc.oracle import Oracle
from boltzc.plan import traits
from boltzc.plan.catalogue import View
from boltzc.plan.cuts import rounded
from boltzc.plan.model.counting import Regime, Tails
from boltzc.plan.model.parameters import Solved
from boltzc.plan.residues import Places, Residues, without

_SHORTEST_HEAD = 128
_LONGEST_PERIOD = 60
_HIGHEST_ORDER = 12
# Classes, one below the other, from which `@depth` acts like a recursion.
_DEEP = 25
# A set or a multiset has an equation for each number of items up to its bounds.
_MOST_ITEMS = 64
# More small items than this are seldom distinct by chance.
_MOST_DISTINCT = 8
# The steps that may go into the tables of a longer head, where a shorter one fails.
_MOST_RETRYING = 4e6
# Steps for one alternative on all the contours, and for one atom of a draw.
_CONTOUR_STEPS, _ATOM_STEPS = 700, 8


def plan_tails(
    view: View, alone: bool, table_steps: Callable[[int], float]
) -> Tails | None:
    """None where they do not apply, or where a bulk method serves every size."""
    system = view.catalogue.system
    if not all(map(_has_equation, system.classes)):
        return None
    oracle = view.catalogue.whole.oracle
    parts = sum(len(cls.children) or 1 for cls in system.classes)

    def regime(oracle: Oracle, sizes: range, dropped: Places) -> Regime:
        period = math.lcm(oracle.common_period(), sizes.step)
        applies = period <= _LONGEST_PERIOD and has_tails(oracle)
        return Regime(
            sizes,
            log_x=view.log(oracle.singularity.radius),
            order=min(
                max(round(oracle.singularity.growth.power, 2), 0), _HIGHEST_ORDER
            ),
            heads=tuple(_heads(period, table_steps)) if applies else (),
            periods=_periods(period, parts),
            dropped={view.catalogue.names[i]: each for i, each in dropped.items()},
        )

    everything = range(SIZE_LIMIT + 1)
    # A set's small sizes are counted in exact tables, which cannot drop anything.
    has_sets = traits.uses(system, "PSet")
    if has_sets and not has_tails(oracle):
        return None
    residues = () if has_sets else _slower_residues(system, oracle, everything)
    regimes = [regime(*each) for each in residues]
    if alone and (usual := regime(oracle, everything, {})).heads:
        regimes.append(usual)
    elif view is view.catalogue.whole and not has_sets and _is_deep(oracle):
        period = _period_of_sizes(system)
        heads, periods = tuple(_heads(period, table_steps))[:2], _periods(period, parts)
        regimes.append(
            Regime(everything, 0, 1, heads, periods, {}, Solved(view.names[0]))
        )
    if not regimes:
        return None
    period = max(each.periods[0] for each in regimes)
    head = max(next(iter(each.heads), 0) for each in regimes)
    set_up = table_steps(head) + period * _CONTOUR_STEPS * (parts + 30)
    if traits.is_ordered(system):
        set_up += 20 * period * _CONTOUR_STEPS * parts
    kinds = {cls.construction for cls in system.classes} - {"Rule"}
    if "Cyc" in kinds and not system.labelled:
        kinds = kinds - {"Cyc"} | {"Necklace", "Seq"}
    return Tails(tuple(regimes), tuple(sorted(kinds)), rounded(set_up)[0], _ATOM_STEPS)


def has_tails(oracle: Oracle) -> bool:
    system, singularity = oracle.system, oracle.singularity
    if singularity.radius == math.inf or singularity.growth.power > _HIGHEST_ORDER:
        return False
    # Items that stand several times over must be rare, and they are not at radius 1.
    is_plain = traits.is_symmetric(system) and not traits.is_weighted(system)
    if is_plain and singularity.radius >= 1:
        return False
    # Nor are they where a multiset sets the radius, by one heavy item.
    critical = (
        system.classes[each.members[0]]
        for each in singularity.critical
        if each.kind == "collection"
    )
    if any(cls.construction == "MSet" for cls in critical):
        return False
    if any(not system.least[cls.item] for cls in traits.collections(system, "PSet")):
        return False
    return all(map(_has_equation, system.classes))


def _is_deep(oracle: Oracle) -> bool:
    """Whether so many levels lie below the start that they act like a recursion."""
    system = oracle.system
    if oracle.singularity.kind not in ("polynomial", "entire", "essential"):
        return False
    depths = [0] * len(system.classes)
    for component in system.components:
        below = (
            depths[child] for i in component for child in system.classes[i].children
        )
        depth = 1 + max(below, default=0)
        for i in component:
            depths[i] = depth
    is_large = (system.greatest[0] or SIZE_LIMIT) > _SHORTEST_HEAD**2
    is_regular = _period_of_sizes(system) <= _LONGEST_PERIOD
    return depths[0] >= _DEEP and is_large and is_regular


def _period_of_sizes(system: System) -> int:
    return math.lcm(*(run.step for run in system.sizes if len(run) > 1))


def _has_equation(cls: Class) -> bool:
    if not isinstance(cls, Collection):
        return isinstance(cls, Rule)
    if cls.kind == "Seq":
        return True
    if cls.kind == "PSet":
        return cls.low <= _MOST_DISTINCT and (cls.high or 0) <= _MOST_ITEMS
    is_short = max(cls.low, cls.high or 0) <= _MOST_ITEMS
    return is_short and cls.kind in ("Set", "MSet", "Cyc")


def _heads(period: int, table_steps: Callable[[int], float]) -> Iterator[int]:
    """The contours around two roots of unity must not meet, which takes 16 periods."""
    head = max(_SHORTEST_HEAD, 16 * period)
    if table_steps(head) > _MOST_RETRYING and head >= 32 * period:
        yield head // 2
    yield head
    most = max(_MOST_RETRYING, 3 * table_steps(head))
    while table_steps(head := 2 * head) <= most and head <= 64 * _SHORTEST_HEAD:
        yield head


def _periods(period: int, parts: int) -> tuple[int, ...]:
    """A class that is all but periodic has singularities just off the circle."""
    further = [math.lcm(period, each) for each in (2, 12) if parts * each <= 600]
    return tuple(dict.fromkeys(p for p in (period, *further) if p <= 24 or p == period))


def _slower_residues(
    system: System, oracle: Oracle, sizes: range, dropped: Places | None = None
) -> Iterator[tuple[Oracle, range, Places]]:
    """The residues of `sizes` at which the counts grow more slowly than `oracle` says.

    Each comes with an oracle for the alternatives that it can use, and before any
    residue that it is part of.
    """
    period = math.lcm(oracle.common_period(), sizes.step)
    if not sizes.step < period <= _LONGEST_PERIOD:
        return
    present = {size % period for run in system.sizes for size in run[:period]}
    if len(present) < 2:
        return
    residues = Residues(system, period)
    whole = oracle.singularity
    for residue in sorted(present.intersection(sizes[:period])):
        if (unused := residues.unused(residue)) == (dropped or {}):
            continue
        with suppress(SpecError):
            part = Oracle(without(system, unused))
            is_farther = part.singularity.radius > whole.radius * (1 + 1e-12)
            if is_farther or part.singularity.growth.order < whole.growth.order:
                own = range(residue, sizes.stop, period)
                yield from _slower_residues(system, part, own, unused)
                if part.system.greatest[0] is None:
                    yield part, own, unused
