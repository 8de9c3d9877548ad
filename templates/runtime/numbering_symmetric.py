"""Numbers the unlabelled multisets, sets and cycles of one size."""

from __future__ import annotations

import math
from bisect import bisect
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, islice
from typing import Any

from .necklaces import _totient
from .numbering import (
    _CollectionNumbering,
    _numbered_subset,
    _Ranked,
    _subset_number,
)
from .ordering import _in_order, _least_rotation
from .series import _NOTHING, _Series, _Term
from .symmetries import _divisors


class _SetNumbering(_CollectionNumbering):
    """By how many items have each size, largest first, and then by which they are."""

    def spread(self, k: int) -> int:
        """Adding 0, 1, 2, ... to a multiset's numbers makes a set of them."""
        return k if self.cls.tag == "MSet" else 0

    def next_size(self, size: int) -> int:
        """The largest size of an item up to `size`, or -1."""
        size = int(min(size, self.item.most))
        while size >= 0 and not self.item[size]:
            size -= 1
        return size

    def options(self, size: int, low: int, high: float, n: int) -> Iterator[_Term]:
        """For 0, 1, 2, ... items of `size`: their choices, and the smaller items'."""
        smaller = self.next_size(size - 1)
        for k in range(int(min(high, n // size if size else high)) + 1):
            ways = math.comb(self.item[size] + self.spread(k - 1), k) if k else 1
            if not ways:
                return
            yield (
                ways,
                None,
                self.upto(smaller, max(0, low - k), high - k),
                n - k * size,
            )

    def upto(self, size: int, low: int, high: float) -> _Series:
        """The table of `low` to `high` items, none of them larger than `size`."""

        def terms(n: int) -> list[_Term]:
            return list(self.options(size, low, high, n))

        if size < 0:
            return _NO_WAY if low else _NOTHING
        key = (self, size, low, high)
        return self.tables.remember(key, lambda: _Series(0, math.inf, terms))

    def pack(self, value: Any, children: list[_Ranked]) -> _Ranked:
        n = total = sum(child.size for child in children)
        by_size: dict[int, list[int]] = {}
        for child in children:
            by_size.setdefault(child.size, []).append(child.number)
        number, low, high, size = 0, self.cls.low, self.longest(n), n + 1
        while (size := self.next_size(min(n, size - 1))) >= 0:
            chosen = sorted(by_size.get(size, ()))
            k = len(chosen)
            *earlier, last = islice(self.options(size, low, high, n), k + 1)
            number += sum(ways * table[m] for ways, _, table, m in earlier)
            _, _, table, n = last
            subset = (each + self.spread(i) for i, each in enumerate(chosen))
            number += _subset_number(subset) * table[n]
            low, high = max(0, low - k), high - k
        return _Ranked(self.cls, total, number, [])

    def unpack(self, whole: _Ranked) -> tuple[Any, list[_Ranked]]:
        n, number = whole.size, whole.number
        low, high, size = self.cls.low, self.longest(n), n + 1
        children: list[_Ranked] = []
        while (size := self.next_size(min(n, size - 1))) >= 0:
            k = 0
            for ways, _, table, rest in self.options(size, low, high, n):
                if number < ways * table[rest]:
                    break
                number -= ways * table[rest]
                k += 1
            own, number = divmod(number, table[rest])
            subset = _numbered_subset(own, k, self.item[size] + self.spread(k - 1))
            children += (
                _Ranked(self.cls.item, size, each - self.spread(i), [])
                for i, each in enumerate(subset)
            )
            n, low, high = rest, max(0, low - k), high - k
        return None, children

    def assemble(self, node: Any, children: list[Any]) -> Any:
        return (self.cls.tag, *_in_order(children))


_NO_WAY = _Series(1, 0, lambda n: [])


class _Necklaces:
    """The cycles of total size `n`, with `low` to `high` letters.

    Letters are numbers: `supply[k]` of them have size k. A cycle stands for its least
    rotation repeated for ever, and its number is how many cycles come after that.
    """

    def __init__(self, supply: list[int], n: int, low: int, high: float) -> None:
        self.starts = list(accumulate(supply, initial=0))
        self.sizes = [size for size, letters in enumerate(supply) if letters]
        self.n, self.low, self.high = n, low, high
        # With no upper bound, all lengths from `low` on are alike.
        self.top = low if high == math.inf else int(high)

    def size(self, letter: int) -> int:
        return bisect(self.starts, letter) - 1

    def repeats(self, root: list[int]) -> int:
        """How many times over `root` makes one of these cycles; 0 if it never does."""
        size = sum(map(self.size, root))
        times = self.n // size if size and self.n % size == 0 else 0
        return times if self.low <= times * len(root) <= self.high else 0

    def blocks(self, root: list[int]) -> Counter[tuple[int, int]]:
        """By size and length, the words that follow `root` and then exceed it."""
        blocks: Counter[tuple[int, int]] = Counter()
        used = length = 0
        while used <= self.n and length < self.high:
            letter = root[length % len(root)]
            length += 1
            for size in self.sizes:
                greater = self.starts[size + 1] - max(self.starts[size], letter + 1)
                if greater > 0 and used + size <= self.n:
                    blocks[used + size, min(length, self.top)] += greater
            used += self.size(letter)
        return blocks

    def after(self, root: list[int]) -> int:
        """How many cycles come after `root` repeated: they are the cycles of blocks.

        Kociumaka, Radoszewski and Rytter (2014); counted by Burnside's lemma, with
        one atom of the first block marked.
        """
        blocks = sorted(self.blocks(root).items())
        marked = [[0] * (self.top + 1) for _ in range(self.n + 1)]
        for (size, length), ways in blocks:
            marked[size][length] += size * ways
        for size, row in enumerate(marked):
            for length, rows in enumerate(row):
                for (more, longer), ways in blocks if rows else ():
                    if size + more > self.n:
                        break
                    if length + longer <= self.high:
                        marked[size + more][min(length + longer, self.top)] += (
                            rows * ways
                        )
        fixed = sum(
            _totient(times) * rows
            for times in _divisors(self.n)
            for length, rows in enumerate(marked[self.n // times])
            if self.low <= length * times <= self.high
        )
        return fixed // self.n

    def word(self, number: int) -> list[int]:
        """The cycle of this number, found letter by letter by bisection."""
        prefix: list[int] = []
        root = [0]
        while not (self.repeats(root) and self.after(root) == number):
            low = root[len(prefix) % len(root)]
            room = self.n - sum(map(self.size, prefix))
            high = self.starts[min(room + 1, len(self.starts) - 1)]
            while high - low > 1:
                trial = [*prefix, middle := (low + high) // 2]
                if self.after(trial) + bool(self.repeats(trial)) > number:
                    low, root = middle, trial
                else:
                    high = middle
            prefix.append(low)
        return root * self.repeats(root)


class _NecklaceNumbering(_CollectionNumbering):
    """Cycles of size 0 go by length, as if each item had size 1."""

    def necklaces(self, n: int, length: int) -> _Necklaces:
        if n == 0:
            return _Necklaces([0, self.item[0]], length, 1, math.inf)
        supply = [self.item[size] for size in range(n + 1)]
        return _Necklaces(supply, n, self.cls.low, self.longest(n))

    def weightless(self, length: int) -> int:
        """How many cycles of size 0 have this length."""
        kinds: int = self.item[0]
        fixed = (_totient(d) * kinds ** (length // d) for d in _divisors(length))
        return sum(fixed) // length

    def pack(self, value: Any, children: list[_Ranked]) -> _Ranked:
        n = sum(child.size for child in children)
        necklaces = self.necklaces(n, len(children))
        word = [necklaces.starts[child.size] + child.number for child in children]
        number = necklaces.after(_least_rotation(word))
        if n == 0:
            number += sum(map(self.weightless, range(self.cls.low, len(word))))
        return _Ranked(self.cls, n, number, [])

    def unpack(self, whole: _Ranked) -> tuple[Any, list[_Ranked]]:
        n, number, length = whole.size, whole.number, self.cls.low
        while n == 0 and number >= self.weightless(length):
            number -= self.weightless(length)
            length += 1
        necklaces = self.necklaces(n, length)
        children = []
        for letter in necklaces.word(number):
            size = necklaces.size(letter) if n else 0
            children.append(
                _Ranked(self.cls.item, size, letter - necklaces.starts[size], [])
            )
        return None, children

    def assemble(self, node: Any, children: list[Any]) -> Any:
        return (self.cls.tag, *_least_rotation(children))
