"""Numbers, sizes, names and literals, written alike in rules, directives and flags."""

from __future__ import annotations

import re
import unicodedata
from decimal import Decimal
from fractions import Fraction

from boltzc import limits
from boltzc.errors import Span, refusal, shown

LITERAL = r'"[^"\\\n]*(?:\\.[^"\\\n]*)*"'

_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_DECIMAL = re.compile(
    rf"(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})(?:[eE]([-+]?[0-9]+))?"
)
_ESCAPE = re.compile(
    r"\\(?:[0-7]{1,3}|x\w{0,2}|u\w{0,4}|U\w{0,8}|N(?:\{[-\w ]*\})?|.)",
    re.ASCII | re.DOTALL,
)
_SURROGATE = re.compile("[\ud800-\udfff]")


def read_name(text: str) -> str:
    """Editors differ in how they store an accent; the name is the same."""
    return unicodedata.normalize("NFC", text)


def read_number(text: str, span: Span) -> Fraction:
    """The exact value of `3`, `0.25`, `1e-3` or `1/3`. It is never negative."""
    above, slash, below = text.partition("/")
    value = _read_decimal(above.strip(), text, span)
    if not slash:
        return value
    divisor = _read_decimal(below.strip(), text, span)
    if not divisor:
        raise refusal(f"{shown(text)} divides by zero", span)
    return value / divisor


def _read_decimal(part: str, text: str, span: Span) -> Fraction:
    too_long = len(part) > limits.DIGITS
    match = None if too_long else _DECIMAL.fullmatch(part)
    if too_long or (match and len(part) + abs(int(match[1] or 0)) > limits.DIGITS):
        raise refusal(
            f"this number has more digits than the limit of {limits.DIGITS:,}", span
        )
    if match:
        return Fraction(Decimal(part.replace("_", "")))
    if part.startswith("-") and _DECIMAL.fullmatch(part[1:]):
        raise refusal(f"{shown(text)} is negative", span, "Give 0 or more.")
    raise refusal(
        f"expected a number, found {shown(text)}",
        span,
        "Use a point for decimals and nothing between thousands: 0.25, 1000."
        if "," in text
        else "Write numbers as 3, 0.25, 1e6 or 1/3.",
    )


def read_count(text: str, span: Span, what: str, limit: int = limits.SIZE) -> int:
    """A whole number from 0 to `limit`. `what` names it in a fault: "a bound"."""
    value = read_number(text, span)
    if value.denominator != 1:
        raise refusal(f"{what} must be a whole number, not {shown(text)}", span)
    if value > limit:
        raise refusal(f"{what} of {shown(text)} is past the limit of {limit:,}", span)
    return int(value)


def read_size(text: str, span: Span, limit: int = limits.SIZE) -> tuple[int, int]:
    """`1000` or `900..1100`, as an inclusive window."""
    first, dots, last = text.partition("..")
    is_open = not first.strip() or (dots and not last.strip())
    if is_open or ".." in last or re.search(r"\d-\d", text):
        raise refusal(
            f"expected a size, found {shown(text)}",
            span,
            "Write one size or both ends of a window: 1000, 900..1100.",
        )
    low = read_count(first, span, "a size", limit)
    high = read_count(last, span, "a size", limit) if dots else low
    if low > high:
        hint = f"Write the smaller size first: {high}..{low}."
        raise refusal(f"the window {low}..{high} holds no size", span, hint)
    return low, high


def read_parameter(text: str, span: Span) -> Fraction:
    value = read_number(text, span)
    if not value:
        raise refusal("a Boltzmann parameter must be above 0", span)
    return value


def read_literal(quoted: str, span: Span) -> str:
    """The text between the quotes, under Python's escapes."""

    def unescape(match: re.Match[str]) -> str:
        escape = match[0]
        if escape[1] not in "\\'\"abfnrtv01234567xuUN":
            return escape
        if escape[1] in "01234567":
            return chr(int(escape[1:], 8))
        try:
            return escape.encode("ascii").decode("unicode_escape")
        except UnicodeDecodeError:
            raise refusal(
                f"{shown(escape)} is not a valid escape",
                span,
                r"Escapes are Python's: \n, \x41, \u00e9, \N{BULLET}. "
                r"For a backslash itself, write \\.",
            ) from None

    text = _ESCAPE.sub(unescape, quoted[1:-1])
    check_encodable(text, span)
    return text


def check_encodable(text: str, span: Span) -> None:
    if match := _SURROGATE.search(text):
        raise refusal(
            f"U+{ord(match[0]):04X} is a surrogate, which no UTF-8 text can hold",
            span,
            r"Write the character itself, or one escape of eight digits: \U0001F600.",
        )


def write_literal(text: str) -> str:
    body = "".join('\\"' if c == '"' else repr(c)[1:-1] for c in text)
    return f'"{body}"'


def write_number(value: Fraction) -> str:
    """A decimal where one is exact and short, else a quotient."""
    if value.denominator == 1 or 10**30 % value.denominator:
        return str(value)
    whole, rest = divmod(int(value * 10**30), 10**30)
    return f"{whole}.{rest:030}".rstrip("0")


def write_size(size: tuple[int, int]) -> str:
    low, high = size
    return str(low) if low == high else f"{low}..{high}"
