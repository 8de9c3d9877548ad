"""Rules: unions of products, which most classes are."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, cached_property
from itertools import repeat
from operator import itemgetter
from typing import TYPE_CHECKING, Union, cast

from .building import _built
from .classes import _Class, _SizeBounds
from .draw import _are_constant, _Draw, _Node, _Stream
from .laws import _Law, _log_sum, _Option, _Parameter
from .series import _Count, _Series, _Term
from .tables import _Tables
from .values import _Value

if TYPE_CHECKING:
    from .grammar import _Grammar


class _Blank:
    """A part that is filled in last: the text of a `token`, or else a label."""

    def __init__(self, token: str | None) -> None:
        self.token = token


_LABEL = _Blank(None)

# A `str` is a literal.
_Part = Union[_Class, _Blank, str]


class _Alternative(_Node):
    """The node `(tag, *parts)`, with `atoms` of its own. With no tag, its one part.

    `tuning` multiplies the `weight` in draws, and never in counts. The first part of
    a `boxed` alternative is the largest label of the whole structure.
    """

    def __init__(
        self,
        tag: str | None,
        atoms: int,
        parts: Sequence[_Part],
        weight: Fraction | int = 1,
        tuning: float = 1.0,
        boxed: bool = False,
    ) -> None:
        self.tag = tag
        self.atoms = atoms
        self.parts = parts
        self.weight = weight
        self.tuning = tuning
        self.boxed = boxed
        self.children = tuple(part for part in parts if isinstance(part, _Class))
        self.places = [i for i, part in enumerate(parts, 1) if isinstance(part, _Class)]
        self.blanks = [part.token for part in parts if isinstance(part, _Blank)]
        # The tag and the literals, unless the node is only a tag and its children.
        self.fixed: tuple[str | None, ...] = ()
        if tag is None or len(self.children) < len(parts):
            self.fixed = (tag, *(part for part in parts if isinstance(part, str)))

    @cached_property
    def in_written_order(self) -> itemgetter[_Value]:
        """Makes the node from `(*fixed, *children, *fillings of the blanks)`."""
        kinds = str, _Class, _Blank
        given = [i for k in kinds for i, p in enumerate(self.parts) if isinstance(p, k)]
        positions = [1 + i for i in sorted(range(len(given)), key=given.__getitem__)]
        return itemgetter(*positions) if self.tag is None else itemgetter(0, *positions)

    def make(self, children: Sequence[_Value], draw: _Draw) -> _Value:
        if not self.fixed:
            return (self.tag, *children)
        if self.blanks:
            children = [*children, *[next(draw.fillings[key]) for key in self.blanks]]
        return self.in_written_order((*self.fixed, *children))

    def stream(self, sources: list[_Stream], draw: _Draw) -> _Stream:
        if join := draw.builder.join:
            return join(self.parts, sources, draw.fillings)
        if self.blanks:
            sources = [*sources, *[draw.fillings[key] for key in self.blanks]]
        if self.tag is None:
            return sources[0] if sources else repeat(self.fixed[1])
        if self.fixed:
            _, *sources = self.in_written_order([*map(repeat, self.fixed), *sources])
        if builder := draw.builder.streamed.get(self.tag):
            return _built(self.tag, builder, sources)
        if _are_constant(sources):
            return repeat((self.tag, *map(next, sources)))
        return zip(repeat(self.tag), *sources)

    def least_size(self) -> int:
        return self.atoms + sum(child.least for child in self.children)

    def weight_in(self, tables: _Tables) -> _Count:
        weight = tables.ratio(self.weight.numerator, self.weight.denominator)
        if tables.tuned:
            weight *= tables.ratio(*self.tuning.as_integer_ratio())
        return (weight * tables.tilt(self)) ** tables.level

    @cached_property
    def log_weight(self) -> float:
        written = math.log(self.weight.numerator) - math.log(self.weight.denominator)
        return written + math.log(self.tuning)

    def log_term(self, at: _Parameter) -> float:
        """Its term of the rule's generating function."""
        log_weight = self.log_weight + at.tilts.get(self, 0)
        own = (self.atoms * at.log_x + log_weight) * at.level
        return math.fsum([own, *[at.logs[child] for child in self.children]])


class _Rule(_Class):
    """A union of alternatives."""

    def define(self, written: Sequence[object], grammar: _Grammar) -> None:
        rows = cast(Sequence[Sequence[object]], written)
        self.take([grammar.alternative(row) for row in rows])

    def take(self, alternatives: list[_Alternative]) -> None:
        self.alternatives = alternatives
        self.by_tag = {each.tag: each for each in alternatives}
        self.bare = self.by_tag.get(None)
        self.children = tuple(child for each in alternatives for child in each.children)

    def size_bounds(self) -> _SizeBounds:
        least = min(each.least_size() for each in self.alternatives)
        most = max(
            each.atoms + sum(child.most for child in each.children)
            for each in self.alternatives
        )
        return _SizeBounds(least, most)

    def series(self, tables: _Tables) -> _Series:
        @cache
        def rows() -> list[tuple[_Alternative, _Count, _Series]]:
            return [
                (each, each.weight_in(tables), tables.product(each.children))
                for each in self.alternatives
            ]

        def terms(n: int) -> list[_Term]:
            found = []
            for each, coefficient, children in rows():
                if tables.is_exact:
                    coefficient *= tables.labellings(n, each.atoms)
                if each.boxed and n:
                    coefficient *= tables.ratio(1, n)
                found.append(_Term(coefficient, each, children, n - each.atoms))
            return found

        return _Series(self.least, self.most, terms)

    def law(self, at: _Parameter) -> _Law:
        def options() -> Iterator[_Option]:
            for each in self.alternatives:
                least = at.level * each.least_size()
                children = tuple(map(at.law, each.children))
                yield _Option(each.log_term(at), each, least, children)

        return _Law(at.level * self.least, options)

    def log_value(self, at: _Parameter) -> float:
        return _log_sum([each.log_term(at) for each in self.alternatives])

    def alternative_of(self, value: _Value) -> _Alternative:
        return self.bare or self.by_tag[value[0]]

    def split(self, value: _Value) -> tuple[int, list[tuple[_Class, _Value]]]:
        if self.bare:
            return self.bare.atoms, [(child, value) for child in self.bare.children]
        found = self.by_tag[value[0]]
        if len(value) != len(found.parts) + 1:
            raise KeyError(value[0])
        children = [value[place] for place in found.places]
        return found.atoms, list(zip(found.children, children))

    def places(self, value: _Value) -> Sequence[int]:
        return () if self.bare else self.by_tag[value[0]].places

    def with_children(self, value: _Value, children: list[_Value]) -> _Value:
        if self.bare:
            return children[0] if children else value
        parts = list(value)
        for place, child in zip(self.places(value), children):
            parts[place] = child
        return tuple(parts)
