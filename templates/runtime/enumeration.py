"""Lists and numbers the structures of one size. Weights play no part."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from typing import Any

from .classes import _Class, _Rule
from .draw import _LOCK, _SIZE_LIMIT, SizeError, Structure
from .numbering import (
    _CollectionNumbering,
    _Numbering,
    _PlainTables,
    _Ranked,
    _RuleNumbering,
)
from .numbering_symmetric import _NecklaceNumbering, _SetNumbering
from .sizes import _sizes_between
from .specification import _START, _TOKENS

_PLAIN = _PlainTables()


def structures(n: int) -> Iterator[Structure]:
    """Every structure of size `n`, in the order of `rank`."""
    return (unrank(n, i) for i in range(_how_many(n)))


def unrank(n: int, i: int) -> Structure:
    """Structure `i`, from 0, of size `n`. Each token has one fixed text."""
    if not 0 <= operator.index(i) < _how_many(n):
        raise IndexError(f"there is no structure of that rank at size {n}")
    labels: list[int] = []
    labels += range(1, n + 1)  # only: labelled
    pending = [_Ranked(_START, n, i, labels)]
    nodes = []
    with _LOCK:
        while pending:
            numbering = _numbering(pending[-1].cls)
            node, children = numbering.unpack(pending.pop())
            nodes.append((numbering, node, len(children)))
            pending += children
    values: list[Structure] = []
    for numbering, node, arity in reversed(nodes):
        base = len(values) - arity
        values[base:] = [numbering.assemble(node, values[base:])]
    return values[0]


def rank(structure: Structure) -> int:
    """The `i` for which `unrank` gives this structure, the text of tokens aside."""
    try:
        pending: list[tuple[_Class, Any]] = [(_START, structure)]
        nodes = []
        ranked: list[_Ranked] = []
        with _LOCK:
            while pending:
                cls, value = pending.pop()
                children = _numbering(cls).children(value)
                nodes.append((cls, value, len(children)))
                pending += children
            for cls, value, arity in reversed(nodes):
                base = len(ranked) - arity
                ranked[base:] = [_numbering(cls).pack(value, ranked[base:])]
        # The way back checks all else: literals, labels, order and distinctness.
        if _same_shape(structure, unrank(ranked[0].size, ranked[0].number)):
            return ranked[0].number
    except (LookupError, TypeError, ValueError):
        pass
    raise ValueError("not a structure of this specification")


def _how_many(n: int) -> int:
    if operator.index(n) > _SIZE_LIMIT:
        raise SizeError(f"sizes are limited to {_SIZE_LIMIT:,}")
    with _LOCK:
        return _PLAIN.of(_START)[n] if _sizes_between(n, n) else 0


def _same_shape(given: Any, known: Structure) -> bool:
    pending: list[tuple[Any, Any]] = [(given, known)]
    while pending:
        left, right = pending.pop()
        if type(left) is not type(right):
            return False
        if type(right) is not tuple:
            if left != right:
                return False
        elif len(left) != len(right):
            return False
        elif right[0] in _TOKENS and type(left[1]) is str:
            pending += zip((left[0], *left[2:]), (right[0], *right[2:]))
        else:
            pending += zip(left, right)
    return True


def _numbering(cls: Any) -> _Numbering:
    if cls not in _PLAIN.numberings:
        kind: Any = _RuleNumbering if isinstance(cls, _Rule) else _CollectionNumbering
        if hasattr(cls, "inner"):  # only: point
            kind = _PointNumbering
        if hasattr(cls, "right"):  # only: hadamard
            kind = _HadamardNumbering
        if getattr(cls, "tag", "Seq") != "Seq":  # only: symmetric
            kind = _NecklaceNumbering if cls.tag == "Cyc" else _SetNumbering
        _PLAIN.numberings[cls] = kind(cls, _PLAIN)
    return _PLAIN.numberings[cls]


class _PointNumbering(_Numbering):
    def __init__(self, cls: Any, tables: _PlainTables) -> None:
        self.cls = cls

    def children(self, value: Any) -> Sequence[tuple[_Class, Any]]:
        return [(self.cls.inner, value[2])]

    def pack(self, value: Any, children: list[_Ranked]) -> _Ranked:
        _, size, number, labels = children[0]
        return _Ranked(self.cls, size, number * size + operator.index(value[1]), labels)

    def unpack(self, whole: _Ranked) -> tuple[Any, list[_Ranked]]:
        number, mark = divmod(whole.number, whole.size)
        return mark, [_Ranked(self.cls.inner, whole.size, number, whole.labels)]

    def assemble(self, node: Any, children: list[Any]) -> Any:
        return ("Point", node, *children)


class _HadamardNumbering(_Numbering):
    def __init__(self, cls: Any, tables: _PlainTables) -> None:
        self.cls, self.rights = cls, tables.of(cls.right)

    def children(self, value: Any) -> Sequence[tuple[_Class, Any]]:
        return [(self.cls.left, value[1]), (self.cls.right, value[2])]

    def pack(self, value: Any, children: list[_Ranked]) -> _Ranked:
        left, right = children
        number = left.number * self.rights[left.size] + right.number
        return _Ranked(self.cls, left.size, number, [])

    def unpack(self, whole: _Ranked) -> tuple[Any, list[_Ranked]]:
        numbers = divmod(whole.number, self.rights[whole.size])
        sides = zip((self.cls.left, self.cls.right), numbers)
        return None, [_Ranked(cls, whole.size, number, []) for cls, number in sides]

    def assemble(self, node: Any, children: list[Any]) -> Any:
        return ("Hadamard", *children)
