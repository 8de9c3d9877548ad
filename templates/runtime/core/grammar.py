"""A specification's classes, made from the plain data that opens a module."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Optional, Union, cast

from .classes import _children_first, _Class
from .laws import _Parameter, _PowerSolver
from .rules import _LABEL, _Alternative, _Blank, _Part, _Rule
from .sizes import _SIZE_LIMIT

# By name: a list of alternatives, a construction with its arguments, or `str`.
_Rules = Mapping[str, Union[Sequence[object], type[str]]]

# By name: the least size of a class, and the greatest or None.
_Bounds = Mapping[str, tuple[int, Optional[int]]]

# A class, the logarithm of x, and by name those of some generating functions there.
_Logs = tuple[str, float, Mapping[str, float]]


class _Grammar:
    """The classes that `rules` describe. The first is the start.

    `bounds` covers a class on each cycle of the rules, and the others follow from
    those. `constructions` has the type for each construction that the rules name,
    and `special` the type of any class, by its name, that needs another. `derived`
    are rules that serve only to draw the others' structures. `tuning` has a weight
    for each alternative in turn.
    """

    def __init__(
        self,
        rules: _Rules,
        bounds: _Bounds,
        *,
        constructions: Mapping[str, type[_Class]] | None = None,
        special: Mapping[str, type[_Class]] | None = None,
        alternatives: type[_Alternative] = _Alternative,
        derived: _Rules | None = None,
        tuning: Sequence[float] = (),
    ) -> None:
        self.alternative_type = alternatives
        self.tuning = iter(tuning)
        self.is_weighted = False
        self.classes: dict[str, _Class] = {}
        arguments = {}
        for name, written in {**rules, **(derived or {})}.items():
            kind: type[_Class] = _Rule
            if isinstance(written, type):
                written = [(name, 1, str)]
            elif isinstance(written, tuple):
                kind = (constructions or {})[cast(str, written[0])]
                written = written[1:]
            self.classes[name] = (special or {}).get(name, kind)(name)
            arguments[name] = written
        for name, cls in self.classes.items():
            cls.define(arguments[name], self)
        self.written = [self.classes[name] for name in rules]
        self.start = self.written[0]
        self.bound_sizes(bounds)

    def __getitem__(self, name: object) -> _Class:
        return self.classes[cast(str, name)]

    def alternative(self, row: Sequence[object]) -> _Alternative:
        """Read `(tag, *parts)`. A module explains the parts above its rules."""
        tag, atoms = cast(Optional[str], row[0]), 0
        parts: list[_Part] = []
        weight: Fraction | int = 1
        for part in row[1:]:
            if isinstance(part, str):
                parts.append(part[1:-1] if part.startswith('"') else self[part])
            elif isinstance(part, int):
                atoms = part
            elif isinstance(part, Fraction):
                weight = part
            else:
                parts.append(_Blank(tag) if part is str else _LABEL)
        tuning = next(self.tuning, 1.0)
        self.is_weighted |= weight != 1 or tuning != 1
        return self.alternative_type(tag, atoms, parts, weight, tuning, max in row)

    def bound_sizes(self, bounds: _Bounds) -> None:
        for name, (least, most) in bounds.items():
            self[name].least = least
            self[name].most = math.inf if most is None else most
        known = {self[name] for name in bounds}
        for cls in _children_first(self.classes.values(), lambda c: c.children, known):
            found = cls.size_bounds()
            cls.least = min(found.least, 2 * _SIZE_LIMIT)
            cls.most = found.most if found.most <= _SIZE_LIMIT else math.inf

    @cached_property
    def rules(self) -> list[_Rule]:
        return [cls for cls in self.written if isinstance(cls, _Rule)]

    @cached_property
    def owners(self) -> dict[str | None, list[_Class]]:
        """The rules that have each tag: several under `@depth`, or in a family."""
        owners: dict[str | None, list[_Class]] = {}
        for rule in self.rules:
            for tag in rule.by_tag:
                owners.setdefault(tag, []).append(rule)
        return owners

    @cached_property
    def tags(self) -> frozenset[str]:
        return frozenset(filter(None, [*self.owners, *(c.tag for c in self.written)]))

    @cached_property
    def is_labelled(self) -> bool:
        alternatives = (each for rule in self.rules for each in rule.alternatives)
        return any(None in each.blanks for each in alternatives)

    @cached_property
    def has_numbers(self) -> bool:
        """Whether a structure can hold an `int`: a label, or a marked atom's index."""
        return self.is_labelled or any(cls.marks for cls in self.written)


class _CompiledParameter(_Parameter):
    """A parameter whose values the compiler found, for the classes under one.

    It wrote down only enough of them to cut every cycle, and those that floats would
    not give accurately. One pass through the equations gives the others.
    """

    def __init__(
        self, grammar: _Grammar, logs: _Logs, solver: _PowerSolver | None = None
    ) -> None:
        start, log_x, given = logs
        super().__init__(log_x, solver)
        self.start = grammar[start]
        self.given = {grammar[name]: log for name, log in given.items()}

    @cached_property
    def logs(self) -> dict[_Class, float]:
        at = _Parameter(self.log_x)
        at.logs.update(self.given)
        roots = [self.start, *(c for cls in self.given for c in cls.drawn_children(at))]
        for cls in _children_first(roots, lambda c: c.drawn_children(at), self.given):
            at.logs[cls] = cls.log_value(at)
        return at.logs
