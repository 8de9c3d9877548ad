"""Draws among the shapes whose text a lexer reads back."""

from __future__ import annotations

import warnings
from collections import Counter
from random import Random

from ..core.collector import _CollectorPause
from ..core.draw import _Draw
from ..core.sampler import _ShapeDraw
from ..core.sizes import _Window
from ..core.values import Tokens, _Value
from .restricted import _RestrictedSampler
from .spelling import _SearchingLexicon

# Shapes are drawn until they hold so many tokens, within these numbers of tries.
_SHAPE_BUDGET = 50_000
_FEWEST_SHAPES = 5
_MOST_SHAPES = 1000


class _Hopeless:
    """Draws shapes of sizes at which the compiler found that none has a text."""

    def __init__(self, shape: _ShapeDraw) -> None:
        self.shape = shape

    def __call__(self, draw: _Draw) -> _Value:
        return self.shape(draw)


class _RespellingSampler(_RestrictedSampler):
    """Draws again until a shape has a text, which keeps those equally likely."""

    lexicon: _SearchingLexicon

    def shapes(
        self, window: _Window, method: str, certified: bool, tokens: Tokens | None
    ) -> _ShapeDraw:
        shape = super().shapes(window, method, certified, tokens)
        source = self.source(tokens)
        return (
            shape if not source or source.sizes.between(*window) else _Hopeless(shape)
        )

    def complete(self, shape: _ShapeDraw, draw: _Draw, tokens: Tokens | None) -> _Value:
        faults: Counter[str] = Counter()
        tries, spent = 0, _SHAPE_BUDGET if isinstance(shape, _Hopeless) else 0
        with _CollectorPause():
            while True:
                structure = self.decoration.finish(shape(draw), draw)
                rng = Random(draw.rng.getrandbits(64))
                spelled = self.lexicon.spell(structure, rng, tokens or {})
                if not spelled.fault:
                    return draw.builder.finish(spelled.structure)
                faults[spelled.fault] += 1
                tries, spent = tries + 1, spent + spelled.tokens
                if tries >= (_MOST_SHAPES if spent < _SHAPE_BUDGET else _FEWEST_SHAPES):
                    break
        ((commonest, _),) = faults.most_common(1)
        message = "found no sample of this size that the lexer reads back; it misreads "
        warnings.warn(message + commonest, RuntimeWarning, stacklevel=4)
        return draw.builder.finish(structure)
