"""A choice that one random octet nearly always settles, at no loss of precision."""

from __future__ import annotations

from array import array
from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import accumulate, compress, islice, repeat
from operator import ge, mod, truediv


class _Odds:
    """Each option gets as many of the 256 `slots` as its chance fills whole.

    A slot holds the option's place among the `common` ones. The other slots hold the
    place after those, and stand for what is left of all chances. This is the table
    method of Marsaglia (1963), cut off after one digit.
    """

    __slots__ = ("common", "leftovers", "slots")

    def __init__(self, shares: Sequence[float]) -> None:
        """The options' `shares` add up to 256."""
        fills_a_slot = map(ge, shares, repeat(1.0))
        self.common = list(compress(range(len(shares)), fills_a_slot))
        slots = bytearray()
        for place, option in enumerate(self.common):
            slots += bytes([place]) * int(shares[option])
        self.slots = bytes(slots + bytes([len(self.common)] * (256 - len(slots))))
        sums = list(accumulate(map(mod, shares, repeat(1.0))))
        unit = sums[-1] / 2**16 or 1
        self.leftovers = array("d", list(map(truediv, sums, repeat(unit))))

    def leftover(self, octets: Iterator[int]) -> int:
        """An option by what is left of its chance. 16 of 53 bits are mostly enough."""
        point = next(octets) * 256.0 + next(octets)
        option = bisect(self.leftovers, point)
        if self.leftovers[option] >= point + 1.0:
            return option
        rest = int.from_bytes(islice(octets, 5), "little") >> 3
        return bisect(self.leftovers, point + rest / 2**37)
