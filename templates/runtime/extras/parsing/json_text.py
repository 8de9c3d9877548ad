"""JSON's own syntax, with the place of each piece."""

from __future__ import annotations

import json
import re
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

from .parser import _parse_error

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
