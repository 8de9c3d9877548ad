"""Small draws as text, with no structure built."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from ..core.draw import _Node, _Stream
from ..core.lexicon import _Lexicon
from ..core.rules import _Alternative, _Blank
from ..core.series import _Product, _Series
from ..core.tokens import _Fillings
from ..core.values import _Value
from ..text.joining import _Joiner
from .method import _SmallSizes, _Workshops
from .supplies import _evenly_among, _run_of, _Supply
from .tables import _SmallTables
from .workshop import _Workshop

# Like a sequence, it only puts its children side by side.
_SIDE_BY_SIDE = _Node()


class _TextWorkshop(_Workshop):
    """For rules and sequences. Each atom's text ends with the lexicon's boundary."""

    def __init__(self, tables: _SmallTables, start: _Series, lexicon: _Lexicon) -> None:
        super().__init__(tables, start)
        self.lexicon, self.boundary = lexicon, lexicon.boundary
        self.fillings = _Fillings(lexicon.writers)
        self.joiner = _Joiner(self.boundary)
        self.forms: dict[_Node, str] = {}

    def drawn(self, sizes: Sequence[int], key: bytes) -> _Value:
        self.fillings.source.restart(key)
        return self.structure(self.begin(sizes, key))

    def is_run(self, series: _Series) -> bool:
        """Only a product's values may need literals between them."""
        return isinstance(series, _Product)

    def as_one(self, supplies: Sequence[_Supply]) -> _Stream:
        return self.made(_SIDE_BY_SIDE, supplies)

    def evenly(self, runs: Sequence[Sequence[_Value]], is_run: bool) -> _Stream:
        texts = [tuple(map(self.text_of, run)) for run in runs]
        return _evenly_among(texts if is_run else [*map("".join, texts)], self.octets)

    def text_of(self, value: _Value) -> str:
        return self.boundary.join([*self.lexicon.texts_of(("", value), False), ""])

    def form(self, node: _Alternative) -> str:
        """The node's text, with a `%s` for each child and each token."""
        if node not in self.forms:
            texts = []
            for part in node.parts:
                texts.append(part.replace("%", "%%") if isinstance(part, str) else "%s")
                texts.append(self.boundary if isinstance(part, (str, _Blank)) else "")
            self.forms[node] = "".join(texts)
        return self.forms[node]

    def made(self, node: _Node, children: Sequence[_Supply]) -> _Stream:
        if any(child.is_run for child in children):
            if isinstance(node, _Alternative):
                return map(self.form(node).__mod__, _run_of(children))
            return map("".join, _run_of(children))
        sources = [child.stream for child in children]
        parts = node.parts if isinstance(node, _Alternative) else sources
        return self.joiner.stream(parts, sources, self.fillings)


class _SmallTexts(_SmallSizes):
    """Where a token is a rule of its own, and so takes its text in its turn."""

    for_text: _Workshops[_TextWorkshop] | None = None

    def writer(self, sizes: Sequence[int], lexicon: _Lexicon) -> Callable[[bytes], str]:
        if self.for_text is None:
            make = partial(_TextWorkshop, self.tables, self.series, lexicon)
            self.for_text = _Workshops(make)
        return partial(self.for_text.drawn, sizes)
