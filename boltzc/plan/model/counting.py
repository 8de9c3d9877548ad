"""The counting method, with the arguments of the runtime's type of its name."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from boltzc.plan.model.parameters import Solved

Work = tuple[float, ...]


@dataclass(frozen=True)
class Regime:
    sizes: range
    log_x: float
    order: float
    heads: tuple[int, ...]
    periods: tuple[int, ...]
    dropped: Mapping[str, tuple[int, ...]]
    near_pole: Solved | None = None


@dataclass(frozen=True)
class Tails:
    """`collections` are the runtime's types that need an equation."""

    regimes: tuple[Regime, ...]
    collections: tuple[str, ...]
    set_up: float
    steps: float


@dataclass(frozen=True)
class Counting:
    """`tuned` tables hold the weights that the compiler found."""

    tables: Literal["exact", "rounded", "relaxed", "upper"]
    tuned: bool
    work: Work
    variant: Literal["Counting", "CertifiedCounting"]
    tails: Tails | None = None
