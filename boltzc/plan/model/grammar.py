"""The classes, as the runtime's `_Grammar` reads them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from boltzc.ir.system import Label, Pattern, Text


@dataclass(frozen=True)
class Reference:
    name: str


@dataclass(frozen=True)
class Row:
    """An alternative, as in `boltzc.ir.system.Alternative`."""

    tag: str | None
    atoms: int
    parts: tuple[Reference | Text | Label | Pattern, ...]
    weight: Fraction
    boxed: bool


@dataclass(frozen=True)
class Alternatives:
    rows: tuple[Row, ...]

    def is_token(self, name: str) -> bool:
        """Whether the rule of this name is one token of size 1, and no more."""
        match self.rows:
            case [Row(tag, 1, [Pattern()], 1, False)]:
                return tag == name
        return False


@dataclass(frozen=True)
class Construction:
    """Each argument is a class's name, a row of such names, or a bound."""

    name: str
    arguments: tuple[str | tuple[str, ...] | int | None, ...]


class Bounds(NamedTuple):
    least: int
    most: int | None


@dataclass(frozen=True)
class Grammar:
    """The `written` classes, the start first, and those `derived` to draw them by.

    A *variant* names a type of the runtime, less its underscore. `variants` has one for
    each construction, and `special` one for each class that needs another.
    `numberings` has, for each construction, the variant that ranks its structures.
    `tuning` has a weight for each alternative in turn, or is empty if all are 1.
    `lookalikes` are the user's tags that are also names of constructions.
    """

    written: Mapping[str, Alternatives | Construction]
    derived: Mapping[str, Alternatives | Construction]
    bounds: Mapping[str, Bounds]
    tuning: tuple[float, ...]
    variants: Mapping[str, str]
    special: Mapping[str, str]
    numberings: Mapping[str, str]
    is_keyed: bool
    lookalikes: tuple[str, ...]
