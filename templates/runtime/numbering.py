"""Numbers the structures of one size, a node at a time: rules and ordered rows."""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from random import Random
from typing import Any, NamedTuple

from .classes import _LABEL, _Alternative, _Blank, _Class, _Rule
from .labelled import _sets
from .sequences import _Collection, _sequences
from .series import _NOTHING, _Series, _Tables
from .specification import _TOKENS


class _Ranked(NamedTuple):
    """Structure `number` of those of `cls` and `size`, on these ascending labels."""

    cls: _Class
    size: int
    number: int
    labels: list[int]


class _PlainTables(_Tables):
    """Exact counts in which every structure counts once, whatever its weight."""

    def __init__(self) -> None:
        super().__init__(exact=True)
        self.numberings: dict[_Class, _Numbering] = {}

    def of(self, cls: _Class) -> _Series:
        if not isinstance(cls, _Rule):
            return super().of(cls)
        return self.remember(cls, lambda: self.plain(cls))

    def plain(self, rule: _Rule) -> _Series:
        def terms(n: int) -> list[Any]:
            return [
                (_own_labellings(a, n), None, self.product(a.children), n - a.atoms)
                for a in rule.alternatives.values()
            ]

        return _Series(rule.least, rule.most, terms)

    def deeper(self, times: int) -> _Tables:
        return self


def _own_labellings(alternative: _Alternative, n: int) -> int:
    """The ways to fill the alternative's own places for labels, in size `n`."""
    fixed = getattr(alternative, "boxed", False)
    free = alternative.parts.count(_LABEL) - fixed
    return math.perm(max(0, n - fixed), free)


def _subset_number(ascending: Iterable[int]) -> int:
    """The combinatorial number system."""
    return sum(math.comb(member, k) for k, member in enumerate(ascending, 1))


def _numbered_subset(number: int, length: int, universe: int) -> list[int]:
    members = []
    for k in range(length, 0, -1):
        # Members are often close together, so the search starts near the last one.
        gap = 1
        while math.comb(max(k - 1, universe - gap), k) > number:
            gap *= 2
        low = max(k - 1, universe - gap) if k > 1 else number
        while k > 1 and universe - low > 1:
            middle = (low + universe) // 2
            if math.comb(middle, k) <= number:
                low = middle
            else:
                universe = middle
        members.append(universe := low)
        number -= math.comb(low, k)
    return members[::-1]


class _Numbering:
    """Between one node's number and its children's."""

    def children(self, value: Any) -> Sequence[tuple[_Class, Any]]:
        raise NotImplementedError

    def pack(self, value: Any, children: list[_Ranked]) -> _Ranked:
        raise NotImplementedError

    def unpack(self, whole: _Ranked) -> tuple[Any, list[_Ranked]]:
        """What `assemble` needs to know of the node itself, and its children."""
        raise NotImplementedError

    def assemble(self, node: Any, children: list[Any]) -> Any:
        raise NotImplementedError


class _Slot(NamedTuple):
    """The next child of a row, and the table of all that follows it.

    An `optional` child may be absent. An `anchored` one has the least label left.
    """

    cls: _Class
    rest: _Series
    optional: bool = False
    anchored: bool = False


def _blocks(
    tables: _Tables, slot: _Slot, n: int, labelled: bool
) -> Iterator[tuple[int, int]]:
    """Each size that the slot's child can have, with the number of such rows."""
    own, rest, anchored = tables.of(slot.cls), slot.rest, slot.anchored
    first, last = max(own.least, n - rest.most), min(own.most, n - rest.least)
    for k in range(int(first), int(last) + 1):
        shares = math.comb(n - anchored, k - anchored) if labelled else 1
        yield k, shares * own[k] * rest[n - k]


def _pack_row(
    tables: _Tables, slots: Iterable[_Slot], children: list[_Ranked]
) -> tuple[int, int, list[int]]:
    """The size, number and labels of some children in a row."""
    n = size = sum(child.size for child in children)
    pool = labels = sorted(label for child in children for label in child.labels)
    number = 0
    for child, slot in zip(children, slots):
        number += slot.optional and n == 0
        for k, block in _blocks(tables, slot, n, bool(pool)):
            if k == child.size:
                break
            number += block
        taken = set(child.labels)
        free = pool[slot.anchored :]
        share = _subset_number(i for i, label in enumerate(free) if label in taken)
        pool = [label for label in pool if label not in taken]
        n -= child.size
        own = share * tables.of(slot.cls)[child.size] + child.number
        number += own * slot.rest[n]
    return size, number, labels


def _unpack_row(
    tables: _Tables, slots: Iterable[_Slot], n: int, number: int, pool: list[int]
) -> list[_Ranked]:
    children = []
    for slot in slots:
        if slot.optional and n == 0:
            if number == 0:
                break
            number -= 1
        blocks = _blocks(tables, slot, n, bool(pool))
        size, block = next(blocks)
        while number >= block:
            number -= block
            size, block = next(blocks)
        n -= size
        own, number = divmod(number, slot.rest[n])
        share, own = divmod(own, tables.of(slot.cls)[size])
        labels, pool = pool[: slot.anchored], pool[slot.anchored :]
        if pool:
            places = _numbered_subset(share, size - len(labels), len(pool))
            labels += [pool.pop(place - i) for i, place in enumerate(places)]
        children.append(_Ranked(slot.cls, size, own, labels))
    return children


class _RuleNumbering(_Numbering):
    """By alternative, then by the node's own labels, then by its row of children."""

    def __init__(self, rule: _Rule, tables: _Tables) -> None:
        self.rule, self.tables = rule, tables
        self.choices = list(rule.alternatives.values())
        self.positions = {tag: i for i, tag in enumerate(rule.alternatives)}
        self.starts: dict[int, list[int]] = {}
        self.rows: dict[_Alternative, list[_Slot]] = {}
        blanks = (p for a in self.choices for p in a.parts if isinstance(p, _Blank))
        self.texts = {b: _TOKENS[b.token](Random(0)) for b in blanks if b.token}

    def offsets(self, n: int) -> list[int]:
        if n not in self.starts:
            terms = self.tables.of(self.rule).terms(n)
            blocks = (ways * table[m] for ways, _, table, m in terms)
            self.starts[n] = list(accumulate(blocks, initial=0))
        return self.starts[n]

    def row(self, alternative: _Alternative) -> list[_Slot]:
        if alternative not in self.rows:
            slots: list[_Slot] = []
            rest = _NOTHING
            for child in reversed(alternative.children):
                slots.append(_Slot(child, rest))
                table = self.tables.of(child)
                rest = self.tables.pairs(table, rest) if len(slots) > 1 else table
            self.rows[alternative] = slots[::-1]
        return self.rows[alternative]

    def children(self, value: Any) -> Sequence[tuple[_Class, Any]]:
        return self.rule.split(value)[1]

    def pack(self, value: Any, children: list[_Ranked]) -> _Ranked:
        position = 0 if None in self.positions else self.positions[value[0]]
        chosen = self.choices[position]
        size, number, labels = _pack_row(self.tables, self.row(chosen), children)
        rows = self.tables.product(chosen.children)[size]
        parts = (value,) if chosen.tag is None else value[1:]
        own = [part for part, kind in zip(parts, chosen.parts) if kind is _LABEL]
        digits = 0
        for i, label in reversed(list(enumerate(own))):
            labels.insert(place := bisect(labels, label), label)
            if i or not getattr(chosen, "boxed", False):
                digits = digits * len(labels) + place
        size += chosen.atoms
        number += self.offsets(size)[position] + digits * rows
        return _Ranked(self.rule, size, number, labels)

    def unpack(self, whole: _Ranked) -> tuple[Any, list[_Ranked]]:
        offsets = self.offsets(whole.size)
        position = bisect(offsets, whole.number) - 1
        chosen = self.choices[position]
        size = whole.size - chosen.atoms
        rows = self.tables.product(chosen.children)[size]
        digits, number = divmod(whole.number - offsets[position], rows)
        pool, parts = whole.labels[:], list(chosen.parts)
        for i, part in enumerate(parts):
            if i == 0 and getattr(chosen, "boxed", False):
                parts[i] = pool.pop()
            elif part is _LABEL:
                digits, place = divmod(digits, len(pool))
                parts[i] = pool.pop(place)
            elif isinstance(part, _Blank):
                parts[i] = self.texts[part]
        children = _unpack_row(self.tables, self.row(chosen), size, number, pool)
        return (chosen, parts), children

    def assemble(self, node: Any, children: list[Any]) -> Any:
        chosen, parts = node
        for place, child in zip(chosen.places, children):
            parts[place] = child
        return parts[0] if chosen.tag is None else (chosen.tag, *parts)


class _CollectionNumbering(_Numbering):
    """Sequences, and the labelled sets and cycles, which are rows too."""

    def __init__(self, cls: _Collection, tables: _Tables) -> None:
        self.cls, self.tables, self.item = cls, tables, tables.of(cls.item)

    def longest(self, n: int) -> float:
        """The upper bound, or none where size `n` cannot pass it: tables are shared."""
        is_slack = self.item.least and self.cls.high >= n // self.item.least
        return math.inf if is_slack else self.cls.high

    def slots(self, n: int) -> Iterator[_Slot]:
        tag, low, high = self.cls.tag, self.cls.low, self.longest(n)
        anchored = tag != "Seq"
        while high > 0:
            optional, low, high = low == 0, max(0, low - 1), high - 1
            rest = _sequences
            if tag == "Set":  # only: keyed
                rest = _sets
            table = rest(self.tables, self.item, low, high)
            yield _Slot(self.cls.item, table, optional, anchored)
            anchored = tag == "Set"

    def children(self, value: Any) -> Sequence[tuple[_Class, Any]]:
        return self.cls.split(value)[1]

    def pack(self, value: Any, children: list[_Ranked]) -> _Ranked:
        slots = self.slots(sum(child.size for child in children))
        return _Ranked(self.cls, *_pack_row(self.tables, slots, children))

    def unpack(self, whole: _Ranked) -> tuple[Any, list[_Ranked]]:
        return None, _unpack_row(self.tables, self.slots(whole.size), *whole[1:])

    def assemble(self, node: Any, children: list[Any]) -> Any:
        return (self.cls.tag, *children)
