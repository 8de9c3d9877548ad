"""The arrays and objects in the grammar of a JSON Schema, and their keys' order."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache

from ...core.classes import _children_first, _Class
from ...core.rules import _Part, _Rule
from ..terminals import _TokenPatterns
from .json_text import _JSON_CLOSERS


def _rows_of(cls: _Class) -> list[Sequence[_Part]]:
    if isinstance(cls, _Rule):
        return [alternative.parts for alternative in cls.alternatives]
    return [cls.children]


def _entries_in(row: Sequence[_Part]) -> list[tuple[str, _Part]]:
    """The parts between an object's braces. An entry is given by its lead and its
    value, and a class that holds further entries has the lead ""."""
    entries: list[tuple[str, _Part]] = []
    parts = iter(row)
    for part in parts:
        if isinstance(part, _Class):
            entries.append(("", part))
        elif isinstance(part, str) and part.startswith('"'):
            value = next(parts)
            if not re.fullmatch(r'"(?:[^"\\]|\\.)*":', part):
                token = value.alternatives[0].tag if isinstance(value, _Rule) else ""
                part, _, value = f"{part}\0{token}", next(parts), next(parts)
            entries.append((part, value))
    return entries


def _entry_holders(*rows: Sequence[_Part]) -> list[_Class]:
    entries = (entry for row in rows for entry in _entries_in(row))
    return [part for lead, part in entries if isinstance(part, _Class) and not lead]


def _outermost_rows(cls: _Class) -> list[Sequence[_Part]]:
    """The rows in a class, but for those within brackets."""

    def inner(cls: _Class) -> list[_Class]:
        rows = (row for row in _rows_of(cls) if row and row[0] not in _JSON_CLOSERS)
        return [part for row in rows for part in row if isinstance(part, _Class)]

    return [row for x in _children_first([cls], inner) for row in _rows_of(x) if row]


@cache
def _openings_of(value: _Part) -> frozenset[str]:
    """The first pieces that a value can have. "" stands for a scalar that is drawn."""
    rows = _outermost_rows(value) if isinstance(value, _Class) else [[value]]
    firsts = (row[0] for row in rows if not isinstance(row[0], _Class))
    texts = (first if isinstance(first, str) else "" for first in firsts)
    return frozenset(text[0] if text[:1] in _JSON_CLOSERS else text for text in texts)


@cache
def _forms_in(value: _Part, patterns: _TokenPatterns) -> list[_JsonForm]:
    rows = _outermost_rows(value) if isinstance(value, _Class) else []
    return [_JsonForm(row, patterns) for row in rows if row[0] in _JSON_CLOSERS]


class _JsonForm:
    """One form of array or object, which has this `row` of parts.

    A *lead* is a key and its colon, or for a key that is drawn its fixed start, a NUL
    and its token. An array's is "". Each has its `values`, and leads that come `later`.
    """

    def __init__(self, row: Sequence[_Part], patterns: _TokenPatterns) -> None:
        self.opening, self.patterns = row[0], patterns
        self.values: dict[str, list[_Part]] = {}
        self.later: dict[str, set[str]] = {}
        self.required: set[str] = set()
        # For each class that holds entries, the leads that it may and must have.
        self.leads: dict[_Class, tuple[set[str], set[str]]] = {}
        if self.opening == "[":
            self.values[""] = list(row[1:-1])
            return
        for cls in _children_first(
            _entry_holders(row), lambda cls: _entry_holders(*_rows_of(cls))
        ):
            may, must = zip(*map(self.take_in, _rows_of(cls)))
            is_needed = isinstance(cls, _Rule)
            self.leads[cls] = (
                set.union(*may),
                set.intersection(*must) if is_needed else set(),
            )
        self.required = self.take_in(row)[1]

    def take_in(self, row: Sequence[_Part]) -> tuple[set[str], set[str]]:
        later: set[str] = set()
        required: set[str] = set()
        for lead, part in reversed(_entries_in(row)):
            may = must = {lead}
            if lead:
                self.values.setdefault(lead, []).append(part)
            elif isinstance(part, _Class):
                may, must = self.leads[part]
            for each in may:
                self.later.setdefault(each, set()).update(later - {each})
            later |= may
            required |= must
        return later, required

    def leads_for(self, key: str) -> list[str]:
        """Those with the longest fixed start come first."""
        if not key or key + ":" in self.values:
            return [key and key + ":"]
        drawn = (lead.partition("\0") for lead in self.values if "\0" in lead)
        return [
            start + mark + token
            for start, mark, token in sorted(drawn, key=lambda lead: -len(lead[0]))
            if key.startswith(start) and self.patterns.matches(token, key[len(start) :])
        ]

    def values_for(self, key: str) -> list[_Part]:
        return [value for lead in self.leads_for(key) for value in self.values[lead]]

    def misfit(self, keys: list[str], openings: list[str]) -> tuple[int, int]:
        """For an object with these keys, whose values open so: how many entries are
        wrong or lacking, and how many the form does not name."""
        wrong = len(self.required - {x for key in keys for x in self.leads_for(key)})
        for key, opening in zip(keys, openings):
            fitting = {opening} if opening in _JSON_CLOSERS else {opening, ""}
            wrong += all(
                fitting.isdisjoint(_openings_of(x)) for x in self.values_for(key)
            )
        return wrong, sum(key + ":" not in self.values for key in keys)

    def order_of(self, keys: list[str]) -> list[int]:
        leads = ["".join(self.leads_for(key)[:1]) for key in keys]
        present = set(leads)
        followers = [len(present.intersection(self.later.get(x, ()))) for x in leads]
        return sorted(range(len(keys)), key=lambda number: -followers[number])
