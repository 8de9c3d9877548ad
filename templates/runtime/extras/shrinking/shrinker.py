"""Smaller structures that still fail. Every candidate is within the grammar."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from random import Random

from ...constructions.sequences import _Collection
from ...core.classes import _Class
from ...core.rules import _Rule
from ...core.values import Structure, _Value
from .anatomy import _Anatomy, _Measure, _measure_sum
from .editor import _Editor
from .hosts import _Hosts
from .simplest import _Measured
from .texts import _plainest_text

# A first pass tries only so many of the nearest descendants in a node's place.
_FEW_HEIRS = 4
# So many descendants are tried alone under a node, by whatever way leads to them.
_MOST_GUESTS = 24


def _shrink(
    editor: _Editor, structure: _Value, still_fails: Callable[[_Value], object]
) -> Structure:
    shrinker = _Shrinker(editor, structure, still_fails)
    if not still_fails(structure):
        raise ValueError("still_fails is false of the structure to be shrunk")
    shrinker.run()
    smallest: Structure = shrinker.anatomy.nodes[0][1]
    return smallest


class _Shrinker:
    """Greedy passes from the root down, which try the largest cuts first."""

    def __init__(
        self,
        editor: _Editor,
        structure: _Value,
        still_fails: Callable[[_Value], object],
    ) -> None:
        self.editor, self.simplest = editor, editor.simplest
        self.anatomy = editor.dissected(structure)
        self.hosts, self.still_fails = _Hosts(self.simplest), still_fails
        # Candidates keep the promises about texts only if the original does.
        self.is_sound = editor.mended(structure, None) is not None

    def run(self) -> None:
        stages: list[Callable[[], None]] = [
            partial(self.edit_nodes, partial(self.cuts, most_heirs=_FEW_HEIRS)),
            partial(self.edit_nodes, self.other_heirs),
            partial(self.edit_nodes, self.regrowths),
            partial(self.edit_nodes, self.new_hosts),
            self.edit_texts,
        ]
        stage = 0
        while stage < len(stages):
            before = self.anatomy
            stages[stage]()
            stage = stage + 1 if self.anatomy is before else 0

    def edit_nodes(self, edits: Callable[[int], Iterator[_Measured]]) -> None:
        i = 0
        while i < len(self.anatomy.nodes):
            for candidate in self.candidates(i, edits(i)):
                if self.still_fails(candidate):
                    self.anatomy = self.editor.dissected(candidate)
                    break
            else:
                i += 1

    def candidates(self, i: int, edits: Iterator[_Measured]) -> Iterator[_Value]:
        anatomy, editor = self.anatomy, self.editor
        for measure, value in edits:
            if measure >= anatomy.measures[i]:
                continue
            whole = editor.replaced(anatomy, i, value)
            if whole is not None and self.is_sound:
                edited, whole = whole, editor.mended(whole, Random(0))
                # Mending can undo an edit, or lengthen a text.
                is_changed = whole is not None and whole is not edited
                if is_changed and self.measure(whole) >= anatomy.measures[0]:
                    continue
            if whole is not None:
                yield whole

    def measure(self, structure: _Value) -> _Measure:
        return self.editor.dissected(structure).measures[0]

    def edit_texts(self) -> None:
        """Tokens that are alike change together first, as a name and its uses must."""
        alike: dict[tuple[str, str], list[int]] = {}
        for i, (_, value) in enumerate(self.anatomy.nodes):
            if tag := self.anatomy.token(i):
                alike.setdefault((tag, value[1]), []).append(i)
        for (tag, _), group in alike.items():
            self.edit_text(tag, group)
            for i in group if len(group) > 1 else ():
                self.edit_text(tag, [i])

    def edit_text(self, tag: str, group: list[int]) -> None:
        anatomy, editor = self.anatomy, self.editor
        drawn = self.simplest.short_texts(tag)

        def accepts(text: str) -> bool:
            if not (text in drawn or editor.allows(tag, text)):
                return False
            whole = anatomy.with_text(group, text)
            is_sound = not self.is_sound or editor.mended(whole, None) is not None
            return is_sound and bool(self.still_fails(whole))

        text = anatomy.nodes[group[0]][1][1]
        if (plainer := _plainest_text(text, drawn, accepts)) != text:
            self.anatomy = editor.dissected(anatomy.with_text(group, plainer))

    def descendant(self, j: int) -> _Measured:
        return _Measured(self.anatomy.measures[j], self.anatomy.nodes[j][1])

    def cuts(self, i: int, most_heirs: int | None = None) -> Iterator[_Measured]:
        """The smallest structure, a descendant in the node's place, or fewer items."""
        cls = self.anatomy.nodes[i][0]
        if cls in self.simplest.of:
            yield self.simplest.of[cls]
        yield from map(self.descendant, self.heirs(i, cls, slice(most_heirs)))
        if isinstance(cls, _Collection):
            yield from self.with_fewer_items(i, cls.low)
        elif cls.children_share_size:
            yield from self.paired_cuts(i)

    def other_heirs(self, i: int) -> Iterator[_Measured]:
        """These can be thousands, until long sequences have been cut down."""
        cls, others = self.anatomy.nodes[i][0], slice(_FEW_HEIRS, None)
        return map(self.descendant, self.heirs(i, cls, others))

    def with_fewer_items(self, i: int, fewest: int) -> Iterator[_Measured]:
        """Without a stretch of items: as long as can be, then half that, and so on."""
        anatomy = self.anatomy
        tag, *items = anatomy.nodes[i][1]
        measures = [anatomy.measures[child] for child in anatomy.children(i)]
        width = len(items) - fewest
        while width > 0:
            for start in range(0, len(items), width):
                end = start + width
                kept = [_Measure(0, 1, 0), *measures[:start], *measures[end:]]
                yield _Measured(_measure_sum(kept), (tag, *items[:start], *items[end:]))
            width //= 2

    def heirs(self, i: int, cls: _Class, which: slice) -> Iterator[int]:
        """Descendants of class `cls`: a few from far down, then the nearest ones.

        `which` chooses among the nearest. The far ones go with the first of those.
        """
        anatomy = self.anatomy
        tags = cls.by_tag if isinstance(cls, _Rule) else {}
        nearest: list[int] = []
        deeper: list[int] = []
        for j in anatomy.below(i):
            other, value = anatomy.nodes[j]
            # Under a limit on depth, several classes have the same tags.
            if other is cls or (type(value) is tuple and value[0] in tags):
                is_deeper = nearest and j in anatomy.below(nearest[-1])
                (deeper if is_deeper else nearest).append(j)
        deeper.sort(key=anatomy.measures.__getitem__, reverse=True)
        far = [deeper[2**k - 1] for k in reversed(range(len(deeper).bit_length()))]
        for j in far * (not which.start) + nearest[which]:
            other, value = anatomy.nodes[j]
            if other is not cls:
                try:
                    _Anatomy(cls, value)
                except (LookupError, TypeError):
                    continue
            yield j

    def paired_cuts(self, i: int) -> Iterator[_Measured]:
        """A cut on each side of a pair, that leaves them equal in size."""
        anatomy = self.anatomy

        def smaller(side: int) -> Iterator[_Measured]:
            for j in [side, *anatomy.below(side)]:
                removed = _Measure(*(-each for each in anatomy.measures[j]))
                for measure, value in self.cuts(j):
                    if measure.size < anatomy.measures[j].size:
                        whole = _measure_sum([anatomy.measures[side], measure, removed])
                        yield _Measured(whole, anatomy.replaced(j, value, side))

        cls, pair = anatomy.nodes[i]
        lefts, rights = (list(islice(smaller(j), 60)) for j in anatomy.children(i))
        for left in lefts:
            own = _Measure(0, 1 + left.measure.nodes, left.measure.characters)
            for right in rights:
                if left.measure.size == right.measure.size:
                    value = cls.with_children(pair, [left.value, right.value])
                    yield _Measured(_measure_sum([own, right.measure]), value)

    def regrowths(self, i: int) -> Iterator[_Measured]:
        """Any alternative that keeps no more than one descendant."""
        cls = self.anatomy.nodes[i][0]
        for alternative in cls.alternatives if isinstance(cls, _Rule) else ():
            if smallest := self.simplest.filled(alternative):
                yield smallest
            for place, child in zip(alternative.places, alternative.children):
                for j in islice(self.heirs(i, child, slice(None)), 12):
                    if node := self.simplest.filled(
                        alternative, place, self.descendant(j)
                    ):
                        yield node

    def new_hosts(self, i: int) -> Iterator[_Measured]:
        """The least that holds one descendant: a later entry may become the first."""
        anatomy = self.anatomy
        nodes = anatomy.children(i)[:_MOST_GUESTS]
        for j in nodes:
            nodes += anatomy.children(j)[: _MOST_GUESTS - len(nodes)]
            cls, guest = anatomy.nodes[j][0], self.descendant(j)
            host = self.hosts.around(anatomy.nodes[i][0], cls, guest)
            if host and host.measure.size < anatomy.measures[i].size:
                yield host
