"""A rule for each set of formulas that some value must satisfy, so recursion closes.

Each value has the size 1, by its scalar or its opening bracket. The values of an `enum`
share a weight of 1, like those of a token, so that a long list takes no more of a
document than any other scalar would.
"""

from __future__ import annotations

from collections import deque
from fractions import Fraction

from boltzc import limits
from boltzc.errors import Span
from boltzc.ir.spec import Atom, Expression, Name, Token, Weight
from boltzc.passes.rules import NEVER, alternatives
from boltzc.readers.json_schema import arrays, objects
from boltzc.readers.json_schema import formulas as f
from boltzc.readers.json_schema.cases import Case, Omission, conjunction
from boltzc.readers.json_schema.context import RARE, Room
from boltzc.readers.json_schema.distinct import Splitter
from boltzc.readers.json_schema.formulas import Conjunction, Formula
from boltzc.readers.json_schema.grammar import (
    Grammar,
    Label,
    Role,
    choice,
    flat_product,
)
from boltzc.readers.json_schema.outlines import is_free, outline, scalars
from boltzc.readers.json_schema.solver import Solver
from boltzc.readers.json_schema.strings import string_end
from boltzc.readers.json_schema.values import (
    NUMBERS,
    Json,
    Kind,
    identity,
    size_of,
    spelled,
)
from boltzc.text import regex
from boltzc.text.regex import NOTHING, PatternError, Regex

_SCALARS: list[Kind] = [kind for kind in Kind if kind not in (Kind.ARRAY, Kind.OBJECT)]


class Lowering:
    """Once made, it holds the `grammar`. `cramped` are the places that lacked room."""

    def __init__(
        self, solver: Solver, root: Formula, name: str, span: Span, room: Room
    ) -> None:
        self.solver, self.room = solver, room
        self.splitter = Splitter(solver)
        self.grammar = Grammar()
        self.place, self.span = name, span
        self.cramped: set[Span] = set()
        self.has_unconstrained = False
        self._values: dict[frozenset[Formula], Name] = {}
        self._waiting: deque[tuple[Name, Conjunction, str]] = deque()
        formulas = conjunction([root])
        label = Label(name, Role.START, (name, *self._definitions(formulas)))
        self._current = self._reserve(formulas, label, name, span)
        while self._waiting:
            self._current, formulas, self.place = self._waiting.popleft()
            entry = self.grammar.entries[self._current.name]
            self.span = entry.span
            entry.body = self._body(formulas, entry.label.targets)

    def value(self, formulas: Conjunction, place: str) -> Expression:
        if f.FALSE in formulas:
            return NEVER
        if known := self._values.get(frozenset(formulas)):
            return known
        span = next((x.span for x in formulas if x.span.source.text), self.span)
        if not formulas:
            return self._reserve(formulas, Label("any"), "any", span)
        names = self._definitions(formulas)
        if not names:
            is_part = place.endswith((".item", ".entry"))
            return self._reserve(
                formulas, Label(place if is_part else f"{place}.value"), place, span
            )
        is_whole = len(formulas) == 1 and f.definition_of(formulas[0])
        role = Role.DEFINITION if is_whole else Role.VARIANT
        return self._reserve(formulas, Label(names[0], role, names), names[0], span)

    def filler(self) -> Expression:
        self.has_unconstrained = True
        return self.value((), "any") if self.room.grow else self.scalar()

    def extra(self, entry: Expression) -> Expression:
        return self.grammar.rule(
            self._product(RARE, entry), Label("extra", targets=("extra",)), self.span
        )

    def scalar(self) -> Expression:
        return self.grammar.rule(self._free(_SCALARS), Label("scalar"), self.span)

    def constant(self, value: Json) -> Expression:
        return Atom(spelled(value), size_of(value), span=self.span)

    def token(
        self, pattern: str, name: str, size: int, *, is_distinct: bool = False
    ) -> Expression:
        if len(pattern) > limits.PATTERN_LENGTH:
            self.omit(
                "values whose pattern would be past the limit on its length", self.span
            )
            return NEVER
        label = Label(name, is_distinct=is_distinct)
        return self.grammar.rule(Token(pattern, size, span=self.span), label, self.span)

    def scope(self, entries: Expression) -> Expression:
        label = Label(f"{self.place}.entries", is_scope=True)
        return self.grammar.rule(entries, label, self.span)

    def omit(self, what: str, span: Span, *, for_room: bool = False) -> None:
        span = span if span.source.text else self.span
        self.grammar.entries[self._current.name].omissions.append(Omission(what, span))
        if for_room:
            self.cramped.add(span)

    def _reserve(
        self, formulas: Conjunction, label: Label, place: str, span: Span
    ) -> Name:
        name = self._values[frozenset(formulas)] = self.grammar.reserve(label, span)
        self._waiting.append((name, formulas, place))
        return name

    def _product(self, *factors: Expression) -> Expression:
        return flat_product(factors, self.span)

    def _definitions(self, formulas: Conjunction) -> tuple[str, ...]:
        """Those that the value satisfies, whatever choices are made."""
        if len(formulas) == 1 and _only_offers(formulas[0]):
            found = [formulas[0]]
        else:
            found = list(formulas)
            for each in found:
                inner = each.parts if isinstance(each, f.AllOf) else ()
                inner = (each.body,) if isinstance(each, f.Subschema) else inner
                found += (part for part in inner if part not in found)
        return tuple(dict.fromkeys(filter(None, map(f.definition_of, found))))

    def _body(self, formulas: Conjunction, own: tuple[str, ...]) -> Expression:
        if branches := self._independent_branches(formulas):
            return choice(
                [self.value(conjunction([x]), self.place) for x in branches], self.span
            )
        shape = outline(self.solver, formulas)
        for each in shape.omissions:
            self.omit(*each)
        if not shape.cases and shape.allowed:
            return self.value((), "any") if formulas else self._free(shape.allowed)
        groups: dict[tuple[str, ...], list[Case]] = {}
        for case in shape.cases:
            names = tuple(name for name in case.definitions if name not in own)
            groups.setdefault(names, []).append(case)
        options: list[Expression] = []
        for names, cases in groups.items():
            body = self._union(cases)
            if names:
                body = self.grammar.rule(
                    body, Label(names[0], Role.VARIANT, names), self.span
                )
            options += alternatives(body)
        if kinds := [kind for kind in shape.allowed if kind in _SCALARS]:
            options.append(
                self.extra(
                    self.grammar.rule(self._free(kinds), Label("scalar"), self.span)
                )
            )
        return choice(options, self.span)

    def _independent_branches(self, formulas: Conjunction) -> tuple[Formula, ...]:
        """A schema that only offers others shares their rules, for flags to aim at."""
        branches = _only_offers(formulas[0]) if len(formulas) == 1 else ()
        body = getattr(formulas[0], "body", None) if branches else None
        is_exclusive = isinstance(body, f.AnyOf) and body.branches
        return (
            () if is_exclusive and not self.solver.are_disjoint(branches) else branches
        )

    def _free(self, kinds: list[Kind]) -> Expression:
        """Any value of these kinds, with a weight of 1 in all."""
        options = alternatives(self._union([Case(kind) for kind in kinds]))
        share = Weight(Fraction(1, len(options)))
        return choice([self._product(share, each) for each in options], self.span)

    def _union(self, cases: list[Case]) -> Expression:
        options: list[Expression] = []
        values: dict[str, Json] = {}
        numerals: dict[Regex, None] = {}
        has_fractions = any(case.kind is Kind.FRACTION for case in cases)
        for case in cases:
            found = scalars(self.solver, case)
            if found is None:
                options.append(self._container(case))
                continue
            if found.omission:
                self.omit(*found.omission)
            if case.kind is Kind.INTEGER and case.listed is None and has_fractions:
                # The 0 and 1 of a probability are two numbers among many.
                numerals |= dict.fromkeys(
                    regex.literal(spelled(x)) for x in found.values
                )
            else:
                values |= {identity(each): each for each in found.values}
            if found.texts != NOTHING and case.kind in NUMBERS:
                numerals[found.texts] = None
            elif found.texts != NOTHING:
                options.append(self._string(found.texts, found.excluded, found.name))
        if numerals:
            numeric = [case for case in cases if case.kind in NUMBERS]
            name = "number" if has_fractions else "integer"
            name = name if all(map(is_free, numeric)) else f"{self.place}.{name}"
            options.append(self.token(regex.write(regex.choice(numerals)), name, 1))
        if len(values) > 1:
            share = Weight(Fraction(1, len(values)))
            listed = [self._product(share, self.constant(x)) for x in values.values()]
            if not options:
                return choice(listed, self.span)
            options.append(
                self.grammar.rule(
                    choice(listed, self.span),
                    Label(f"{self.place}.constant"),
                    self.span,
                )
            )
        else:
            options += map(self.constant, values.values())
        return choice(options, self.span)

    def _string(self, texts: Regex, excluded: tuple[str, ...], name: str) -> Expression:
        try:
            return self.token(
                '"' + string_end(texts, excluded), name or f"{self.place}.string", 1
            )
        except PatternError as error:
            self.omit(f"strings whose pattern {error}", self.span)
            return NEVER

    def _container(self, case: Case) -> Expression:
        if case.kind is Kind.ARRAY:
            brackets, inside = "[]", arrays.items(self, case)
        else:
            brackets, inside = "{}", objects.members(self, case)
        opener, closer = (
            Atom(brackets[0], span=self.span),
            Atom(brackets[1], 0, span=self.span),
        )
        return self._product(opener, inside, closer)


def _only_offers(schema: Formula) -> tuple[Formula, ...]:
    """The branches of a schema that has nothing but `$ref`, `anyOf` or `oneOf`."""
    if not isinstance(schema, f.Subschema) or schema.is_negation:
        return ()
    body = schema.body
    branches = body.branches or body.options if isinstance(body, f.AnyOf) else (body,)
    are_plain = all(isinstance(x, f.Subschema) and not x.is_negation for x in branches)
    return branches if are_plain else ()
