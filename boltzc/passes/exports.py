"""`@export`: each exported rule is compiled as a start, from what it alone reaches."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

from boltzc.ir.spec import Atom, Length, Mark, Name, Rule, Setting, Spec, Tagged
from boltzc.ir.walk import walk
from boltzc.passes.calls import calls, reachable

_Aim = TypeVar("_Aim", bound=Setting[Fraction] | Setting[int] | Mark | Length | Name)


def start_of(spec: Spec) -> str:
    return spec.settings.start.name if spec.settings.start else spec.rules[0].name


def without_other_starts(spec: Spec, others: Iterable[str] | None) -> Spec:
    """Less the rules that only the `others` reach, and the directives aimed at those.

    With `None`, all goes that the start does not reach.
    """
    edges, settings = calls(spec.rules), spec.settings
    own = reachable(edges, [start_of(spec)])
    if not own:
        return spec  # The analysis reports a start that is no rule.
    gone = set(edges) - own if others is None else reachable(edges, others) - own
    if indent := settings.indent:
        tokens = {indent.newline, indent.indent, indent.dedent}
        if any(tokens.intersection(edges[name]) for name in own):
            gone -= tokens
        else:
            indent = None
    fold = str.lower if spec.lexer and spec.lexer.dialect.caseless_names else str
    kept = tuple(rule for rule in spec.rules if rule.name not in gone)
    held = {(fold(name), literal) for name, literal in _targets(kept)}
    known = {(fold(name), literal) for name, literal in _targets(spec.rules)}

    def is_kept(aim: _Aim) -> bool:
        name, literal = fold(aim.name), getattr(aim, "literal", False)
        # A path such as `Tree.1` goes with its rule.
        while (name, literal) not in known and "." in name and not literal:
            name = name.rpartition(".")[0]
        target = name, literal
        return target in held or (others is not None and target not in known)

    def aimed(aims: tuple[_Aim, ...]) -> tuple[_Aim, ...]:
        return tuple(filter(is_kept, aims))

    settings = replace(
        settings,
        weights=aimed(settings.weights),
        frequencies=aimed(settings.frequencies),
        depths=aimed(settings.depths),
        tokens=aimed(settings.tokens),
        lengths=aimed(settings.lengths),
        marks=tuple(x for x in settings.marks if x.forms is not None or is_kept(x)),
        indent=indent,
    )
    return replace(spec, rules=kept, settings=settings)


def _targets(rules: tuple[Rule, ...]) -> Iterator[tuple[str, bool]]:
    """All that a directive can name, and whether it is a literal."""
    yield from ((rule.name, False) for rule in rules)
    for node in walk(rules):
        if isinstance(node, Tagged):
            yield node.tag, False
        elif isinstance(node, Atom) and node.text is not None:
            yield node.text, True
