"""Settings as directives and flags write them, and which of two wins."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import get_args

from boltzc import limits
from boltzc.errors import Span, refusal, shown
from boltzc.hints import nearest
from boltzc.ir.spec import (
    Alphabet,
    Indent,
    Length,
    Mark,
    Setting,
    Settings,
    Switch,
    Value,
)
from boltzc.notation import (
    LITERAL,
    read_count,
    read_literal,
    read_name,
    write_literal,
    write_number,
    write_size,
)

ALPHABETS: tuple[Alphabet, ...] = get_args(Alphabet)

_NAME = r'[^\s="“”]+'


def read_setting(
    text: str, span: Span, read_value: Callable[[str, Span], Value]
) -> Setting[Value]:
    """`name = value` or `"literal" = value`."""
    target, equals, value = (part.strip() for part in text.rpartition("="))
    literal = re.fullmatch(LITERAL, target) is not None
    if not equals or not (literal or re.fullmatch(_NAME, target)):
        raise refusal(
            f"expected `name = value`, found {shown(text)}",
            span,
            'Name one rule or tag, or a literal in straight quotes: leaf = 2, "a" = 2.',
        )
    name = read_literal(target, span) if literal else read_name(target)
    return Setting(name, read_value(value, span), literal, span=span)


# One of the names or literals that follow `@mark`. A member's indices may have commas.
MARK = rf"{LITERAL}|(?:[^\s,\[]|\[[^\]]*\]?)+"


def read_mark(text: str, span: Span) -> Mark:
    if re.fullmatch(LITERAL, text):
        return Mark(read_literal(text, span), literal=True, span=span)
    name = re.sub(r",\s+", ",", text)
    if not re.fullmatch(_NAME, name):
        raise refusal(
            f"expected a name, found {shown(text)}",
            span,
            'Name rules or tags, or literals in straight quotes: leaf "a". '
            "The number goes to having=.",
        )
    return Mark(read_name(name), span=span)


def write_mark(mark: Mark) -> str:
    return write_literal(mark.name) if mark.literal else mark.name


def read_depth(text: str, span: Span) -> int:
    return read_count(text, span, "a depth")


def read_length(text: str, span: Span) -> Length:
    """`NAME = 12` or `NAME = 1..255`."""
    hint = "Give a token's name, and one length or both ends of a range: ID = 1..30."
    match = re.fullmatch(rf"\s*({_NAME})\s*=(.*)", text)
    if not match:
        raise refusal(f"expected `name = length`, found {shown(text)}", span, hint)
    ends = match[2].split("..")
    if len(ends) > 2 or not all(map(str.strip, ends)) or re.search(r"\d-\d", match[2]):
        raise refusal(f"expected a length, found {shown(match[2])}", span, hint)
    low, high = (
        read_count(end, span, "a length", limits.TOKEN_LENGTH)
        for end in (ends[0], ends[-1])
    )
    if low > high:
        hint = f"Write the smaller length first: {high}..{low}."
        raise refusal(f"the range {low}..{high} holds no length", span, hint)
    return Length(read_name(match[1]), low, high, span=span)


def read_alphabet(text: str, span: Span) -> Alphabet:
    for alphabet in ALPHABETS:
        if text == alphabet:
            return alphabet
    hint = f"{nearest(text, ALPHABETS)} Choose from {', '.join(ALPHABETS)}."
    raise refusal(f"there is no alphabet {shown(text)}", span, hint.strip())


def read_indent(text: str, span: Span) -> Indent:
    """Three names, with blanks or commas between them."""
    names = [read_name(each) for each in re.findall(r"[^\s,]+", text)]
    hint = (
        "Name the tokens that end a line, open a block and close one: "
        "NEWLINE INDENT DEDENT."
    )
    if len(names) != 3 or not all(re.fullmatch(_NAME, name) for name in names):
        raise refusal(f"expected three names, found {shown(text)}", span, hint)
    if len(set(names)) != 3:
        raise refusal("the three tokens must differ", span, hint)
    return Indent(*names, span=span)


def write_indent(indent: Indent, separator: str) -> str:
    return separator.join((indent.newline, indent.indent, indent.dedent))


def write_length(length: Length, equals: str) -> str:
    return f"{length.name}{equals}{write_size((length.low, length.high))}"


def write_setting(setting: Setting[Fraction] | Setting[int], equals: str) -> str:
    target = write_literal(setting.name) if setting.literal else setting.name
    return f"{target}{equals}{write_number(Fraction(setting.value))}"


def last_by_name(settings: Iterable[Setting[Value]]) -> tuple[Setting[Value], ...]:
    return tuple({(each.name, each.literal): each for each in settings}.values())


def last_lengths(lengths: Iterable[Length]) -> tuple[Length, ...]:
    return tuple({each.name: each for each in lengths}.values())


def override(base: Settings, top: Settings) -> Settings:
    """`base`, except where `top` speaks. Named settings are overridden by name."""

    def is_on(switch: Switch) -> bool:
        inherited = getattr(base, switch) and switch not in top.switched_off
        return bool(getattr(top, switch) or inherited)

    return Settings(
        labelled=is_on("labelled"),
        start=top.start or base.start,
        size=top.size or base.size,
        frequencies=last_by_name(base.frequencies + top.frequencies),
        weights=last_by_name(base.weights + top.weights),
        depths=last_by_name(base.depths + top.depths),
        tokens=tuple(dict.fromkeys(base.tokens + top.tokens)),
        balance=is_on("balance"),
        at=top.at or base.at,
        lengths=last_lengths(base.lengths + top.lengths),
        alphabet=top.alphabet or base.alphabet,
        no_lexer=is_on("no_lexer"),
        octets=is_on("octets"),
        indent=top.indent or base.indent,
        marks=tuple(dict.fromkeys(base.marks + top.marks)),
        constraints=tuple(dict.fromkeys(base.constraints + top.constraints)),
        exports=tuple(dict.fromkeys(base.exports + top.exports)),
        is_json=base.is_json or top.is_json,
        switched_off=top.switched_off,
    )
