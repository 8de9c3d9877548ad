"""Write Python values and comments just as `ruff format` would leave them."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from unicodedata import ucd_3_2_0

WIDTH = 88
_INDENT = "    "
_LONGEST_INT = 10**60
# Python may be set to refuse decimal numbers of more than 640 digits.
_LONGEST_DECIMAL = 10**600

_ESCAPES = {"\n": "\\n", "\r": "\\r", "\t": "\\t"}
# Left-to-right scripts whose widths no version of Unicode disputes: Latin, Greek,
# Cyrillic, arrows and operators; then kana, ideographs and Hangul.
_NARROW = re.compile("[\xc0-\u024f\u0386-\u0481\u048a-\u050f\u2190-\u22ff]")
_WIDE = re.compile("[\u3041-\u3096\u30a1-\u30fa\u30fc\u4e00-\u9fa5\uac00-\ud7a3]")
_DIRECTIVE = re.compile(
    r"(#\s*)(noqa|nosec|pragma|(?:type|fmt|yapf|ruff|flake8|isort|mypy|pyright|pylint"
    r"|pyrefly|ty)(?=\s*:))",
    re.IGNORECASE,
)
_ENCODING = re.compile(r"(coding|\bvim?|\bex|isort)(?=[:=])")


@dataclass(frozen=True)
class Code:
    """A name, or another atom that is written as it stands."""

    text: str


class Packed(dict[object, object]):
    """A dict with several entries to a line, for where the formatter is off."""


class Call:
    """`function(*args, **keywords)`, with the keywords in the order given."""

    def __init__(self, function: str, /, *args: object, **keywords: object) -> None:
        self.function = function
        self.args = args
        self.keywords = keywords


@dataclass(frozen=True)
class _Group:
    """Items between brackets, each after its lead: a keyword, a key or nothing."""

    opening: str
    items: list[tuple[str, _Node]]
    closing: str
    is_packed: bool = False


_Node = Code | _Group | str


def statement(prefix: str, value: object) -> str:
    """`prefix` and `value` as a statement, with no final newline.

    Blanks at the start of `prefix` indent every line.
    """
    lead = prefix.lstrip(" ")
    indent = prefix[: len(prefix) - len(lead)]
    node = _lower(value)
    flat = _flat(node)
    is_atom = isinstance(node, Code) or (isinstance(node, _Group) and not node.items)
    if lead and is_atom and not _fits(prefix + flat) and _fits(indent + _INDENT + flat):
        return f"{prefix}(\n{indent}{_INDENT}{flat}\n{indent})"
    return "\n".join(_lines(node, indent, lead, ""))


def literal(value: object) -> str:
    """`value` on one line, however long."""
    return _flat(_lower(value))


def packed(values: Sequence[object], indent: int, taken: int = 0) -> str:
    """A list, on a line of which so much is `taken`, or else on as few as it needs."""
    flat = literal(list(values))
    if indent + taken + len(flat) < WIDTH:
        return flat
    margin = " " * indent
    lines = [margin + _INDENT[1:]]
    for item in map(literal, values):
        if lines[-1].strip() and not _fits(f"{lines[-1]} {item},"):
            lines.append(margin + _INDENT[1:])
        lines[-1] += f" {item},"
    return "\n".join(["[", *lines, f"{margin}]"])


def comment(text: str, indent: str = "") -> str:
    """Any text as `#` lines that no tool takes for a directive; no final newline."""

    def finish(line: str) -> str:
        quoted = _DIRECTIVE.sub(r"\1`\2`", f"# {line}")
        return (indent + _ENCODING.sub(r"\1 ", quoted)).rstrip()

    lines: list[str] = []
    for paragraph in text.split("\n"):
        visible = "".join(map(_visible, paragraph))
        lines += map(finish, _cut(visible, lambda line: _fits(finish(line))))
    return "\n".join(lines)


def string(text: str) -> str:
    """A one-line literal, in the quotes that need the fewest escapes."""
    quote = "'" if text.count('"') > text.count("'") else '"'
    escaped = text.replace("\\", "\\\\").replace(quote, "\\" + quote)
    if not (escaped.isascii() and escaped.isprintable()):
        escaped = "".join(map(_visible, escaped))
    return quote + escaped + quote


def _visible(character: str) -> str:
    if (
        " " <= character <= "~"
        or _WIDE.match(character)
        or (_NARROW.match(character) and ucd_3_2_0.category(character) != "Cn")
    ):
        return character
    code = ord(character)
    if code < 0x100:
        return _ESCAPES.get(character, f"\\x{code:02x}")
    return f"\\u{code:04x}" if code < 0x10000 else f"\\U{code:08x}"


def _fits(line: str) -> bool:
    return len(line) <= WIDTH and len(line) + len(_WIDE.findall(line)) <= WIDTH


def _lower(value: object) -> _Node:
    if isinstance(value, str | Code):
        return value
    if value is None or isinstance(value, bool):
        return Code(repr(value))
    if isinstance(value, int):
        if abs(value) < _LONGEST_INT:
            return Code(str(value))
        if abs(value) < _LONGEST_DECIMAL:
            return _lower(Call("int", str(value)))
        return _lower(Call("int", f"{value:x}", 16))
    if isinstance(value, float):
        if not math.isfinite(value):
            return _lower(Call("float", str(value)))
        return Code(repr(float(value)).replace("e+", "e"))
    if isinstance(value, Call):
        items = [("", _lower(each)) for each in value.args]
        items += [(f"{key}=", _lower(each)) for key, each in value.keywords.items()]
        return _Group(f"{value.function}(", items, ")")
    if isinstance(value, dict):
        items = [(f"{_flat(_lower(k))}: ", _lower(v)) for k, v in value.items()]
        return _Group("{", items, "}", isinstance(value, Packed))
    if isinstance(value, tuple | list):
        opening, closing = ("(", ")") if isinstance(value, tuple) else ("[", "]")
        return _Group(opening, [("", _lower(each)) for each in value], closing)
    raise TypeError(f"a {type(value).__name__} has no literal")


def _flat(node: _Node) -> str:
    if isinstance(node, str):
        return string(node)
    if isinstance(node, Code):
        return node.text
    items = ", ".join(lead + _flat(item) for lead, item in node.items)
    comma = "," if node.opening == "(" and len(node.items) == 1 else ""
    return node.opening + items + comma + node.closing


def _lines(node: _Node, indent: str, lead: str, tail: str) -> Iterator[str]:
    line = indent + lead + _flat(node) + tail
    inner = indent + _INDENT
    if _fits(line):
        yield line
    elif isinstance(node, _Group) and node.items:
        yield indent + lead + node.opening
        items = (_lines(item, inner, name, ",") for name, item in node.items)
        yield from _side_by_side(items) if node.is_packed else chain(*items)
        yield indent + node.closing + tail
    elif isinstance(node, str):
        yield f"{indent}{lead}("
        for piece in _cut(node, lambda piece: _fits(inner + string(piece))):
            yield inner + string(piece)
        yield f"{indent}){tail}"
    else:
        yield line


def _side_by_side(items: Iterable[Iterable[str]]) -> list[str]:
    """The lines of the items. Those that take just one share it where they fit."""
    lines: list[str] = []
    has_room = False
    for first, *rest in items:
        if has_room and not rest and _fits(joined := f"{lines[-1]} {first.lstrip()}"):
            lines[-1] = joined
        else:
            lines += first, *rest
        has_room = not rest
    return lines


def _cut(text: str, fits: Callable[[str], bool]) -> Iterator[str]:
    """Pieces of `text` that fit, ending after a blank where one is near."""
    start = 0
    while len(text) - start > WIDTH or not fits(text[start:]):
        end = min(start + WIDTH, len(text))
        while end > start + 1 and not fits(text[start:end]):
            end -= 1
        if end == len(text):
            break
        after_blank = text.rfind(" ", (start + end) // 2, end) + 1
        if after_blank and fits(text[start:after_blank]):
            end = after_blank
        yield text[start:end]
        start = end
    yield text[start:]
