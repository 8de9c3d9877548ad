"""Draws from a second grammar, which lacks most of the shapes that have no text."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from ..core.draw import _Draw
from ..core.sampler import _Sampler, _ShapeDraw
from ..core.sizes import _Window
from ..core.values import Tokens, _Value


def _without_marks(structure: _Value, marker: str) -> _Value:
    """With each tag cut at the `marker`. A node that is left with none is spliced.

    So is the sequence inside such a node, if a star follows the marker.
    """
    nodes: list[list[_Value]] = [[]]
    pending = [structure]
    while pending:
        part = pending.pop()
        if part is pending:
            node = nodes.pop()
            nodes[-1].append(tuple(node))
        elif type(part) is tuple:
            tag, _, note = part[0].partition(marker)
            if tag:
                nodes.append([tag])
                pending.append(pending)
            elif note[0] == "*":
                part = part[1]
            pending += part[:0:-1]
        else:
            nodes[-1].append(part)
    return nodes[0][0]


class _RestrictedSampler(_Sampler):
    """Where it can, it takes shapes from the `restricted` sampler, which gives each
    its own weight. What that one's grammar adds to a tag starts with `marker`."""

    restricted: Callable[[], _Sampler] | None = None
    marker = ""

    def restricted_to(self, make: Callable[[], _Sampler], marker: str) -> _Sampler:
        self.restricted, self.marker = cache(make), marker
        return self

    def source(self, tokens: Tokens | None) -> _Sampler | None:
        """The restricted sampler, unless the user's writers bring lost shapes back."""
        is_restored = not self.lexicon.unspellable.isdisjoint(tokens or ())
        return None if self.restricted is None or is_restored else self.restricted()

    def shapes(
        self, window: _Window, method: str, certified: bool, tokens: Tokens | None
    ) -> _ShapeDraw:
        source = self.source(tokens)
        if source is None or not source.sizes.between(*window):
            return super().shapes(window, method, certified, tokens)
        if method not in source.policy.methods:
            method = "auto"
        marked = source.shapes(
            source.sizes.window(window, 0), method, certified, tokens
        )

        def shape(draw: _Draw) -> _Value:
            draw.sizes = source.sizes
            return _without_marks(marked(draw), self.marker)

        return shape
