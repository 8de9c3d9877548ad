"""Matches the directives' paths against a system, as an automaton on its tags.

The automaton reads the tags from a structure's root down. A state is the set of paths
that are partly matched. A step must be *written in* the one before it, so a partial
match passes through groups and repeats, and ends at any other rule.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from boltzc.errors import Fault, refusal
from boltzc.hints import listed, nearest
from boltzc.ir.context import Anchored, Step
from boltzc.ir.spec import Constraint, Name, TokenPath
from boltzc.ir.system import Class, Pattern, Rule, System
from boltzc.passes.empties import SUFFIX
from boltzc.readers.native.words import native_spelling

Role = Literal["same", "unique", "uses", "declares"]
_ROLES: dict[str, Role] = {"same": "same", "unique": "unique", "refer": "uses"}
_MOST_STATES = 2000


class Aim(NamedTuple):
    """The tokens on one path, and what they are to a directive."""

    directive: int
    role: Role
    path: TokenPath


class _Match(NamedTuple):
    """So many steps of an aim's path are `done`, with so many heads since its own."""

    aim: int
    done: int = 0
    out: int = 0


class _Node(NamedTuple):
    """The names by which a path may call a node: as a `rule`, and as a `tag`."""

    rule: frozenset[str] = frozenset()
    tag: frozenset[str] = frozenset()
    is_token: bool = False


def nodes_of(cls: Class) -> Iterator[tuple[str | None, tuple[int, ...]]]:
    """The tag and the children of each kind of node. `None` makes no node."""
    if isinstance(cls, Rule):
        yield from ((each.tag, each.children) for each in cls.alternatives)
    else:
        yield cls.construction, cls.children


class Paths:
    """`steps` are the automaton's tables, and `tokens` the tags that each aim hits."""

    def __init__(self, system: System) -> None:
        self._system, self._constraints = system, system.settings.constraints
        self.aims = [
            Aim(number, role, path)
            for number, each in enumerate(self._constraints)
            for role, paths in (
                (_ROLES[each.kind], each.tokens),
                ("declares", each.declarations),
            )
            for path in paths
        ]
        self._wanted = [tuple(map(self._key, aim.path.steps)) for aim in self.aims]
        self._nodes = self._named_nodes()
        self._states: list[frozenset[_Match]] = [frozenset()]
        self._numbers = {self._states[0]: 0}
        self.tokens: list[dict[str, None]] = [{} for _ in self.aims]
        # For the messages: how far each path gets, what could follow, and what ends it.
        self._furthest = [0] * len(self.aims)
        self._below: dict[tuple[int, int], dict[str, None]] = {}
        self._enclosed: set[int] = set()
        self.steps: list[dict[str, Step]] = []
        self._explore()

    def step(self, state: int, tag: str | None) -> Step:
        if not tag:
            return Step(state)
        return self.steps[state].get(tag) or self.steps[0].get(tag) or Step()

    def _key(self, name: str) -> str:
        """Names with one key are one name, as the grammar's syntax has it."""
        if not (lexer := self._system.lexer) or lexer.dialect.winner:
            return name
        spelled = ".".join(map(native_spelling, name.split(".")))
        return spelled.lower() if lexer.dialect.caseless_names else spelled

    def _spellings(self, name: str) -> frozenset[str]:
        """A member of a family, or an instance of a template, has its name too."""
        name = name.replace(SUFFIX, "")
        stem = re.sub(r"(?<=.)[\[{].*[\]}]$", "", name)
        return frozenset(map(self._key, (name, stem)))

    def _named_nodes(self) -> dict[str, _Node]:
        classes = self._system.classes
        rules = {
            name for x in classes if x.origin for name in self._spellings(x.origin)
        }
        nodes: dict[str, _Node] = {}
        for cls in (each for each in classes if isinstance(each, Rule)):
            own = self._spellings(cls.origin) if cls.origin else frozenset()
            for each in cls.alternatives:
                if not each.tag or (each.tag == "Seq" and not cls.origin):
                    continue
                tags = self._spellings(each.tag)
                if cls.origin:
                    # An alias that is used again has been numbered.
                    tags |= {re.sub(r"\._?\d+$", "", name) for name in tags} - rules
                is_token = any(isinstance(part, Pattern) for part in each.parts)
                # The members of a family share tags, and only the family's name.
                shared = nodes[each.tag].rule & own if each.tag in nodes else own
                nodes[each.tag] = _Node(shared, tags - own, is_token)
        return nodes

    def _explore(self) -> None:
        classes = self._system.classes
        found: dict[tuple[int, str], Step] = {}
        places, seen = [(0, 0)], {(0, 0)}
        for state, index in places:
            for tag, children in nodes_of(classes[index]):
                inner = state
                if tag is not None:
                    if (state, tag) not in found:
                        found[state, tag] = self._step(state, tag)
                    inner = found[state, tag].state
                fresh = [(inner, x) for x in children if (inner, x) not in seen]
                places += dict.fromkeys(fresh)
                seen.update(fresh)
        self.steps = [{} for _ in self._states]
        for (state, tag), step in sorted(found.items(), key=lambda each: each[0][0]):
            if step != self.steps[0].get(tag, Step()):
                self.steps[state][tag] = step

    def _step(self, state: int, tag: str) -> Step:
        node, outer = self._nodes.get(tag, _Node()), self._states[state]
        for match in outer:
            below = self._below.setdefault((match.aim, match.done), {})
            below.update(dict.fromkeys(sorted(node.rule)))
        names = node.rule | node.tag
        starting = [i for i, steps in enumerate(self._wanted) if steps[0] in names]
        anchored = (self.aims[i] for i in starting)
        heads = {x.directive for x in anchored if x.role in ("same", "declares")}
        scopes = {
            number
            for number, constraint in enumerate(self._constraints)
            if any(self._key(each.name) in names for each in constraint.scopes)
        }
        inherited = {
            x._replace(out=x.out + 1) if self._is_anchored(x.aim, heads) else x
            for x in outer
        }
        before = inherited.union(map(_Match, starting))
        matches = self._advanced(before, node.rule)
        matches |= self._advanced(before | matches, node.tag)
        if not node.rule:
            matches |= inherited
        # What is declared inside a scope is gone before its head ends.
        hidden = {
            x
            for x in matches
            if self.aims[x.aim].role == "declares"
            and self.aims[x.aim].directive in scopes
        }
        self._enclosed.update(x.aim for x in hidden)
        matches -= hidden
        for match in matches:
            self._furthest[match.aim] = max(self._furthest[match.aim], match.done)
        step = Step(0, tuple(sorted(heads)), tuple(sorted(scopes)))
        if node.is_token:
            ended = (x for x in matches if x.done == len(self._wanted[x.aim]))
            return self._with_roles(step, tag, sorted(ended))
        open_matches = (x for x in matches if x.done < len(self._wanted[x.aim]))
        return step._replace(state=self._number(frozenset(open_matches)))

    def _is_anchored(self, aim: int, heads: set[int]) -> bool:
        directive, role, _ = self.aims[aim]
        return directive in heads and role in ("same", "declares")

    def _advanced(
        self, matches: Iterable[_Match], names: frozenset[str]
    ) -> set[_Match]:
        return {
            match._replace(done=match.done + 1)
            for match in matches
            if not names.isdisjoint(self._wanted[match.aim][match.done :][:1])
        }

    def _with_roles(self, step: Step, tag: str, ended: list[_Match]) -> Step:
        for match in ended:
            self.tokens[match.aim][tag] = None

        def having(role: Role) -> tuple[Anchored, ...]:
            found = (x for x in ended if self.aims[x.aim].role == role)
            pairs = (Anchored(self.aims[x.aim].directive, x.out) for x in found)
            return tuple(dict.fromkeys(pairs))

        return step._replace(
            same=having("same"),
            unique=tuple(each.directive for each in having("unique")),
            uses=tuple(each.directive for each in having("uses")),
            declares=having("declares"),
        )

    def _number(self, state: frozenset[_Match]) -> int:
        if state not in self._numbers:
            if len(self._states) == _MOST_STATES:
                raise refusal(
                    f"matching these paths takes more than {_MOST_STATES:,} states",
                    self.aims[min(state).aim].path.span,
                    "Use shorter paths.",
                )
            self._numbers[state] = len(self._states)
            self._states.append(state)
        return self._numbers[state]

    def misses(self) -> dict[tuple[Constraint, TokenPath | Name], Fault]:
        """A fault for each path and scope that names nothing, under its directive."""
        known = {name for x in self._nodes.values() for name in x.rule | x.tag}
        found: dict[tuple[Constraint, TokenPath | Name], Fault] = {}
        for i, aim in enumerate(self.aims):
            if not self.tokens[i]:
                message, hint = self._why_missed(i, known)
                constraint = self._constraints[aim.directive]
                fault = Fault(f"@{constraint.kind}: {message}", aim.path.span, hint)
                found[constraint, aim.path] = fault
        for constraint in self._constraints:
            for scope in constraint.scopes:
                if self._key(scope.name) not in known:
                    message = f"@{constraint.kind}: {_unknown(scope.name)}"
                    hint = nearest(scope.name, sorted(known))
                    found[constraint, scope] = Fault(message, scope.span, hint)
        return {key: fault for key, fault in found.items() if not key[0].stands_for}

    def _why_missed(self, aim: int, known: set[str]) -> tuple[str, str]:
        steps, done = self.aims[aim].path.steps, self._furthest[aim]
        path, held = ".".join(steps), ".".join(steps[:done])
        if aim in self._enclosed:
            return (
                f"{path} is never in scope: its scope is over when {steps[0]} ends",
                "A name is in scope once the rule that starts its path has ended. "
                "Start at a smaller rule, such as one for a parameter.",
            )
        if done == len(steps):
            return (
                f"{path} is not a token with a choice of texts",
                f"Go on to a token that is written in {steps[-1]}, as in {path}.NAME, "
                f"or make it one with @token {steps[-1]}.",
            )
        if not done:
            return _unknown(steps[0]), nearest(steps[0], sorted(known))
        below = list(self._below.get((aim, done), ()))
        hint = f"{held} holds {listed(below, 12)}." if below else ""
        hint = f"{nearest(steps[done], below)} {hint}".strip()
        return f"no {steps[done]} is written in {held}", hint


def _unknown(name: str) -> str:
    return f"{name} is not a rule or a tag that the start reaches"
