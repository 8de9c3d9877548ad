"""Writers that hand out only what a pattern or a lexer reads back."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from itertools import islice
from operator import getitem
from random import Random

from ..core.tokens import _OctetSource, _StreamWriter, _TextStream, _Writer
from .automaton import _LexerState, _ReadsBack
from .writers import _long_length, _usual_lengths

_TEXT_TRIES = 100
_USUAL_WALK = 7


def _sifted(
    part: str | _Writer, is_good: Callable[[str], object], otherwise: str
) -> _Writer:
    def stream(source: _OctetSource) -> _TextStream:
        attempts = source.stream(part)

        def first_good(text: str) -> str:
            if is_good(text):
                return text
            return next(filter(is_good, islice(attempts, _TEXT_TRIES)), otherwise)

        return map(first_good, attempts)

    return _StreamWriter(stream)


def _checked(part: str | _Writer, reads: _ReadsBack, otherwise: str) -> _Writer:
    def is_read_back(text: str) -> object:
        return text and reads[reduce(getitem, text, reads.start)]

    return _sifted(part, is_read_back, otherwise)


def _matching(
    part: str | _Writer, pattern: str, low: int, high: int | None, otherwise: str
) -> _Writer:
    """A check by `re`, for the back-references that no automaton can follow."""
    match = re.compile(pattern).match

    def is_match(text: str) -> object:
        found = low <= len(text) <= (high or len(text)) and match(text)
        return found and found.end() == len(text)

    return _sifted(part, is_match, otherwise)


class _TextWalk:
    """A writer that picks a length, then walks the automaton to an end just so far.

    Steps are by `characters`, of which those beyond ASCII stand for all that `rare`
    draws. Lengths are spread `evenly`, or else mostly short.
    """

    def __init__(
        self,
        reads: _ReadsBack,
        characters: str,
        low: int,
        high: int,
        evenly: bool = False,
        rare: _Writer | None = None,
    ) -> None:
        self.reads, self.characters, self.rare = reads, characters, rare
        self.low, self.high, self.evenly = low, high, evenly
        self.steps: dict[tuple[_LexerState, int], list[str]] = {}

    def sources(self) -> dict[_LexerState, set[_LexerState]]:
        """For each state in which the terminal is alive, those that lead to it."""
        start, terminal = self.reads.start, self.reads.terminal
        sources: dict[_LexerState, set[_LexerState]] = {start: set()}
        frontier = [start]
        for _ in range(self.high):
            states, frontier = frontier, []
            for state in states:
                for target in {state[character] for character in self.characters}:
                    if any(x.terminal == terminal for x in target.threads):
                        frontier += [] if target in sources else [target]
                        sources.setdefault(target, set()).add(state)
        return sources

    @cached_property
    def layers(self) -> list[frozenset[_LexerState]]:
        """For each length, the states from which just so many characters can end."""
        sources = self.sources()
        layers = [frozenset(state for state in sources if self.reads[state])]
        earlier: dict[frozenset[_LexerState], frozenset[_LexerState]] = {}
        while len(layers) <= self.high:
            if (last := layers[-1]) not in earlier:
                earlier[last] = frozenset(x for state in last for x in sources[state])
            layers.append(earlier[last])
        return layers

    @cached_property
    def lengths(self) -> Sequence[int]:
        lengths = range(self.low, self.high + 1)
        return [n for n in lengths if self.reads.start in self.layers[n]]

    @cached_property
    def usual(self) -> list[int]:
        last = len(self.lengths) - 1
        return _usual_lengths(0, min(_USUAL_WALK, last), last)

    def length(self, rng: Random) -> int:
        lengths, byte = self.lengths, rng.getrandbits(8)
        if self.evenly:
            anywhere = int(rng.random() * len(lengths))
            return lengths[anywhere if byte >= 24 else -(byte % 2)]
        if (place := self.usual[byte]) < 0:
            place = min(_long_length(rng, 0, _USUAL_WALK, None), len(lengths) - 1)
            if len(lengths) < 300 and rng.getrandbits(1):
                place = -1
        return lengths[place]

    def __call__(self, rng: Random) -> str:
        state, text = self.reads.start, []
        for layer in reversed(self.layers[: self.length(rng)]):
            if (key := (state, id(layer))) not in self.steps:
                self.steps[key] = [c for c in self.characters if state[c] in layer]
            steps = self.steps[key]
            character = steps[int(rng.random() * len(steps))]
            if self.rare and character > "\x7f":
                other = self.rare(rng)
                character = other if state[other] in layer else character
            text.append(character)
            state = state[character]
        return "".join(text)
