"""Draws among the shapes whose texts can meet `@same`, `@unique` and `@refer`."""

from __future__ import annotations

import warnings
from collections import Counter
from functools import partial
from random import Random

from ..core.collector import _CollectorPause
from ..core.draw import _Draw
from ..core.sampler import _Sampler, _ShapeDraw
from ..core.sizes import _Window
from ..core.values import SizeError, Tokens, _Value
from .context import _Context, _Mended, _TextsInContext
from .restricted import _RestrictedSampler

# Shapes are drawn until so many nodes and texts are tried, within these numbers.
_CONTEXT_BUDGET = 500_000
_FEWEST_CONTEXT_TRIES = 10
_MOST_CONTEXT_TRIES = 5000
# How often the texts of one shape are chosen anew, within so many nodes in all.
_FRESH_STARTS = 30
_FRESH_NODES = 10_000
# How often the lexer may change texts, and the context then mend them.
_MENDING_ROUNDS = 20


class _ContextSampler(_RestrictedSampler):
    """Draws again until a shape meets the context, which keeps those equally likely."""

    context: _Context

    def within(self, context: _Context) -> _ContextSampler:
        self.context = context
        return self

    def source(self, tokens: Tokens | None) -> _Sampler | None:
        # The user's writer may have more texts than the compiler counted on.
        is_counted = not self.context.few.keys().isdisjoint(tokens or ())
        return None if is_counted else super().source(tokens)

    def shapes(
        self, window: _Window, method: str, certified: bool, tokens: Tokens | None
    ) -> _ShapeDraw:
        if self.context.restricting and (source := self.source(tokens)):
            try:
                source.sizes.window(window, 0)
            except SizeError as error:
                unmet = (self.context.directives[x] for x in self.context.restricting)
                raise SizeError(f"under {' and '.join(unmet)}, {error}") from None
        return super().shapes(window, method, certified, tokens)

    def mend(self, structure: _Value, rng: Random | None, given: Tokens) -> _Value:
        with _CollectorPause():
            return self.settle(structure, rng, given).structure

    def in_context(
        self, structure: _Value, rng: Random | None, given: Tokens
    ) -> _Mended:
        """Other texts get a chance before a shape is given up, if they could help."""
        context = self.context
        texts = partial(_TextsInContext, context, rng, self.lexicon.writers, given)
        outcome = context.mend(structure, texts())
        if outcome.structure is None and rng and context.has_dead_ends:
            for _ in range(min(_FRESH_STARTS, _FRESH_NODES // _nodes_in(structure))):
                if (fresh := context.mend(structure, texts(afresh=True))).structure:
                    return fresh
        return outcome

    def settle(self, structure: _Value, rng: Random | None, given: Tokens) -> _Mended:
        """The context and the lexer take turns until neither changes a text.

        If it is the lexer that finds none, no directive is unmet.
        """
        is_spelled = False
        for _ in range(_MENDING_ROUNDS):
            outcome = self.in_context(structure, rng, given)
            mended = outcome.structure
            if mended is None or (is_spelled and mended is structure):
                return outcome
            structure, is_spelled = self.lexicon.respell(mended, rng, given), True
            if structure is mended:
                return outcome
            if structure is None:
                break
        return _Mended(None)

    def complete(self, shape: _ShapeDraw, draw: _Draw, tokens: Tokens | None) -> _Value:
        given = tokens or {}
        unmet: Counter[int | None] = Counter()
        tries, spent, misread = 0, 0, None
        with _CollectorPause():
            while tries < (
                _MOST_CONTEXT_TRIES
                if spent < _CONTEXT_BUDGET
                else _FEWEST_CONTEXT_TRIES
            ):
                structure = self.decoration.finish(shape(draw), draw)
                rng = Random(draw.rng.getrandbits(64))
                outcome = self.settle(structure, rng, given)
                if outcome.structure is not None:
                    return draw.builder.finish(outcome.structure)
                unmet[outcome.unmet] += 1
                misread = structure if outcome.unmet is None else misread
                tries, spent = tries + 1, spent + _nodes_in(structure) + outcome.tries
        if misread and (mended := self.in_context(misread, draw.rng, given).structure):
            message = "found no sample of this size that the lexer reads back"
            warnings.warn(message, RuntimeWarning, stacklevel=4)
            return draw.builder.finish(mended)
        directive = self.context.directives[unmet.most_common(1)[0][0] or 0]
        raise SizeError(f"none of {tries:,} shapes of this size could meet {directive}")


def _nodes_in(structure: _Value) -> int:
    nodes = [structure]
    for node in nodes:
        nodes += [part for part in node if type(part) is tuple]
    return len(nodes)
