"""The labels 1 to n, dealt out to the atoms of a labelled structure."""

from __future__ import annotations

import math
import sys
from array import array
from collections.abc import Iterable

from ..core.draw import _Decoration, _Draw
from ..core.series import _Count, _Product, _Series
from ..core.tables import _Tables
from ..core.values import _Value


class _Labels(_Decoration):
    """Deals the labels in a uniform order. No method's choice depends on them."""

    def before_build(self, size: int, draw: _Draw) -> None:
        # Fisher and Yates's shuffle, inside out.
        labels = array("I", bytes(4 * size))
        for last, number in enumerate(self.random_numbers(size, draw)):
            label = last + 1
            place = number % label
            labels[last] = labels[place]
            labels[place] = label
        draw.fillings[None] = iter(labels)

    def random_numbers(self, size: int, draw: _Draw) -> Iterable[int]:
        """The first has a uniform remainder by 1, the next by 2, and so on."""
        if draw.is_certified:
            return map(draw.rng.randrange, range(1, size + 1))
        # A remainder of 64 bits is uniform to 2**-37.
        bits = array("Q", draw.octets(8 * size))
        if sys.byteorder == "big":
            bits.byteswap()
        return bits


class _KeyedLabels(_Labels):
    """For structures that were built as pairs of their least label and themselves."""

    def finish(self, value: _Value, draw: _Draw) -> _Value:
        return value[1]


class _LabelledProduct(_Product):
    """Pairs, times the ways to share the labels out between their sides."""

    def weights(self, n: int, sizes: range) -> Iterable[_Count]:
        binomial = math.comb(n, sizes.start)
        for size, weight in zip(sizes, super().weights(n, sizes)):
            yield weight * binomial
            binomial = binomial * (n - size) // (size + 1)


class _LabelledTables(_Tables):
    """Exact counts of labelled structures."""

    def labellings(self, size: int, atoms: int) -> int:
        return math.perm(size, atoms)

    def pair(self, left: _Series, right: _Series) -> _Product:
        return _LabelledProduct(left, right)
