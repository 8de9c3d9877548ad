"""A specification as written: what every reader returns, whatever its syntax."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Generic, Literal, NamedTuple, TypeVar

from boltzc.errors import NOWHERE, Fault, Source, Span

if TYPE_CHECKING:
    from boltzc.ir.lexer import Lexer

Kind = Literal["Seq", "Set", "Cyc", "MSet", "PSet", "Bracelet"]
# The kinds whose items form a ring, and so are at least one.
CYCLES: tuple[Kind, ...] = ("Cyc", "Bracelet")
Alphabet = Literal["ascii", "printable", "all"]
Switch = Literal["labelled", "balance", "no_lexer", "octets"]
ConstraintKind = Literal["same", "unique", "refer"]
Value = TypeVar("Value")


@dataclass(frozen=True)
class Located:
    """Anything with a place in the input. Places play no part in equality."""

    span: Span = field(default=NOWHERE, compare=False, repr=False, kw_only=True)


@dataclass(frozen=True)
class Name(Located):
    """A use of a rule."""

    name: str


@dataclass(frozen=True)
class Atom(Located):
    """`Z`, `Atom` or a literal."""

    text: str | None = None
    size: int = 1


@dataclass(frozen=True)
class Token(Located):
    """An atom whose text is drawn from a Python regular expression.

    A rule whose whole body is a token gives the token its name.
    """

    pattern: str
    size: int = 1


@dataclass(frozen=True)
class Weight(Located):
    value: Fraction


@dataclass(frozen=True)
class Product(Located):
    """Factors in order. With none, it is the structure of size 0."""

    factors: tuple[Expression, ...] = ()


@dataclass(frozen=True)
class Power(Located):
    base: Expression
    exponent: int


@dataclass(frozen=True)
class Union(Located):
    alternatives: tuple[Expression, ...]


@dataclass(frozen=True)
class Tagged(Located):
    """A named alternative."""

    tag: str
    body: Expression


@dataclass(frozen=True)
class Collection(Located):
    """From `low` to `high` items, inclusive; `None` is no upper bound."""

    kind: Kind
    item: Expression
    low: int = 0
    high: int | None = None


@dataclass(frozen=True)
class Point(Located):
    inner: Expression


@dataclass(frozen=True)
class Hadamard(Located):
    left: Expression
    right: Expression


class Degrees(NamedTuple):
    """From `low` to `high` neighbours, inclusive; `None` is no upper bound."""

    low: int = 0
    high: int | None = None


@dataclass(frozen=True)
class FreeTree(Located):
    """Trees of `node`s with no root, where each degree lies in one of the ranges."""

    node: Expression
    degrees: tuple[Degrees, ...] = (Degrees(),)


Expression = (
    Name
    | Atom
    | Token
    | Weight
    | Product
    | Power
    | Union
    | Tagged
    | Collection
    | Point
    | Hadamard
    | FreeTree
)


@dataclass(frozen=True)
class Rule(Located):
    """`name = body`, or `name' = body` with `name(0) = initial`."""

    name: str
    body: Expression
    differential: bool = False
    initial: Expression | None = None


@dataclass(frozen=True)
class Difference(Located):
    """EBNF's `kept - removed`, written in `rule`, where a use of `name` stands for it.

    None is left once a file is read: each has become a token.
    """

    name: str
    rule: str
    kept: Expression
    removed: Expression


@dataclass(frozen=True)
class Setting(Located, Generic[Value]):
    """`name = value` in a directive or flag, aimed at a rule, a tag or a literal."""

    name: str
    value: Value
    literal: bool = False


@dataclass(frozen=True)
class Mark(Located):
    """A rule, a tag or a literal that `having=` may name.

    If a later stage has renamed it, or made several of it, `forms` are their names.
    """

    name: str
    literal: bool = False
    forms: tuple[str, ...] | None = None

    @property
    def targets(self) -> tuple[str, ...]:
        return (self.name,) if self.forms is None else self.forms


@dataclass(frozen=True)
class Length(Located):
    """A token's text has from `low` to `high` characters, inclusive."""

    name: str
    low: int
    high: int


@dataclass(frozen=True)
class Indent(Located):
    """The names of the tokens that are written as line breaks and indentation."""

    newline: str
    indent: str
    dedent: str


@dataclass(frozen=True)
class TokenPath(Located):
    """Rules or tags, each written in the one before it, and last a token."""

    steps: tuple[str, ...]


@dataclass(frozen=True)
class Constraint(Located):
    """`@kind tokens to declarations in scopes given texts`.

    A reader may add one, and says then what it `stands_for`. Weights may leave such a
    one nothing to apply to, and that is no fault.
    """

    kind: ConstraintKind
    tokens: tuple[TokenPath, ...]
    declarations: tuple[TokenPath, ...] = ()
    scopes: tuple[Name, ...] = ()
    given: tuple[str, ...] = ()
    stands_for: str = field(default="", compare=False)


@dataclass(frozen=True)
class Settings:
    """The directives of a file, after flags have overridden them.

    A switch that is false was either never mentioned, or is in `switched_off` and
    then overrides a directive. `is_json` says that the rules come from a JSON Schema.
    """

    labelled: bool = False
    start: Name | None = None
    size: tuple[int, int] | None = None
    frequencies: tuple[Setting[Fraction], ...] = ()
    weights: tuple[Setting[Fraction], ...] = ()
    depths: tuple[Setting[int], ...] = ()
    tokens: tuple[Name, ...] = ()
    balance: bool = False
    at: tuple[Fraction, ...] = ()
    lengths: tuple[Length, ...] = ()
    alphabet: Alphabet | None = None
    no_lexer: bool = False
    octets: bool = False
    indent: Indent | None = None
    marks: tuple[Mark, ...] = ()
    constraints: tuple[Constraint, ...] = ()
    exports: tuple[Name, ...] = ()
    is_json: bool = field(default=False, compare=False)
    switched_off: frozenset[Switch] = field(default=frozenset(), compare=False)


@dataclass(frozen=True)
class Spec:
    """Rules and settings, with imports resolved. The main file is the first source."""

    rules: tuple[Rule, ...]
    settings: Settings = Settings()
    lexer: Lexer | None = None
    sources: tuple[Source, ...] = field(default=(), compare=False)
    warnings: tuple[Fault, ...] = field(default=(), compare=False)
    differences: tuple[Difference, ...] = ()
