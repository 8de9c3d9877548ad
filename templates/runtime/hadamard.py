"""Hadamard products: pairs whose two sides have one size, which is also the pair's."""

from __future__ import annotations

import decimal
import math
from collections.abc import Sequence
from typing import Any

from .classes import _Class
from .draw import _Draw, _Node
from .laws import _Parameter
from .series import _Series, _Tables


class _Twins(_Series):
    """A structure of `left`, then one of `right`, both of the whole size."""

    def __init__(self, left: _Series, right: _Series) -> None:
        least, most = max(left.least, right.least), min(left.most, right.most)
        super().__init__(least, most, left.terms)
        self.left, self.right = left, right

    def extend(self, n: int) -> list[tuple[_Series, int]]:
        sides = self.left, self.right
        missing = [(side, n) for side in sides if n >= len(side.counts)]
        if not missing:
            with decimal.localcontext() as unrounded:
                unrounded.prec = decimal.MAX_PREC
                self.counts.append(self.left.counts[n] * self.right.counts[n])
        return missing

    def run(self, n: int, draw: _Draw) -> None:
        draw.tasks += (self.right, n), (self.left, n)


class _Hadamard(_Class, _Node):
    def __init__(
        self, left: _Class, right: _Class, least: int, most: float = math.inf
    ) -> None:
        super().__init__(least, most)
        self.left, self.right = left, right

    def make(self, children: Sequence[Any], draw: _Draw) -> Any:
        return ("Hadamard", *children)

    def series(self, tables: _Tables) -> _Series:
        twins = _Twins(tables.of(self.left), tables.of(self.right))
        return _Series(self.least, self.most, lambda n: [(1, self, twins, n)])

    def log_value(self, at: _Parameter) -> float:
        """Only solved for at powers of x, where no pair is: none is in a collection."""
        return -math.inf

    def split(self, value: Any) -> tuple[int, list[tuple[_Class, Any]]]:
        if value[0] != "Hadamard" or len(value) != 3:
            raise KeyError(value[0])
        return 0, [(self.left, value[1]), (self.right, value[2])]


def _size_with_pairs(cls: _Class, value: Any) -> int:
    """Each side of a pair is measured apart, and only one of them counts."""
    sizes, pairs, pending = [0], [], [(cls, value, 0)]
    while pending:
        cls, value, whole = pending.pop()
        atoms, children = cls.split(value)
        sizes[whole] += atoms
        if type(cls) is _Hadamard:
            pairs.append((whole, left := len(sizes)))
            pending += (*children[0], left), (*children[1], left + 1)
            sizes += 0, 0
        else:
            pending += [(*child, whole) for child in children]
    for whole, left in reversed(pairs):
        if sizes[left] != sizes[left + 1]:
            raise KeyError("Hadamard")
        sizes[whole] += sizes[left]
    return sizes[0]
