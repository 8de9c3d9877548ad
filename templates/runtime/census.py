"""Many independent draws at once: first how often each step is taken, then where."""

from __future__ import annotations

import itertools
import math
from bisect import bisect
from collections import Counter
from collections.abc import Collection, Container, Iterator, Sequence
from itertools import accumulate, islice, repeat
from random import Random
from typing import Any

from .draw import _Draw, _Node
from .laws import _Law, _Step
from .lengths import _Block, _Lengths, _Many
from .rejection import _replay
from .variates import _binomial
from .words import _arrange, _spell

# A step with its children grouped by law; and how many times each such step is taken.
_Kind = tuple[_Step, list[tuple[_Law, int]]]
_Tally = list[tuple[_Kind, int]]

# Streams call the streams below them, and Python limits how deep calls may go.
_DEEPEST_STREAM = 100


def _kind(step: _Step) -> _Kind:
    if isinstance(children := step[2], _Many):
        return step, [(children.law, children.times)]
    return step, list(Counter(children).items())


def _is_plain(law: _Law) -> bool:
    """Whether the law's table lists its very steps, with their true weights."""
    blocks = any(type(node) is _Block for node, _, _ in law.table[1])
    return not blocks and (type(law) is _Law or isinstance(law, _Lengths))


class _Multinomial:
    def __init__(self, weights: Sequence[float]) -> None:
        """`weights` descend."""
        self.tails = list(accumulate(reversed(weights)))
        self.shares = [w / tail for w, tail in zip(weights, self.tails[::-1]) if w]

    def draw(self, count: int, rng: Random) -> dict[int, int]:
        times: dict[int, int] = {}
        last = len(self.tails) - 1
        for index, share in enumerate(self.shares):
            if count * share < 3:
                # Few are left for each outcome, so take them one by one.
                total = self.tails[last - index]
                for _ in range(count):
                    found = last - bisect(self.tails, rng.random() * total)
                    times[found] = times.get(found, 0) + 1
                break
            if taken := count if share >= 1 else _binomial(count, share, rng):
                times[index] = taken
                count -= taken
        return times


class _Tallier:
    """Draws from one law, by the thousand."""

    def __init__(self, law: _Law) -> None:
        self.law, self.plain = law, _is_plain(law)
        self.kinds = list(map(_kind, law.table[1]))
        self.multinomial = _Multinomial(law.table[2])

    def tally(self, count: int, rng: Random) -> _Tally:
        law, kinds = self.law, self.kinds
        if self.plain and len(kinds) == 1:
            return [(kinds[0], count)]
        tally = [(kinds[i], n) for i, n in self.multinomial.draw(count, rng).items()]
        if self.plain:
            return tally
        if not isinstance(law, _Lengths):
            return [(_kind(law.draw(rng)), 1) for _ in range(count)]
        settled: _Tally = []
        for kind, times in tally:
            if isinstance(block := kind[0][0], _Block):
                steps = (law.within(block, rng) or law.draw(rng) for _ in range(times))
                settled += [(_kind(step), 1) for step in steps]
            else:
                settled.append((kind, times))
        return settled


class _Given(_Node):
    """A hole, which is filled from elsewhere."""

    def __init__(self, values: Iterator[Any]) -> None:
        self.values = values

    def make(self, children: Sequence[Any], draw: _Draw) -> Any:
        return next(self.values)


class _Through(_Node):
    def make(self, children: Sequence[Any], draw: _Draw) -> Any:
        return children[0]

    def stream(self, sources: list[Iterator[Any]], draw: _Draw) -> Iterator[Any]:
        return sources[0]


def _above(law: _Law) -> _Law:
    """The same law one step down, so that it can be a hole as well as a root."""
    return _Law(law.least, lambda: [(0.0, _Through(), law.least, (law,))])


class _Census:
    """`count` draws from `root`, a generation at a time, that stop at the `cut` laws.

    With `once`, only the first of these to be met is a hole, and the others are drawn.
    It is left unfinished, and good for nothing, once its growth passes `most`.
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
        self.root, self.growth, self.holes = root, 0, 0
        self.cut: Container[_Law] = () if once else cut
        self.first: tuple[int, _Law] | None = None
        self.layers: list[dict[_Law, _Tally]] = []
        self.words: list[dict[_Law, Any]] = []
        pending = {root: count} if count else {}
        while pending and self.growth <= most:
            self.layers.append(layer := {})
            below: dict[_Law, int] = {}
            for law, many in pending.items():
                law.tallier = law.tallier or _Tallier(law)
                tally = layer[law] = law.tallier.tally(many, draw.rng) if many else []
                draw.budget -= 3 + 2 * len(tally)
                for ((_, growth, _), children), times in tally:
                    self.growth += growth * times
                    for child, each in children:
                        below[child] = below.get(child, 0) + each * times
            for law in cut:
                if law in below and not once:
                    self.holes += below.pop(law)
                elif law in below and not self.first:
                    self.first = len(self.layers), law
                    below[law] -= 1
            pending = below

    @property
    def is_deep(self) -> bool:
        return len(self.layers) > _DEEPEST_STREAM

    def arrange(self, rng: Random) -> None:
        """Put the steps of each law and generation in a uniformly random order."""
        self.words = self.words or [
            {law: _arrange([n for _, n in tally], rng) for law, tally in layer.items()}
            for layer in self.layers
        ]

    def totals(self, base: int, per_growth: int, per_hole: int) -> Iterator[int]:
        """For each root, `base` plus these multiples of its growth and its holes."""
        if self.is_deep:
            return (
                base + sum(per_growth * s[1] if s else per_hole for s in script)
                for script in self.scripts(None)
            )
        # As lazy as `values`, or the roots would share their descendants out otherwise.
        below: dict[_Law, Iterator[int]] = {}
        for depth in reversed(range(len(self.layers))):
            here: dict[_Law, Iterator[int]] = {}
            for law, tally in self.layers[depth].items():
                owns, sources = [], []
                for (step, children), _ in tally:
                    holes = sum(each for child, each in children if child in self.cut)
                    own = per_growth * step[1] + per_hole * holes
                    owns.append(own if depth else base + own)
                    sources.append(
                        [below[child] for child in step[2] if child in below]
                    )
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
        for layer, words in zip(self.layers, self.words):
            below: dict[_Law, int] = {}
            for law, count in moved.items():
                if count and law in layer:
                    head, tally = words[law][:count], layer[law]
                    words[law] = words[law][count:] + head
                    letters = Counter(head) if type(head) is list else None
                    for letter, ((_, children), _) in enumerate(tally):
                        times = (
                            head.count(letter) if letters is None else letters[letter]
                        )
                        for child, each in children:
                            below[child] = below.get(child, 0) + each * times
            moved = below

    def values(self, filling: Iterator[Any], count: int, draw: _Draw) -> Iterator[Any]:
        """The first `count` roots, each built when it is asked for."""
        if self.is_deep:
            scripts = islice(self.scripts((_Given(filling), 0, ())), count)
            return (_replay(script, draw) for script in scripts)
        below: dict[_Law, Iterator[Any]] = {}
        for depth in reversed(range(len(self.layers))):
            here: dict[_Law, Iterator[Any]] = {}
            for law, tally in self.layers[depth].items():
                streams = [
                    node.stream([below.get(child, filling) for child in children], draw)
                    for ((node, _, children), _), _ in tally
                ]
                word = self.words[depth][law]
                here[law] = streams[0] if len(tally) == 1 else _spell(word, streams)
                if self.first == (depth, law):
                    here[law] = itertools.chain(islice(filling, 1), here[law])
            below = here
        return islice(below[self.root], count)

    def scripts(self, hole: Any) -> Iterator[list[Any]]:
        """The steps under each root in preorder, with `hole` for each hole."""
        letters = [{law: iter(w) for law, w in words.items()} for words in self.words]
        first = self.first
        for _ in range(len(self.words[0][self.root])):
            script, pending = [], [(0, self.root)]
            while pending:
                depth, law = place = pending.pop()
                if place == first or (depth and law in self.cut):
                    script.append(hole)
                    first = None
                else:
                    (step, _), _ = self.layers[depth][law][next(letters[depth][law])]
                    script.append(step)
                    pending += zip(repeat(depth + 1), step[2])
            yield script
