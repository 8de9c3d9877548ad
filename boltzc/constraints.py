"""`@same`, `@unique` and `@refer`, as directives and flags write them."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Callable
from typing import get_args

from boltzc.errors import NOWHERE, Span, SpecError, refusal, shown
from boltzc.ir.spec import Constraint, ConstraintKind, Name, TokenPath
from boltzc.notation import LITERAL, read_literal, read_name, write_literal

KINDS: tuple[ConstraintKind, ...] = get_args(ConstraintKind)
EXAMPLES = {
    "same": "@same element.NAME",
    "unique": "@unique pair.STRING in object",
    "refer": '@refer use.NAME to let.NAME in block given "input"',
}

# A literal, or a word. A member's indices may have commas.
_WORD = re.compile(rf"{LITERAL}|(?:[^\s,\[]|\[[^\]]*\]?)+")
# A tag such as `stmt.0` is one step.
_STEP = re.compile(r'[^."“”=]+(?:\.[0-9]+(?![^.]))*')
_KEYWORDS = ("to", "in", "given")


def read_constraint(kind: ConstraintKind, text: str, span: Span) -> Constraint:
    words = _Words(kind, text, span)
    tokens = tuple(map(words.path, words.list_of("a token, such as rule.NAME")))
    declarations: tuple[TokenPath, ...] = ()
    scopes: tuple[Name, ...] = ()
    given: tuple[str, ...] = ()
    if kind == "refer":
        if not words.accept("to"):
            raise words.expected("`to`, and the token that declares")
        declarations = tuple(map(words.path, words.list_of("a token after `to`")))
    if kind != "same" and words.accept("in"):
        scopes = tuple(map(words.rule, words.list_of("a rule after `in`")))
    if kind == "refer" and words.accept("given"):
        given = words.literals()
    if words.left:
        raise words.expected(f"the end of @{kind}")
    if kind == "same":
        _check_one_head(tokens)
    return Constraint(kind, tokens, declarations, scopes, given, span=span)


def _check_one_head(paths: tuple[TokenPath, ...]) -> None:
    for path in paths:
        if len(path.steps) < 2 or path.steps[0] != paths[0].steps[0]:
            raise refusal(
                "each path of @same must start with the one rule that holds the tokens",
                path.span,
                "For example: @same element.open.NAME element.close.NAME",
            )


def write_constraint(constraint: Constraint, spell: Callable[[str], str] = str) -> str:
    """All that follows the keyword, with each name as `spell` gives it."""

    def paths(some: tuple[TokenPath, ...]) -> list[str]:
        return [".".join(map(spell, path.steps)) for path in some]

    clauses = {
        "to": paths(constraint.declarations),
        "in": [spell(each.name) for each in constraint.scopes],
        "given": list(map(write_literal, constraint.given)),
    }
    words = paths(constraint.tokens)
    for keyword, rest in clauses.items():
        words += [keyword, *rest] if rest else []
    return " ".join(words)


class _Words:
    """The words that are `left` to read, each with its place."""

    def __init__(self, kind: ConstraintKind, text: str, span: Span) -> None:
        self._hint, self._span = f"For example: {EXAMPLES[kind]}", span
        self.left = deque((x[0], self._place(x)) for x in _WORD.finditer(text))

    def _place(self, match: re.Match[str]) -> Span:
        if (span := self._span) == NOWHERE:
            return NOWHERE
        return Span(span.source, span.start + match.start(), span.start + match.end())

    def expected(self, what: str, word: tuple[str, Span] | None = None) -> SpecError:
        text, span = word or (self.left[0] if self.left else ("", self._span))
        return refusal(f"expected {what}, found {shown(text)}", span, self._hint)

    def accept(self, keyword: str) -> bool:
        if found := bool(self.left) and self.left[0][0] == keyword:
            self.left.popleft()
        return found

    def list_of(self, what: str) -> list[tuple[str, Span]]:
        """The words up to the next keyword. The first may be a rule of that name."""
        if not self.left:
            raise self.expected(what)
        words = [self.left.popleft()]
        while self.left and self.left[0][0] not in _KEYWORDS:
            words.append(self.left.popleft())
        return words

    def path(self, word: tuple[str, Span]) -> TokenPath:
        text = re.sub(r",\s+", ",", word[0])
        steps = _STEP.findall(text)
        if ".".join(steps) != text:
            raise self.expected("names with points between them", word)
        return TokenPath(tuple(map(read_name, steps)), span=word[1])

    def rule(self, word: tuple[str, Span]) -> Name:
        first, *others = self.path(word).steps
        if others:
            raise self.expected("the name of one rule", word)
        return Name(first, span=word[1])

    def literals(self) -> tuple[str, ...]:
        texts: list[str] = []
        while self.left or not texts:
            if not (self.left and re.fullmatch(LITERAL, self.left[0][0])):
                raise self.expected("a text in straight double quotes")
            texts.append(read_literal(*self.left.popleft()))
        return tuple(dict.fromkeys(texts))
