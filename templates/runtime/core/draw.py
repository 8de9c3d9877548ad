"""The state of one draw, and what takes part in it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import repeat
from random import Random

from .building import _Builder
from .entropy import _key_of, _keyed_octets
from .lexicon import _Lexicon
from .sizes import _Sizes
from .values import _Value

# An endless supply of values, each made when it is asked for.
_Stream = Iterator[_Value]

# What a method returns in place of a structure once its step budget is spent.
_GAVE_UP = object()


class _Decoration:
    """What a structure gets beside its shape. Unlabelled ones get nothing."""

    def before_build(self, size: int, draw: _Draw) -> None:
        """Called once the size is known, before any node is made."""

    def finish(self, value: _Value, draw: _Draw) -> _Value:
        """The structure that a method's result stands for."""
        return value


class _Draw:
    """All that changes while one structure is drawn.

    Its `chance` is a generator or a key, and it makes the other if that is needed.
    """

    def __init__(
        self,
        chance: Random | bytes,
        sizes: _Sizes,
        decoration: _Decoration,
        builder: _Builder,
    ) -> None:
        if isinstance(chance, bytes):
            self.key = chance
        else:
            self.rng = chance
        # How many blocks of octets it has taken from the key.
        self.blocks = 0
        self.sizes = sizes
        self.decoration = decoration
        self.builder = builder
        # Whether each choice must have its exact probability.
        self.is_certified = False
        # The steps that the method may still take. One is about a microsecond.
        self.budget = math.inf
        # The texts of each token, under its name, and the labels, under None.
        self.fillings: dict[str | None, _Stream] = {}
        # Two stacks take the place of recursion: what is made, and what is to do.
        self.values: list[_Value] = []
        self.tasks: list[tuple[_Task, int]] = []

    @cached_property
    def rng(self) -> Random:
        return Random(self.key)

    @cached_property
    def key(self) -> bytes:
        return _key_of(self.rng)

    def octets(self, count: int) -> bytes:
        self.blocks += 1
        return _keyed_octets(self.key, b"draw", self.blocks, count)

    def pick_size(self, low: int, high: int) -> int:
        return self.sizes.pick(low, high, self.rng)

    def before_build(self, size: int) -> None:
        self.decoration.before_build(size, self)


class _Task:
    """Work that waits on a draw's stack, beside one number."""

    def run(self, number: int, draw: _Draw, /) -> None:
        raise NotImplementedError


class _Node(_Task):
    """A way to make one value out of others."""

    def make(self, children: Sequence[_Value], draw: _Draw) -> _Value:
        raise NotImplementedError

    def run(self, first: int, draw: _Draw, /) -> None:
        """Replace the draw's values from `first` on by the one that they make."""
        draw.values[first:] = (self.make(draw.values[first:], draw),)

    def stream(self, sources: list[_Stream], draw: _Draw) -> _Stream:
        """Make value after value, taking one child from each source for each."""
        rows: _Stream = zip(*sources) if sources else repeat(())
        return map(self.make, rows, repeat(draw))

    def stream_over(self, rows: _Stream, draw: _Draw) -> _Stream:
        """Make a value from each tuple of children."""
        return map(self.make, rows, repeat(draw))


def _are_constant(sources: Sequence[_Stream]) -> bool:
    """Whether each stream gives one value for ever, so that nodes can be shared."""
    return {repeat}.issuperset(map(type, sources))


class _Method:
    """A way to draw that is uniform within each size, or follows the weights."""

    def cost(self, low: int, high: int) -> float:
        """About how many steps a draw takes."""
        raise NotImplementedError

    def checked_cost(self, low: int, high: int) -> float:
        """The same, after any set-up that could show `cost` to be too hopeful."""
        return self.cost(low, high)

    def draw(self, low: int, high: int, draw: _Draw) -> _Value:
        """A structure of a size from `low` to `high`, or `_GAVE_UP`."""
        raise NotImplementedError


class _SmallMethod:
    """Draws the sizes up to `largest`, each of the given `sizes` equally often."""

    largest = -1

    def shape(self, sizes: Sequence[int], draw: _Draw) -> _Value:
        raise NotImplementedError

    def maker(self, sizes: Sequence[int]) -> Callable[[bytes], _Value]:
        """What gives a key's structure, where there is no label and no token."""
        raise NotImplementedError

    def writer(self, sizes: Sequence[int], lexicon: _Lexicon) -> Callable[[bytes], str]:
        """What gives a key's text, with the lexicon's boundary after each atom."""
        raise NotImplementedError
