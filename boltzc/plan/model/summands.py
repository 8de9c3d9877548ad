"""The bulk method for large collections, with the arguments of the runtime's types."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from boltzc.plan.model.counting import Work
from boltzc.plan.model.parameters import Parameter


@dataclass(frozen=True)
class Items:
    """Those of the collection `name`, whose construction is `kind`."""

    name: str
    kind: str
    log_radius: float
    settled: int
    work: Work
    atom_steps: int


@dataclass(frozen=True)
class Assembly:
    factors: tuple[Items, ...]


@dataclass(frozen=True)
class Ring:
    items: Items
    at: Parameter
    mean: float
    reach: int
    attempt: float


@dataclass(frozen=True)
class Outgrown:
    name: str
    points: tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Summands:
    """`cores` go by their classes. Powers of weights need more digits.

    It `shares` the parts that recursive items have in common.
    """

    cores: Mapping[tuple[str, ...], Assembly | Ring | Outgrown]
    tables: Literal["exact", "rounded", "relaxed"]
    tuned: bool
    has_powers: bool
    shares: bool
