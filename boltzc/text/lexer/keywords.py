"""Literals that a pattern also matches, where the first match wins.

Lark lets the pattern match, and then renames a match that is one of the literals.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from boltzc.ir.lexer import Lexer, Terminal
from boltzc.text import regex
from boltzc.text.lexer.scanner import Scanner, after
from boltzc.text.realising import Realiser
from boltzc.text.regex.python import parse


class ReservedWords(NamedTuple):
    """`keywords` has each pattern with the literals to which it gives up a match.

    A literal that is `embedded` is found in no other way. Whether a match is ignored
    is settled before it is renamed, so some ignored literals are `never_skipped`.
    """

    keywords: tuple[tuple[str, tuple[str, ...]], ...] = ()
    embedded: tuple[str, ...] = ()
    never_skipped: frozenset[str] = frozenset()


def reserved_words(
    lexer: Lexer, rivals: Mapping[str, tuple[str, ...]]
) -> ReservedWords:
    keywords: dict[str, tuple[str, ...]] = {}
    embedded: dict[str, None] = {}
    never_skipped = set()
    for pattern, literal in _matching_pairs(lexer):
        if literal.ignored or not pattern.ignored:
            keywords[pattern.name] = (*keywords.get(pattern.name, ()), literal.name)
        if pattern.name not in rivals.get(literal.name, (pattern.name,)):
            continue
        if literal.ignored and not pattern.ignored and not rivals:
            never_skipped.add(literal.name)
        has_one_case = regex.fixed_text(parse(literal.pattern)) is not None
        if has_one_case or re.match(r"\(\?[a-z]*i", pattern.pattern):
            embedded[literal.name] = None
    return ReservedWords((*keywords.items(),), (*embedded,), frozenset(never_skipped))


def with_unskipped_twins(
    lexer: Lexer, rivals: Mapping[str, tuple[str, ...]]
) -> tuple[Lexer, Mapping[str, tuple[str, ...]]]:
    """An ignored literal is not skipped where a token's pattern takes it over.

    Among the rivals of such a pattern, a twin that is not ignored stands in its place.
    """
    takers: dict[str, set[str]] = {}
    for pattern, literal in _matching_pairs(lexer):
        if literal.ignored and not pattern.ignored:
            takers.setdefault(literal.name, set()).add(pattern.name)
    if not takers:
        return lexer, rivals
    twins = {name: f"unskipped {name}" for name in takers}
    terminals = []
    for each in lexer.terminals:
        if each.name in twins:
            terminals.append(replace(each, name=twins[each.name], ignored=False))
        terminals.append(each)
    # At the end of the text, where no terminal comes next, all are taken to compete.
    rows = {**rivals, "": tuple(each.name for each in lexer.terminals)}
    swapped = {
        name: tuple(twins[x] if takers.get(x, set()) & {*row} else x for x in row)
        for name, row in rows.items()
    }
    swapped |= {twins[name]: (*sorted(takers[name]), twins[name]) for name in twins}
    return replace(lexer, terminals=tuple(terminals)), swapped


def _matching_pairs(lexer: Lexer) -> Iterator[tuple[Terminal, Terminal]]:
    literals = [each for each in lexer.terminals if each.keyword and each.is_literal]
    for each in lexer.terminals:
        if not (each.keyword and each.is_literal):
            alone = Scanner.of_one(parse(each.pattern), Realiser(), longest=False)
            start = alone.automaton.start()
            for literal in literals:
                ended = after(start, literal.keyword or "")[""][""]
                if literal.priority == each.priority and ended.verdict:
                    yield each, literal
