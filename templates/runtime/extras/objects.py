"""The extra `classes`: between structures and a module's dataclasses."""

from __future__ import annotations

from collections.abc import Container

# The linker supplies a module's own `dataclass` from here.
from dataclasses import dataclass, fields  # noqa: F401
from itertools import repeat

from ..constructions.sequences import _Collection
from ..core.classes import _Class
from ..core.grammar import _Grammar
from ..core.rules import _Alternative, _Blank, _Rule
from ..core.values import _Value

# A value, and the class that it should be of, if that is known.
_Placed = tuple["_Class | None", _Value]


def _is_object(value: _Value) -> bool:
    return hasattr(type(value), "_kept")


def _is_built(value: _Value, tags: Container[str]) -> bool:
    """Whether `CLASSES` made a value, which is then no structure."""
    if type(value) is tuple and value and isinstance(value[0], str):
        return value[0] not in tags
    return isinstance(value, tuple) or _is_object(value)


def _first_tag(value: _Value) -> str:
    while isinstance(value, tuple) and value:
        value = value[0]
    return getattr(value, "_tag", "")


def _as_structure(grammar: _Grammar, value: _Value) -> _Value:
    """The structure that `CLASSES` made a value from."""
    is_whole = isinstance(_unwrapped(grammar.start), _Collection)
    steps: list[tuple[bool, _Value]] = []
    pending: list[_Placed] = [(grammar.start if is_whole else None, value)]
    while pending:
        cls, value = pending.pop()
        tag, parts = _opened(grammar, cls and _unwrapped(cls), value)
        steps.append((False, value) if tag is None else (True, (tag, len(parts))))
        pending += parts
    done: list[_Value] = []
    for is_node, step in reversed(steps):
        if is_node:
            first = len(done) - step[1]
            done[first:] = [(step[0], *done[first:])]
        else:
            done.append(step)
    return done[0]


def _unwrapped(cls: _Class) -> _Class:
    while isinstance(cls, _Rule) and cls.bare and cls.children:
        cls = cls.children[0]
    return cls


def _opened(
    grammar: _Grammar, cls: _Class | None, value: _Value
) -> tuple[str | None, list[_Placed]]:
    """The tag and the parts of the node for a value; no tag if it stands as it is."""
    if _is_object(value):
        return value._tag, _parts_of_object(grammar, cls, value)
    if isinstance(cls, _Rule) and not cls.bare:
        for each in cls.alternatives:
            if isinstance(value, str) and len(each.parts) == 1:
                part = each.parts[0]
                if isinstance(part, _Blank) or _sole_literal(part) == value:
                    return each.tag, [
                        (part if isinstance(part, _Class) else None, value)
                    ]
            elif value == () and not each.parts and len(cls.alternatives) == 1:
                return each.tag, []
        if value != ():
            raise TypeError(f"{value!r:.60} cannot stand for a {cls.name}")
    if not isinstance(value, (tuple, list)):
        return None, []
    if cls is None or isinstance(cls, _Rule):
        return "Seq", list(zip(repeat(None), value))
    if isinstance(cls, _Collection):
        return cls.tag, list(zip(repeat(cls.item), value))
    return cls.tag, list(zip([*repeat(None, cls.marks), *cls.children], value))


def _sole_literal(part: _Class | _Blank | str) -> str | None:
    first = part.alternatives[0].parts[:1] if isinstance(part, _Rule) else [part]
    return first[0] if first and isinstance(first[0], str) else None


def _parts_of_object(
    grammar: _Grammar, cls: _Class | None, value: _Value
) -> list[_Placed]:
    given = [getattr(value, each.name) for each in fields(value)]
    kept = value._kept
    if kept is None:
        given, kept = given[0], [True] * len(given[0])
    rows: list[_Alternative] = [
        rule.by_tag[value._tag]
        for rule in (cls, *grammar.owners.get(value._tag, ()))
        if isinstance(rule, _Rule) and value._tag in rule.by_tag
    ]
    row = next((each for each in rows if len(each.parts) == len(kept)), None)
    if row is None:
        raise TypeError(f"this grammar has no such {type(value).__name__}")
    values = iter(given)
    return [
        (
            part if isinstance(part, _Class) else None,
            next(values) if is_kept else _sole_literal(part),
        )
        for part, is_kept in zip(row.parts, kept)
    ]
