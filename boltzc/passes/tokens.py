"""The last step of reading, which needs the final start and `@token` settings."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

from boltzc.errors import Fault, SpecError, first_faults
from boltzc.hints import nearest, unused_rules
from boltzc.ir.lexer import Lexer
from boltzc.ir.spec import (
    Atom,
    Indent,
    Mark,
    Name,
    Rule,
    Setting,
    Settings,
    Spec,
    Token,
)
from boltzc.passes.calls import calls, reachable
from boltzc.passes.default_tokens import default_tokens, with_free_separators
from boltzc.passes.empties import recurses_for_free, without_empty_repeats
from boltzc.passes.endings import resolve_eof
from boltzc.passes.endless import without_endless
from boltzc.passes.flatten import Flattener
from boltzc.passes.indentation import with_indentation
from boltzc.passes.rules import NEVER, atom_for
from boltzc.text import regex
from boltzc.text.regex import PatternError

_Value = TypeVar("_Value")


def apply_tokens(spec: Spec) -> Spec:
    """Make tokens of the rules that are to be, and drop what only they used.

    A text grammar is also rid of its unused rules and its ill-founded repeats.
    """
    lexer = spec.lexer
    if lexer and lexer.dialect.caseless_names:
        names = {rule.name for rule in spec.rules}
        spec = replace(spec, settings=_spelled_as_defined(spec.settings, names))
    spec = with_indentation(spec)
    if not (lexer or spec.settings.tokens):
        return spec
    rules = {rule.name: rule for rule in spec.rules}
    settings = spec.settings
    start = settings.start.name if settings.start else spec.rules[0].name
    if start not in rules or len(rules) < len(spec.rules):
        return spec  # The analysis reports both faults.
    written = calls(spec.rules)
    exported = [each.name for each in settings.exports]
    used = reachable(written, [start, *exported])
    warnings = list(spec.warnings)
    if lexer:
        warnings += _check_obstacles(lexer, written, settings, start)
        if not settings.start:
            warnings += _unused(lexer, rules, used, start)
        if lexer.dialect.has_eof and lexer.rules:
            rules = resolve_eof(rules, start)
        rules, endless = without_endless(rules, lexer.rules, start)
        warnings += endless
    rules, lexer = _with_tokens(rules, settings, lexer, start)
    kept = list(rules.values())
    if lexer:
        try:
            if not lexer.dialect.winner:
                kept = _with_counted_blanks(kept, start)
            kept = without_empty_repeats(kept, lexer.rules, start)
        except PatternError as error:
            message = f"the pattern for the blanks between tokens {error}"
            raise SpecError(Fault(message, rules[start].span)) from None
    # A rule of the user's own that was never used stays, to be warned of.
    stray = [n for n in rules if n not in used and not (lexer and n in lexer.rules)]
    needed = reachable(calls(kept), [start, *exported, *stray])
    _check_steering(settings, rules.keys() - needed, used, start)
    kept = [rule for rule in kept if rule.name in needed]
    # Rewriting may have moved the start from the first place.
    kept.sort(key=lambda rule: not settings.start and rule.name != start)
    lexer = lexer and replace(lexer, rules=frozenset(), helpers=frozenset())
    return replace(spec, rules=tuple(kept), lexer=lexer, warnings=tuple(warnings))


def _with_counted_blanks(rules: list[Rule], start: str) -> list[Rule]:
    """Under ws = SP ws / "", blanks must have a size, or no size would be finite."""
    used = reachable(calls(rules), [start])
    if not recurses_for_free([rule for rule in rules if rule.name in used]):
        return rules
    return [
        replace(rule, body=replace(rule.body, size=1))
        if isinstance(rule.body, Atom | Token) and rule.body != Atom("", 0)
        else rule
        for rule in rules
    ]


def _spelled_as_defined(settings: Settings, rules: set[str]) -> Settings:
    """ABNF's names have no case."""
    spelling = {name.lower(): name for name in sorted(rules)}

    def name(written: str) -> str:
        return written if written in rules else spelling.get(written.lower(), written)

    def aimed(aims: tuple[Setting[_Value], ...]) -> tuple[Setting[_Value], ...]:
        return tuple(x if x.literal else replace(x, name=name(x.name)) for x in aims)

    start, indent = settings.start, settings.indent
    if indent:
        spelled = map(name, (indent.newline, indent.indent, indent.dedent))
        indent = Indent(*spelled, span=indent.span)
    return replace(
        settings,
        indent=indent,
        lengths=tuple(replace(each, name=name(each.name)) for each in settings.lengths),
        start=start and replace(start, name=name(start.name)),
        tokens=tuple(replace(each, name=name(each.name)) for each in settings.tokens),
        weights=aimed(settings.weights),
        frequencies=aimed(settings.frequencies),
        depths=aimed(settings.depths),
        marks=tuple(
            each
            if each.literal or name(each.name) == each.name
            else replace(each, forms=(name(each.name),))
            for each in settings.marks
        ),
    )


def _check_obstacles(
    lexer: Lexer, edges: Mapping[str, list[str]], settings: Settings, start: str
) -> list[Fault]:
    """Raise what cannot be honoured in the rules in use, and return the warnings."""
    off = {each.name for each in settings.weights if not (each.value or each.literal)}
    live = {name: callees for name, callees in edges.items() if name not in off}
    used = reachable(live, [start])
    faults = list(dict.fromkeys(f for name, f in lexer.obstacles if name in used))
    if errors := [fault for fault in faults if fault.severity == "error"]:
        raise SpecError(*errors)
    return first_faults(faults)


def _unused(
    lexer: Lexer, rules: Mapping[str, Rule], used: set[str], start: str
) -> list[Fault]:
    noted = lexer.rules - lexer.helpers - used
    unused = [rule for rule in rules.values() if rule.name in noted]
    if not unused:
        return []
    hint = "Name the start with --start to choose another, or to silence this."
    return [unused_rules(unused, start, hint)]


def _check_steering(
    settings: Settings, dropped: set[str], used: set[str], start: str
) -> None:
    aims: Iterable[Setting[Fraction] | Setting[int] | Mark] = (
        *settings.weights,
        *settings.frequencies,
        *settings.depths,
        *settings.marks,
    )
    faults = [
        Fault(
            f"{aim.name} is only used inside tokens, where nothing is steered",
            aim.span,
            "Choose smaller tokens with --token, or give the text: sample(tokens=...).",
        )
        if aim.name in used
        else Fault(f"{aim.name} is not reachable from the start, {start}", aim.span)
        for aim in aims
        if aim.name in dropped and not aim.literal
    ]
    if faults:
        raise SpecError(*faults)


def _with_tokens(
    rules: dict[str, Rule], settings: Settings, lexer: Lexer | None, start: str
) -> tuple[dict[str, Rule], Lexer | None]:
    named = [each.name for each in settings.tokens]
    abnf = lexer.rules if lexer and not lexer.dialect.winner else frozenset()
    # What a weight of 0 turns off is no part of any token.
    off = {each.name for each in settings.weights if not (each.value or each.literal)}
    live = {n: replace(r, body=NEVER) if n in off else r for n, r in rules.items()}
    flat = Flattener(live, [*named, *abnf])
    if faults := first_faults(_unfit(settings.tokens, rules, flat)):
        raise SpecError(*faults)
    patterns = {n: p for n, p in flat.patterns.items() if n in abnf and n not in off}
    if named:
        implied = [n for n, p in patterns.items() if regex.is_blank(p) and n != start]
    else:
        implied = default_tokens(live, flat.patterns, start) if abnf else []
        if abnf and start in patterns:
            words = {
                name for name in implied if not regex.is_blank(flat.patterns[name])
            }
            rules = {
                name: replace(rule, body=with_free_separators(rule.body, words))
                for name, rule in rules.items()
            }
    tokens = {}
    phrases = []
    for name in dict.fromkeys([*filter(patterns.__contains__, implied), *named]):
        rule, pattern = rules[name], flat.patterns[name]
        size = int(name not in abnf or name == start or not regex.is_blank(pattern))
        if pattern == regex.NOTHING or (name not in abnf and type(rule.body) is Token):
            continue
        if name not in named:
            body = (
                atom_for(pattern, rule.span, size) if pattern != regex.EMPTY else None
            )
            tokens[name] = replace(rule, body=body or Atom("", 0, span=rule.span))
            continue
        token = Token(regex.Written.of(pattern), size, span=rule.span)
        tokens[name] = replace(rule, body=token)
        if lexer and lexer.terminals and not isinstance(rule.body, Atom):
            phrases.append((name, flat.inlined[name]))
    return rules | tokens, lexer and replace(lexer, phrases=tuple(phrases))


def _unfit(
    names: Iterable[Name], rules: Mapping[str, Rule], flat: Flattener
) -> Iterator[Fault]:
    for each in names:
        if each.name not in rules:
            message = f"@token: {each.name} is not a rule"
            yield Fault(message, each.span, nearest(each.name, rules))
        elif fault := flat.faults.get(each.name):
            message = f"{each.name} cannot be a token: {fault.message}"
            yield replace(fault, message=message)
