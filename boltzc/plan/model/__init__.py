"""What a module will hold, as data. Classes go by their names."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cached_property
from typing import Literal

from boltzc.errors import Fault
from boltzc.ir.context import Context
from boltzc.ir.lexicon import Lexicon
from boltzc.ir.system import System
from boltzc.oracle import Oracle
from boltzc.plan.model.grammar import Grammar
from boltzc.plan.model.having import Conditioning
from boltzc.plan.model.methods import (
    Certified,
    FreeDraws,
    Method,
    Offer,
    UsesCounting,
)
from boltzc.plan.model.parameters import Parameter, Solver
from boltzc.plan.model.small import SmallSizes


@dataclass(frozen=True)
class Algebraic:
    """The start's series y solves an equation of this `degree` in y, `height` in z."""

    degree: int
    height: int


@dataclass(frozen=True)
class Plan:
    """`offers` are the methods that a caller can name, and `left_out` the others.

    `counting` is planned even where it is not offered, as others use its tables. With
    `bulk_first`, "auto" need not weigh the methods up. With `direct_build`, a method
    may call the user's builders while it makes the nodes, and with `direct_text` it may
    write text in their place. `restricted` is the plan for
    the `lexicon`'s restricted system. `exports` has a plan of its own for each exported
    rule but the start. Unless it `has_values` of the generating functions, there is no
    rejection.
    """

    system: System
    oracle: Oracle
    radius: float
    grammar: Grammar
    labels: Literal["plain", "keyed", "ordered"] | None
    default_format: Literal["json", "text"]
    solver: Solver | None
    counting: Method
    offers: tuple[Offer, ...]
    left_out: tuple[str, ...]
    free_draws: FreeDraws | None
    certified: Certified | None
    small: SmallSizes | None
    bulk_first: bool
    direct_build: bool
    extras: tuple[str, ...]
    warnings: tuple[Fault, ...] = ()
    direct_text: bool = False
    lexicon: Lexicon | None = None
    restricted: Plan | None = None
    having: Conditioning | None = None
    algebraic: Algebraic | None = None
    has_values: bool = True
    context: Context | None = None
    exports: Mapping[str, Plan] = field(default_factory=dict)

    @cached_property
    def parts(self) -> list[object]:
        """All that the methods are made of."""
        return list(parts_of((self.free_draws, self.offers, self.certified)))

    @cached_property
    def parameters(self) -> dict[Parameter, str]:
        """Those in use, each with a name of its own."""
        names: dict[Parameter, str] = {}
        taken: set[str] = set()
        for part in self.parts:
            if isinstance(part, Parameter) and part not in names:
                name, number = part.purpose, 1
                while name in taken:
                    number += 1
                    name = f"{part.purpose} ({number})"
                taken.add(name)
                names[part] = name
        return names

    @property
    def needs_counting(self) -> bool:
        return any(
            part is self.counting
            or (isinstance(part, UsesCounting) and part.uses_counting)
            for part in self.parts
        )


def parts_of(whole: object) -> Iterator[object]:
    """`whole` and all that it holds, in the order written."""
    yield whole
    if isinstance(whole, Parameter):
        return
    if is_dataclass(whole):
        whole = tuple(getattr(whole, each.name) for each in fields(whole))
    elif isinstance(whole, Mapping):
        whole = tuple(whole.items())
    for part in whole if isinstance(whole, tuple) else ():
        yield from parts_of(part)
