"""A choice that one random octet nearly always settles, at no loss of precision."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from itertools import accumulate
from operator import sub


class _Odds:
    """Each option gets as many of the 256 `slots` as its chance fills whole.

    The other slots hold the number `unsettled`, and stand for what is left of all
    chances. A random fraction then picks by the running totals in `leftovers`. This is
    the table method of Marsaglia (1963), cut off after one digit.
    """

    __slots__ = ("leftovers", "only", "slots", "unsettled")

    def __init__(self, bounds: Sequence[float]) -> None:
        """`bounds` are the running totals of the options' weights."""
        total = bounds[-1]
        shares = [256 * (width / total) for width in map(sub, bounds, [0, *bounds])]
        # The option, if there is no other.
        self.only = shares.index(256) if shares.count(0) == len(shares) - 1 else None
        self.unsettled = len(shares)
        slots: list[int] = []
        for option, share in enumerate(shares):
            if share >= 1:
                slots += [option] * int(share)
        slots += [self.unsettled] * (256 - len(slots))
        self.slots = bytes(slots) if self.unsettled < 256 else slots
        sums = list(accumulate([share % 1 for share in shares]))
        self.leftovers = array("d", [each / sums[-1] for each in sums if sums[-1]])
