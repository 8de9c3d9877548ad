"""Which texts are those of each token, for reading texts and for editing them."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from functools import cache, lru_cache, reduce
from operator import getitem
from typing import NamedTuple, Optional

from ..text.automaton import _DEFAULT_MODE, _Automaton, _LexerState
from ..text.patterns import _MATCHED

# A lexer's mode, and the stack of those that it has saved.
_ModeStack = tuple[str, Optional["_ModeStack"]]

_FIRST_MODE: _ModeStack = (_DEFAULT_MODE, None)
# Rules that match nothing and change the mode could follow each other for ever.
_MOST_EMPTY_MATCHES = 20


class _Prospects(dict[_LexerState, tuple[bool, bool]]):
    """For each state, whether a match may end there, and whether one can go on."""

    def __missing__(self, state: _LexerState) -> tuple[bool, bool]:
        may_end = any(thread.place is _MATCHED for thread in state.threads)
        can_go_on = any(thread.place.item is not None for thread in state.threads)
        if len(self) > 100_000:
            self.clear()
        return self.setdefault(state, (may_end, can_go_on))

    def stops(
        self, state: _LexerState, text: str, start: int
    ) -> list[tuple[int, _LexerState]]:
        """Each place at which a match from `start` may end, with the state there."""
        found = [(start, state)] if self[state][0] else []
        for place in range(start, len(text)):
            state = state[text[place]]
            may_end, can_go_on = self[state]
            if may_end:
                found.append((place + 1, state))
            if not can_go_on:
                break
        return found


class _TokenPatterns:
    """Patterns that are matched one at a time, whatever stands around them.

    Each is a mode of the `automaton`, unless it is `irregular`: one with a
    back-reference, which only `re` can follow.
    """

    def __init__(
        self, automaton: _Automaton, irregular: Mapping[str, str] | None = None
    ) -> None:
        self.automaton = automaton
        self.irregular = {tag: re.compile(x) for tag, x in (irregular or {}).items()}
        self.prospects = _Prospects()

    def __contains__(self, tag: str) -> bool:
        return tag in self.automaton.modes or tag in self.irregular

    def matches(self, tag: str, text: str) -> bool:
        if tag in self.irregular:
            match = self.irregular[tag].match(text)
            return match is not None and match.end() == len(text)
        return reduce(getitem, text, self.automaton.start(tag))[""][""].verdict == tag

    def can_open(self, tag: str, character: str) -> bool:
        return tag in self.irregular or any(
            self.prospects[self.automaton.start(tag)[character]]
        )

    def ends(self, tag: str, text: str, start: int) -> list[int]:
        """Where the matches from `start` end, the longest first. None is empty."""
        if pattern := self.irregular.get(tag):
            match = pattern.match(text, start)
            ends = range(match.end() if match else start, start, -1)
            return [end for end in ends if pattern.fullmatch(text, start, end)]
        stops = self.prospects.stops(self.automaton.start(tag), text, start)
        return [
            end
            for end, state in reversed(stops)
            if end > start and state[""][""].verdict == tag
        ]


class _Match(NamedTuple):
    """A token of some type, or with the `kind` "" text that is ignored."""

    kind: str
    end: int
    modes: _ModeStack


class _Tokeniser:
    """A grammar's own lexer, which reads a text one token at a time.

    `types`, `more` and `changes` are as for `_ModalLexer`. The `automaton` has the
    `irregular` terminals only to show their place in its order.
    """

    def __init__(
        self,
        automaton: _Automaton,
        ignored: Sequence[str] = (),
        types: Mapping[str, str] | None = None,
        more: Sequence[str] = (),
        changes: Mapping[str, Sequence[str]] | None = None,
        irregular: Mapping[str, str] | None = None,
    ) -> None:
        self.automaton, self.ignored = automaton, frozenset(ignored)
        self.types, self.more, self.changes = types or {}, more, changes or {}
        self.irregular = {name: re.compile(x) for name, x in (irregular or {}).items()}
        self.prospects, self.narrowed = _Prospects(), cache(self.narrowed_to)

    @staticmethod
    @lru_cache(maxsize=4096)
    def first_state(automaton: _Automaton, mode: str, before: str) -> _LexerState:
        return automaton.start(mode, automaton.recalled(before))

    def token(self, text: str, start: int, modes: _ModeStack) -> _Match | None:
        """What is read at `start`, with any pieces that ask for `more` before it."""
        empty_matches = 0
        while empty_matches < _MOST_EMPTY_MATCHES:
            terminal, end = self.piece(self.automaton, text, start, modes[0])
            if not terminal:
                return None
            if terminal in self.changes:
                if (changed := self.changed(modes, terminal)) is None:
                    return None
                modes = changed
            if terminal in self.ignored:
                return _Match("", end, modes)
            if terminal not in self.more:
                return _Match(self.types.get(terminal, terminal), end, modes)
            empty_matches = empty_matches + 1 if end == start else 0
            start = end
        return None

    def token_among(
        self, kinds: Collection[str], text: str, start: int, modes: _ModeStack
    ) -> _Match | None:
        """What Lark's contextual lexer reads, which tries only the `kinds` that fit."""
        order = self.automaton.modes[modes[0]]
        rivals = tuple(name for name in order if name in kinds or name in self.ignored)
        terminal, end = self.piece(self.narrowed(rivals), text, start, modes[0])
        if not terminal:
            return None
        return _Match("" if terminal in self.ignored else terminal, end, modes)

    def narrowed_to(self, rivals: tuple[str, ...]) -> _Automaton:
        """A keyword is matched by itself, unless a rival's pattern holds it."""
        own = self.automaton
        held = {word for name in rivals for word in own.keywords.get(name, ())}
        automaton = _Automaton(
            {_DEFAULT_MODE: {name: own.modes[_DEFAULT_MODE][name] for name in rivals}},
            own.longest,
            own.keywords,
            sorted(own.embedded & held),
            memory=own.memory,
            recalled=own.recalled_classes,
        )
        automaton.entries = own.entries
        return automaton

    def piece(
        self, automaton: _Automaton, text: str, start: int, mode: str
    ) -> tuple[str, int]:
        """The terminal that wins at `start`, or "", and where its match ends."""
        before = text[max(start - automaton.memory, 0) : start]
        first = self.first_state(automaton, mode, before)
        winner = "", start
        for end, state in reversed(self.prospects.stops(first, text, start)):
            state, place = state[""], end
            while state.verdict is None:
                state = state[text[place : place + 1]]
                place += 1
            if state.verdict and (end > start or state.verdict in self.changes):
                winner = state.verdict, end
                break
        if self.irregular:
            order = list(automaton.modes.get(mode, ()))
            return self.against_irregular(winner, order, text, start)
        return winner

    def against_irregular(
        self, winner: tuple[str, int], order: list[str], text: str, start: int
    ) -> tuple[str, int]:
        def rank(found: tuple[str, int]) -> tuple[int, int]:
            return -found[1] if self.automaton.longest else 0, order.index(found[0])

        rivals = [winner] if winner[0] else []
        for name, pattern in self.irregular.items():
            match = pattern.match(text, start) if name in order else None
            if match and match.end() > start:
                rivals.append((name, match.end()))
        return min(rivals, key=rank, default=winner)

    def changed(self, modes: _ModeStack, terminal: str) -> _ModeStack | None:
        for change in self.changes[terminal]:
            kind, _, target = change.partition(" ")
            if kind != "pop":
                modes = target, modes if kind == "push" else modes[1]
            elif (saved := modes[1]) is None:
                return None
            else:
                modes = saved
        return modes


class _Terminals:
    """How a grammar's tokens are recognised: by its `lexer`, or by their `patterns`.

    The lexer reads the tags in `kinds` and the texts in `literals`, as those token
    types. `lengths` are those of `@length`. One of any `separators` must be able to end
    a token. The text of a token that is `sealed` is more than its pattern says, and is
    never edited.
    """

    def __init__(
        self,
        patterns: _TokenPatterns | None = None,
        lexer: _Tokeniser | None = None,
        kinds: Mapping[str, str] | None = None,
        literals: Mapping[str, str] | None = None,
        lengths: Mapping[str, tuple[int, int]] | None = None,
        separators: Sequence[str] = (),
        sealed: Sequence[str] = (),
    ) -> None:
        self.patterns = patterns or _TokenPatterns(_Automaton({}))
        self.lexer, self.kinds, self.literals = lexer, kinds or {}, literals or {}
        self.lengths, self.separators, self.sealed = lengths or {}, separators, sealed

    def allows(self, tag: str, text: str) -> bool:
        """Whether a token can have this text, as far as that alone can tell."""
        low, high = self.lengths.get(tag, (0, len(text)))
        if tag in self.sealed or not low <= len(text) <= high:
            return False
        if tag in self.patterns:
            return self.patterns.matches(tag, text)
        if not (self.lexer and tag in self.kinds):
            return False
        wanted = _Match(self.kinds[tag], len(text), _FIRST_MODE)
        sequels = ["", *self.separators]
        read = [self.lexer.token(text + x, 0, _FIRST_MODE) == wanted for x in sequels]
        return read[0] and any(read[1:] or read)
