"""The objects of a case. No key is ever written twice."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from random import Random

from boltzc import limits
from boltzc.ir.spec import Atom, Expression
from boltzc.passes.rules import NEVER, product
from boltzc.readers.json_schema import formulas as f
from boltzc.readers.json_schema.cases import Case, conjunction
from boltzc.readers.json_schema.context import FEW_ENTRIES, Context
from boltzc.readers.json_schema.entries import Joiner, Run
from boltzc.readers.json_schema.formulas import Conjunction
from boltzc.readers.json_schema.grammar import Label, Role
from boltzc.readers.json_schema.languages import (
    ANYTHING,
    disjoint_parts,
    has_ample_texts,
    some_text,
)
from boltzc.readers.json_schema.outlines import scalars
from boltzc.readers.json_schema.strings import some_strings, string_end
from boltzc.readers.json_schema.values import Kind, spelled
from boltzc.text import regex
from boltzc.text.regex import NOTHING, Regex
from boltzc.text.regex.python import parse

_UNDECLARED = parse("extra_[a-z]{1,4}")
_NAMES_TRIED = 20
_MIXED_FAMILIES = 8


@dataclass(frozen=True)
class _Family:
    """The properties that are not named, and to which just these `schemas` apply.

    Their keys are the `names`, and the `texts` that are not `excluded`.
    """

    schemas: Conjunction
    names: list[str]
    texts: Regex
    excluded: tuple[str, ...]
    is_described: bool


def members(context: Context, whole: Case) -> Expression:
    """What stands between the braces."""
    case = _unlike_excluded(context, whole)
    for each in whole.of_type(f.SomeProperty):
        case = case and _with_one_named(context, case, each)
    if case is None:
        return NEVER
    families = _families(context, case, ANYTHING)
    listed = (name for each in families for name in each.names if each.is_described)
    values = {name: case.value_of(name) for name in (*case.named, *listed)}
    runs = [
        Run((_member(context, name, value),), required=name in case.required)
        for name, value in values.items()
        if name in case.required or f.FALSE not in value
    ]
    # Under maxProperties, several endless runs would need rules for each way to share.
    may_repeat = case.most is None or len(families) == 1
    runs += (
        _described(context, case, x, may_repeat) for x in families if x.is_described
    )
    if not all(each.is_described for each in families):
        runs += _undescribed(context, case, runs)
    joiner = Joiner(context.grammar, context.place, context.span)
    joined = joiner.joined(runs, case.least, case.most)
    return context.scope(joined) if any(run.repeated for run in runs) else joined


def _member(context: Context, name: str, value: Conjunction) -> Expression:
    key = Atom(f"{spelled(name)}:", 0, span=context.span)
    body = product((key, context.value(value, name)), context.span)
    label = Label(f"{context.place}.{name}", Role.PROPERTY, (name,))
    return context.grammar.rule(body, label, context.span)


def _unlike_excluded(context: Context, case: Case) -> Case | None:
    """Only objects with more properties than any excluded one."""
    if not case.excluded:
        return case
    context.omit(
        "objects no larger than one that this excludes", case.of_type(f.Among)[0].span
    )
    lengths = [len(each) for each in case.excluded if isinstance(each, dict)]
    return context.solver.narrowed(case, [f.Count(max(lengths) + 1, is_upper=False)])


def _with_one_named(context: Context, case: Case, some: f.SomeProperty) -> Case | None:
    """Some property must fail a subschema. Settle which."""
    context.omit(
        "objects that fail this by another property than the first that can", some.span
    )
    for name in chain(case.required, case.named, _new_names(context, case, some)):
        if some.names.holds(name):
            chosen = f.Property(name, some.schema, required=True)
            if narrower := context.solver.narrowed(case, [chosen]):
                return narrower
    return None


def _new_names(context: Context, case: Case, some: f.SomeProperty) -> Iterator[str]:
    rng = Random(0)
    for otherwise in (_UNDECLARED, ANYTHING):
        for family in _families(context, case, otherwise, some.names):
            yield from family.names
            if family.texts != NOTHING:
                yield from (some_text(family.texts, rng) for _ in range(_NAMES_TRIED))


def _families(
    context: Context, case: Case, otherwise: Regex, *among: f.Formula
) -> list[_Family]:
    """One for each way in which a key is inside or outside each set of names."""
    solver = context.solver
    ways: list[tuple[Conjunction, Conjunction]] = [(among, ())]
    for each in case.families:
        sides = (each.names, conjunction([each.schema])), (each.names.negation, ())
        ways = [
            ((*keys, side), (*schemas, *more))
            for keys, schemas in ways
            for side, more in sides
            if f.FALSE not in more and solver.expand((*keys, side), Kind.STRING).cases
        ]
        if len(ways) > (most := len(case.families) + _MIXED_FAMILIES):
            context.omit("some keys that match several of these patterns", each.span)
            ways = sorted(ways, key=lambda way: len(way[1]))[:most]
    found = (
        _family(context, case, keys, conjunction(x), otherwise) for keys, x in ways
    )
    return [each for each in found if each.names or each.texts != NOTHING]


def _family(
    context: Context,
    case: Case,
    keys: Conjunction,
    schemas: Conjunction,
    otherwise: Regex,
) -> _Family:
    names: list[str] = []
    excluded = list(case.named)
    texts: Regex = NOTHING
    is_described = bool(schemas)
    expansion = context.solver.expand(keys, Kind.STRING)
    for omission in expansion.omissions:
        context.omit(*omission)
    for own in expansion.cases:
        found = scalars(context.solver, own, otherwise)
        assert found
        if found.omission and otherwise is ANYTHING:
            context.omit(*found.omission)
        new = [name for name in map(str, found.values) if name not in case.named]
        names += new
        excluded += found.excluded
        texts = regex.choice((texts, found.texts))
        is_patterned = any(not each.negated for each in own.of_type(f.Matches))
        is_described |= is_patterned or bool(new and own.listed)
    names = list(dict.fromkeys(names))
    return _Family(schemas, names, texts, (*excluded, *names), is_described)


def _described(context: Context, case: Case, family: _Family, may_repeat: bool) -> Run:
    if family.texts == NOTHING:
        return Run(())
    value = context.value(family.schemas, f"{context.place}.entry")
    if may_repeat and has_ample_texts(family.texts):
        return _endless_run(context, family, value)
    wanted = min(max(context.room.distinct, case.least), limits.SCHEMA_ENTRIES)
    if case.most is None or case.most > wanted:
        span = case.families[-1].span
        what = f"objects with more than {wanted} keys that the schema does not name"
        context.omit(what, span, for_room=True)
    return _run(
        context, family, value, wanted if case.most is None else min(wanted, case.most)
    )


def _undescribed(context: Context, case: Case, declared: list[Run]) -> Iterator[Run]:
    """At most one extra property, unless more are needed or none is declared."""
    lacking = int(max(case.least - sum(run.capacity for run in declared), 0))
    if lacking > limits.SCHEMA_ENTRIES:
        context.omit("objects past the limit on keys", case.of_type(f.Count)[0].span)
        return
    is_extra = any(run.entries for run in declared)
    readings = (_UNDECLARED, ANYTHING) if is_extra else (ANYTHING,)
    for family in (x for each in readings for x in _families(context, case, each)):
        if family.is_described or (
            family.texts == NOTHING and not (lacking > 0 and family.names)
        ):
            continue
        if family.texts == NOTHING:
            yield from (Run((_member(context, name, ()),)) for name in family.names)
        elif is_extra and lacking <= 0:
            yield Run(
                (
                    context.extra(
                        _entry(context, family, "", family.texts, context.scalar())
                    ),
                )
            )
        elif context.room.grow and not is_extra and has_ample_texts(family.texts):
            yield _endless_run(context, family, context.filler())
        elif context.room.grow and not is_extra:
            yield _run(
                context, family, context.filler(), max(lacking, context.room.distinct)
            )
        else:
            yield _run(context, family, context.filler(), max(lacking, FEW_ENTRIES))
        return


def _endless_run(context: Context, family: _Family, value: Expression) -> Run:
    """Any number of entries, whose keys the module keeps apart."""
    entry = _entry(context, family, "", family.texts, value, is_distinct=True)
    return Run((entry,), entry) if entry != NEVER else Run(())


def _run(context: Context, family: _Family, value: Expression, wanted: int) -> Run:
    """The key of each entry has a start of its own. The ends can share a token."""
    rng = Random(0)
    entries = [
        _entry(context, family, some_text(part.start, rng), part.rest, value)
        for part in disjoint_parts(family.texts, wanted)
    ]
    alone = _entry(context, family, "", family.texts, value)
    return Run(tuple(x for x in entries if x != NEVER) or (alone,), alone=alone)


def _entry(
    context: Context,
    family: _Family,
    start: str,
    texts: Regex,
    value: Expression,
    *,
    is_distinct: bool = False,
) -> Expression:
    taken = (x.removeprefix(start) for x in family.excluded if x.startswith(start))
    ends = some_strings(texts, tuple(taken))
    if ends.values:
        texts = regex.choice(regex.literal(str(each)) for each in ends.values)
    elif ends.texts == NOTHING:
        return NEVER
    opening = Atom(spelled(start)[:-1], 0, span=context.span)
    end = context.token(
        string_end(texts, ends.excluded), "key", 0, is_distinct=is_distinct
    )
    return product((opening, end, Atom(":", 0, span=context.span), value), context.span)
