"""Many independent draws at once: first how often each step is taken, then where."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Container, Iterator, Sequence
from itertools import chain, islice, repeat
from random import Random
from typing import Optional

from ..constructions.lengths import _LengthLaw, _LengthRange, _Many
from ..core.draw import _Draw, _Node, _Stream
from ..core.laws import _Law, _Option, _replay, _Step
from ..core.values import _Value
from .variates import _Multinomial
from .words import _arrange, _spell, _Word

# Streams call the streams below them, and Python limits how deep calls may go.
_DEEPEST_STREAM = 100


class _Kind:
    """A step, and how many of its children each law has."""

    __slots__ = ("children", "growth", "step")

    def __init__(self, step: _Step) -> None:
        self.step = step
        self.growth = step.growth
        laws = step.children
        if isinstance(laws, _Many):
            self.children = [(laws.law, laws.times)]
        else:
            self.children = list(Counter(laws).items())


# How many times each kind of step is taken.
_CountVector = list[tuple[_Kind, int]]

# Steps in the order drawn, with None for each hole.
_Script = list[Optional[_Step]]


def _is_plain(law: _Law) -> bool:
    """Whether the law's table lists its very steps, with their true weights."""
    if any(type(step.node) is _LengthRange for step in law.table.steps):
        return False
    return type(law) is _Law or isinstance(law, _LengthLaw)


class _Tallier:
    """Draws from one law by the thousand, and keeps only their count vector."""

    def __init__(self, law: _Law) -> None:
        self.law = law
        self.is_plain = _is_plain(law)
        self.kinds = list(map(_Kind, law.table.steps))
        self.multinomial = _Multinomial(law.table.weights)

    def tally(self, count: int, rng: Random) -> _CountVector:
        law, kinds = self.law, self.kinds
        if self.is_plain and len(kinds) == 1:
            return [(kinds[0], count)]
        proposed = [(kinds[i], n) for i, n in self.multinomial.draw(count, rng).items()]
        if self.is_plain:
            return proposed
        if not isinstance(law, _LengthLaw):
            return [(_Kind(law.draw(rng)), 1) for _ in range(count)]
        settled: _CountVector = []
        for kind, times in proposed:
            node = kind.step.node
            if isinstance(node, _LengthRange):
                steps = (law.within(node, rng) or law.draw(rng) for _ in range(times))
                settled += [(_Kind(step), 1) for step in steps]
            else:
                settled.append((kind, times))
        return settled


class _Filled(_Node):
    """A hole, which is filled from elsewhere."""

    def __init__(self, filling: _Stream) -> None:
        self.filling = filling

    def make(self, children: Sequence[_Value], draw: _Draw) -> _Value:
        return next(self.filling)


class _Through(_Node):
    def make(self, children: Sequence[_Value], draw: _Draw) -> _Value:
        return children[0]

    def stream(self, sources: list[_Stream], draw: _Draw) -> _Stream:
        return sources[0]


def _above(law: _Law) -> _Law:
    """The same law one step down, so that it can be a hole as well as a root."""
    return _Law(law.least, lambda: [_Option(0.0, _Through(), law.least, (law,))])


class _Batch:
    """`count` draws from `root`, which leave a hole at each of the `cut` laws.

    They are made a generation at a time, as one count vector for each law, in a time
    that hardly depends on their number. Only a batch that is accepted gets arranged
    and built. With `once`, only the first cut law to be met is a hole, and the others
    are drawn. It is left unfinished, and good for nothing, once its growth passes
    `most`.
    """

    def __init__(
        self,
        root: _Law,
        count: int,
        cut: Collection[_Law],
        draw: _Draw,
        once: bool = False,
        most: float = math.inf,
    ) -> None:
        self.root = root
        self.growth = 0
        self.holes = 0
        self.cut: Container[_Law] = () if once else cut
        # With `once`, the generation and the law of the hole.
        self.only_hole: tuple[int, _Law] | None = None
        self.generations: list[dict[_Law, _CountVector]] = []
        self.words: list[dict[_Law, _Word]] = []
        pending = {root: count} if count else {}
        while pending and self.growth <= most:
            pending = self.add_generation(pending, draw)
            for law in cut:
                if law in pending and not once:
                    self.holes += pending.pop(law)
                elif law in pending and not self.only_hole:
                    self.only_hole = len(self.generations), law
                    pending[law] -= 1

    def add_generation(self, wanted: dict[_Law, int], draw: _Draw) -> dict[_Law, int]:
        """Take so many steps of each law. Returns how many the next generation has."""
        generation: dict[_Law, _CountVector] = {}
        below: dict[_Law, int] = {}
        growth = 0
        for law, count in wanted.items():
            tallier = law.tallier
            if not isinstance(tallier, _Tallier):
                tallier = law.tallier = _Tallier(law)
            vector = generation[law] = tallier.tally(count, draw.rng) if count else []
            draw.budget -= 3 + 2 * len(vector)
            for kind, times in vector:
                growth += kind.growth * times
                for child, each in kind.children:
                    below[child] = below.get(child, 0) + each * times
        self.generations.append(generation)
        self.growth += growth
        return below

    @property
    def is_deep(self) -> bool:
        return len(self.generations) > _DEEPEST_STREAM

    def arrange(self, rng: Random) -> None:
        """Put the steps of each law and generation in a uniformly random order."""
        self.words = self.words or [
            {law: _arrange([n for _, n in vector], rng) for law, vector in each.items()}
            for each in self.generations
        ]

    def totals(self, base: int, per_growth: int, per_hole: int) -> Iterator[int]:
        """For each root, `base` plus these multiples of its growth and its holes."""
        if self.is_deep:
            return (
                base + sum(per_growth * s.growth if s else per_hole for s in script)
                for script in self.scripts()
            )
        # As lazy as `values`, or the roots would share their descendants out otherwise.
        below: dict[_Law, Iterator[int]] = {}
        for depth in reversed(range(len(self.generations))):
            here: dict[_Law, Iterator[int]] = {}
            for law, vector in self.generations[depth].items():
                owns, sources = [], []
                for kind, _ in vector:
                    holes = sum(n for child, n in kind.children if child in self.cut)
                    own = per_growth * kind.growth + per_hole * holes
                    owns.append(own if depth else base + own)
                    sources.append([below[c] for c in kind.step.children if c in below])
                word = self.words[depth][law]
                if any(sources):
                    streams: list[Iterator[int]] = [
                        map(sum, zip(*rest), repeat(own)) if rest else repeat(own)
                        for own, rest in zip(owns, sources)
                    ]
                    here[law] = _spell(word, streams)
                elif any(owns) or depth == 0:
                    here[law] = map(owns.__getitem__, word)
            below = here
        return below[self.root]

    def rotate(self, roots: int) -> None:
        """Move the first `roots`, and all that lies under them, to the end."""
        moved = {self.root: roots}
        for generation, words in zip(self.generations, self.words):
            below: dict[_Law, int] = {}
            for law, count in moved.items():
                if not count or law not in generation:
                    continue
                head = words[law][:count]
                del words[law][:count]
                words[law].extend(head)
                times_of = (
                    Counter(head).__getitem__ if type(head) is list else head.count
                )
                for letter, (kind, _) in enumerate(generation[law]):
                    times = times_of(letter)
                    for child, each in kind.children:
                        below[child] = below.get(child, 0) + each * times
            moved = below

    def values(self, filling: _Stream, count: int, draw: _Draw) -> _Stream:
        """The first `count` roots, each built when it is asked for."""
        if self.is_deep:
            hole = _Step(_Filled(filling), 0, ())
            scripts = islice(self.scripts(), count)
            return (_replay([step or hole for step in each], draw) for each in scripts)
        below: dict[_Law, _Stream] = {}
        for depth in reversed(range(len(self.generations))):
            here: dict[_Law, _Stream] = {}
            for law, vector in self.generations[depth].items():
                streams = []
                for kind, _ in vector:
                    sources = [
                        below.get(child, filling) for child in kind.step.children
                    ]
                    streams.append(kind.step.node.stream(sources, draw))
                word = self.words[depth][law]
                here[law] = streams[0] if len(vector) == 1 else _spell(word, streams)
                if self.only_hole == (depth, law):
                    here[law] = chain(islice(filling, 1), here[law])
            below = here
        return islice(below[self.root], count)

    def scripts(self) -> Iterator[_Script]:
        """The steps under each root."""
        letters = [{law: iter(w) for law, w in words.items()} for words in self.words]
        only_hole = self.only_hole
        for _ in range(len(self.words[0][self.root])):
            script: _Script = []
            pending = [(0, self.root)]
            while pending:
                depth, law = place = pending.pop()
                if place == only_hole or (depth and law in self.cut):
                    script.append(None)
                    only_hole = None
                else:
                    kind, _ = self.generations[depth][law][next(letters[depth][law])]
                    script.append(kind.step)
                    pending += zip(repeat(depth + 1), kind.step.children)
            yield script


class _Batched(_Node):
    """A node that has drawn `batches` of its own."""

    batches: Sequence[_Batch]


def _with_inner_batches(batch: _Batch) -> Iterator[_Batch]:
    yield batch
    for generation in batch.generations:
        for kind, _ in chain.from_iterable(generation.values()):
            if isinstance(kind.step.node, _Batched):
                yield from kind.step.node.batches


def _prepare_to_build(size: int, draw: _Draw, *batches: _Batch) -> None:
    # A deep batch is built node by node, and those make plain tuples.
    if not any(batch.is_deep for batch in batches):
        draw.builder.take_over()
    draw.before_build(size)
    for batch in batches:
        batch.arrange(draw.rng)
