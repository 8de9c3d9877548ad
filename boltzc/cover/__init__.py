"""A few samples that use every alternative, and take and skip every optional part."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from random import Random

from boltzc.analysis.lowering import Lowering
from boltzc.analysis.names import used_rules
from boltzc.api import Compiled
from boltzc.cover.goals import Gauge, Goal, Written, goals_of, stem_of
from boltzc.cover.steering import LARGEST, Steering
from boltzc.errors import Source, Span, refusal
from boltzc.lexicon.product import Shapes
from boltzc.passes.calls import calls, reachable
from boltzc.passes.exports import start_of
from boltzc.readers import read_as_written

# Tries at a valid text for a shape with one goal.
_TRIES = 8
# Where steering fails or does not apply: so many draws from each of ever wider windows.
_DRAWS = 150
_WIDTHS = (2, 4, 8, 16, 32, 64, 128)


@dataclass(frozen=True)
class Gap:
    """What no sample has, and why."""

    words: str
    span: Span
    reason: str


@dataclass(frozen=True)
class Cover:
    """The `structures` between them meet so many `goals`, and all but the `gaps`."""

    structures: tuple[object, ...]
    goals: int
    gaps: tuple[Gap, ...]


def cover(
    compiled: Compiled,
    source: Path | str | Source,
    seed: int | str,
    room: int,
    report: Callable[[int, int], None] = lambda met, goals: None,
) -> Cover:
    """Cover what was compiled from `source`, and `report` the goals met so far.

    A sample seeks no further goal once it is `room` larger than the least.
    """
    system = compiled.plan.system
    if system.least[0] > LARGEST:
        message = f"every {system.classes[0].name} is larger than {LARGEST:,}"
        raise refusal(message, system.classes[0].span, "That is too large to cover.")
    search = _Search(compiled, seed, report)
    impossible: set[Goal] = set()
    drawn = (compiled.plan.restricted or compiled.plan).system
    if Shapes.can_describe(drawn):
        lexicon = compiled.plan.lexicon
        steering = Steering(drawn, lexicon.marker if lexicon else "")
        search.steer(steering, room)
        impossible = (
            search.open - steering.reachable() if drawn is not system else set()
        )
    search.draw(search.open - impossible)
    gaps = [*_unused_rules(compiled, source), *_dropped(compiled, search.goals)]
    for goal, written in search.goals.items():
        if goal in search.open:
            reason = (
                "it has no valid text"
                if goal in impossible
                else "no valid sample was found"
            )
            gaps.append(Gap(written.words, written.span, reason))
    met = len(search.goals) - len(search.open)
    return Cover(tuple(search.needed()), met, tuple(gaps))


class _Search:
    """Keeps each structure that meets a goal which is still `open`."""

    def __init__(
        self, compiled: Compiled, seed: int | str, report: Callable[[int, int], None]
    ) -> None:
        self._plan, self._module = compiled.plan, compiled.module()
        self._sampler, self._report = self._module._SAMPLER, report
        self._rng = Random(ascii(seed))
        self._gauge = Gauge(self._plan.system, self._sampler.grammar)
        self.goals = goals_of(self._plan.system.classes)
        self.open = set(self.goals)
        self._kept: list[tuple[object, set[Goal]]] = []

    def _offer(self, structure: object) -> None:
        met = self._gauge.goals(structure) & self.goals.keys()
        if met & self.open:
            self._kept.append((structure, met))
            self.open -= met
            self._report(len(self.goals) - len(self.open), len(self.goals))

    def steer(self, steering: Steering, usual_room: int) -> None:
        """A shape with no valid text gives way to a smaller one, with fewer goals."""
        sampler, rng = self._sampler, self._rng
        room, failures = usual_room, 0

        def text(token: str) -> str:
            return str(sampler.lexicon.writers[token](rng))

        while True:
            shape, aimed = steering.shape(self.open, room, text, rng)
            if not aimed:
                return
            if self._plan.restricted:
                shape = self._module._without_marks(shape, sampler.marker)
            if structure := sampler.mend(shape, rng, {}):
                self._offer(structure)
            elif len(aimed) > 1:
                room //= 4
                continue
            elif (failures := failures + 1) < _TRIES:
                continue
            steering.tried.update(aimed)
            room, failures = min(2 * room + 4, usual_room), 0

    def draw(self, goals: set[Goal]) -> None:
        least = self._plan.system.least[0]
        for width in _WIDTHS:
            with suppress(self._module.SizeError):
                window, seed = (least, least + width), self._rng.getrandbits(64)
                for _ in range(_DRAWS):
                    if self.open.isdisjoint(goals):
                        return
                    structure = self._module.sample(window, seed=(seed := seed + 1))
                    if self._sampler.mend(structure, None, {}):
                        self._offer(structure)

    def needed(self) -> Iterator[object]:
        """Less each sample whose goals the remaining ones all meet."""
        times = Counter(goal for _, met in self._kept for goal in met)
        for structure, met in self._kept:
            if all(times[goal] > 1 for goal in met):
                times.subtract(met)
            else:
                yield structure


def _unused_rules(compiled: Compiled, source: Path | str | Source) -> Iterator[Gap]:
    spec = compiled.spec
    if spec.lexer or spec.settings.exports:
        spec = read_as_written(source, compiled.options)  # Reading drops them.
    edges = calls(spec.rules)
    start = compiled.plan.system.classes[0].name
    start = start if start in edges else start_of(spec).partition("[")[0]
    used = reachable(edges, [start])
    if spec.lexer:
        # Ignored text is in no rule, and ABNF brings its core rules unasked.
        used |= {
            x for each in spec.lexer.terminals for x in (each.name, each.token_type)
        }
        used |= {
            rule.name for rule in spec.rules if rule.span.source not in spec.sources
        }
    for rule in spec.rules:
        if rule.name not in used:
            yield Gap(rule.name, rule.span, f"the start, {start}, does not reach it")


def _dropped(compiled: Compiled, goals: dict[Goal, Written]) -> Iterator[Gap]:
    """What the analysis left out, but not the groups inside what it left out."""
    spec = compiled.spec
    written = Lowering(used_rules(spec, []), spec.settings).classes
    kept = set(map(stem_of, compiled.plan.system.classes))
    named = kept | {cls.name for cls in written if cls.origin}
    for goal, each in goals_of(written).items():
        is_always_skipped = goal.kind == "fewest" and each.owner in kept
        if goal not in goals and each.owner in named and not is_always_skipped:
            reason = "no structure of the start has it"
            yield Gap(each.words, each.span, reason)
