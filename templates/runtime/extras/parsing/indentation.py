"""Reads line breaks and indentation as the three tokens of `@indent`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..terminals import _Match, _Terminals
from .productions import _TerminalSymbol
from .scanning import _Expected, _Scanned, _Spot, _TextScanner

_LINE_END = re.compile(r"[ \t\f]*\r?\n")
_LINE_MARGIN = re.compile(r"[ \t\f]*")

# Where in a line a reading is. After a block's start or end, a new line is due.
_WITHIN_LINE = 0
_AT_LINE_START = 1
_LINE_BREAK_DUE = 2

# The margin of a block that has no line in it.
_NO_MARGIN = 10**9
# Blocks that start and end at one place leave no trace, and could do so for ever.
_MOST_UNSEEN_STEPS = 8


class _Blocks(NamedTuple):
    """A spot's layout: its place in the `line`, the open `brackets` and the open
    blocks' `margins`. So many `unseen` steps were taken that no margin asked for."""

    line: int
    brackets: int
    unseen: int
    margins: tuple[int, ...]

    @classmethod
    def of(cls, spot: _Spot) -> _Blocks:
        line, brackets, unseen, *margins = spot.layout
        return cls(line, brackets, unseen, tuple(margins))

    def given_to(self, spot: _Spot) -> _Spot:
        return spot._replace(layout=(*self[:3], *self.margins))


class _Gap(NamedTuple):
    """What stands before the next `tokens`, which start at `stop` in a line with this
    `margin`: the spots before and after each of the line `breaks`."""

    breaks: list[tuple[_Spot, _Spot]]
    stop: _Spot
    margin: int
    tokens: list[_Scanned]


class _IndentScanner(_TextScanner):
    """At first it reads a text just as `to_text` writes it.

    A thorough scan also follows Python: it passes over blank lines and over line breaks
    within brackets, and needs no break at the end. `newline_kind` is the token type
    that the lexer has for line breaks, which may hold comments.
    """

    def __init__(
        self,
        terminals: _Terminals,
        newline: str,
        indent: str,
        dedent: str,
        line_break: str,
        newline_kind: str,
    ) -> None:
        super().__init__(terminals)
        self.newline, self.indent, self.dedent = self.layout_symbols = [
            _TerminalSymbol(tag, None, "") for tag in (newline, indent, dedent)
        ]
        self.line_break, self.newline_kind = line_break, newline_kind

    @property
    def has_more_to_try(self) -> bool:
        return True

    def symbol(self, tag: str, literal: str | None) -> _TerminalSymbol:
        own = [symbol for symbol in self.layout_symbols if symbol.tag == tag]
        return own[0] if own else super().symbol(tag, literal)

    def first_spot(self) -> _Spot:
        return _Blocks(_AT_LINE_START, 0, 0, (0,)).given_to(_Spot(0))

    def lexed(self, text: str, spot: _Spot) -> _Match | None:
        match = super().lexed(text, spot)
        if match and match.kind and match.kind == self.newline_kind:
            line = text[spot.position : match.end].partition("\n")[0]
            return _Match("", spot.position + len(line), match.modes)
        return match

    def gap(self, text: str, spot: _Spot, expected: _Expected, thorough: bool) -> _Gap:
        breaks: list[tuple[_Spot, _Spot]] = []
        margin, is_fresh = 0, _Blocks.of(spot).line == _AT_LINE_START
        while True:
            position = spot.position
            if match := _LINE_END.match(text, position):
                breaks.append((spot, spot.at(match.end(), spot.modes)))
                spot, is_fresh = breaks[-1][1], True
                continue
            is_line_start = is_fresh and text[position - 1 : position] in ("", "\n")
            if is_line_start and (match := _LINE_MARGIN.match(text, position)):
                margin = len(match[0].rpartition("\f")[2].expandtabs())
                spot = spot._replace(position=match.end())
            found, further = self.step(text, spot, expected, thorough)
            if found or not further:
                return _Gap(breaks, spot, margin * (spot.position < len(text)), found)
            spot = further

    def tokens(
        self, text: str, spot: _Spot, expected: _Expected, thorough: bool
    ) -> list[_Scanned]:
        blocks, gap = _Blocks.of(spot), self.gap(text, spot, expected, thorough)
        is_over = gap.stop.position == len(text)
        found = []
        if self.can_cross(blocks, gap, thorough) and self.fits(blocks, gap, thorough):
            found = [self.within_line(token, text, blocks) for token in gap.tokens]
        fresh = blocks._replace(line=_AT_LINE_START, unseen=0)
        here = spot.at(spot.position, spot.modes)
        lacks_break = thorough and is_over and blocks.line != _AT_LINE_START
        if self.newline in expected and (gap.breaks or lacks_break):
            after = (
                gap.breaks[0][1] if gap.breaks else gap.stop.at(len(text), spot.modes)
            )
            found.append((self.newline, self.line_break, fresh.given_to(after)))
        if gap.breaks or is_over or blocks.line == _AT_LINE_START:
            for symbol, changed in self.block_ends(blocks, gap.margin):
                if symbol in expected and changed.unseen <= _MOST_UNSEEN_STEPS:
                    found.append((symbol, "", changed.given_to(here)))
        return found

    def can_cross(self, blocks: _Blocks, gap: _Gap, thorough: bool) -> bool:
        """Whether the gap's line breaks can do without tokens."""
        if thorough and (blocks.line != _WITHIN_LINE or blocks.brackets):
            return True
        return len(gap.breaks) == (blocks.line == _LINE_BREAK_DUE)

    def fits(self, blocks: _Blocks, gap: _Gap, thorough: bool) -> bool:
        is_first = bool(gap.breaks) or blocks.line == _AT_LINE_START
        is_free = not is_first or (thorough and blocks.brackets > 0)
        return is_free or gap.margin == blocks.margins[-1]

    def within_line(self, token: _Scanned, text: str, blocks: _Blocks) -> _Scanned:
        symbol, place, after = token
        word = place if isinstance(place, str) else text[place]
        change = (word in ("(", "[", "{")) - (word in (")", "]", "}"))
        brackets = max(blocks.brackets + change, 0)
        changed = _Blocks(_WITHIN_LINE, brackets, 0, blocks.margins)
        return symbol, place, changed.given_to(after)

    def block_ends(
        self, blocks: _Blocks, margin: int
    ) -> Iterator[tuple[_TerminalSymbol, _Blocks]]:
        """The ways to start or end a block, before a line with this margin."""
        line, brackets, unseen, margins = blocks
        line = line if line == _AT_LINE_START else _LINE_BREAK_DUE
        current = margins[-1]
        # Several blocks can start at once, if each takes four spaces.
        for deeper in dict.fromkeys([margin, min(margin, current + 4)]):
            if deeper > current:
                yield self.indent, _Blocks(line, brackets, unseen, (*margins, deeper))
        yield self.indent, _Blocks(line, brackets, unseen + 1, (*margins, _NO_MARGIN))
        if current >= margin:
            unseen += current == margin
            yield self.dedent, _Blocks(line, brackets, unseen, margins[:-1] or margins)

    def obstacle(self, text: str, spot: _Spot, expected: _Expected) -> tuple[int, str]:
        blocks, gap = _Blocks.of(spot), self.gap(text, spot, (), True)
        stop = gap.stop.position
        if not self.can_cross(blocks, gap, True):
            return gap.breaks[0][0].position, "the end of the line"
        if stop < len(text) and not self.fits(blocks, gap, True):
            return stop, f"{self.shown(text, gap.stop)} with a margin of {gap.margin}"
        return stop, self.shown(text, gap.stop)

    def is_over(self, text: str, spot: _Spot, thorough: bool) -> bool:
        gap = self.gap(text, spot, (), thorough)
        may_end = not gap.breaks or (thorough and _Blocks.of(spot).line != _WITHIN_LINE)
        return may_end and gap.stop.position == len(text)
