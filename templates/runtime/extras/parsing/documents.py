"""Reads JSON as people write it, for the grammar of a JSON Schema.

That grammar has one spelling for each document: no blanks, and keys in the schema's
order. So a text that it does not have is first spelled in that way.
"""

from __future__ import annotations

import json
import re
from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cache
from itertools import accumulate
from typing import NamedTuple

from ...core.classes import _children_first, _Class
from ...core.grammar import _Grammar
from ...core.rules import _Part, _Rule
from ...core.values import _Value
from .parser import ParseError, _parse_error, _Parser
from .scanning import _TextScanner

_JSON_PIECE = r"""(?x) [ \t\r\n]* (
    "[^"\\\x00-\x1f]*(?:\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})[^"\\\x00-\x1f]*)*"
    | -?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?
    | true | false | null | [][{},:] | )"""
_JSON_CLOSERS = {"[": "]", "{": "}"}
_MOST_ZEROS_WRITTEN = 400


class _JsonPiece(NamedTuple):
    text: str
    offset: int


class _JsonValue(NamedTuple):
    """A scalar, or an `opening` bracket with its `entries`: each a key and a value, or
    in an array None and a value. The last entry is the closing bracket alone."""

    opening: _JsonPiece
    entries: list[tuple[_JsonPiece | None, _JsonValue]]


def _read_json(text: str) -> _JsonValue:
    matches = re.finditer(_JSON_PIECE, text)

    def take(*wanted: str) -> _JsonPiece:
        match = next(matches)
        piece, offset = match[1], match.start(1)
        kinds = {repr(piece), "a key" * piece.startswith('"')}
        kinds.add("a value" * (piece not in ("", "]", "}", ",", ":")))
        kinds.add("the end of the text" * (offset == len(text)))
        if kinds.isdisjoint(wanted):
            found = piece or text[offset : offset + 1]
            shown = repr(found[:30]) if found else "the end of the text"
            raise _parse_error(text, offset, wanted, shown)
        return _JsonPiece(piece, offset)

    whole = _JsonValue(take("a value"), [])
    unclosed = [whole] if whole.opening.text in _JSON_CLOSERS else []
    while unclosed:
        opening, entries = unclosed[-1]
        closer = _JSON_CLOSERS[opening.text]
        entry = "a key" if closer == "}" else "a value"
        piece = take("','" if entries else entry, repr(closer))
        key, piece = None, take(entry) if piece.text == "," else piece
        if piece.text == closer:
            unclosed.pop()
        elif closer == "}":
            take("':'")
            key, piece = piece, take("a value")
        entries.append((key, _JsonValue(piece, [])))
        if piece.text in _JSON_CLOSERS:
            unclosed.append(entries[-1][1])
    take("the end of the text")
    return whole


def _usual_spelling(piece: str) -> str:
    if piece[0] == '"':
        if "\\" in piece:
            piece = json.dumps(json.loads(piece), ensure_ascii=False)
        unsafe = "[\x85\u2028\u2029\ud800-\udfff]"
        return re.sub(unsafe, lambda match: f"\\u{ord(match[0]):04x}", piece)
    if piece[-1].isdigit():
        with suppress(ArithmeticError):
            if abs(Decimal(piece).adjusted()) < _MOST_ZEROS_WRITTEN:
                plain = f"{Decimal(piece):f}"
                plain = plain.rstrip("0").rstrip(".") if "." in plain else plain
                return "0" if plain == "-0" else plain
    return piece


def _rows_of(cls: _Class) -> list[Sequence[_Part]]:
    if isinstance(cls, _Rule):
        return [alternative.parts for alternative in cls.alternatives]
    return [cls.children]


def _entries_in(row: Sequence[_Part]) -> list[tuple[str, _Class | None]]:
    """The parts between an object's braces. An entry is given by its lead and the class
    of its value, and a class that holds further entries has the lead ""."""
    entries: list[tuple[str, _Class | None]] = []
    parts = iter(row)
    for part in parts:
        if isinstance(part, _Class):
            entries.append(("", part))
        elif isinstance(part, str) and part.startswith('"'):
            value = next(parts)
            if not re.fullmatch(r'"(?:[^"\\]|\\.)*":', part):
                _, value = next(parts), next(parts)  # After the key's end and a colon.
            entries.append((part, value if isinstance(value, _Class) else None))
    return entries


class _JsonForm:
    """One form of array or object, which has this `row` of parts.

    A *lead* is a key and its colon, or the fixed start of a key that is drawn. An
    array's is "". Each has the classes of its `values`, and leads that come `later`.
    """

    def __init__(self, row: Sequence[_Part]) -> None:
        self.opening = row[0]
        self.values: dict[str, list[_Class]] = {}
        self.later: dict[str, set[str]] = {}
        self.leads: dict[_Class, set[str]] = {}
        if self.opening == "[":
            self.values[""] = [part for part in row if isinstance(part, _Class)]
            return

        def holders(*rows: Sequence[_Part]) -> list[_Class]:
            entries = (entry for row in rows for entry in _entries_in(row))
            return [cls for lead, cls in entries if cls and not lead]

        for cls in _children_first(holders(row), lambda x: holders(*_rows_of(x))):
            self.leads[cls] = set[str]().union(*map(self.take_in, _rows_of(cls)))
        self.take_in(row)

    def take_in(self, row: Sequence[_Part]) -> set[str]:
        later: set[str] = set()
        for lead, cls in reversed(_entries_in(row)):
            if lead:
                self.values.setdefault(lead, []).extend(filter(None, [cls]))
            own = self.leads[cls] if cls and not lead else {lead}
            for each in own:
                self.later.setdefault(each, set()).update(later)
            later |= own
        return later

    def leads_for(self, key: str) -> list[str]:
        """The longest first."""
        if key + ":" in self.values:
            return [key + ":"]
        return sorted(filter(key.startswith, self.values), key=len, reverse=True)

    def order_of(self, keys: list[str]) -> list[int]:
        leads = ["".join(self.leads_for(key)[:1]) for key in keys]
        present = set(leads)
        followers = [len(present.intersection(self.later.get(x, ()))) for x in leads]
        return sorted(range(len(keys)), key=lambda number: -followers[number])


def _forms_in(cls: _Class) -> list[_JsonForm]:
    """The outermost arrays and objects in a class."""

    def has_brackets(row: Sequence[_Part]) -> bool:
        return bool(row) and row[0] in _JSON_CLOSERS

    def inner(cls: _Class) -> list[_Class]:
        parts = (x for row in _rows_of(cls) if not has_brackets(row) for x in row)
        return [part for part in parts if isinstance(part, _Class)]

    rows = (row for each in _children_first([cls], inner) for row in _rows_of(each))
    return [_JsonForm(row) for row in rows if has_brackets(row)]


class _DocumentParser(_Parser):
    def __init__(self, grammar: _Grammar, scanner: _TextScanner) -> None:
        super().__init__(grammar, scanner)
        self.forms_in = cache(_forms_in)
        # A constant keeps the spelling that it has in the grammar, such as 1e-07.
        self.constants = {
            _usual_spelling(literal): literal
            for _, literal in scanner.symbols
            if literal and re.fullmatch(r"[-0-9.]+e[-+0-9]+", literal)
        }

    def read(self, text: str) -> _Value:
        with suppress(ParseError):
            return super().read(text)
        pieces = self.respelled(_read_json(re.sub("^\ufeff", " ", text)))
        try:
            return super().read("".join(piece.text for piece in pieces))
        except ParseError as error:
            ends = list(accumulate(len(piece.text) for piece in pieces))
            piece = pieces[min(bisect_right(ends, error.offset), len(pieces) - 1)]
            found = repr(piece.text[:30]) + "..." * (len(piece.text) > 30)
            raise _parse_error(text, piece.offset, error.expected, found) from None

    def respelled(self, whole: _JsonValue) -> list[_JsonPiece]:
        pieces: list[_JsonPiece] = []
        pending = [(whole, self.forms_in(self.grammar.start))]
        while pending:
            value, forms = pending.pop()
            text = _usual_spelling(value.opening.text)
            pieces.append(
                _JsonPiece(self.constants.get(text, text), value.opening.offset)
            )
            if value.entries:
                forms = [form for form in forms if form.opening == text]
                pending += reversed(self.in_order(value, forms))
        return pieces

    def in_order(
        self, value: _JsonValue, forms: list[_JsonForm]
    ) -> list[tuple[_JsonValue, list[_JsonForm]]]:
        """What follows the opening bracket, each with the forms that it may have."""

        def fitness(form: _JsonForm) -> tuple[int, int]:
            return sum(key + ":" in form.values for key in keys), -len(form.values)

        @cache
        def forms_at(key: str) -> list[_JsonForm]:
            classes = (c for x in forms for k in x.leads_for(key) for c in x.values[k])
            return [
                form for cls in dict.fromkeys(classes) for form in self.forms_in(cls)
            ]

        *entries, (_, closing) = value.entries
        keys = [_usual_spelling(key.text) if key else "" for key, _ in entries]
        order = max(forms, key=fitness).order_of(keys) if forms else range(len(keys))
        rest: list[tuple[_JsonValue, list[_JsonForm]]] = []
        for number in order:
            key, item = entries[number]
            marks = [_JsonPiece(",", (key or item.opening).offset)] if rest else []
            marks += [key, _JsonPiece(":", key.offset)] if key else []
            rest += [(_JsonValue(mark, []), []) for mark in marks]
            rest.append((item, forms_at(keys[number]) if item.entries else []))
        return [*rest, (closing, [])]
