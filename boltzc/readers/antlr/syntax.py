"""ANTLR files as parse trees, one for each rule."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lark import Token, Tree

from boltzc import limits
from boltzc.errors import Fault, Source, Span, refusal, shown
from boltzc.readers.files import load
from boltzc.readers.parsing import Builder, Mistake, span_of
from boltzc.readers.scanning import scan

_COMMENT = r"//[^\n]*|/\*.*?(?:\*/|\Z)"
# Each escape costs `re` memory. With more than this many, a symbol is too long anyway.
_ESCAPES = f"{{0,{limits.SYMBOL_LENGTH // 2}}}"
_SINGLE = rf"'[^'\\\n]*(?:\\.[^'\\\n]*){_ESCAPES}"
_DOUBLE = rf'"[^"\\\n]*(?:\\.[^"\\\n]*){_ESCAPES}'
_SET = rf"\[[^\]\\]*(?:\\.[^\]\\]*){_ESCAPES}"
_OUTSIDE = re.compile(rf"{_COMMENT}|{_SINGLE}'?|{_SET}\]?|\{{", re.DOTALL)
_INSIDE = re.compile(rf"""{_COMMENT}|{_SINGLE}'|{_DOUBLE}"|\\.|[{{}}]""", re.DOTALL)
_MODIFIERS = ("fragment", "public", "private", "protected")
_BLOCKS = ("options", "tokens", "channels", "catch", "finally")


@dataclass
class Definition:
    """A parser or lexer rule. Its tokens' places are in the source of `span`."""

    name: str
    span: Span
    body: Tree[Token]
    is_fragment: bool
    any_case: bool | None

    @property
    def is_lexical(self) -> bool:
        return self.name[0].isupper()

    def place(self, node: Tree[Token] | Token) -> Span:
        if isinstance(node, Token):
            return span_of(self.span.source, node)
        if not node.children:
            return self.span
        first, last = node.children[0], node.children[-1]
        while isinstance(first, Tree) and first.children:
            first = first.children[0]
        while isinstance(last, Tree) and last.children:
            last = last.children[-1]
        ends = [self.place(each) for each in (first, last) if isinstance(each, Token)]
        return (
            Span(self.span.source, ends[0].start, ends[-1].end) if ends else self.span
        )


@dataclass
class Grammar:
    """A file together with its lexer and its imports."""

    definitions: dict[str, Definition] = field(default_factory=dict)
    declared: dict[str, Span] = field(default_factory=dict)
    sources: list[Source] = field(default_factory=list)


def read_grammar(source: Source, folder: Path | None) -> Grammar:
    """Imports are followed depth first, and the first rule of each name is kept."""
    grammar = Grammar()
    # With each imported file, whether the importer ignores case. That overrules it.
    waiting: list[tuple[Source, bool | None]] = [(source, None)]
    while waiting:
        each, any_case = waiting.pop()
        if each in grammar.sources:
            continue
        grammar.sources.append(each)
        file = _File(each)
        file.read()
        if any_case is None:
            any_case = file.options.get("caseInsensitive") == "true"
        for definition in file.definitions.values():
            if definition.any_case is None:
                definition.any_case = any_case
            grammar.definitions.setdefault(definition.name, definition)
        grammar.declared |= file.declared
        waiting += [(_beside(folder, *x), None) for x in file.vocabularies]
        waiting += [(_beside(folder, *x), any_case) for x in file.imports][::-1]
    return grammar


def _beside(folder: Path | None, name: str, span: Span) -> Source:
    if folder is None:
        hint = "Pass the grammar as a file, with the other beside it."
        raise refusal(f"cannot find {name}.g4", span, hint)
    return load(folder / f"{name}.g4", wanted_at=span)


def _without_code(source: Source) -> str:
    """The text with blanks between the braces of each action."""
    text, pieces, position = source.text, [], 0
    while found := _OUTSIDE.search(text, position):
        pieces.append(text[position : found.end()])
        position = found.end()
        if found[0] == "{":
            depth = 1
            for inner in _INSIDE.finditer(text, position):
                depth += (inner[0] == "{") - (inner[0] == "}")
                if not depth:
                    break
            else:
                span = Span(source, *found.span())
                raise refusal("this `{` is never closed", span, "Add the missing `}`.")
            pieces.append(" " * (inner.start() - position))
            position = inner.start()
    return "".join(pieces) + text[position:]


def _takes_arguments(statement: list[Token]) -> bool:
    """Whether brackets after these tokens hold code, and not a set of characters."""
    last = statement[-1] if statement else None
    return last is not None and last.type == "NAME" and last[0].islower()


class _File(Builder):
    grammar = "antlr"
    example = "list : item (',' item)* ;"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.options: dict[str, str] = {}
        self.definitions: dict[str, Definition] = {}
        self.declared: dict[str, Span] = {}
        self.imports: list[tuple[str, Span]] = []
        self.vocabularies: list[tuple[str, Span]] = []

    def read(self) -> None:
        blanked = Source(self.source.name, _without_code(self.source))
        self.build(list(self._statements(scan(self.grammar, blanked))))

    def _statements(self, tokens: Sequence[Token]) -> Iterator[list[Token]]:
        statement: list[Token] = []
        for token in tokens:
            if token == ";":
                if statement:
                    yield statement
                statement = []
            elif token.type == "ACTION" and statement and statement[-1][0] == "@":
                statement.pop()
            elif (
                token.type == "ACTION"
                and len(statement) == 1
                and statement[0] in _BLOCKS
            ):
                self._block(statement.pop(), token)
            elif token.type == "SET" and _takes_arguments(statement):
                continue
            elif token == "~" and statement[-limits.NESTING :].count(token) > 50:
                raise refusal("`~` cannot be applied so often", self.span(token))
            else:
                statement.append(token)
        if statement and statement[-1].type in ("UNCLOSED", "STRAY"):
            yield statement  # What is never closed has swallowed the `;`.
        elif statement:
            message = f"a `;` is missing after {shown(statement[-1])}"
            self.faults.append(Fault(message, self.span(statement[-1])))

    def _inside(self, action: Token) -> str:
        span = self.span(action)
        text = self.source.text[span.start + 1 : span.end - 1]
        return re.sub(_COMMENT, " ", text, flags=re.DOTALL)

    def _options(self, action: Token) -> dict[str, str]:
        return dict(re.findall(r"\b(\w+)\s*=\s*'?([\w./-]+)", self._inside(action)))

    def _block(self, keyword: Token, action: Token) -> None:
        if keyword == "options":
            options = self._options(action)
            self.options |= options
            if "tokenVocab" in options:
                self.vocabularies.append((options["tokenVocab"], self.span(keyword)))
        elif keyword == "tokens":
            names = re.findall(r"\b[A-Z]\w*", self._inside(action))
            self.declared |= dict.fromkeys(names, self.span(keyword))

    def explain(self, mistake: Mistake) -> Fault | None:
        if mistake.text() == ":":
            hint = "A `;` may be missing before this rule."
            return mistake.fault("`:` has no meaning inside a rule", hint)
        if mistake.kind() == "STRAY" and mistake.text()[0] in "'[":
            what = "literal" if mistake.text()[0] == "'" else "`[`"
            return mistake.fault(f"this {what} is never closed")
        if mistake.text() == '"':
            return mistake.fault("ANTLR's literals are in single quotes")
        return None

    def statement(self, children: list[Any]) -> None:
        words = children[0].children
        span = self.span(*words)
        if words[0] == "mode":
            raise refusal(
                "lexer modes cannot be honoured: a token's text would depend on those "
                "before it",
                span,
                "In a copy of the grammar, remove the modes and their commands, and "
                "let the parser rules say which tokens go together.",
            )
        if words[0] == "import":
            ends = zip(words[1:], [*words[2:], ","], strict=True)
            self.imports += [(str(word), span) for word, after in ends if after == ","]
        elif words[-2:-1] != ["grammar"]:
            hint = f"A rule looks like this: {self.example}"
            raise refusal("this is not the start of a rule", span, hint)

    def rule(self, children: list[Any]) -> None:
        head, _, body = children
        words = head.children
        name = next((word for word in words if word not in _MODIFIERS), words[-1])
        span = self.span(name)
        after = words[words.index(name) + 1 :][:1]
        prequels = ("returns", "locals", "throws", "options")
        if name.type != "NAME" or any(
            x.type != "SET" and x not in prequels for x in after
        ):
            hint = "A `;` may be missing before the rule."
            raise refusal("this is not the start of a rule", span, hint)
        if name in self.definitions:
            line = self.definitions[name].span.line
            raise refusal(f"{name} is already defined, on line {line}", span)
        options: dict[str, str] = {}
        for word in words:
            options |= self._options(word) if word.type == "ACTION" else {}
        any_case = {"true": True, "false": False}.get(
            options.get("caseInsensitive", "")
        )
        self.definitions[str(name)] = Definition(
            str(name), span, body, words[0] == "fragment", any_case
        )


def subtrees(node: Tree[Token], *kinds: str) -> list[Tree[Token]]:
    """The children that are trees, of these kinds if any are given."""
    trees = (child for child in node.children if isinstance(child, Tree))
    return [tree for tree in trees if not kinds or tree.data in kinds]


def words(node: Tree[Token]) -> list[Token]:
    return [child for child in node.children if isinstance(child, Token)]


def repeat_of(element: Tree[Token]) -> tuple[int, int | None, bool] | None:
    """The bounds of an element's repeat, and whether it is lazy."""
    last = element.children[-1]
    if not isinstance(last, Token):
        return None
    return int(last[0] == "+"), 1 if last[0] == "?" else None, len(last) > 1


def predicate_fault(definition: Definition, element: Tree[Token]) -> Fault:
    return Fault(
        "a semantic predicate cannot be honoured: its code decides what is valid",
        definition.place(element),
        "Remove it in a copy of the grammar, or leave the rule out with "
        f"--weight {definition.name}=0.",
    )
