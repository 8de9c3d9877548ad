"""Walks over expressions. None recurses, so they serve before nesting is checked."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from boltzc.spec import (
    Collection,
    Expression,
    Hadamard,
    Point,
    Power,
    Product,
    Rule,
    Tagged,
    Union,
)


def operands(expression: Expression) -> tuple[Expression, ...]:
    match expression:
        case Product(parts) | Union(parts):
            return parts
        case Power(part) | Tagged(_, part) | Collection(_, part) | Point(part):
            return (part,)
        case Hadamard(left, right):
            return (left, right)
    return ()


def bodies(rule: Rule) -> tuple[Expression, ...]:
    return (rule.body,) if rule.initial is None else (rule.body, rule.initial)


def walk(rules: Iterable[Rule]) -> Iterator[Expression]:
    """Every expression of the rules, in the order written."""
    for rule in rules:
        stack = list(reversed(bodies(rule)))
        while stack:
            expression = stack.pop()
            yield expression
            stack += reversed(operands(expression))
