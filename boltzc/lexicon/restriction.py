"""The grammar of the shapes that an automaton accepts, with the same weights.

Each class is split by the states before and after it. The automaton is deterministic,
so each accepted shape has exactly one copy. A copy has the tags of its original, but
for helper nodes, whose tags start with a marker and whose parts the module splices in.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from boltzc.analysis.sizes import Spectrum
from boltzc.ir.system import (
    Alternative,
    Class,
    Collection,
    Part,
    Rule,
    System,
)
from boltzc.lexicon.product import Entered, Product, Symbol, TooMuchWork

_SPARE_PARTS = 6000
_GROWTH = 3


class _Copy(NamedTuple):
    """The structures of a class that take the automaton from `before` to `after`.

    With a `place`, it is a helper for only the parts from there on: those of one
    `alternative` of a rule, or the items of a sequence.
    """

    number: int
    before: int
    after: int
    place: int | None = None
    alternative: int = 0


class Choice(NamedTuple):
    """One alternative of one class of the original system."""

    number: int
    alternative: int


class Restriction:
    """Raises `TooMuchWork` if the grammar would grow too much."""

    def __init__(self, product: Product) -> None:
        self._product, self._system = product, product.shapes.system
        self.marker = unused_marker(self._system)
        self.choices: set[Choice] = set()
        self._copies: list[_Copy | None] = []
        self._numbers: dict[_Copy, int] = {}
        self._classes: list[Class] = []
        if len(product.final) == 1:
            self._number(_Copy(0, 0, product.final[0]))
        else:
            self._copies.append(None)
        room = _SPARE_PARTS + _GROWTH * product.shapes.size
        for copy in self._copies:
            self._classes.append(cls := self._class(copy) if copy else self._root())
            if (room := room - len(cls.children) - 1) < -2 * product.shapes.size:
                raise TooMuchWork

    def system(self) -> System:
        classes = named(merged(self._classes), self.marker)
        spectrum = Spectrum(classes)
        return replace(
            self._system,
            classes=tuple(classes),
            components=spectrum.components,
            least=tuple(sizes.least for sizes in spectrum.sizes),
            greatest=tuple(spectrum.greatest),
            sizes=spectrum.sizes[0].ranges(),
            settings=replace(self._system.settings, at=()),
            warnings=(),
        )

    def _number(self, copy: _Copy) -> int:
        if copy not in self._numbers:
            self._numbers[copy] = len(self._copies)
            self._copies.append(copy)
        return self._numbers[copy]

    def _helper(self, like: Class, options: Sequence[Sequence[Part]]) -> Rule:
        alternatives = tuple(
            Alternative(f"{self.marker}{i}", 0, tuple(parts), span=like.span)
            for i, parts in enumerate(options)
        )
        return Rule(like.name, alternatives, span=like.span)

    def _root(self) -> Rule:
        starts = [[self._number(_Copy(0, 0, state))] for state in self._product.final]
        return self._helper(self._system.classes[0], starts)

    def _class(self, copy: _Copy) -> Class:
        cls = self._system.classes[copy.number]
        if isinstance(cls, Collection):
            return self._sequence(cls, copy)
        assert isinstance(cls, Rule)
        if copy.place is not None:
            return self._helper(cls, list(self._branches(cls, copy)))
        alternatives = []
        for i, each in enumerate(cls.alternatives):
            whole = copy._replace(place=0, alternative=i)
            if (routes := self._routes(whole)) is not None:
                self.choices.add(Choice(copy.number, i))
                parts = self._parts(cls, whole, routes)
                alternatives.append(replace(each, parts=tuple(parts)))
        return replace(cls, alternatives=tuple(alternatives))

    def _symbols(self, copy: _Copy) -> list[Symbol]:
        return self._product.shapes.symbols[copy.number][copy.alternative]

    def _routes(self, copy: _Copy) -> list[frozenset[int]] | None:
        """The states on some way through: before each part left, and after the last."""
        product, symbols = self._product, self._symbols(copy)[copy.place :]
        layers = [frozenset([copy.before])]
        for symbol in symbols:
            layers.append(product.after(symbol, layers[-1]))
        if copy.after not in layers[-1]:
            return None
        layers[-1] = frozenset([copy.after])
        for i in reversed(range(len(symbols))):
            layers[i] = frozenset(
                state
                for state in layers[i]
                if not layers[i + 1].isdisjoint(product.targets(symbols[i], state))
            )
        return layers

    def _parts(
        self, rule: Rule, copy: _Copy, routes: Sequence[frozenset[int]]
    ) -> Iterator[Part]:
        """The remaining parts, as far as the states between them are known."""
        state, parts = copy.before, rule.alternatives[copy.alternative].parts
        for place, targets in enumerate(routes[1:], copy.place or 0):
            if len(targets) > 1:
                yield self._number(copy._replace(before=state, place=place))
                return
            (target,) = targets
            yield self._part(parts[place], state, target)
            state = target

    def _part(self, part: Part, before: int, after: int) -> Part:
        return (
            self._number(_Copy(part, before, after)) if isinstance(part, int) else part
        )

    def _branches(self, rule: Rule, copy: _Copy) -> Iterator[list[Part]]:
        """A helper's alternatives: one for each state after its first part."""
        place, routes = copy.place or 0, self._routes(copy) or []
        first = rule.alternatives[copy.alternative].parts[place]
        for state in sorted(routes[1]):
            rest = copy._replace(before=state, place=place + 1)
            parts = self._parts(rule, rest, self._routes(rest) or [])
            yield [self._part(first, copy.before, state), *parts]

    def _sequence(self, cls: Collection, copy: _Copy) -> Class:
        """It stays a sequence if its items keep to one state; else it is a list."""
        product, (index, before, after, count, _) = self._product, copy
        targets = sorted(product.exits.get(Entered(cls.item, before), ()))
        if count is None:
            if targets == [before]:
                return replace(cls, item=self._number(_Copy(cls.item, before, before)))
            items = self._number(copy._replace(place=0))
            only = Alternative(cls.kind + self.marker, 0, (items,), span=cls.span)
            return Rule(cls.name, (only,), origin=cls.origin, span=cls.span)
        options: list[list[Part]] = [[]] if before == after and count >= cls.low else []
        later = count + 1 if cls.high is not None else min(count + 1, cls.low)
        low, high = max(cls.low - later, 0), cls.high and cls.high - later
        for state in targets if count != cls.high else ():
            if after in product.after_items(cls.item, state, low, high):
                options.append([self._number(_Copy(cls.item, before, state))])
                if high != 0:
                    options[-1].append(self._number(_Copy(index, state, after, later)))
        return self._helper(cls, options)


def named(classes: Sequence[Class], marker: str) -> list[Class]:
    """With a name of its own for each class, and tags for each helper."""
    renamed: list[Class] = []
    seen: set[str] = set()
    for i, cls in enumerate(classes):
        suffix = f"{marker}{i}"
        if isinstance(cls, Rule) and marker in (cls.alternatives[0].tag or ""):
            tagged = (replace(x, tag=f"{x.tag}{suffix}") for x in cls.alternatives)
            cls = replace(cls, alternatives=tuple(tagged))
        renamed.append(replace(cls, name=cls.name + suffix * (cls.name in seen)))
        seen.add(cls.name)
    return renamed


def unused_marker(system: System) -> str:
    rules = (cls for cls in system.classes if isinstance(cls, Rule))
    words = [each.tag or "" for rule in rules for each in rule.alternatives]
    words += [cls.name for cls in system.classes]
    marker = "|"
    while any(marker in word for word in words):
        marker += "|"
    return marker


def merged(classes: Sequence[Class]) -> list[Class]:
    """One class for all that unfold alike, by refining a partition until it holds."""
    kinds: dict[object, int] = {}
    colours = [
        kinds.setdefault(cls.renumbered(lambda _: 0), len(kinds)) for cls in classes
    ]
    children = [cls.children for cls in classes]
    count = 0
    while count < len(kinds):
        count, kinds = len(kinds), {}
        colours = [
            kinds.setdefault((colour, *(colours[child] for child in each)), len(kinds))
            for colour, each in zip(colours, children, strict=True)
        ]
    first: dict[int, Class] = {}
    for colour, cls in zip(colours, classes, strict=True):
        first.setdefault(colour, cls)
    return [cls.renumbered(colours.__getitem__) for cls in first.values()]
