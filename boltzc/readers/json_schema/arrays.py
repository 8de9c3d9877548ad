"""The arrays of a case."""

from __future__ import annotations

from fractions import Fraction

from boltzc import limits
from boltzc.ir.spec import Expression, Weight
from boltzc.passes.rules import NEVER, product
from boltzc.readers.json_schema import formulas as f
from boltzc.readers.json_schema.cases import Case, conjunction
from boltzc.readers.json_schema.context import FEW_ENTRIES, Context
from boltzc.readers.json_schema.entries import Joiner, Run
from boltzc.readers.json_schema.formulas import Formula
from boltzc.readers.json_schema.languages import has_ample_texts
from boltzc.readers.json_schema.outlines import outline, scalars
from boltzc.readers.json_schema.strings import string_end
from boltzc.readers.json_schema.values import Kind
from boltzc.text import regex
from boltzc.text.regex import PatternError


def items(context: Context, whole: Case) -> Expression:
    """What stands between the brackets."""
    for each in whole.of_type(f.Distinct):
        if each.negated:
            context.omit("arrays that fail this by a repeated item", each.span)
            return NEVER
    case = _unlike_excluded(context, whole)
    case = case and _with_contained_placed(context, case)
    if case is None:
        return NEVER
    if case.least > limits.SIZE // 2:
        context.omit("arrays past the limit on sizes", case.of_type(f.Count)[0].span)
        return NEVER
    most = case.most if (case.most or 0) <= limits.SIZE else None
    is_distinct = case.of_type(f.Distinct) and (most is None or most > 1)
    joiner = Joiner(context.grammar, context.place, context.span)
    if is_distinct and (token := _distinct_token(context, case)):
        return context.scope(joiner.joined([Run((token,), token)], case.least, most))
    runs = _distinct_runs(context, case) if is_distinct else [_run(context, case)]
    return joiner.joined(runs, case.least, most)


def _unlike_excluded(context: Context, case: Case) -> Case | None:
    """Only lengths that no excluded array has."""
    if not case.excluded:
        return case
    context.omit(
        "arrays no longer than one that this excludes", case.of_type(f.Among)[0].span
    )
    lengths = [len(each) for each in case.excluded if isinstance(each, list)]
    return context.solver.narrowed(case, [f.Count(max(lengths) + 1, is_upper=False)])


def _with_contained_placed(context: Context, case: Case) -> Case | None:
    """The items that `contains` asks for take the first positions that fit."""
    placed: dict[Formula, list[int]] = {}
    for each in sorted(case.of_type(f.Contains), key=lambda each: each.is_upper):
        context.omit("arrays in which the items that this counts come later", each.span)
        chosen = placed.setdefault(each.schema, [])
        if each.is_upper:
            added = _no_more_than(each, chosen, case, context.room.distinct)
        else:
            added = _at_least(each, chosen, case, context)
        if added is None or (narrower := case.extended(added)) is None:
            return None
        case = narrower
    return case


def _at_least(
    contains: f.Contains, chosen: list[int], case: Case, context: Context
) -> list[Formula] | None:
    if contains.limit > limits.SCHEMA_ENTRIES:
        return None
    possible = [
        index
        for index in range(contains.first, case.prefix + contains.limit)
        if not context.solver.is_empty(
            conjunction((*case.item(index), contains.schema))
        )
    ][: contains.limit]
    if len(possible) < contains.limit:
        return None
    chosen += (index for index in possible if index not in chosen)
    length = f.Count(max(possible, default=-1) + 1, is_upper=False)
    return [length, *(f.Item(index, contains.schema) for index in possible)]


def _no_more_than(
    contains: f.Contains, chosen: list[int], case: Case, room: int
) -> list[Formula] | None:
    if len(chosen) > contains.limit:
        return None
    end = case.prefix + min(contains.limit - len(chosen), room)
    others = [index for index in range(end) if index not in chosen]
    barred = others[contains.limit - len(chosen) :]
    fails = contains.schema.negation
    return [f.Items(end, fails), *(f.Item(index, fails) for index in barred)]


def _run(context: Context, case: Case) -> Run:
    place = f"{context.place}.item"
    entries = [context.value(case.item(index), place) for index in range(case.prefix)]
    if rest := case.item(case.prefix):
        repeated = context.value(rest, place)
    elif entries and case.least <= len(entries):
        return Run((*entries, context.extra(context.scalar())))
    else:
        repeated = context.filler()
        if not context.room.grow and case.least <= limits.SCHEMA_ENTRIES:
            more = max(case.least - len(entries), FEW_ENTRIES)
            return Run((*entries, *[repeated] * more))
    return Run(tuple(entries) or (repeated,), repeated)


def _distinct_token(context: Context, case: Case) -> Expression | None:
    """For items that are all strings or all integers, which have one spelling each."""
    shape = outline(context.solver, case.item(0))
    if case.prefix or shape.allowed or shape.omissions or len(shape.cases) != 1:
        return None
    (only,) = shape.cases
    if only.kind not in (Kind.STRING, Kind.INTEGER):
        return None
    found = scalars(context.solver, only)
    if not found or found.values or found.omission or not has_ample_texts(found.texts):
        return None
    try:
        pattern = regex.write(found.texts)
        if only.kind is Kind.STRING:
            pattern = '"' + string_end(found.texts, found.excluded)
    except PatternError:
        return None
    token = context.token(pattern, f"{context.place}.item", 1, is_distinct=True)
    return None if token == NEVER else token


def _distinct_runs(context: Context, case: Case) -> list[Run]:
    """A subset of the values if they can be listed, or a part for each position."""
    rest = case.item(case.prefix)
    if not case.prefix and (values := context.splitter.listed(rest)) is not None:
        share = [Weight(Fraction(1, len(values)))] if values[1:] else []
        return [
            Run((product([*share, context.constant(x)], context.span),)) for x in values
        ]
    wanted = min(max(context.room.distinct, case.least), limits.SCHEMA_ENTRIES)
    wanted = wanted if case.most is None else min(wanted, case.most)
    sets = [case.item(index) for index in range(case.prefix + 1)]
    unused = list(context.splitter.parts(sets, wanted))
    place = f"{context.place}.item"
    entries: list[Expression] = []
    while unused:
        own = case.item(len(entries))
        fitting = (
            x for x in unused if not context.solver.is_empty(conjunction((*own, x)))
        )
        if (part := next(fitting, None)) is None:
            break
        unused.remove(part)
        entries.append(context.value(conjunction((*own, part)), place))
    context.omit(
        "most arrays of distinct items, as each position keeps to a part of the values",
        case.of_type(f.Distinct)[0].span,
        for_room=len(entries) == context.room.distinct,
    )
    alone = context.value(sets[0], place)
    return [Run(tuple(entries) or (alone,), alone=alone)]
