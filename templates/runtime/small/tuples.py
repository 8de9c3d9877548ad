"""Small draws as structures."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import repeat
from operator import add, getitem
from typing import Optional

from ..core.building import _Builder
from ..core.draw import _are_constant, _Decoration, _Draw, _Node, _Stream
from ..core.rules import _Alternative
from ..core.series import _Series
from ..core.sizes import _Sizes
from ..core.values import _Value
from .supplies import _evenly_among, _run_of, _Supply
from .tables import _SmallTables
from .workshop import _Workshop


class _Forwarded(dict[Optional[str], _Stream]):
    """Lasting streams of fillings, which take from those in `current[0]`."""

    def __init__(self) -> None:
        self.current: list[Mapping[str | None, _Stream]] = [{}]

    def __missing__(self, name: str | None) -> _Stream:
        fillings = map(self.current.__getitem__, repeat(0))
        return self.setdefault(name, map(next, map(getitem, fillings, repeat(name))))


class _TupleWorkshop(_Workshop):
    """A part with no choice and no filling in it is made once, and shared."""

    def __init__(self, tables: _SmallTables, start: _Series) -> None:
        super().__init__(tables, start)
        self.draw = _Draw(b"", _Sizes(()), _Decoration(), _Builder())
        self.fillings = self.draw.fillings = _Forwarded()

    def is_run(self, series: _Series) -> bool:
        return series not in self.tables.of_classes

    def made(self, node: _Node, children: Sequence[_Supply]) -> _Stream:
        sources = [child.stream for child in children]
        has_runs = any(child.is_run for child in children)
        has_blanks = isinstance(node, _Alternative) and node.blanks
        if type(node) is _Alternative and (has_runs or (has_blanks and children)):
            stream = self.arranged(node, _run_of(children))
        elif has_runs:
            stream = node.stream_over(_run_of(children), self.draw)
        else:
            stream = node.stream(sources, self.draw)
        if _are_constant(sources) and not has_blanks:
            return repeat(next(stream))
        return stream

    def arranged(self, node: _Alternative, children: _Stream) -> _Stream:
        parts: _Stream = map(add, repeat(node.fixed or (node.tag,)), children)
        if node.blanks:
            parts = map(add, parts, zip(*[self.fillings[key] for key in node.blanks]))
        return map(node.in_written_order, parts) if node.fixed else parts

    def evenly(self, runs: Sequence[Sequence[_Value]], is_run: bool) -> _Stream:
        return _evenly_among(runs if is_run else [run[0] for run in runs], self.octets)
