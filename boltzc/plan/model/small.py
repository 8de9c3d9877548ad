"""The method for small sizes, with the arguments of the runtime's types."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class SmallSizes:
    """It serves sizes up to `largest`. If `listed`, it keeps lists of the smallest."""

    largest: int
    tuned: bool
    listed: bool
