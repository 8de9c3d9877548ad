"""Classes of structures, and the rules that most of them are."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import repeat, starmap
from operator import itemgetter
from typing import Any

from .draw import _Draw, _Node
from .laws import _Law, _log_sum, _Option, _Parameter
from .series import _Series, _Tables, _Term


class _Class:
    """A class of structures, whose sizes lie from `least` to `most`."""

    series: Callable[[_Tables], _Series]
    law: Callable[[_Parameter], _Law]
    log_value: Callable[[_Parameter], float]  # Of its right side.  # only: not simple
    split: Callable[[Any], tuple[int, list[tuple[_Class, Any]]]]  # Atoms, children.

    def __init__(self, least: int, most: float = math.inf) -> None:
        self.least, self.most = least, most


class _Blank:
    """A part that is filled in last: the text of a token, or else a label."""

    def __init__(self, token: str | None = None) -> None:
        self.token = token


_LABEL = _Blank()


class _Alternative(_Node):
    """The node `(tag, *parts)`, with `atoms` of its own. With no tag, its one part."""

    def __init__(
        self,
        tag: str | None,
        atoms: int,
        parts: Sequence[Any] = (),
        weight: int | Fraction = 1,  # only: weights
        tuning: float = 1.0,  # only: tuned
        boxed: bool = False,  # only: ordered
    ) -> None:
        self.tag, self.atoms, self.parts = tag, atoms, parts
        self.weight = weight  # only: weights
        self.tuning = tuning  # only: tuned
        self.boxed = boxed  # Its first label is its largest.  # only: ordered
        self.places = [i for i, part in enumerate(parts) if isinstance(part, _Class)]
        self.children = tuple(parts[i] for i in self.places)
        self.blanks = [p.token for p in parts if type(p) is _Blank]  # only: supplied
        self.fixed: tuple[str | None, ...] = ()  # only: mixed
        if tag is None or len(self.children) < len(parts):  # only: mixed
            self.fixed = (tag, *(part for part in parts if isinstance(part, str)))

    @cached_property
    def order(self) -> itemgetter[Any]:
        """Puts the tag and texts, the children and the blanks in the order written."""
        ranks = [isinstance(p, _Class) - 2 * isinstance(p, str) for p in self.parts]
        ranks = [rank or 2 for rank in ranks]  # only: supplied
        given = sorted(range(len(ranks)), key=ranks.__getitem__)
        places = [1 + i for i in sorted(range(len(ranks)), key=given.__getitem__)]
        return itemgetter(*places) if self.tag is None else itemgetter(0, *places)

    def make(self, children: Sequence[Any], draw: _Draw) -> Any:
        if self.blanks:  # only: supplied
            children = [*children, *[next(draw.supplies[key]) for key in self.blanks]]
        if self.fixed:  # only: mixed
            return self.order((*self.fixed, *children))
        return (self.tag, *children)

    def stream(self, sources: list[Iterator[Any]], draw: _Draw) -> Iterator[Any]:
        if self.blanks:  # only: supplied
            sources = [*sources, *[draw.supplies[key] for key in self.blanks]]
        if self.tag is None:  # only: mixed
            return sources[0] if sources else repeat(self.fixed[1])
        if self.fixed:  # only: mixed
            sources = list(self.order([*map(repeat, self.fixed), *sources])[1:])
        if builder := draw.build.get(self.tag or ""):
            return map(builder, *sources) if sources else starmap(builder, repeat(()))
        if all(type(source) is repeat for source in sources):
            return repeat((self.tag, *map(next, sources)))  # Equal leaves are shared.
        return zip(repeat(self.tag), *sources)

    def ways(self, tables: _Tables, n: int) -> Any:
        """Its weight, at the root of a structure of size `n`."""  # only: fractions
        ways = tables.number(1)
        if self.weight != 1:  # only: weights
            ways = tables.ratio(self.weight.numerator, self.weight.denominator)
        if tables.tuned:  # only: tuned
            ways *= tables.ratio(*self.tuning.as_integer_ratio())
        ways **= tables.level  # only: symmetric
        if tables.exact:  # only: labelled
            ways *= math.perm(n, self.atoms)
        if self.boxed and n:  # only: ordered
            ways *= tables.ratio(1, n)
        return ways

    @cached_property
    def log_weight(self) -> float:
        top, bottom = self.weight.numerator, self.weight.denominator
        log = math.log(top) - math.log(bottom)
        log += math.log(self.tuning)  # only: tuned
        return log

    def log_term(self, at: _Parameter) -> float:
        own = self.atoms * at.log_x
        own += self.log_weight  # only: weights
        own *= at.level  # only: symmetric
        return math.fsum([own, *[at.logs[child] for child in self.children]])


class _Rule(_Class):
    """A union of alternatives."""

    def define(self, *alternatives: _Alternative) -> None:
        self.alternatives = {each.tag: each for each in alternatives}

    def series(self, tables: _Tables) -> _Series:
        def terms(n: int) -> list[_Term]:
            rows = [(a, tables.product(a.children)) for a in self.alternatives.values()]
            return [(a.ways(tables, n), a, table, n - a.atoms) for a, table in rows]

        return _Series(self.least, self.most, terms)

    def law(self, at: _Parameter) -> _Law:
        def options() -> Iterator[_Option]:
            for each in self.alternatives.values():
                least = each.atoms + sum(child.least for child in each.children)
                least *= at.level  # only: symmetric
                yield each.log_term(at), each, least, (*map(at.law, each.children),)

        if at.level > 1:  # only: symmetric
            return _Law(at.level * self.least, options)
        return _Law(self.least, options)

    def log_value(self, at: _Parameter) -> float:
        return _log_sum([each.log_term(at) for each in self.alternatives.values()])

    def split(self, value: Any) -> tuple[int, list[tuple[_Class, Any]]]:
        if bare := self.alternatives.get(None):  # only: mixed
            return bare.atoms, [(child, value) for child in bare.children]
        found = self.alternatives[value[0]]
        if len(value) != len(found.parts) + 1:
            raise KeyError(value[0])
        return found.atoms, [(found.parts[i], value[i + 1]) for i in found.places]
