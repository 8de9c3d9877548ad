"""Edits that keep a structure within its grammar, for shrinking and for mutation."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import cache
from random import Random

from ...core.sampler import _Sampler
from ...core.values import Tokens, _Value
from ..terminals import _Terminals
from .anatomy import _Anatomy, _dissected
from .simplest import _Simplest


@cache
def _usual_simplest(sampler: _Sampler) -> _Simplest:
    return _Simplest(sampler, None)


class _Editor:
    """`terminals` know each token's texts, except where the user gave `tokens`."""

    def __init__(
        self, sampler: _Sampler, terminals: _Terminals | None, tokens: Tokens | None
    ) -> None:
        grammar = sampler.grammar
        self.sampler, self.start = sampler, grammar.start
        self.terminals, self.tokens = terminals, tokens or {}
        self.simplest = (
            _Simplest(sampler, tokens) if tokens else _usual_simplest(sampler)
        )
        # Whether an edit can leave labels or collections out of their order.
        self.needs_order = grammar.is_labelled or any(
            cls.tag not in ("", "Seq") for cls in grammar.written
        )

    def dissected(self, structure: _Value) -> _Anatomy:
        return _dissected(self.start, structure)

    def allows(self, tag: str, text: str) -> bool:
        """Whether a token can have a text that its writer did not give."""
        terminals = self.terminals
        return tag not in self.tokens and bool(
            terminals and terminals.allows(tag, text)
        )

    def mended(self, structure: _Value, rng: Random | None) -> _Value:
        return self.sampler.mend(structure, rng, self.tokens)

    def replaced(self, anatomy: _Anatomy, i: int, value: _Value) -> _Value:
        """The whole with `value` for node `i`, or None if that is no structure."""
        if not self.needs_order:
            return anatomy.replaced(i, value)
        whole = anatomy.replaced(i, self.labelled(anatomy, i, value))
        return _Anatomy(self.start, whole).canonical()

    def labelled(self, anatomy: _Anatomy, i: int, value: _Value) -> _Value:
        """Put new labels just above those of node `i`, falling from the root down.

        The largest label of a differential node is then still the largest.
        """
        nodes = [i, *anatomy.below(i)]
        largest = max((x for j in nodes for x in anatomy.labels(j)), default=0)
        fresh = (largest + 1 / number for number in range(2, sys.maxsize))
        return _with_leaves(value, lambda leaf: next(fresh) if leaf is None else leaf)


def _with_leaves(value: _Value, change: Callable[[_Value], _Value]) -> _Value:
    """With each part that is no node changed, from the first to the last."""
    order: list[_Value] = []
    pending = [value]
    while pending:
        if type(part := pending.pop()) is tuple:
            pending += part[:0:-1]
        order.append(part if type(part) is tuple else change(part))
    done: list[_Value] = []
    for part in reversed(order):
        if type(part) is tuple:
            part = (part[0], *[done.pop() for _ in part[1:]])
        done.append(part)
    return done[0]
