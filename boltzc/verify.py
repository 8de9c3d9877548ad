"""Tests each method of a sampler against the list of all structures of one size."""

from __future__ import annotations

import heapq
import time
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from pathlib import Path
from random import Random
from types import ModuleType
from typing import Any

import mpmath

from boltzc import limits
from boltzc.api import compile_spec
from boltzc.errors import Fault, Source, SpecError
from boltzc.ir.system import (
    Collection,
    FreeTree,
    Hadamard,
    Pattern,
    Point,
    Rule,
    System,
)
from boltzc.options import Options
from boltzc.plan.traits import alternatives

# A sound method fails by chance this often.
SIGNIFICANCE = 1e-4
MOST_STRUCTURES = 20_000
_REACH = 500
_USUAL_STRUCTURES = 300
_DRAWS_EACH = 30
_FEWEST_DRAWS = 10
_SECONDS_EACH = 30
_SEARCHES = 3


@dataclass(frozen=True)
class Trial:
    """One method's χ² test. `foreign` draws are no structure of the size at all."""

    method: str
    draws: int
    foreign: int
    chi_square: float
    freedom: int
    p_value: float

    @property
    def passed(self) -> bool:
        return not self.foreign and self.p_value >= SIGNIFICANCE

    def to_text(self) -> str:
        result = (
            f"chi-square {self.chi_square:.1f} on {self.freedom} degrees of freedom, "
            f"p = {self.p_value:.2g}"
        )
        if self.foreign:
            result = f"{self.foreign:,} of them are no structure of this size"
        verdict = "ok" if self.passed else "FAILED"
        return f"{self.method:<10} {verdict:<7}{self.draws:,} draws; {result}"


@dataclass(frozen=True)
class Report:
    """`count_agrees` says whether `count` gives the total of the structures listed.

    Beside the `structures`, so many are `textless`: the lexer would misread them, or
    they cannot meet the context.
    """

    size: int
    structures: int
    weighted: bool
    count_agrees: bool
    trials: tuple[Trial, ...]
    textless: int = 0
    warnings: tuple[Fault, ...] = ()

    @property
    def passed(self) -> bool:
        return self.count_agrees and all(trial.passed for trial in self.trials)

    def to_text(self) -> str:
        law = "to follow their weights" if self.weighted else "to be equally likely"
        head = (
            f"Size {self.size} has {self.structures:,} structures, which ought {law}."
        )
        if self.structures == 1:
            head = f"Size {self.size} has one structure, so no bias can show."
        if self.textless:
            head += f" Another {self.textless:,} have no text, and ought not to come."
        lines = [head, *(f"  {trial.to_text()}" for trial in self.trials)]
        if not self.count_agrees:
            lines.append(f"  count({self.size}) is not the total of these structures")
        lines.append(
            "Passed: no method shows a bias."
            if self.passed
            else f"Failed. A sound method does so once in {1 / SIGNIFICANCE:,.0f} "
            "runs; if it fails with another seed too, boltzc is at fault."
        )
        return "\n".join(lines) + "\n"


def verify(
    source: Path | str | Source,
    size: int | None = None,
    draws: int | None = None,
    seed: int | str = 0,
    **flags: object,
) -> Report:
    """Test every method at `size`: by default, one with a few hundred structures."""
    if draws is not None and draws < _FEWEST_DRAWS:
        hint = f"Give at least {_FEWEST_DRAWS}, or leave the number out."
        raise SpecError(Fault(f"{draws} draws are too few to judge", hint=hint))
    extras = (*Options.of(**flags).extras, "enumerate")
    compiled = compile_spec(source, **{**flags, "extras": list(dict.fromkeys(extras))})
    system, module = compiled.plan.system, compiled.module()
    size = _usual_size(system, module) if size is None else size
    _check_size(system, module, size)

    tokens = _tokens(system)
    weights: dict[Hashable, Fraction] = {}
    textless: set[Hashable] = set()
    total = Fraction(0)
    for structure in module.structures(size):
        written, tuned = _weights(system, structure)
        shape = _shape(structure, tokens)
        weights[shape] = written * tuned
        total += written
        if not _has_a_text(module, structure):
            textless.add(shape)
    if len(textless) == len(weights):
        textless.clear()  # Then they are all drawn, with a warning.
    weights = {shape: x for shape, x in weights.items() if shape not in textless}

    ways: dict[str, dict[str, object]] = {
        offer.name: {"method": offer.name} for offer in compiled.plan.offers
    }
    ways["auto"] = {}
    if "certified" in extras:
        ways["certified"] = {"certified": True}
    count = draws or max(2000, _DRAWS_EACH * len(weights))
    trials = []
    for name, way in ways.items():
        try:
            drawn = module.samples(size, count=count, seed=f"{seed} {name}", **way)
        except ValueError:
            if name != "bulk":  # Only that one may decline a size.
                raise
            continue
        shapes = (_shape(each, tokens) for each in _in_time(drawn))
        trials.append(_trial(name, Counter(shapes), weights))
    weighted = len(set(weights.values())) > 1
    agrees = total == module.count(size)
    return Report(
        size,
        len(weights),
        weighted,
        agrees,
        tuple(trials),
        len(textless),
        compiled.warnings,
    )


def _has_a_text(module: ModuleType, structure: Any) -> bool:
    """It looks several times, so a shape that draws often lose shows as a bias."""
    sampler, rng = module._SAMPLER, Random(0)
    return any(sampler.mend(structure, rng, {}) for _ in range(_SEARCHES))


def _has_more(module: ModuleType, size: int, than: int) -> bool:
    try:
        module.unrank(size, than)
    except IndexError:
        return False
    return True


def _usual_size(system: System, module: ModuleType) -> int:
    """The last size before there are too many structures; better too many than one."""
    chosen = first = system.least[0]
    for size in islice(heapq.merge(*system.sizes), 30):
        has_choice = _has_more(module, chosen, 1)
        most = _USUAL_STRUCTURES if has_choice else MOST_STRUCTURES
        if size > first + _REACH or _has_more(module, size, most):
            break
        if not has_choice or _has_more(module, size, 1):
            chosen = size
    return chosen


def _check_size(system: System, module: ModuleType, size: int) -> None:
    if size <= limits.SIZE and not any(size in run for run in system.sizes):
        some = ", ".join(map(str, islice(heapq.merge(*system.sizes), 5)))
        hint = f"The first sizes that exist: {some}."
        raise SpecError(Fault(f"no structure has size {size}", hint=hint))
    if size > system.least[0] + _REACH or _has_more(module, size, MOST_STRUCTURES):
        raise SpecError(
            Fault(
                f"size {size} is too large to list",
                hint=f"The test takes up to {MOST_STRUCTURES:,} structures, of a size "
                f"within {_REACH} of the least. Give a smaller size, or none.",
            )
        )


def _weights(system: System, structure: Any) -> tuple[Fraction, Fraction]:
    """A structure's written weight, and its tuned one."""
    written = tuned = Fraction(1)
    pending = [(0, structure)]
    while pending:
        index, value = pending.pop()
        match cls := system.classes[index]:
            case Rule():
                # Of a free tree's alternatives, the last can hold any branches.
                each = next(
                    a
                    for a in reversed(cls.alternatives)
                    if not a.tag or a.tag == value[0]
                )
                written *= each.weight
                tuned *= each.tuning
                parts = zip(each.parts, value[1:] if each.tag else [value], strict=True)
                pending += ((c, part) for c, part in parts if isinstance(c, int))
            case Collection():
                pending += ((cls.item, item) for item in value[1:])
            case Point():
                pending.append((cls.inner, value[2]))
            case FreeTree():
                pending.append((cls.rooted, value))
            case Hadamard():
                pending += zip(cls.children, value[1:], strict=True)
    return written, tuned


def _tokens(system: System) -> set[str]:
    parts = (part for each in alternatives(system.classes) for part in each.parts)
    return {part.name for part in parts if isinstance(part, Pattern)}


def _shape(structure: object, tokens: set[str]) -> Hashable:
    """A flat value that tells structures apart, but for the text of their tokens."""
    flat: list[object] = []
    pending = [structure]
    while pending:
        part = pending.pop()
        if type(part) is tuple:
            flat.append((part[0], len(part)))
            pending += part[2:] if part[0] in tokens else part[1:]
        else:
            flat.append(part)
    return tuple(flat)


def _in_time(drawn: Iterable[object]) -> Iterator[object]:
    """A slow method is judged on the draws that it manages."""
    deadline = time.monotonic() + _SECONDS_EACH
    for number, each in enumerate(drawn, 1):
        yield each
        if number >= _FEWEST_DRAWS and time.monotonic() > deadline:
            return


def _trial(
    method: str, seen: Counter[Hashable], weights: Mapping[Hashable, Fraction]
) -> Trial:
    draws = seen.total()
    foreign = sum(times for shape, times in seen.items() if shape not in weights)
    scale = draws / sum(weights.values())
    shapes = sorted(weights, key=weights.__getitem__)
    # The test holds where each cell expects five draws, so light structures share one.
    cells = [(0.0, 0)]
    for shape in shapes:
        expected, observed = cells.pop() if cells[-1][0] < 5 else (0.0, 0)
        cells.append((expected + float(weights[shape] * scale), observed + seen[shape]))
    if len(cells) > 1 and cells[-1][0] < 5:
        cells[-2:] = [(cells[-2][0] + cells[-1][0], cells[-2][1] + cells[-1][1])]
    chi_square = sum((observed - mean) ** 2 / mean for mean, observed in cells)
    freedom = len(cells) - 1
    if freedom:
        p = mpmath.gammainc(freedom / 2, chi_square / 2, regularized=True)
    else:
        # One structure outweighs the rest, whose draws are then about Poisson.
        rare = draws - seen[shapes[-1]]
        mean = float(draws - weights[shapes[-1]] * scale)
        p = mpmath.gammainc(rare, 0, mean, regularized=True) if rare else 1
    return Trial(method, draws, foreign, chi_square, freedom, float(p))
