"""A structure's size, text and JSON. None of these recurses."""

from __future__ import annotations

import json
import re
from functools import cache
from typing import Any

from .classes import _Class
from .draw import Builders, Structure, _CollectorPause
from .specification import _RULES, _START, _join


def _size_in(cls: _Class, value: Any) -> int:
    size, pending = 0, [(cls, value)]
    while pending:
        cls, value = pending.pop()
        atoms, children = cls.split(value)
        size += atoms
        pending += children
    return size


def size_of(structure: Structure) -> int:
    """The size of a structure, or of a rule's structure inside one."""
    try:
        owners = (rule for rule in _RULES if structure[0] in rule.alternatives)
        return _size_in(next(owners, _START), structure)
    except (LookupError, TypeError):
        raise ValueError("not a structure of this specification") from None


def to_text(structure: Structure) -> str:
    """The text of a structure's atoms, in order."""
    texts, pending = [], list[Any]([structure])
    while pending:
        if type(part := pending.pop()) is tuple:
            pending += part[:0:-1]
        elif type(part) is str:
            texts.append(part)
    return _join(texts)  # only: separated
    return "".join(texts)  # only: not separated


def to_json(structure: Structure) -> str:
    """A structure as nested JSON arrays, in ASCII and without blanks."""
    quote, pieces, pending = cache(json.dumps), list[str](), list[Any]([structure])
    while pending:
        if (part := pending.pop()) is None:
            pieces.append("]")
        elif type(part) is tuple:
            pieces += ",[", quote(part[0])
            pending += None, *part[:0:-1]
        else:
            pieces += ",", str(part) if type(part) is int else quote(part)
    return "".join(pieces)[1:]


def from_json(text: str) -> Structure:
    """The structure that `to_json` wrote as `text`."""
    unquote, nodes = cache(json.loads), [list[Any]()]
    with _CollectorPause():
        for match in re.finditer(r'"[^"\\]*(?:\\.[^"\\]*)*"|\d+|\S', text):
            if (piece := match[0]) == "[":
                nodes.append([])
            elif piece == "]" and len(nodes) > 1:
                nodes[-2].append(tuple(nodes.pop()))
            elif piece != ",":
                nodes[-1].append(unquote(piece))
    if len(nodes) > 1 or len(nodes[0]) != 1:
        raise ValueError("not the JSON of one structure")
    size_of(nodes[0][0])  # Refuses the structures of other specifications.
    return tuple(nodes[0][0])


def fold(structure: Structure, build: Builders) -> Any:
    """Replace each node whose tag is in `build` by `build[tag](*parts)`, bottom up."""
    order, pending = [], list[Any]([structure])
    while pending:
        order.append(part := pending.pop())
        if type(part) is tuple:
            pending += part[1:]
    with _CollectorPause():
        for part in reversed(order):
            if type(part) is tuple:
                base, builder = len(pending) - len(part) + 1, build.get(part[0])
                parts, pending[base:] = pending[base:], ()
                part = builder(*parts) if builder else (part[0], *parts)
            pending.append(part)
    return pending[0]
