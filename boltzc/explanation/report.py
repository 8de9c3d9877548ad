"""An explanation, and its two written forms."""

from __future__ import annotations

import html
import json
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass

from boltzc.explanation.limits import Equivalent, Law

_WIDTH = 88
_MOST_VALUES = 30


@dataclass(frozen=True)
class Explanation:
    """The fields are the JSON's keys. Real numbers are decimal strings, or "inf"."""

    start: str
    labelled: bool
    equations: tuple[str, ...]
    closed_form: str | None
    sizes: str
    counts: Mapping[str, str]
    radius: str
    exact_radius: str | None
    singularity: str
    behaviour: str
    growth: str
    asymptotics: Equivalent | None
    laws: Mapping[str, Law | None] | None
    limits: tuple[str, ...]
    x: str
    chosen_as: str
    values: Mapping[str, str]
    expected_size: str
    variance: str
    standard_deviation: str
    weights: tuple[str, ...]
    texts: tuple[str, ...]
    context: tuple[str, ...]
    methods: tuple[str, ...]

    def to_json(self) -> str:
        return json.dumps(asdict(self), indent=2)

    def to_text(self) -> str:
        model = "labelled" if self.labelled else "unlabelled"
        rules = f"{len(self.values):,} rule{'s' * (len(self.values) != 1)}"
        series = "Exponential" if self.labelled else "Ordinary"
        radius = "infinite" if self.radius == "inf" else self.radius
        exactly = f" ({self.exact_radius})" if self.exact_radius else ""
        sections = {
            f"{series} generating functions": self.equations or ["Too many to list."],
            "Closed form": [self.closed_form] if self.closed_form else [],
            "Structures": [f"Sizes: {self.sizes}", *self._counts()],
            "Growth": [
                f"Radius of convergence: {radius}{exactly}",
                self.behaviour,
                self.growth,
                *self.limits,
            ],
            "Occurrences in a structure of size n, as n grows": self._laws(),
            f"Boltzmann model at x = {self.x}, {self.chosen_as}": self._model(),
            "Weights": self.weights,
            "Texts": self.texts,
            "Context": self.context,
            "Sampling methods": self.methods,
        }
        blocks = [f"{self.start}: {model}, {rules}"]
        blocks += [
            "\n".join([title, *_indented(lines)])
            for title, lines in sections.items()
            if lines
        ]
        return "\n\n".join(blocks) + "\n"

    def _counts(self) -> list[str]:
        if not self.counts:
            return []
        width = max(len("size"), *map(len, self.counts))
        rows = [("size", "count"), *self.counts.items()]
        return [f"{size:>{width}}  {count}" for size, count in rows]

    def _laws(self) -> list[str]:
        return [
            f"{tag}: mean {law.mean} n, variance {law.variance} n"
            if law
            else f"{tag}: no law of this form"
            for tag, law in (self.laws or {}).items()
        ]

    def _model(self) -> list[str]:
        shown = list(self.values.items())[:_MOST_VALUES]
        lines = [f"{name}(x) = {value}" for name, value in shown]
        if hidden := len(self.values) - len(shown):
            lines.append(f"and {hidden:,} more, which --json lists")
        if self.values[self.start] == "inf":
            return [
                *lines,
                "The series diverges here. Choose a parameter with --size or --at.",
            ]
        return [
            *lines,
            f"Expected size: {self.expected_size}",
            f"Variance: {self.variance} (standard deviation {self.standard_deviation})",
        ]


def _indented(lines: Iterable[str]) -> list[str]:
    wrapper = textwrap.TextWrapper(
        _WIDTH,
        initial_indent="  ",
        subsequent_indent="      ",
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [wrapper.fill(line) for line in lines if line]


class Report(dict[str, object]):
    """The object of `explain --json`. A notebook shows it as the report for people."""

    def __init__(self, explanation: Explanation) -> None:
        super().__init__(json.loads(explanation.to_json()))
        self._text = explanation.to_text()

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self._text)}</pre>"
