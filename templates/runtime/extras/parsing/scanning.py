"""Finds the tokens that a parser expects at some place in a text."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import NamedTuple

from ..terminals import _FIRST_MODE, _MOST_EMPTY_MATCHES, _Match, _ModeStack, _Terminals
from .productions import _TerminalSymbol


class _Spot(NamedTuple):
    """A place between tokens, after so many `steps` over those that have no text.

    Readings that agree in all but their `modes` go on as one.
    """

    position: int
    steps: int = 0
    layout: tuple[int, ...] = ()
    modes: _ModeStack = _FIRST_MODE

    def at(self, position: int, modes: _ModeStack) -> _Spot:
        steps = self.steps + 1 if position == self.position else 0
        return _Spot(position, steps, self.layout, modes)


# A token, its literal or its place in the text, and the spot after it.
_Scanned = tuple[_TerminalSymbol, "str | slice", _Spot]
_Expected = Collection[_TerminalSymbol]


class _TextScanner:
    """Reads tokens by the lexer, and matches itself those that no lexer knows.

    It takes the longest match of each, and beside a lexer only the longest of all. That
    is quick, and what people mean. A `thorough` scan takes every match.
    """

    def __init__(self, terminals: _Terminals) -> None:
        self.terminals, self.lexer = terminals, terminals.lexer
        self.symbols: dict[tuple[str, str | None], _TerminalSymbol] = {}
        self.by_kind: dict[str, list[_TerminalSymbol]] = {}
        self.unlexed: list[_TerminalSymbol] = []
        self.by_first_character: dict[str, list[_TerminalSymbol]] = {}

    @property
    def has_more_to_try(self) -> bool:
        """Whether a thorough scan can find more."""
        return bool(self.unlexed)

    def symbol(self, tag: str, literal: str | None) -> _TerminalSymbol:
        """For a token's text, or else for a literal in a node with this tag."""
        terminals = self.terminals
        if literal is not None and tag not in terminals.kinds:
            tag = ""
        if (tag, literal) not in self.symbols:
            kinds = terminals.kinds if tag else terminals.literals
            kind = kinds.get(tag or literal or "", "")
            symbol = self.symbols[tag, literal] = _TerminalSymbol(tag, literal, kind)
            self.enrol(symbol)
        return self.symbols[tag, literal]

    def enrol(self, symbol: _TerminalSymbol) -> None:
        patterns = self.terminals.patterns
        if symbol.kind:
            self.by_kind.setdefault(symbol.kind, []).append(symbol)
        elif symbol.literal == "":
            symbol.is_nullable = True
        elif symbol.literal:
            self.unlexed.append(symbol)
        elif symbol.tag in patterns:
            symbol.is_nullable = patterns.matches(symbol.tag, "")
            self.unlexed.append(symbol)

    def first_spot(self) -> _Spot:
        return _Spot(0)

    def tokens(
        self, text: str, spot: _Spot, expected: _Expected, thorough: bool
    ) -> list[_Scanned]:
        found, further = self.step(text, spot, expected, thorough)
        while further:
            more, further = self.step(text, further, expected, thorough)
            found += more
        return found

    def is_over(self, text: str, spot: _Spot, thorough: bool) -> bool:
        """Whether only ignored text is left."""
        return self.past_ignored(text, spot).position == len(text)

    def obstacle(self, text: str, spot: _Spot, expected: _Expected) -> tuple[int, str]:
        """Where the next token should start, and in words what stands there."""
        spot = self.past_ignored(text, spot)
        start = spot.position
        # Where tokens hold their own blanks, as in ABNF, it is no blank that is wrong.
        opening = self.opening_with(text[start]) if start < len(text) else ()
        if any(symbol in expected and not symbol.literal for symbol in opening):
            spot = spot.at(len(text) - len(text[start:].lstrip(" \t\r\n")), spot.modes)
        return spot.position, self.shown(text, spot)

    def past_ignored(self, text: str, spot: _Spot) -> _Spot:
        while (match := self.lexed(text, spot)) and not match.kind:
            spot = spot.at(match.end, match.modes)
        return spot

    def shown(self, text: str, spot: _Spot) -> str:
        start = spot.position
        if start == len(text):
            return "the end of the text"
        if (match := self.lexed(text, spot)) and match.end > start:
            found = text[start : match.end]
        else:
            found = re.findall(r"(?s)\w+|.", text[start : start + 31])[0]
        return repr(found[:30]) + "..." * (len(found) > 30)

    def step(
        self, text: str, spot: _Spot, expected: _Expected, thorough: bool
    ) -> tuple[list[_Scanned], _Spot | None]:
        """The tokens that start just here, and the spot after any ignored text."""
        found = self.matched(text, spot, expected, thorough) if self.unlexed else []
        if not (lexer := self.lexer):
            return found, None
        match = self.lexed(text, spot)
        read = self.read_as(match, text, spot, expected)
        if not (read or lexer.automaton.longest or (match and not match.kind)):
            kinds = {symbol.kind for symbol in expected}
            match = lexer.token_among(kinds, text, spot.position, spot.modes)
            read = self.read_as(match, text, spot, expected)
        further = spot.at(match.end, match.modes) if match and not match.kind else None
        if thorough or not found:
            return read + found, further
        end = max(after.position for _, _, after in read + found)
        if further and further.position > end:
            return [], further
        return [token for token in read + found if token[2].position == end], None

    def lexed(self, text: str, spot: _Spot) -> _Match | None:
        if not self.lexer:
            return None
        match = self.lexer.token(text, spot.position, spot.modes)
        is_stuck = match and match.end == spot.position
        return None if is_stuck and spot.steps > _MOST_EMPTY_MATCHES else match

    def read_as(
        self, match: _Match | None, text: str, spot: _Spot, expected: _Expected
    ) -> list[_Scanned]:
        if not (match and match.kind):
            return []
        symbols = [x for x in self.by_kind.get(match.kind, ()) if x in expected]
        place = slice(spot.position, match.end)
        if len(symbols) > 1:
            symbols = [
                x for x in symbols if x.literal in (None, text[place])
            ] or symbols
        after = spot.at(match.end, match.modes)
        return [(symbol, symbol.literal or place, after) for symbol in symbols]

    def matched(
        self, text: str, spot: _Spot, expected: _Expected, thorough: bool
    ) -> list[_Scanned]:
        start, patterns = spot.position, self.terminals.patterns
        found: list[_Scanned] = []
        for symbol in self.opening_with(text[start]) if start < len(text) else ():
            if symbol not in expected:
                continue
            if not (literal := symbol.literal):
                ends = patterns.ends(symbol.tag, text, start)
                for end in ends if thorough else ends[:1]:
                    found.append((symbol, slice(start, end), spot.at(end, spot.modes)))
            elif text.startswith(literal, start):
                after = spot.at(start + len(literal), spot.modes)
                found.append((symbol, literal, after))
        return found

    def opening_with(self, character: str) -> list[_TerminalSymbol]:
        if character not in self.by_first_character:
            self.by_first_character[character] = [
                symbol
                for symbol in self.unlexed
                if (
                    symbol.literal[0] == character
                    if symbol.literal
                    else self.terminals.patterns.can_open(symbol.tag, character)
                )
            ]
        return self.by_first_character[character]
