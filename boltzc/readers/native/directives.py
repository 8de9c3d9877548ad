"""The lines that start with `@`."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from boltzc.constraints import EXAMPLES, KINDS, read_constraint
from boltzc.errors import Span, SpecError, refusal, shown
from boltzc.hints import nearest
from boltzc.ir.lexer import Lexer
from boltzc.ir.spec import (
    Constraint,
    Length,
    Mark,
    Name,
    Rule,
    Setting,
    Settings,
    Value,
)
from boltzc.notation import (
    LITERAL,
    read_literal,
    read_name,
    read_number,
    read_parameter,
    read_size,
)
from boltzc.readers.native.lexer import read_lexer
from boltzc.settings import (
    MARK,
    read_alphabet,
    read_depth,
    read_indent,
    read_length,
    read_mark,
    read_setting,
)
from boltzc.syntaxes import SYNTAXES

_EXAMPLES: dict[str, str] = {
    "labelled": "@labelled",
    "start": "@start Tree",
    "size": "@size 1000",
    "frequency": "@frequency leaf = 0.25",
    "weight": "@weight leaf = 3",
    "token": "@token number word",
    "balance": "@balance",
    "depth": "@depth Tree = 50",
    "mark": "@mark leaf",
    **EXAMPLES,
    "export": "@export expr stmt",
    "at": "@at 0.2",
    "length": "@length NAME = 1..255",
    "alphabet": "@alphabet ascii",
    "bytes": "@bytes",
    "indent": "@indent NEWLINE INDENT DEDENT",
    "lexer": "@lexer lark",
    "terminal": "@terminal NAME",
    "ignore": '@ignore " "',
    "import": '@import "json.lark"',
}
# The directives that take no value, each with its field of `Settings`.
_SWITCHES = {"labelled": "labelled", "balance": "balance", "bytes": "octets"}
_IMPORT = re.compile(rf"({LITERAL})(?:\s+as\s+(\S+))?")

# By their names, and whether those are literals.
_ByName = dict[tuple[str, bool], Setting[Value]]


@dataclass(frozen=True)
class Import:
    path: str
    syntax: str | None  # As named after `as`.
    span: Span


class Directives:
    """Gathers the directives of one file."""

    def __init__(self) -> None:
        self.imports: list[Import] = []
        self._single: dict[str, object] = {}
        self._frequencies: _ByName[Fraction] = {}
        self._weights: _ByName[Fraction] = {}
        self._depths: _ByName[int] = {}
        self._lengths: dict[str, Length] = {}
        self._tokens: list[Name] = []
        self._marks: list[Mark] = []
        self._constraints: list[Constraint] = []
        self._exports: list[Name] = []
        self._at: list[Fraction] = []
        self._lexer: Span | None = None
        self._terminals: list[tuple[Span, bool]] = []

    def lexer(self, rules: Sequence[Rule]) -> Lexer | None:
        if not self._terminals:
            return None
        is_lark = self._lexer and self._lexer.text == "lark"
        return read_lexer("lark" if is_lark else "antlr", self._terminals, rules)

    def settings(self) -> Settings:
        return Settings(
            frequencies=tuple(self._frequencies.values()),
            weights=tuple(self._weights.values()),
            depths=tuple(self._depths.values()),
            tokens=tuple(dict.fromkeys(self._tokens)),
            marks=tuple(dict.fromkeys(self._marks)),
            constraints=tuple(dict.fromkeys(self._constraints)),
            exports=tuple(dict.fromkeys(self._exports)),
            at=tuple(dict.fromkeys(self._at)),
            lengths=tuple(self._lengths.values()),
            # Each was read by the reader of its own field.
            **self._single,  # type: ignore[arg-type]
        )

    def add(self, line: Span) -> None:
        head = next(_matches(r"@\w*", line))
        keyword = head.text[1:].replace("labeled", "labelled")
        if keyword not in _EXAMPLES:
            raise _unknown(keyword, head)
        rest = next(
            _matches(r"\S(?:.*\S)?", Span(line.source, head.end, line.end)), None
        )
        if keyword in _SWITCHES:
            if rest:
                hint = "A directive takes a line of its own."
                raise refusal(f"nothing can follow @{keyword}", rest, hint)
            self._single[_SWITCHES[keyword]] = True
        elif rest:
            self._add(keyword, rest)
        else:
            hint = f"For example: {_EXAMPLES[keyword]}"
            raise refusal(f"@{keyword} needs a value", head, hint)

    def _add(self, keyword: str, rest: Span) -> None:
        text = rest.text
        if keyword == "frequency":
            _set_once(
                self._frequencies, keyword, read_setting(text, rest, read_number), rest
            )
        elif keyword == "weight":
            _set_once(
                self._weights, keyword, read_setting(text, rest, read_number), rest
            )
        elif keyword == "depth":
            _set_once(self._depths, keyword, read_setting(text, rest, read_depth), rest)
        elif keyword == "length":
            length = read_length(text, rest)
            if self._lengths.setdefault(length.name, length) != length:
                raise _twice(f"@length of {shown(length.name)}", rest)
        elif keyword == "token":
            self._tokens += map(_name, _matches(r"[^\s,]+", rest))
        elif keyword == "mark":
            self._marks += (read_mark(each.text, each) for each in _matches(MARK, rest))
        elif kind := next((each for each in KINDS if each == keyword), None):
            self._constraints.append(read_constraint(kind, text, rest))
        elif keyword == "export":
            self._exports += map(_name, _matches(MARK, rest))
        elif keyword == "at":
            values = _matches(r"[^\s/]+(?:\s*/\s*\S*)?|/", rest)
            self._at += (read_parameter(each.text, each) for each in values)
        elif keyword == "import":
            self.imports.append(_import(rest))
        elif keyword in ("terminal", "ignore"):
            self._terminals.append((rest, keyword == "ignore"))
        elif keyword == "lexer" and text == "none":
            self._single["no_lexer"] = True
        elif keyword == "lexer":
            if text not in ("lark", "antlr"):
                hint = (
                    "Choose lark for the first match, antlr for the longest, "
                    "or none for a parser that has no lexer."
                )
                raise refusal(f"there is no lexer {shown(text)}", rest, hint)
            if self._lexer and self._lexer.text != text:
                raise _twice("@lexer", rest)
            self._lexer = rest
        else:
            value = _SINGLE_VALUES[keyword](rest)
            if self._single.setdefault(keyword, value) != value:
                raise _twice(f"@{keyword}", rest)


def _set_once(
    known: _ByName[Value], keyword: str, setting: Setting[Value], span: Span
) -> None:
    if known.setdefault((setting.name, setting.literal), setting) != setting:
        raise _twice(f"@{keyword} of {shown(setting.name)}", span)


def _matches(pattern: str, span: Span) -> Iterator[Span]:
    for match in re.compile(pattern).finditer(span.source.text, span.start, span.end):
        yield Span(span.source, *match.span())


def _name(span: Span) -> Name:
    # A member's indices may have blanks after their commas.
    text = re.sub(r",\s+(?=[-\d,\s]*\]$)", ",", span.text)
    if re.search(r'[\s="]', text):
        hint = "A directive takes a line of its own, and names have no quotes."
        raise refusal(f"expected a name, found {shown(text)}", span, hint)
    return Name(read_name(text), span=span)


_SINGLE_VALUES: dict[str, Callable[[Span], object]] = {
    "start": _name,
    "size": lambda span: read_size(span.text, span),
    "alphabet": lambda span: read_alphabet(span.text, span),
    "indent": lambda span: read_indent(span.text, span),
}


def _import(span: Span) -> Import:
    match = _IMPORT.fullmatch(span.text)
    if not match:
        raise refusal(
            "expected a file's name in straight double quotes",
            span,
            f"For example: {_EXAMPLES['import']}",
        )
    path = read_literal(match[1], span)
    syntax = match[2]
    if syntax and syntax not in SYNTAXES:
        hint = f"Choose from {', '.join(SYNTAXES)}."
        raise refusal(f"there is no syntax {shown(syntax)}", span, hint)
    return Import(path, syntax, span)


def _twice(what: str, span: Span) -> SpecError:
    return refusal(f"{what} is given twice, with different values", span, "Keep one.")


def _unknown(keyword: str, span: Span) -> SpecError:
    known = [f"@{each}" for each in _EXAMPLES]
    hint = nearest(keyword, known) or f"The directives are {', '.join(known)}."
    if keyword == "unlabelled":
        hint = "Remove it: a specification is unlabelled unless it says @labelled."
    return refusal(f"there is no directive {shown(span.text)}", span, hint)
