"""The canonical order: Python's own order of tuples, at any depth."""

from __future__ import annotations

import sys
from contextlib import suppress
from functools import cmp_to_key

from ..core.values import _Value

_FlatKey = tuple[object, ...]


def _flat_key(value: _Value) -> _FlatKey:
    """A key for a structure, which is safe to hash at any depth."""
    parts, pending = [], [value]
    while pending:
        part = pending.pop()
        if type(part) is tuple:
            pending += part
            part = (len(part),)
        parts.append(part)
    return tuple(parts)


def _compares_safely() -> bool:
    """Python's own comparisons are quick, and give up before the stack overflows."""
    return sys.getrecursionlimit() <= 5000


def _compare(left: _Value, right: _Value) -> int:
    """Below, at or above 0 as `left` comes before, equals or comes after `right`."""
    pending = [(left, right)]
    while pending:
        left, right = pending.pop()
        if left is right:
            continue
        if type(left) is tuple:
            pending.append((len(left), len(right)))
            pending += reversed(list(zip(left, right)))
        elif left != right:
            return -1 if left < right else 1
    return 0


def _in_order(items: list[_Value]) -> list[_Value]:
    if _compares_safely():
        try:
            return sorted(items)
        except RecursionError:
            pass
    return sorted(items, key=cmp_to_key(_compare))


def _least_rotation(items: list[_Value]) -> list[_Value]:
    first = None
    if _compares_safely():
        with suppress(RecursionError):
            first = _least_start(items)
    if first is None:
        first = _least_start(list(map(cmp_to_key(_compare), items)))
    return items[first:] + items[:first]


def _least_start(items: list[_Value]) -> int:
    """In linear time: two rotations compete, and the loser skips ahead."""
    length = len(items)
    first, other, matched = 0, 1, 0
    while other < length and matched < length:
        # Negative indices go round the end.
        ours, theirs = items[first + matched - length], items[other + matched - length]
        if ours == theirs:
            matched += 1
            continue
        # No rotation that starts inside the loser's matched stretch can be least.
        if ours > theirs:
            first = max(first + matched + 1, other)
            other = first + 1
        else:
            other += matched + 1
        matched = 0
    return first
