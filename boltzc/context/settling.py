"""Resolves a system's directives, and leaves out the shapes that cannot meet them."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import replace

from boltzc.constraints import write_constraint
from boltzc.context.paths import Paths, Role
from boltzc.context.restriction import Restriction, Runs
from boltzc.context.states import Facts
from boltzc.context.texts import Texts
from boltzc.errors import NOWHERE, Fault, SpecError, first_faults
from boltzc.ir.context import Context
from boltzc.ir.lexicon import Lexicon
from boltzc.ir.spec import Constraint
from boltzc.ir.system import System
from boltzc.lexicon.product import Shapes, TooMuchWork
from boltzc.lexicon.restriction import unused_marker

# A scope seldom holds more tokens than this, so larger supplies are not counted.
_MOST_COUNTED = 100


class Settler:
    """`misses` are the paths that name nothing under this start."""

    def __init__(self, system: System, lexicon: Lexicon) -> None:
        self._system, self._lexicon = system, lexicon
        self._constraints = system.settings.constraints
        self._paths, self._texts = Paths(system), Texts(system, lexicon)
        self.misses = self._paths.misses()

    def _tags(self, number: int, *roles: Role) -> list[str]:
        aims = zip(self._paths.aims, self._paths.tokens, strict=True)
        found = (x for aim, x in aims if aim.directive == number and aim.role in roles)
        return list(dict.fromkeys(tag for tags in found for tag in tags))

    def _linked(self, number: int) -> list[str]:
        return self._tags(number, "same", "uses", "declares")

    def settle(self, is_export: bool) -> tuple[Context | None, Lexicon]:
        """The context, if it concerns any token, and the lexicon to go with it."""
        numbers, texts = range(len(self._constraints)), self._texts
        if not any(self._tags(x, "same", "unique", "uses") for x in numbers):
            return None, self._lexicon
        if faults := first_faults(self._check_texts()):
            raise SpecError(*faults)
        lexicon, restricting = self._restricted(is_export)
        unique = (tag for number in numbers for tag in self._tags(number, "unique"))
        context = Context(
            directives=tuple(map(_with_place, self._constraints)),
            steps=tuple(self._paths.steps),
            given={i: x.given for i, x in enumerate(self._constraints) if x.given},
            few={tag: few for tag in unique if (few := texts.few(tag))},
            patterns={i: x for i in numbers if (x := texts.patterns(self._linked(i)))},
            restricting=restricting,
        )
        return context, lexicon

    def _check_texts(self) -> Iterator[Fault]:
        for number, constraint in enumerate(self._constraints):
            yield from self._texts.check_given(constraint, self._tags(number, "uses"))
            yield from self._texts.check_linked(constraint, self._linked(number))

    def _choices_of_facts(self) -> Iterator[Facts]:
        """All the facts that matter, and then ever fewer, the costliest going first."""
        capacities, reaches = {}, {}
        for number, constraint in enumerate(self._constraints):
            if constraint.kind == "refer" and not constraint.given:
                steps = (x for table in self._paths.steps for x in table.values())
                declared = (x for step in steps for x in step.declares)
                outs = (x.out for x in declared if x.directive == number)
                reaches[number] = 1 + max(outs, default=0)
            capacity = self._texts.capacity(self._tags(number, "unique"))
            if capacity and capacity <= _MOST_COUNTED:
                capacities[number] = capacity
        while capacities or reaches:
            yield Facts(len(self._constraints), dict(capacities), dict(reaches))
            if capacities:
                del capacities[max(capacities, key=capacities.__getitem__)]
            else:
                reaches.popitem()

    def _restricted(self, is_export: bool) -> tuple[Lexicon, tuple[int, ...]]:
        """The lexicon with fewer shapes, and the directives that leave any out."""
        lexicon = self._lexicon
        system = lexicon.restricted or self._system
        marker = lexicon.marker or unused_marker(system)
        for facts in self._choices_of_facts() if Shapes.can_describe(system) else ():
            try:
                runs = Runs(system, marker, self._paths, facts)
                if not facts.failed:
                    break
                restriction = Restriction(runs)
            except TooMuchWork:
                continue
            failed = tuple(sorted(facts.failed))
            if not restriction.classes:
                raise SpecError(*map(self._never_met, failed))
            dead = [self._never_used(x) for x in failed if x not in facts.met]
            if dead and not is_export:
                raise SpecError(*dead)
            warnings = (
                *lexicon.warnings,
                *(replace(x, severity="warning") for x in dead),
            )
            return Lexicon(
                lexicon.spelling, warnings, restriction.system(), marker
            ), failed
        return lexicon, ()

    def _never_met(self, number: int) -> Fault:
        constraint, start = self._constraints[number], self._system.classes[0].name
        hint = _NO_DECLARATION
        if constraint.kind == "unique":
            capacity = self._texts.capacity(self._tags(number, "unique"))
            hint = f"A scope needs more than the {capacity} texts that there are."
        message = f"@{constraint.kind}: no structure of {start} can meet this"
        return Fault(message, constraint.span, hint)

    def _never_used(self, number: int) -> Fault:
        constraint, start = self._constraints[number], self._system.classes[0].name
        uses = ", ".join(".".join(path.steps) for path in constraint.tokens)
        message = f"@refer: in {start}, no {uses} ever has a name in scope"
        return Fault(message, constraint.span, _NO_DECLARATION)


_NO_DECLARATION = (
    "A declaration must end before the use, in its scope or one around it. "
    'For names that need none, add given "x" "y".'
)


def _with_place(constraint: Constraint) -> str:
    """For the module's messages. It has no folder, so it is the same anywhere."""
    if constraint.stands_for:
        return constraint.stands_for
    words, span = f"{constraint.kind} {write_constraint(constraint)}", constraint.span
    if span == NOWHERE:
        return f"--{words}"
    return f"@{words} ({os.path.basename(span.source.name)}:{span.line}:{span.column})"
