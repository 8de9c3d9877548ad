"""Shrinks the text of one token."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache

from .simplest import _plainness

# An escape such as \u00e9 can only go as a whole, wherever it starts.
_LONGEST_ESCAPE = 6
# Texts up to this length are worked over more finely.
_SHORT_TEXT = 64


def _plainest_text(
    text: str, drawn: Sequence[str], accepts: Callable[[str], bool]
) -> str:
    """Where accepted edits lead. `drawn` are other texts, the plainest first."""
    accepts = cache(accepts)
    by_length = {len(each): each for each in reversed(drawn)}
    for other in [*drawn[:3], *sorted(by_length.values(), key=len)[:8]]:
        if len(other) <= len(text) and _plainness(other) < _plainness(text):
            text = other if accepts(other) else text
    text = _with_fewer_characters(text, accepts)
    return _with_plain_characters(text, accepts) if len(text) <= _SHORT_TEXT else text


def _with_fewer_characters(text: str, accepts: Callable[[str], bool]) -> str:
    """Delete stretches of one width after another, each about half the last."""
    width = len(text)
    while width:
        is_fine = width <= _LONGEST_ESCAPE and len(text) <= _SHORT_TEXT
        start = 0
        while start < len(text) - (width - 1) * is_fine:
            if accepts(shorter := text[:start] + text[start + width :]):
                text = shorter
            else:
                start += 1 if is_fine else width
        if width > _LONGEST_ESCAPE:
            width = max(width // 2, _LONGEST_ESCAPE)
        else:
            width -= 1
    return text


def _with_plain_characters(text: str, accepts: Callable[[str], bool]) -> str:
    for place, character in enumerate(text):
        for plain in "01" if character in "0123456789" else "abcA":
            other = text[:place] + plain + text[place + 1 :]
            if _plainness(plain) < _plainness(character) and accepts(other):
                text = other
                break
    return text
