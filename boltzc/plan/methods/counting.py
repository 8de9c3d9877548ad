"""The counting method, and what its tables cost."""

from __future__ import annotations

import math
from typing import Literal, NamedTuple

from boltzc.ir.system import Collection, FreeTree, Rule, System
from boltzc.plan import traits
from boltzc.plan.catalogue import View
from boltzc.plan.cuts import rounded
from boltzc.plan.methods.tails import plan_tails
from boltzc.plan.model.counting import Counting
from boltzc.plan.model.methods import Offer

# Steps for one entry of one table, and for one product in a convolution.
_ENTRY, _PRODUCT = 4.0, 0.12
# A class with more sizes than this counts as having all of them.
_WIDE = 256


class TableWork(NamedTuple):
    """The steps that the tables up to size n take, as multiples of n and of n²."""

    linear: float
    quadratic: float


class _Convolutions(NamedTuple):
    """How many there are, and how many sizes the narrower side of each has."""

    times: float
    width: float


def plan_counting(view: View, alone: bool) -> Offer:
    """`view` is what the other methods draw from, so its singularity is known.

    `alone` says that no bulk method serves the large exact sizes.
    """
    system = view.catalogue.system
    weighted = traits.is_weighted(system)
    linear, quadratic = table_work(system)
    if weighted and traits.is_symmetric(system):
        # Items that stand j times over have tables of their own, up to size n / j.
        linear, quadratic = 25 * linear, 1.65 * quadratic
    tables: Literal["exact", "rounded", "relaxed"] = "rounded"
    work: tuple[float, ...] = (0, linear, quadratic)
    order = "n^2" if quadratic else "n"
    if traits.uses(system, "PSet"):
        # Sets are counted with signs, and rounding would not survive the cancellation.
        # The numbers gain `bits` for each atom, and fractions are far slower still.
        bits = -view.log(min(view.oracle.singularity.radius, 1)) / math.log(2)
        work += (quadratic / 500 * max(bits**2 / 2, 40 if weighted else 1),)
        tables, order = "exact", "n^3"
    elif alone and quadratic:
        tables = "relaxed"
        if view.oracle.singularity.kind not in ("entire", "polynomial"):
            work, order = (0, linear + 2000 * quadratic), "n log^2 n"
    cubic = sum(work[3:])
    tails = plan_tails(
        view, alone, lambda n: linear * n + quadratic * n**2 + cubic * n**3
    )
    method = Counting(
        tables,
        traits.is_tuned(system),
        rounded(*work),
        "Counting",
        tails,
    )
    summary = f"the recursive method; its tables take time of order {order}, once"
    if tails and any(each.heads for each in tails.regimes):
        summary = (
            "the recursive method, with contour integrals in place of long tables; "
            "linear time, where they pass their check"
        )
    return Offer("counting", method, summary)


def table_work(system: System) -> TableWork:
    widths = [
        math.inf if most is None or most - least > _WIDE else most - least + 1
        for least, most in zip(system.least, system.greatest, strict=True)
    ]
    convolutions: list[_Convolutions] = []
    entries = 0
    for cls, width in zip(system.classes, widths, strict=True):
        if isinstance(cls, Rule) and width == math.inf:
            entries += 1 + len(cls.alternatives) // 3
            for each in cls.alternatives:
                others = sorted(widths[child] for child in each.children)[:-1]
                convolutions += [_Convolutions(1, other) for other in others]
        elif isinstance(cls, FreeTree) and width == math.inf:
            entries += 4
            convolutions.append(_Convolutions(2, math.inf))
        elif isinstance(cls, Collection) and max(width, cls.low) > _WIDE:
            entries += 3
            convolutions += _convolutions(cls, widths[cls.item])
    quadratic = sum(times for times, width in convolutions if width == math.inf)
    linear = sum(
        times * (_ENTRY + _PRODUCT * (8 if width > _WIDE else width))
        for times, width in convolutions
    )
    return TableWork(_ENTRY * max(entries, 1) + linear, _PRODUCT * quadratic / 2)


def _convolutions(cls: Collection, item: float) -> list[_Convolutions]:
    bound = max(cls.low, cls.high or 0)
    if cls.kind in ("MSet", "PSet"):
        return [_Convolutions(1 + min(bound, 4 * _WIDE) ** 2 / 2, math.inf)]
    if cls.kind == "Set":
        return [_Convolutions(1 + min(bound, 10 * _WIDE), item)]
    found = [_Convolutions({"Cyc": 3, "Bracelet": 6}.get(cls.kind, 1), item)]
    if bound > 1:
        halvings = 2 * bound.bit_length() - 2
        wide = 0 if item * bound <= _WIDE else halvings
        if wide and item < math.inf:
            # Each halving halves the span of sizes too, so only the first are wide.
            wide = min(halvings, 2 * int(item * bound // _WIDE).bit_length())
        found += _Convolutions(wide, math.inf), _Convolutions(halvings - wide, item)
    return found
