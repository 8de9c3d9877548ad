"""Reads JSON as people write it, for the grammar of a JSON Schema.

That grammar has one spelling for each document: no blanks, and keys in the schema's
order. So a text that it does not have is first spelled in that way.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from itertools import accumulate

from ...core.grammar import _Grammar
from ...core.values import _Value
from .json_forms import _forms_in, _JsonForm
from .json_text import _JsonPiece, _JsonValue, _read_json, _usual_spelling
from .parser import ParseError, _parse_error, _Parser
from .scanning import _TextScanner

# Each further order of keys costs one more reading of the text.
_MOST_REORDERINGS = 30


class _DocumentParser(_Parser):
    def __init__(self, grammar: _Grammar, scanner: _TextScanner) -> None:
        super().__init__(grammar, scanner)
        # A constant keeps the spelling that it has in the grammar, such as 1e-07.
        self.constants = {
            _usual_spelling(literal): literal
            for _, literal in scanner.symbols
            if literal and re.fullmatch(r"[-0-9.]+e[-+0-9]+", literal)
        }

    def read(self, text: str) -> _Value:
        with suppress(ParseError):
            return super().read(text)
        whole = _read_json(re.sub("^\ufeff", " ", text))
        patterns = self.scanner.terminals.patterns
        document = _Document(whole, self.constants)
        with suppress(ParseError):
            return super().read("".join(piece.text for piece in document.pieces([])))
        faults = []
        for _ in range(_MOST_REORDERINGS):
            pieces = document.pieces(_forms_in(self.grammar.start, patterns))
            try:
                return super().read("".join(piece.text for piece in pieces))
            except ParseError as error:
                ends = list(accumulate(len(piece.text) for piece in pieces))
                number = min(bisect_right(ends, error.offset), len(pieces) - 1)
                faults.append((number, pieces[number], error.expected))
            if not document.reorder_before(number):
                break
        _, piece, expected = max(faults)
        found = repr(piece.text[:30]) + "..." * (len(piece.text) > 30)
        raise _parse_error(text, piece.offset, expected, found)


class _Document:
    """Where forms fit an object equally well, their orders are tried in turn."""

    def __init__(self, whole: _JsonValue, constants: Mapping[str, str]) -> None:
        self.whole, self.constants = whole, constants
        # For an object, by its offset: how many orders have been given up.
        self.given_up: Counter[int] = Counter()
        # The objects that have an order left: their pieces' numbers, and their offsets.
        self.undecided: list[tuple[int, int]] = []

    def reorder_before(self, number: int) -> bool:
        """Give the last object that opens before this piece its next order, if any."""
        offsets = [offset for first, offset in self.undecided if first <= number]
        self.given_up.update(offsets[-1:])
        return bool(offsets)

    def pieces(self, forms: list[_JsonForm]) -> list[_JsonPiece]:
        """As the grammar spells them, with keys as the whole's `forms` order them."""
        pieces: list[_JsonPiece] = []
        pending, self.undecided = [(self.whole, forms)], []
        while pending:
            value, forms = pending.pop()
            text, offset = _usual_spelling(value.opening.text), value.opening.offset
            pieces.append(_JsonPiece(self.constants.get(text, text), offset))
            if value.entries:
                forms = [form for form in forms if form.opening == text]
                pending += reversed(self.contents(value, forms, len(pieces)))
        return pieces

    def contents(
        self, value: _JsonValue, forms: list[_JsonForm], number: int
    ) -> list[tuple[_JsonValue, list[_JsonForm]]]:
        """What follows the opening bracket, each with the forms that it may have."""

        @cache
        def forms_at(key: str) -> list[_JsonForm]:
            values = dict.fromkeys(x for form in forms for x in form.values_for(key))
            return [x for each in values for x in _forms_in(each, forms[0].patterns)]

        *entries, (_, closing) = value.entries
        keys = [_usual_spelling(key.text) if key else "" for key, _ in entries]
        order: Sequence[int] = range(len(keys))
        if forms and any(keys):
            forms = _fittest(forms, keys, [item.opening.text for _, item in entries])
            orders = list(dict.fromkeys(tuple(form.order_of(keys)) for form in forms))
            order, *others = orders[self.given_up[value.opening.offset] :]
            self.undecided += [(number, value.opening.offset)] * bool(others)
        rest: list[tuple[_JsonValue, list[_JsonForm]]] = []
        for place in order:
            key, item = entries[place]
            marks = [_JsonPiece(",", (key or item.opening).offset)] if rest else []
            marks += [key, _JsonPiece(":", key.offset)] if key else []
            rest += [(_JsonValue(mark, []), []) for mark in marks]
            rest.append((item, forms_at(keys[place]) if item.entries else []))
        return [*rest, (closing, [])]


def _fittest(
    forms: list[_JsonForm], keys: list[str], openings: list[str]
) -> list[_JsonForm]:
    if len(forms) == 1:
        return forms
    openings = list(map(_usual_spelling, openings))
    misfits = [form.misfit(keys, openings) for form in forms]
    least = min(misfits)
    return [form for form, misfit in zip(forms, misfits) if misfit == least]
