"""The definitions that give a module its token text and its separators."""

from __future__ import annotations

from boltzc.emit.layout import Call, statement
from boltzc.errors import Fault, Span, SpecError
from boltzc.system import Pattern, Rule, System
from boltzc.text import lexing
from boltzc.text.regex import PatternError


def patterns(system: System) -> dict[Pattern, Span]:
    """Every token, with the place of its first definition."""
    found: dict[Pattern, Span] = {}
    for cls in system.classes:
        for alternative in cls.alternatives if isinstance(cls, Rule) else ():
            for part in alternative.parts:
                if isinstance(part, Pattern):
                    found.setdefault(part, alternative.span)
    return found


def token_definitions(system: System) -> str:
    """Source that defines `_TOKENS`, a text generator for each token's name."""
    lexer = system.lexer
    terminals = {each.name: each for each in lexer.terminals} if lexer else {}
    phrases = dict(lexer.phrases) if lexer else {}
    draws: dict[str, Call] = {}
    faults = []
    for token, span in patterns(system).items():
        terminal = terminals.get(token.name)
        try:
            if lexer and terminal and terminal.pattern == token.pattern:
                draws[token.name] = lexing.terminal_text(terminal, lexer).call()
            elif lexer and token.name in phrases:
                draws[token.name] = lexing.phrase_text(phrases[token.name], lexer)
            else:
                draws[token.name] = lexing.free_text(token.pattern).call()
        except PatternError as error:
            hint = "Simplify the pattern; sample(tokens=...) can then supply any text."
            faults.append(Fault(f"the token {token.name} {error}", span, hint))
    if faults:
        raise SpecError(*faults)
    prefix = "_TOKENS: dict[str, Callable[[Random], str]] = "
    return statement(prefix, draws) + "\n"


def separator_definitions(system: System) -> str:
    """Source that defines `_join`, or nothing where texts can only be concatenated."""
    if system.lexer is None or not (separators := lexing.separators(system.lexer)):
        return ""
    unfinished = lexing.unfinished(system.lexer)
    joiner = Call("_joiner", separators=separators, unfinished=unfinished)
    return statement("_join = ", joiner) + "\n"
