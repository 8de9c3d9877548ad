"""The counts that small structures are drawn by."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..constructions.sequences import _Collection, _sequences
from ..core.classes import _Class
from ..core.series import _Series, _under
from ..core.tables import _RoundedTables, _Tables
from ..core.values import _Value

# Each part of a sequence copies all the items after it, so the parts should be few.
_BLOCKS_JOINED = 8


class _SmallTables(_RoundedTables):
    """They know the series `of_classes`, each of which leaves exactly one value."""

    def __init__(self, tuned: bool = False, level: int = 1) -> None:
        super().__init__(tuned, level)
        self.of_classes: set[_Series] = set()

    def repeated(self, times: int) -> _Tables:
        tables = super().repeated(times)
        assert isinstance(tables, _SmallTables)
        tables.of_classes = self.of_classes
        return tables

    def of(self, cls: _Class) -> _Series:
        if cls not in self.known and (length := _block_length(cls)) > 1:
            assert isinstance(cls, _Collection)
            items = self.in_blocks(self.of(cls.item), cls.low, [length, _BLOCKS_JOINED])
            self.known[cls] = _under(cls, items, cls.least, cls.most)
        series = super().of(cls)
        self.of_classes.add(series)
        return series

    def in_blocks(self, item: _Series, low: int, lengths: Sequence[int]) -> _Series:
        """`low` or more items: a few, and then blocks of `lengths[0]` each.

        The blocks are grouped in turn by the other lengths.
        """
        if not lengths:
            return _sequences(self, item, low, math.inf)
        length, *others = lengths
        few = _sequences(self, item, low, low + length - 1)
        block = _sequences(self, item, length, length)
        return self.pair(few, self.in_blocks(block, 0, others))

    def listing(self, series: _Series, n: int) -> Sequence[Sequence[_Value]] | None:
        """The values of each of up to 256 equally likely structures, if that is all."""
        return None


def _block_length(cls: _Class) -> int:
    if isinstance(cls, _Collection) and cls.tag == "Seq" and cls.high == math.inf:
        return int(min(8, 24 // max(cls.item.most, 1)))
    return 1
