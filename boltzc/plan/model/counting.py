"""The counting method, with the arguments of the runtime's type of its name."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

Work = tuple[float, ...]


@dataclass(frozen=True)
class Counting:
    """`tuned` tables hold the weights that the compiler found."""

    tables: Literal["exact", "rounded", "relaxed", "upper"]
    tuned: bool
    work: Work
    variant: Literal["Counting", "ListedCounting", "CertifiedCounting"]
