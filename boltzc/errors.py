"""Places in the input, and faults that point at them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Source:
    """One input file, decoded, with every line ending as a newline."""

    name: str
    text: str = field(repr=False)


@dataclass(frozen=True)
class Span:
    """Characters `start` up to `end` of a source."""

    source: Source
    start: int
    end: int

    @property
    def line(self) -> int:
        return self.source.text.count("\n", 0, self.start) + 1

    @property
    def column(self) -> int:
        return self.start - self.source.text.rfind("\n", 0, self.start)


NOWHERE = Span(Source("<options>", ""), 0, 0)


@dataclass(frozen=True)
class Fault:
    """What is wrong, where, and what to do about it."""

    message: str
    span: Span = NOWHERE
    hint: str = ""
    severity: Literal["error", "warning", "note"] = "error"

    def __str__(self) -> str:
        span = self.span
        place = f"{span.source.name}:{span.line}:{span.column}"
        return f"{place}: {self.severity}: {self.message}\n  {self.hint}".rstrip()


class SpecError(ValueError):
    """A specification, or the options given with it, cannot be compiled."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))
