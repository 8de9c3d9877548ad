"""The rules that are made for a schema, until they are pruned and named."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import IntEnum

from boltzc import limits
from boltzc.errors import Span, refusal
from boltzc.ir.spec import (
    Collection,
    Expression,
    Name,
    Product,
    Union,
)
from boltzc.ir.walk import within
from boltzc.passes.rules import NEVER, product, union
from boltzc.readers.json_schema.cases import Omission


class Role(IntEnum):
    """Where rules want one name, the earliest role gets it."""

    START = 0
    DEFINITION = 1
    VARIANT = 2  # A definition with further constraints.
    PROPERTY = 3
    HELPER = 4


@dataclass(frozen=True)
class Label:
    """`targets` are the names by which flags aim at the rule.

    The tokens that are `distinct` all differ within the nearest rule that is a `scope`.
    """

    name: str
    role: Role = Role.HELPER
    targets: tuple[str, ...] = ()
    is_distinct: bool = False
    is_scope: bool = False


@dataclass
class Entry:
    label: Label
    span: Span
    body: Expression = NEVER
    omissions: list[Omission] = field(default_factory=list)


class Grammar:
    """For now a rule's name is its number. The first is the start."""

    def __init__(self) -> None:
        self.entries: dict[str, Entry] = {}
        self._shared: dict[tuple[Expression, Label], Name] = {}

    def reserve(self, label: Label, span: Span) -> Name:
        if len(self.entries) == limits.RULES:
            raise refusal(
                f"this schema needs more rules than the limit of {limits.RULES:,}",
                span,
                "Bounds on the properties of a large object, and choices within "
                "recursion, multiply them.",
            )
        name = str(len(self.entries))
        self.entries[name] = Entry(label, span)
        return Name(name, span=span)

    def rule(self, body: Expression, label: Label, span: Span) -> Expression:
        """One rule for all the uses of a body."""
        if body == NEVER:
            return body
        key = body, replace(label, name="", role=Role.HELPER)
        if key not in self._shared:
            self._shared[key] = self.reserve(label, span)
            self.entries[self._shared[key].name].body = body
        return self._shared[key]

    def uses(self) -> dict[str, list[str]]:
        return {name: names_in(each.body) for name, each in self.entries.items()}

    def exits(self) -> dict[str, Expression]:
        """For each rule that has a value, a part of it that uses only earlier ones."""
        users: dict[str, list[str]] = {name: [] for name in self.entries}
        for user, used in self.uses().items():
            for name in dict.fromkeys(used):
                users[name].append(user)
        found: dict[str, Expression] = {}
        waiting = dict.fromkeys(self.entries)
        while waiting:
            name, _ = waiting.popitem()
            if (
                name not in found
                and (body := using(self.entries[name].body, found)) != NEVER
            ):
                found[name] = body
                waiting |= dict.fromkeys(users[name])
        return found


def names_in(body: Expression) -> list[str]:
    return [each.name for each in within(body) if isinstance(each, Name)]


def using(body: Expression, names: dict[str, Expression]) -> Expression:
    """What is left of `body` if only these rules have values."""
    match body:
        case Name(name) if name not in names:
            return NEVER
        case Product(factors):
            return product((using(each, names) for each in factors), body.span)
        case Union(options):
            return choice([using(each, names) for each in options], body.span)
        case Collection(kind, item, low, high):
            if (item := using(item, names)) == NEVER:
                return NEVER if low else Product(span=body.span)
            return Collection(kind, item, low, high, span=body.span)
    return body


def choice(options: list[Expression], span: Span) -> Expression:
    return union(dict.fromkeys(each for each in options if each != NEVER), span)


def flat_product(factors: Iterable[Expression], span: Span) -> Expression:
    rows = (each.factors if isinstance(each, Product) else (each,) for each in factors)
    return product((factor for row in rows for factor in row), span)
