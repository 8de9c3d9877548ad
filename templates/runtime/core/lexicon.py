"""The text of a structure."""

from __future__ import annotations

from random import Random

from .tokens import _Fillings
from .values import Tokens, _Value


class _Lexicon:
    """Tokens, with their `writers` by name, whose texts can stand side by side."""

    # The tokens that have no text, unless the user gives one.
    unspellable: frozenset[str] = frozenset()
    # What must mark the end of each atom in a text that is yet to be `joined`.
    boundary = ""

    def __init__(self, writers: Tokens | None = None) -> None:
        self.writers = writers or {}
        # Fillings that have served a draw to its end, and can serve another.
        self.idle: list[_Fillings] = []

    def fillings(self, key: bytes, given: Tokens | None) -> _Fillings:
        if given and (unknown := sorted(set(given) - set(self.writers))):
            raise ValueError(f"there is no token {unknown[0]!r}")
        try:
            fillings = self.idle.pop()
        except IndexError:
            fillings = _Fillings(self.writers)
        if given or fillings.given:
            fillings.clear()
            fillings.given = given or {}
        fillings.restart(key)
        return fillings

    def respell(self, structure: _Value, rng: Random | None, given: Tokens) -> _Value:
        """The structure with texts that a lexer reads back, or None if there are none.

        Texts stay as they are without `rng`, and so do those of the tokens in `given`.
        """
        return structure

    def text_of(self, structure: _Value, has_numbers: bool) -> str:
        return self.joined(self.texts_of(structure, has_numbers))

    def joined(self, texts: list[str]) -> str:
        return "".join(texts)

    def without_boundaries(self, text: str) -> str:
        return self.joined(text.split(self.boundary)) if self.boundary else text

    def texts_of(self, structure: _Value, has_numbers: bool) -> list[str]:
        """`has_numbers` says that an `int` can be part of a structure."""
        tokens = self.writers
        texts: list[str] = []
        pending = [structure]
        while pending:
            part = pending.pop()
            if type(part) is tuple:
                if tokens and part and part[0] in tokens:
                    texts.append(_token_text(part))
                else:
                    pending += part[:0:-1]
            elif isinstance(part, str):
                texts.append(part)
            elif not (has_numbers and type(part) is int) or part is structure:
                raise TypeError(
                    f"to_text takes a structure of tuples, and found {part!r:.60}, "
                    f"of type {type(part).__name__}"
                )
        return texts


def _token_text(node: _Value) -> str:
    text = node[1] if len(node) > 1 else None
    if not isinstance(text, str):
        raise TypeError(f"the token {node[0]!r} needs a str as text, not {text!r:.60}")
    return text
