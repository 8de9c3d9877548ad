"""The extra `mutate`: one small random edit, which stays within the grammar."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from random import Random
from typing import Optional

from ...constructions.sequences import _Collection
from ...core.classes import _Class
from ...core.rules import _Rule
from ...core.sizes import _SIZE_LIMIT
from ...core.values import SizeError, Structure, _Value
from ...core.views import _size_in, _to_json
from .anatomy import _Anatomy
from .editor import _Editor, _with_leaves
from .growth import _below, _Grower, _picked

_MUTATION_TRIES = 100
# Where no edit works, so many fresh samples of so many sizes are tried.
_FRESH_SIZES = 12
_FRESH_TRIES = 40

# A node's number and what takes its place, or None where an edit does not apply.
_NodeEdit = Optional[tuple[int, _Value]]


def _mutate(
    editor: _Editor,
    structure: _Value,
    seed: int | str | Random | None,
    max_size: int | None,
    donors: Iterable[_Value],
) -> Structure:
    if not isinstance(seed, (str, Random)) and seed is not None:
        seed = operator.index(seed)
    rng = (
        seed
        if isinstance(seed, Random)
        else Random(seed if seed is None else ascii(seed))
    )
    most = _SIZE_LIMIT if max_size is None else operator.index(max_size)
    if unknown := sorted(set(editor.tokens) - set(editor.sampler.lexicon.writers)):
        raise ValueError(f"there is no token {unknown[0]!r}")
    mutator = _Mutator(editor, structure, rng, most, donors)
    mutant: Structure = mutator.mutant()
    return mutant


class _Mutator:
    """Tries random edits until one gives another structure, of a size up to `most`."""

    def __init__(
        self,
        editor: _Editor,
        structure: _Value,
        rng: Random,
        most: int,
        donors: Iterable[_Value],
    ) -> None:
        self.editor, self.simplest, self.rng, self.most = (
            editor,
            editor.simplest,
            rng,
            most,
        )
        self.structure, self.anatomy = structure, editor.dissected(structure)
        self.size = self.anatomy.measures[0].size
        self.grower = _Grower(self.simplest, rng)
        self.donors = list(donors)
        if not all(type(donor) is tuple for donor in self.donors):
            raise TypeError("donors must be a collection of structures")
        self.stocks: dict[int, dict[str, list[_Value]]] = {}

    def mutant(self) -> _Value:
        original = _to_json(self.structure)
        for candidate in self.candidates():
            mended = self.editor.mended(candidate, self.rng)
            if mended is not None and _to_json(mended) != original:
                return mended
        if self.size > self.most:
            raise SizeError(f"no structure has a size of at most {self.most}")
        return self.structure

    def candidates(self) -> Iterator[_Value]:
        edits: list[Callable[[], _NodeEdit]] = [self.grow, self.prune, self.redraw]
        edits += [self.splice] * (3 if self.donors else 1)
        edits += [self.respell, self.move_item]
        for _ in range(_MUTATION_TRIES):
            edit = self.trim() if self.size > self.most else _picked(self.rng, edits)()
            if edit and (whole := self.applied(*edit)) is not None:
                yield whole
        yield from self.fresh_samples()

    def applied(self, i: int, value: _Value) -> _Value:
        """None if the value does not fit, as a borrowed one may not under `@depth`."""
        anatomy = self.anatomy
        try:
            size = _size_in(anatomy.nodes[i][0], value)
        except (LookupError, TypeError):
            return None
        if self.size - anatomy.measures[i].size + size > self.most:
            return None
        return self.editor.replaced(anatomy, i, value)

    def fresh_samples(self) -> Iterator[_Value]:
        sampler, size = self.editor.sampler, min(self.size, self.most)
        smaller = [run[-_FRESH_SIZES:] for run in sampler.sizes.between(0, size)]
        larger = [
            run[:_FRESH_SIZES] for run in sampler.sizes.between(size + 1, self.most)
        ]
        near = sorted(
            (n for run in smaller + larger for n in run), key=lambda n: abs(n - size)
        )
        for n in near[:_FRESH_SIZES]:
            with suppress(SizeError):
                drawn = sampler.samples(n, seed=self.rng, tokens=self.editor.tokens)
                yield from islice(drawn, _FRESH_TRIES)

    def any_node(self, suits: Callable[[int], object]) -> int | None:
        count = len(self.anatomy.nodes)
        for _ in range(20):
            if suits(i := _below(self.rng, count)):
                return i
        suitable = list(filter(suits, range(count)))
        return _picked(self.rng, suitable) if suitable else None

    def spare(self, kept: int) -> int:
        """A size to spend, mostly small, where so much is `kept` in any case."""
        wanted = int(4 / (1 - self.rng.random()) ** 0.5) - 3
        return max(min(wanted + _below(self.rng, 6), 200, self.most - kept), 0)

    def excess(self, i: int) -> int:
        """How much larger a node is than it must be."""
        cls = self.anatomy.nodes[i][0]
        if cls not in self.simplest.of:
            return 0
        return self.anatomy.measures[i].size - self.grower.least(cls)

    def can_take_item(self, i: int) -> bool:
        cls, value = self.anatomy.nodes[i]
        return isinstance(cls, _Collection) and len(value) - 1 < cls.high

    def with_item(self, i: int, item: _Value) -> _NodeEdit:
        value = self.anatomy.nodes[i][1]
        place = 1 + _below(self.rng, len(value))
        return i, (*value[:place], item, *value[place:])

    def grow(self) -> _NodeEdit:
        """One more item, or a new node above an old one."""
        i = _below(self.rng, len(self.anatomy.nodes))
        cls, value = self.anatomy.nodes[i]
        if isinstance(cls, _Collection):
            if not (self.can_take_item(i) and cls.item in self.simplest.of):
                return None
            spare = self.spare(self.size + self.grower.least(cls.item))
            return self.with_item(i, self.grower.grown(cls.item, spare))
        for _ in range(8 if cls in self.simplest.of else 0):
            host = _Anatomy(cls, self.grower.grown(cls, self.spare(self.size)))
            if inner := [j for j in host.below(0) if host.nodes[j][0] is cls]:
                return i, host.replaced(_picked(self.rng, inner), value)
        return None

    def prune(self) -> _NodeEdit:
        i = self.any_node(self.excess)
        return None if i is None else self.smaller(i, 1)

    def trim(self) -> _NodeEdit:
        """A cut that brings a structure within the size, in a part that is small."""
        loss = self.size - self.most
        nodes = [i for i in range(len(self.anatomy.nodes)) if self.excess(i) >= loss]
        if not nodes:
            return None
        return self.smaller(
            min(_picked(self.rng, nodes), _picked(self.rng, nodes), key=self.excess),
            loss,
        )

    def smaller(self, i: int, loss: int) -> _NodeEdit:
        """A node less some items, a descendant in its place, or else the simplest."""
        anatomy = self.anatomy
        cls, value = anatomy.nodes[i]
        if isinstance(cls, _Collection) and len(value) - 1 > cls.low:
            sizes = [anatomy.measures[j].size for j in anatomy.children(i)]
            start = end = _below(self.rng, len(sizes))
            while loss > 0 and end - start < len(sizes):
                if end < len(sizes):
                    end, loss = end + 1, loss - sizes[end]
                else:
                    start, loss = start - 1, loss - sizes[start - 1]
            return i, (*value[: 1 + start], *value[1 + end :])
        most = anatomy.measures[i].size - loss
        heirs = [
            j
            for j in anatomy.below(i)
            if anatomy.nodes[j][0] is cls and anatomy.measures[j].size <= most
        ]
        if not heirs:
            return i, self.simplest.of[cls].value
        heirs.sort(key=anatomy.measures.__getitem__)
        return i, anatomy.nodes[_picked(self.rng, heirs[-3:])][1]

    def redraw(self) -> _NodeEdit:
        """A new subtree, or another alternative over those old parts that fit."""
        i = _below(self.rng, len(self.anatomy.nodes))
        cls, value = self.anatomy.nodes[i]
        if cls not in self.simplest.of:
            return None
        fresh = self.grower.grown(cls, self.spare(self.size - self.excess(i)))
        if not isinstance(cls, _Rule) or self.editor.sampler.grammar.is_labelled:
            return i, fresh
        old = cls.split(value)[1] if self.rng.random() < 0.5 else []
        children = []
        for child, part in cls.split(fresh)[1]:
            alike = [n for n, (other, _) in enumerate(old) if other is child]
            children.append(old.pop(alike[0])[1] if alike else part)
        return i, cls.with_children(fresh, children)

    def splice(self) -> _NodeEdit:
        """A subtree from a donor, or from elsewhere, for a node or as one more item."""
        number = _below(self.rng, len(self.donors) + 1)
        if self.donors and self.rng.random() < 0.5:
            number = _below(self.rng, len(self.donors))
        if number not in self.stocks:
            self.stocks[number] = _nodes_by_tag([*self.donors, self.structure][number])
        stock = self.stocks[number]

        def tags(i: int) -> list[str]:
            cls = self.anatomy.nodes[i][0]
            cls = cls.children[0] if self.can_take_item(i) else cls
            return [tag for tag in _tags_of(cls) if tag in stock]

        if (i := self.any_node(tags)) is None:
            return None
        graft = _picked(self.rng, stock[_picked(self.rng, tags(i))])
        if self.editor.sampler.grammar.is_labelled:
            graft = _with_leaves(
                graft, lambda leaf: None if type(leaf) is int else leaf
            )
        return self.with_item(i, graft) if self.can_take_item(i) else (i, graft)

    def move_item(self) -> _NodeEdit:
        nodes = self.anatomy.nodes
        i = self.any_node(lambda i: nodes[i][0].tag == "Seq" and len(nodes[i][1]) > 2)
        if i is None:
            return None
        tag, *items = nodes[i][1]
        item = items.pop(_below(self.rng, len(items)))
        items.insert(_below(self.rng, len(items) + 1), item)
        return i, (tag, *items)

    def respell(self) -> _NodeEdit:
        """A token with a new text, or with a stretch of the old one changed."""
        if (i := self.any_node(self.anatomy.token)) is None:
            return None
        tag, text, *labels = self.anatomy.nodes[i][1]
        rng, other = self.rng, self.simplest.writers[tag](self.rng)
        for _ in range(8 * (rng.random() < 0.6)):
            start = _below(rng, len(text) + 1)
            source = _picked(rng, [other, other, text])
            piece = source[_below(rng, len(source)) :][
                : _picked(rng, [0, 1, 1, 1, 2, 8])
            ]
            edited = text[:start] + piece + text[start + _below(rng, 3) :]
            if edited != text and self.editor.allows(tag, edited):
                return i, (tag, edited, *labels)
        return i, (tag, other, *labels)


def _tags_of(cls: _Class) -> list[str]:
    while isinstance(cls, _Rule) and cls.bare and cls.children:
        cls = cls.children[0]
    return list(filter(None, cls.by_tag if isinstance(cls, _Rule) else [cls.tag]))


def _nodes_by_tag(structure: _Value) -> dict[str, list[_Value]]:
    nodes: dict[str, list[_Value]] = {}
    pending = [structure]
    while pending:
        if type(node := pending.pop()) is tuple and node:
            nodes.setdefault(node[0], []).append(node)
            pending += node[1:]
    return nodes
