"""Text straight from a draw's streams, with no structure built."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import groupby, repeat
from operator import add
from typing import Union

from ..core.building import _Builder
from ..core.draw import _Stream
from ..core.lexicon import _Lexicon
from ..core.rules import _Blank
from ..core.values import _Value

# A child's pieces are joined by its parent, unless it has more.
_FEW_PIECES = 6
_LONGEST_COPIED = 400
# Stands on both sides of the number of a text that was set aside.
_ASIDE = "\udffe"

_TextPiece = Union[str, _Stream]


class _Joiner:
    """Makes streams of text for nodes. Each atom's text ends with the `boundary`."""

    def __init__(
        self, boundary: str, shortened: Callable[[str], str] | None = None
    ) -> None:
        self.boundary, self.shortened = boundary, shortened
        self.pieces: dict[_Stream, list[_TextPiece]] = {}

    def stream(
        self,
        parts: Sequence[object],
        sources: Sequence[_Stream],
        fillings: Mapping[str | None, _Stream],
    ) -> _Stream:
        """A part that is no literal and no token takes the next of the `sources`."""
        pieces: list[_TextPiece] = []
        children = iter(sources)
        for part in parts:
            if isinstance(part, str):
                pieces.append(part + self.boundary)
            elif isinstance(part, _Blank):
                pieces += fillings[part.token], self.boundary
            elif type(child := next(children)) is repeat:
                pieces.append(next(child))
            else:
                pieces += self.pieces.get(child) or [child]
        return self.joined(pieces)

    def joined(self, pieces: list[_TextPiece]) -> _Stream:
        merged: list[_TextPiece] = []
        for is_fixed, alike in groupby(filter(None, pieces), lambda x: type(x) is str):
            run = list(alike)
            merged += ["".join(map(str, run))] if is_fixed else run
        streams = [repeat(each) if isinstance(each, str) else each for each in merged]
        if len(streams) < 2:
            return streams[0] if streams else repeat("")
        stream: _Stream
        stream = map("".join, zip(*streams)) if streams[2:] else map(add, *streams)
        if self.shortened:
            stream = map(self.shortened, stream)
        if len(merged) <= _FEW_PIECES:
            self.pieces[stream] = merged
        return stream


class _TextBuilder(_Builder):
    """Gives a draw's text. Under a method that builds by streams, no tuple is made.

    A long text is set aside, so that the nodes above it do not copy it over and over.
    """

    def __init__(self, lexicon: _Lexicon, direct: bool) -> None:
        super().__init__(direct=direct)
        self.lexicon = lexicon
        self.aside: list[str] = []

    def take_over(self) -> None:
        if self.direct and not self.join:
            self.join = _Joiner(self.lexicon.boundary, self.shortened).stream

    def shortened(self, text: str) -> str:
        if len(text) <= _LONGEST_COPIED:
            return text
        self.aside.append(text)
        return f"{_ASIDE}{len(self.aside) - 1}{_ASIDE}"

    def finish(self, value: _Value) -> _Value:
        if not self.join:
            return self.lexicon.text_of(value, has_numbers=False)
        # The streams and this builder refer to each other.
        self.join = None
        done: list[str] = []
        pending = [value]
        while pending:
            parts = pending.pop().split(_ASIDE)
            parts[1::2] = [self.aside[int(number)] for number in parts[1::2]]
            done.append(parts[0])
            pending += parts[:0:-1]
        return self.lexicon.without_boundaries("".join(done))
