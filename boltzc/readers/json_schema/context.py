"""What the rules for arrays and objects need from the rest of the lowering."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

from boltzc.errors import Span
from boltzc.ir.spec import Expression, Weight
from boltzc.readers.json_schema.distinct import Splitter
from boltzc.readers.json_schema.formulas import Conjunction
from boltzc.readers.json_schema.grammar import Grammar
from boltzc.readers.json_schema.solver import Solver
from boltzc.readers.json_schema.values import Json

# The weight of what a schema allows but does not describe.
RARE = Weight(Fraction(1, 50))
# Entries in an array or object of which nothing is said, while such values are small.
FEW_ENTRIES = 2


@dataclass(frozen=True)
class Room:
    """`distinct` limits entries that must differ. Unconstrained values may `grow`."""

    distinct: int
    grow: bool = False


class Context(Protocol):
    """`place` is the stem of the names of new rules, and `span` is where they point."""

    solver: Solver
    splitter: Splitter
    grammar: Grammar
    room: Room
    place: str
    span: Span

    def value(self, formulas: Conjunction, place: str) -> Expression: ...

    def filler(self) -> Expression:
        """For an entry of an array or object of which nothing is said."""

    def extra(self, entry: Expression) -> Expression:
        """An entry that is allowed but not declared."""

    def scalar(self) -> Expression: ...

    def constant(self, value: Json) -> Expression: ...

    def token(
        self, pattern: str, name: str, size: int, *, is_distinct: bool = False
    ) -> Expression:
        """A distinct one differs from the others in its `scope`."""

    def scope(self, entries: Expression) -> Expression:
        """The entries of an array or object that has distinct tokens."""

    def omit(self, what: str, span: Span, *, for_room: bool = False) -> None: ...
