"""Dijkstra's shunting yard, which makes a tree from operators and operands in a row.

As in ANTLR, earlier alternatives bind tighter, and operators group to the left.
"""

from __future__ import annotations

from typing import NamedTuple

from ...core.values import _Value


class _Operator(NamedTuple):
    """An alternative of this `rank`, with or without an operand on either side."""

    tags: tuple[str | None, ...]
    rank: int
    has_left: bool
    has_right: bool

    def node(self, parts: list[_Value]) -> _Value:
        for tag in filter(None, self.tags):
            parts = [(tag, *parts)]
        return parts[0]

    def applied(self, values: list[_Value]) -> _Value:
        """The pending operators and, unless one more is due, the latest operand.

        The first of the `values` is just that, for the row up to this alternative.
        """
        if self.has_left:
            pending, values[0] = _reduced(values[0], self.rank)
        else:
            pending = values.pop(0)
        if self.has_right:
            return _PendingOperator(pending, self, values)
        return pending, self.node(values)


class _PendingOperator(NamedTuple):
    """One that lacks the last of its `parts`, on top of those `below` it."""

    below: _PendingOperator | None
    operator: _Operator
    parts: list[_Value]


def _reduced(
    operand: tuple[_PendingOperator | None, _Value], rank: int
) -> tuple[_PendingOperator | None, _Value]:
    """Give the operand to the pending operators that bind as tightly as `rank`."""
    pending, value = operand
    while pending and pending.operator.rank <= rank:
        value = pending.operator.node([*pending.parts, value])
        pending = pending.below
    return pending, value
