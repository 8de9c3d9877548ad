"""Separators, for a lexer under which one of them can part any two tokens."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import reduce
from operator import getitem

from ..core.lexicon import _Lexicon
from ..core.tokens import _Writer
from .automaton import _Automaton, _LexerState

# A token of other characters is a word, a number or a string.
_OPERATOR_CHARACTERS = "!#%&()*+,-./:;<=>?@[\\]^{|}~ \t\r\n"
_MOST_TEXTS_KNOWN = 5000


def _last_token(start: _LexerState, text: str) -> _LexerState:
    """The state after the longest token that ends a text, which is not one itself."""
    for length in range(min(len(text), 12), 0, -1):
        if (ended := reduce(getitem, text[-length:], start)[""]).exact:
            return ended
    return start[""]


class _SpacedLexicon(_Lexicon):
    """Parts tokens that could run together, and always words, numbers and strings:
    real lexers often insist on that.

    It `is_tight` if the compiler proved that its own writers' texts are never parted.
    """

    def __init__(
        self,
        writers: Mapping[str, _Writer],
        lexer: _Automaton,
        separators: Sequence[str],
        is_tight: bool = False,
    ) -> None:
        super().__init__(writers)
        self.lexer, self.separators = lexer, separators
        self.endings: dict[_LexerState, str] = {}
        self.known: dict[str, tuple[_LexerState, bool]] = {}
        # Drawn text holds no surrogate.
        self.boundary = "" if is_tight else "\udfff"
        # Words are parted only by blanks: a comment may not be allowed everywhere.
        self.parts_words = separators[0].isspace()

    def joined(self, texts: list[str]) -> str:
        known, endings = self.known, self.endings
        pieces: list[str] = []
        left, left_is_word = self.lexer.start()[""], False
        for text in filter(None, texts):
            ended, is_word = known.get(text) or self.read(text)
            could_join = (left_is_word and is_word) or (
                left.verdict is None and left[text[0]].verdict != left[""].verdict
            )
            if could_join and pieces:
                pieces.append(endings.get(left) or self.separator_after(left))
            pieces.append(text)
            left, left_is_word = ended, is_word
        return "".join(pieces)

    def read(self, text: str) -> tuple[_LexerState, bool]:
        """The lexer's state after a text, and whether that is a word to be parted."""
        start = self.lexer.start()
        ended = reduce(getitem, text, start)[""]
        is_word = self.parts_words and bool(text.strip(_OPERATOR_CHARACTERS))
        found = ended if ended.exact else _last_token(start, text), is_word
        if len(self.known) < _MOST_TEXTS_KNOWN and len(text) < 20:
            self.known[text] = found
        return found

    def separator_after(self, ended: _LexerState) -> str:
        """The first separator that ends the token for certain."""
        for separator in self.separators:
            if reduce(getitem, separator, ended).verdict == ended[""].verdict:
                return self.endings.setdefault(ended, separator)
        return self.separators[0]
