"""The grammar of the shapes that can meet a context, with the same weights.

Drawing whole shapes again takes exponential time where each of many parts can fail, as
in a list of functions that must each declare a name before they use one. But only a
few facts decide whether a shape can be given texts: whether any name is in scope, and
how many of a token's few texts are taken. These facts are a state, which passes through
a shape from left to right and is put back at the end of a scope. Each class is split by
the state before it and the states that it may leave. A shape has one run, and so one
copy. Helper nodes are marked as in `boltzc.lexicon.restriction`.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from boltzc.analysis.cardinality import cardinalities
from boltzc.analysis.sizes import Spectrum
from boltzc.context.paths import Paths, nodes_of
from boltzc.context.states import Facts, State
from boltzc.ir.context import Step
from boltzc.ir.system import Alternative, Class, Collection, Part, Rule, System
from boltzc.lexicon.product import TooMuchWork
from boltzc.lexicon.restriction import merged, named
from boltzc.passes.steering import pruned

_WORK = 400_000
_WORK_PER_PART = 100
_SPARE_CLASSES = 1500
_GROWTH = 4
# After the marker, this tags a helper whose one child is a sequence of items to splice.
_RUN = "*"


class _Place(NamedTuple):
    """A class, and the state of the matching of paths at its nodes."""

    number: int
    paths: int


class _Entered(NamedTuple):
    place: _Place
    state: State


class _Copy(NamedTuple):
    """The structures that leave one of the `targets`.

    If so many items of a sequence are `done`, it is a helper for the rest.
    """

    entered: _Entered
    targets: frozenset[State]
    done: int | None = None


class _Either(NamedTuple):
    """A helper that is one of these rows of parts."""

    number: int
    rows: tuple[tuple[Part, ...], ...]
    is_run: bool = False


class _Loop(NamedTuple):
    """The sequence `number`, of items that leave the state as it is."""

    number: int
    item: int
    low: int
    high: int | None


class Runs:
    """The states that each class can leave, as a least fixed point.

    Raises `TooMuchWork` if there are too many states.
    """

    def __init__(self, system: System, marker: str, paths: Paths, facts: Facts) -> None:
        self.system, self.marker, self.facts = system, marker, facts
        self._paths = paths
        self._work = _WORK + _WORK_PER_PART * sum(
            len(cls.children) for cls in system.classes
        )
        self._concerns = self._find_concerns()
        self.start = self.entered(_Place(0, 0), facts.initial)
        self.exits: dict[_Entered, frozenset[State]] = {self.start: frozenset()}
        self._users: dict[_Entered, dict[_Entered, None]] = defaultdict(dict)
        self._current = self.start
        self._queue, self._queued = deque([self.start]), {self.start}
        while self._queue:
            self._current = entered = self._queue.popleft()
            self._queued.remove(entered)
            if (exits := self._evaluate(entered)) != self.exits[entered]:
                self.exits[entered] = exits
                users = [x for x in self._users[entered] if x not in self._queued]
                self._queue += users
                self._queued.update(users)

    def step(self, place: _Place, tag: str | None) -> Step:
        return self._paths.step(place.paths, tag and tag.partition(self.marker)[0])

    def _find_concerns(self) -> dict[_Place, set[int]]:
        """For each place, the directives whose facts it reads or changes."""
        concerns: dict[_Place, set[int]] = {_Place(0, 0): set()}
        parents: dict[_Place, list[tuple[_Place, Step]]] = defaultdict(list)
        places = list(concerns)
        for place in places:
            for tag, children in nodes_of(self.system.classes[place.number]):
                step = self.step(place, tag)
                concerns[place] |= self.facts.concerned(step)
                for child in (_Place(index, step.state) for index in children):
                    parents[child].append((place, step))
                    if child not in concerns:
                        concerns[child] = set()
                        places.append(child)
        while places:
            child = places.pop()
            for place, step in parents[child]:
                news = concerns[child] - self.facts.reset(step) - concerns[place]
                if news:
                    concerns[place] |= news
                    places.append(place)
        return concerns

    def entered(self, place: _Place, state: State) -> _Entered:
        """Facts that do not concern a place are left out, which spares copies."""
        concerns = self._concerns[place]
        return _Entered(place, tuple(x * (i in concerns) for i, x in enumerate(state)))

    def moves(self, place: _Place, state: State) -> dict[State, State]:
        """Each state that can follow, and that state as the place itself sees it."""
        entered, concerns = self.entered(place, state), self._concerns[place]
        self._users[entered][self._current] = None
        if entered not in self.exits:
            self.exits[entered] = frozenset()
            self._queue.appendleft(entered)
            self._queued.add(entered)
        self.spend(1 + len(self.exits[entered]))
        return {
            tuple(x if i in concerns else state[i] for i, x in enumerate(own)): own
            for own in sorted(self.exits[entered])
        }

    def spend(self, work: int) -> None:
        self._work -= work
        if self._work < 0:
            raise TooMuchWork

    def layers(
        self, parts: Sequence[Part], paths: int, first: State
    ) -> list[set[State]]:
        """The states before each part, and after the last."""
        layers = [{first}]
        for part in parts:
            states = layers[-1]
            if isinstance(part, int):
                place = _Place(part, paths)
                states = {x for state in states for x in self.moves(place, state)}
            layers.append(states)
        return layers

    def item_of(self, place: _Place, cls: Collection) -> _Place:
        return _Place(cls.item, self.step(place, cls.kind).state)

    def _evaluate(self, entered: _Entered) -> frozenset[State]:
        place, outer = entered
        cls = self.system.classes[place.number]
        if isinstance(cls, Collection):
            # The least length is ignored. The copies that it empties are pruned.
            item, found, newest, count = self.item_of(place, cls), {outer}, {outer}, 0
            while newest and count != cls.high:
                newest = {x for each in newest for x in self.moves(item, each)} - found
                found, count = found | newest, count + 1
            return frozenset(found)
        assert isinstance(cls, Rule)
        exits: set[State] = set()
        for each in cls.alternatives:
            step = self.step(place, each.tag)
            if (inner := self.facts.enter(step, outer)) is not None:
                last = self.layers(each.children, step.state, inner)[-1]
                exits.update(self.facts.leave(step, outer, x) for x in last)
        return frozenset(exits)


class Restriction:
    """`classes` are the restricted grammar's, and none if no shape is left."""

    def __init__(self, runs: Runs) -> None:
        self._runs, self._system = runs, runs.system
        self._keys: list[_Copy | _Either | _Loop] = []
        self._numbers: dict[_Copy | _Either | _Loop, int] = {}
        self._number(_Copy(runs.start, runs.exits[runs.start]))
        made: list[Class] = []
        for key in self._keys:
            made.append(cls := self._class(key))
            runs.spend(10 + len(cls.children))
        self.classes = merged(pruned(made, cardinalities(made)))
        if len(self.classes) > _SPARE_CLASSES + _GROWTH * len(self._system.classes):
            raise TooMuchWork

    def system(self) -> System:
        marker = self._runs.marker
        plain = [replace(x, name=x.name.partition(marker)[0]) for x in self.classes]
        classes = named(plain, marker)
        spectrum = Spectrum(classes)
        return replace(
            self._system,
            classes=tuple(classes),
            components=spectrum.components,
            least=tuple(sizes.least for sizes in spectrum.sizes),
            greatest=tuple(spectrum.greatest),
            sizes=spectrum.sizes[0].ranges(),
            settings=replace(self._system.settings, at=(), marks=()),
            warnings=(),
        )

    def _number(self, key: _Copy | _Either | _Loop) -> int:
        if key not in self._numbers:
            self._numbers[key] = len(self._keys)
            self._keys.append(key)
        return self._numbers[key]

    def _class(self, key: _Copy | _Either | _Loop) -> Class:
        if isinstance(key, _Copy):
            return self._copy(key)
        like = self._system.classes[key.number]
        if isinstance(key, _Loop):
            assert isinstance(like, Collection)
            return replace(like, item=key.item, low=key.low, high=key.high)
        return self._helper(like, key.rows, _RUN * key.is_run)

    def _helper(self, like: Class, rows: Sequence[tuple[Part, ...]], sign: str) -> Rule:
        alternatives = tuple(
            Alternative(f"{self._runs.marker}{sign}{i}", 0, parts, span=like.span)
            for i, parts in enumerate(rows)
        )
        return Rule(like.name, alternatives, span=like.span)

    def _copy(self, copy: _Copy) -> Class:
        place, outer = copy.entered
        cls = self._system.classes[place.number]
        if isinstance(cls, Rule):
            return replace(cls, alternatives=tuple(self._alternatives(cls, copy)))
        assert isinstance(cls, Collection)
        if copy.done is not None:
            return self._helper(cls, list(self._items(cls, copy, copy.done)), "")
        item = self._runs.item_of(place, cls)
        if list(self._runs.moves(item, outer)) == [outer]:
            return replace(cls, item=self._part(item, outer, [outer]))
        items = self._number(copy._replace(done=0))
        only = Alternative(cls.kind + self._runs.marker, 0, (items,), span=cls.span)
        return Rule(cls.name, (only,), origin=cls.origin, span=cls.span)

    def _part(self, place: _Place, before: State, after: Sequence[State]) -> int:
        moves = self._runs.moves(place, before)
        targets = frozenset(moves[each] for each in after)
        return self._number(_Copy(self._runs.entered(place, before), targets))

    def _rows(
        self, place: _Place, before: State, rests: Mapping[State, tuple[Part, ...]]
    ) -> list[tuple[Part, ...]]:
        """A part and what follows it. States after which the same follows go as one."""
        groups: dict[tuple[Part, ...], list[State]] = defaultdict(list)
        for after in self._runs.moves(place, before):
            if after in rests:
                groups[rests[after]].append(after)
        self._runs.spend(sum(map(len, groups)))
        return [(self._part(place, before, x), *rest) for rest, x in groups.items()]

    def _alternatives(self, rule: Rule, copy: _Copy) -> Iterator[Alternative]:
        runs, (place, outer) = self._runs, copy.entered
        for each in rule.alternatives:
            step = runs.step(place, each.tag)
            if (inner := runs.facts.enter(step, outer)) is None:
                continue
            layers = runs.layers(each.parts, step.state, inner)
            # From the right: for each state, the parts that finish the alternative.
            rests: dict[State, tuple[Part, ...]] = {
                state: ()
                for state in layers.pop()
                if runs.facts.leave(step, outer, state) in copy.targets
            }
            for part, states in zip(each.parts[::-1], layers[::-1], strict=True):
                if not isinstance(part, int):
                    rests = {state: (part, *rest) for state, rest in rests.items()}
                    continue
                child = _Place(part, step.state)
                found = {x: self._rows(child, x, rests) for x in sorted(states)}
                rests = {
                    state: self._either(place.number, rows)
                    for state, rows in found.items()
                    if rows
                }
            if inner in rests:
                yield replace(each, parts=rests[inner])

    def _either(self, index: int, rows: Sequence[tuple[Part, ...]]) -> tuple[Part, ...]:
        return rows[0] if len(rows) == 1 else (self._number(_Either(index, (*rows,))),)

    def _items(
        self, cls: Collection, copy: _Copy, count: int
    ) -> Iterator[tuple[Part, ...]]:
        """The ways to go on after `count` items. Most stay in true sequences."""
        place, state = copy.entered
        item = self._runs.item_of(place, cls)
        following = list(self._runs.moves(item, state))
        low, high = max(cls.low - count, 0), cls.high and cls.high - count
        run: tuple[Part, ...] = ()
        if following == [state] or (state in following and not low and high is None):
            loop = _Loop(place.number, self._part(item, state, [state]), low, high)
            spliced = _Either(place.number, ((self._number(loop),),), is_run=True)
            run, low = (self._number(spliced),), 0
            following.remove(state)
        later = count + 1 if cls.high is not None else min(count + 1, cls.low)
        rests: dict[State, tuple[Part, ...]] = {}
        for after in following:
            if high != 1:
                tail = _Copy(_Entered(place, after), copy.targets, later)
                rests[after] = (self._number(tail),)
            elif after in copy.targets:
                rests[after] = ()
        rows: list[tuple[Part, ...]] = [()] if state in copy.targets and not low else []
        rows += self._rows(item, state, rests)
        if run and rows:
            yield *run, *self._either(place.number, rows)
        else:
            yield from rows
