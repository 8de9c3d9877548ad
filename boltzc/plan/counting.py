"""The counting method, and what its tables cost."""

from __future__ import annotations

import math

from boltzc.emit.layout import Call, Code
from boltzc.plan.features import collections
from boltzc.plan.model import Method
from boltzc.system import Collection, Rule, System

# Steps for one entry of one table, and for one product in a convolution.
_ENTRY, _PRODUCT = 4.0, 0.12
# A class with more sizes than this counts as having all of them.
_WIDE = 256


def plan_counting(
    system: System, features: frozenset[str], grows_evenly: bool = False
) -> Method:
    # Sets are counted with signs, and rounding would not survive the cancellation.
    exact = bool(collections(system, "PSet"))
    tables: object = Call("_Tables", exact=exact)
    if "tuned" in features:
        tables = Call("_tuned_tables", exact=exact)
    elif exact:
        tables = Code("_COUNTS")
    linear, quadratic = table_work(system)
    work = (0, linear, quadratic, *([quadratic / 500] if exact else []))
    order = "n^2" if quadratic else "n"
    if features & {"hadamard", "ordered"} and quadratic and not exact:
        # These have no bulk method for exact sizes, so their tables must be quick.
        tables = Call("_QuickTables")
        if grows_evenly:
            work, order = (0, linear + 2000 * quadratic), "n log^2 n"
    rounded = tuple(float(f"{steps:.2g}") for steps in work)
    return Method(
        "counting",
        Call("_Counting", Code("_START"), tables, work=rounded),
        f"the recursive method; its tables take time of order {order}, once",
    )


def table_work(system: System) -> tuple[float, float]:
    """The steps that the tables up to size n take, as multiples of n and of n²."""
    widths = [
        math.inf if most is None or most - least > _WIDE else most - least + 1
        for least, most in zip(system.least, system.greatest, strict=True)
    ]
    # Each convolution, as how many there are and the lesser width of its two sides.
    convolutions: list[tuple[float, float]] = []
    entries = 0
    for cls, width in zip(system.classes, widths, strict=True):
        if isinstance(cls, Rule) and width == math.inf:
            entries += 1 + len(cls.alternatives) // 3
            for each in cls.alternatives:
                others = sorted(widths[child] for child in each.children)[:-1]
                convolutions += [(1, other) for other in others]
        elif isinstance(cls, Collection) and width == math.inf:
            entries += 3
            convolutions += _convolutions(system, cls, widths[cls.item])
    quadratic = sum(times for times, width in convolutions if width == math.inf)
    linear = sum(
        t * (_ENTRY + _PRODUCT * min(w, 8 if w > _WIDE else w)) for t, w in convolutions
    )
    return _ENTRY * max(entries, 1) + linear, _PRODUCT * quadratic / 2


def _convolutions(
    system: System, cls: Collection, item: float
) -> list[tuple[float, float]]:
    bound = max(cls.low, cls.high or 0)
    if cls.kind in ("MSet", "PSet"):
        return [(1 + min(bound, _WIDE) ** 2 / 2, math.inf)]
    if cls.kind == "Set":
        return [(1 + min(bound, 10 * _WIDE), item)]
    halvings = (2 * bound.bit_length() - 2, math.inf if item * bound > _WIDE else item)
    return [(3 if cls.kind == "Cyc" else 1, item), *([halvings] if bound > 1 else [])]
