"""A grammar's rules under their final names, and the flags that aim at them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from boltzc.ir.spec import (
    Atom,
    Constraint,
    Expression,
    Name,
    Rule,
    Setting,
    Settings,
    TokenPath,
    Value,
)
from boltzc.ir.walk import rebuilt
from boltzc.notation import read_name
from boltzc.passes.calls import reachable
from boltzc.readers.json_schema.grammar import Entry, Grammar, Role, names_in, using

_LONGEST_NAME = 60


@dataclass(frozen=True)
class Named:
    """`aliases` are the further rules that a name stands for in a flag."""

    rules: tuple[Rule, ...]
    aliases: dict[str, list[str]]
    constraints: tuple[Constraint, ...]

    def settings(self, flags: Settings) -> Settings:
        return Settings(
            weights=tuple(self._spread(flags.weights)),
            depths=tuple(self._spread(flags.depths)),
            constraints=self.constraints,
            is_json=True,
        )

    def _spread(self, aims: tuple[Setting[Value], ...]) -> Iterator[Setting[Value]]:
        for aim in (each for each in aims if not each.literal):
            yield from (replace(aim, name=x) for x in self.aliases.get(aim.name, ()))


def rule_name(written: str) -> str:
    """With `_` for what a flag cannot hold."""
    kept = "".join(
        c if c.isprintable() else "_" for c in read_name(written[-_LONGEST_NAME:])
    )
    return re.sub(r'[\s="“”]', "_", kept) or "_"


def named(grammar: Grammar, exits: dict[str, Expression]) -> Named:
    """The rules that occur in some document, less those that only rename another."""
    entries = grammar.entries
    bodies = {key: using(entries[key].body, exits) for key in entries if key in exits}

    def inlined(node: Expression) -> Expression:
        while isinstance(node, Name) and _is_trivial(
            entries[node.name], bodies[node.name]
        ):
            node = bodies[node.name]
        return rebuilt(node, inlined)

    bodies = {key: inlined(body) for key, body in bodies.items()}
    used = reachable({key: names_in(body) for key, body in bodies.items()}, ["0"])
    kept = {key: entries[key] for key in bodies if key in used}
    names = _names(kept)

    def renamed(node: Expression) -> Expression:
        if isinstance(node, Name):
            return replace(node, name=names[node.name])
        return rebuilt(node, renamed)

    rules = (
        Rule(names[key], renamed(bodies[key]), span=x.span) for key, x in kept.items()
    )
    return Named(tuple(rules), _aliases(kept, names), tuple(_unique(kept, names)))


def _unique(entries: dict[str, Entry], names: dict[str, str]) -> Iterator[Constraint]:
    """One serves all, since the scope nearest to such a token is always its own."""
    labels = {names[key]: entry.label for key, entry in entries.items()}
    tokens = tuple(TokenPath((name,)) for name, x in labels.items() if x.is_distinct)
    scopes = tuple(Name(name) for name, x in labels.items() if x.is_scope)
    if tokens:
        need = "the need for distinct keys and for uniqueItems"
        yield Constraint("unique", tokens, scopes=scopes, stands_for=need)


def _is_trivial(entry: Entry, body: Expression) -> bool:
    label = entry.label
    return not (label.targets or label.is_scope) and isinstance(body, Name | Atom)


def _names(entries: dict[str, Entry]) -> dict[str, str]:
    """A rule takes a name that flags aim at it by, if one is free, and else its own."""
    by_role = sorted(entries, key=lambda key: entries[key].label.role)
    owners: dict[str, str] = {}
    names: dict[str, str] = {}
    for key in by_role:
        label = entries[key].label
        wanted = (
            [label.name] if label.role is Role.START else map(rule_name, label.targets)
        )
        if free := next((name for name in wanted if name not in owners), None):
            owners[free], names[key] = key, free
    numbers: Counter[str] = Counter()
    for key in (key for key in by_role if key not in names):
        name = stem = rule_name(entries[key].label.name)
        while name in owners:
            numbers[stem] += 1
            name = f"{stem}_{numbers[stem] + 1}"
        owners[name], names[key] = key, name
    return names


def _aliases(entries: dict[str, Entry], names: dict[str, str]) -> dict[str, list[str]]:
    """Where a definition and a property have one name, it means the definition."""
    holders: dict[str, list[str]] = {}
    for key in sorted(entries, key=lambda key: entries[key].label.role):
        for target in dict.fromkeys(map(rule_name, entries[key].label.targets)):
            holders.setdefault(target, []).append(key)

    def sort(key: str) -> Role:
        return max(entries[key].label.role, Role.VARIANT)

    return {
        target: [names[key] for key in keys if sort(key) == sort(keys[0])]
        for target, keys in holders.items()
    }
