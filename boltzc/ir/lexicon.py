"""How each token's text is drawn, and how texts are joined, settled before planning.

Each node stands for one call into the text runtime, whose parameters are its fields
and whose docstring says what they mean. Nodes are shared, so those that nest deeply
compare by identity.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from boltzc.errors import Fault
from boltzc.ir.lexer import DEFAULT_MODE
from boltzc.ir.system import System


class Node:
    """A writer, a lexer, or a way to join texts."""


@dataclass(frozen=True)
class Letters(Node):
    """A run of one-byte characters, with now and then a `rare` text among them."""

    ranges: str
    low: int
    usual: int
    high: int | None
    rare: Writer | None = None
    share: int = 8


@dataclass(frozen=True)
class Among(Node):
    ranges: str


@dataclass(frozen=True)
class BeyondAscii(Node):
    pattern: str
    ends: str = ""


@dataclass(frozen=True)
class AnyCase(Node):
    word: str


@dataclass(frozen=True, eq=False)
class OneOf(Node):
    options: tuple[Writer, ...]
    weights: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class InTurn(Node):
    parts: tuple[Writer, ...]


@dataclass(frozen=True, eq=False)
class Several(Node):
    part: Writer
    low: int
    usual: int
    high: int | None


@dataclass(frozen=True)
class Trimmed(Node):
    part: Writer
    separator: str


@dataclass(frozen=True)
class Capture(Node):
    number: int
    part: Writer


@dataclass(frozen=True)
class SameAs(Node):
    number: int


@dataclass(frozen=True)
class WithCaptures(Node):
    part: Writer


@dataclass(frozen=True, eq=False)
class Automaton(Node):
    """Each mode's patterns by their terminals, and the rule for ties."""

    modes: Mapping[str, Mapping[str, str]]
    longest: bool = True
    keywords: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    embedded: tuple[str, ...] = ()
    rivals: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    memory: int = 0
    recalled: tuple[str, ...] = ()


@dataclass(frozen=True)
class ReadsBack(Node):
    lexer: Automaton
    terminal: str
    separators: tuple[str, ...] = ()
    mode: str = DEFAULT_MODE


@dataclass(frozen=True)
class Checked(Node):
    part: Writer
    reads: ReadsBack
    otherwise: str


@dataclass(frozen=True)
class Matching(Node):
    part: Writer
    pattern: str
    low: int
    high: int | None
    otherwise: str


@dataclass(frozen=True)
class Walk(Node):
    reads: ReadsBack
    characters: str
    low: int
    high: int
    evenly: bool = False
    rare: Writer | None = None


# A `str` is a fixed text.
Writer = (
    str
    | Letters
    | Among
    | BeyondAscii
    | AnyCase
    | OneOf
    | InTurn
    | Several
    | Trimmed
    | Capture
    | SameAs
    | WithCaptures
    | Checked
    | Matching
    | Walk
)


@dataclass(frozen=True, eq=False)
class ModalLexer(Node):
    automaton: Automaton
    skips: Mapping[str, Mapping[str, str]]
    types: Mapping[str, str] = field(default_factory=dict)
    more: tuple[str, ...] = ()
    changes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)


@dataclass(frozen=True)
class Indented(Node):
    newline: str
    indent: str
    dedent: str
    line_break: str


@dataclass(frozen=True, eq=False)
class Concatenation(Node):
    """Texts stand side by side: there is no lexer, or no two can run together."""

    writers: Mapping[str, Writer]


@dataclass(frozen=True, eq=False)
class Spacing(Node):
    """One of the separators can part any two tokens."""

    writers: Mapping[str, Writer]
    lexer: Automaton
    separators: tuple[str, ...]
    is_tight: bool = False


@dataclass(frozen=True, eq=False)
class Search(Node):
    """Nothing simpler is sure to work, so the module follows the lexer as it writes."""

    writers: Mapping[str, Writer]
    lexer: ModalLexer
    literals: Mapping[str, str] = field(default_factory=dict)
    kinds: Mapping[str, str] = field(default_factory=dict)
    examples: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    unspellable: tuple[str, ...] = ()
    contexts: tuple[str, ...] = ("",)
    layout: Indented | None = None
    is_strict: bool = True


@dataclass(frozen=True)
class Lexicon:
    """`restricted` is the system less the shapes that surely have no text, if it has
    any. What it adds to a tag starts with the `marker`."""

    spelling: Concatenation | Spacing | Search
    warnings: tuple[Fault, ...] = ()
    restricted: System | None = None
    marker: str = ""

    @property
    def is_empty(self) -> bool:
        return isinstance(self.spelling, Concatenation) and not self.spelling.writers

    @property
    def needs_respelling(self) -> bool:
        return isinstance(self.spelling, Search) and self.spelling.is_strict
