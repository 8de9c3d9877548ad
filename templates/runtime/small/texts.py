"""Small draws as text, with no structure built."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import repeat
from operator import add
from typing import Union

from ..core.draw import _Node, _Stream
from ..core.lexicon import _Lexicon
from ..core.rules import _Alternative, _Blank
from ..core.series import _Product, _Series
from ..core.tokens import _Fillings
from ..core.values import _Value
from .method import _SmallSizes, _Workshops
from .supplies import _evenly_among, _run_of, _Supply
from .tables import _SmallTables
from .workshop import _Workshop

# Like a sequence, it only puts its children side by side.
_SIDE_BY_SIDE = _Node()
# A child's pieces are joined by its parent, unless it has more.
_FEW_PIECES = 6

_TextPiece = Union[str, _Stream]


class _TextWorkshop(_Workshop):
    """For rules and sequences. Each atom's text ends with the lexicon's boundary."""

    def __init__(self, tables: _SmallTables, lexicon: _Lexicon) -> None:
        super().__init__(tables)
        self.lexicon, self.boundary = lexicon, lexicon.boundary
        self.fillings = _Fillings(lexicon.writers)
        self.pieces: dict[_Stream, list[_TextPiece]] = {}
        self.forms: dict[_Node, str] = {}

    def prepare(self, key: bytes, size: int) -> None:
        self.fillings.source.restart(key)

    def holder(self, series: _Series) -> _Node | None:
        return None if isinstance(series, _Product) else _SIDE_BY_SIDE

    def listed(self, runs: Sequence[Sequence[_Value]], is_run: bool) -> _Supply:
        atoms = (self.lexicon.texts_of(("", *run), False) for run in runs)
        texts = [self.boundary.join([*each, ""]) for each in atoms]
        return _Supply(_evenly_among(texts, self.octets))

    def form(self, node: _Alternative) -> str:
        """The node's text, with a `%s` for each child and each token."""
        if node not in self.forms:
            texts = []
            for part in node.parts:
                texts.append(part.replace("%", "%%") if isinstance(part, str) else "%s")
                texts.append(self.boundary if isinstance(part, (str, _Blank)) else "")
            self.forms[node] = "".join(texts)
        return self.forms[node]

    def make(self, node: _Node, children: list[_Value]) -> _Value:
        if not isinstance(node, _Alternative):
            return "".join(children)
        tokens = [next(self.fillings[name]) for name in node.blanks]
        return self.form(node) % (*children, *tokens)

    def made(self, node: _Node, children: Sequence[_Supply]) -> _Stream:
        if any(child.is_run for child in children):
            if isinstance(node, _Alternative):
                return map(self.form(node).__mod__, _run_of(children))
            return map("".join, _run_of(children))
        pieces: list[_TextPiece] = []
        sources = iter([child.stream for child in children])
        for part in node.parts if isinstance(node, _Alternative) else children:
            if isinstance(part, str):
                pieces.append(part + self.boundary)
            elif isinstance(part, _Blank):
                pieces += self.fillings[part.token], self.boundary
            elif type(source := next(sources)) is repeat:
                pieces.append(next(source))
            else:
                pieces += self.pieces.get(source) or [source]
        return self.joined(pieces)

    def joined(self, pieces: list[_TextPiece]) -> _Stream:
        merged: list[_TextPiece] = []
        for piece in filter(None, pieces):
            last = merged[-1] if merged else None
            if isinstance(piece, str) and isinstance(last, str):
                merged[-1] = last + piece
            else:
                merged.append(piece)
        streams = [repeat(each) if isinstance(each, str) else each for each in merged]
        if len(streams) < 2:
            return streams[0] if streams else repeat("")
        stream: _Stream = map("".join, zip(*streams))
        if len(streams) == 2:
            stream = map(add, *streams)
        if len(merged) <= _FEW_PIECES:
            self.pieces[stream] = merged
        return stream


class _SmallTexts(_SmallSizes):
    """Where a token is a rule of its own, and so takes its text in its turn."""

    for_text: _Workshops[_TextWorkshop] | None = None

    def writer(
        self, sizes: Sequence[int], lexicon: _Lexicon
    ) -> Callable[[bytes], str] | None:
        if self.for_text is None:
            make = partial(_TextWorkshop, self.tables, lexicon)
            self.for_text = _Workshops(make, self.series)
        return partial(self.for_text.drawn, sizes, prepare=_TextWorkshop.prepare)
