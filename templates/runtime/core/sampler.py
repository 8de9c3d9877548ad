"""The object behind a module's public functions."""

from __future__ import annotations

import operator
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from random import Random
from typing import SupportsIndex

from .building import _Builder, _fold
from .collector import _LOCK, _CollectorPause
from .draw import _GAVE_UP, _Decoration, _Draw, _SmallMethod
from .entropy import _chances, _keys
from .grammar import _Grammar
from .lexicon import _Lexicon
from .policy import _Policy, _Turn
from .series import _Count
from .sizes import _SIZE_LIMIT, _check_size_limit, _Sizes, _Window
from .tables import _Tables
from .tokens import _Fillings
from .values import Builders, Tokens, _Value
from .views import _to_json

_ShapeDraw = Callable[[_Draw], _Value]


class _Sampler:
    """Draws and counts the structures of `grammar`, which have the given `sizes`.

    `policy` holds the methods, and `certified` their versions with no rounding bias.
    The `small` method goes before them, for the sizes that it serves.
    `free_draw(x, limit, draw)` makes one Boltzmann draw. With `direct_build`, no node
    looks into its children, so a method may call the user's builders as it goes.
    With a `text_builder`, a structure's text can be had without the structure.
    """

    def __init__(
        self,
        grammar: _Grammar,
        sizes: _Sizes,
        policy: _Policy,
        *,
        free_draw: Callable[[float | None, int, _Draw], _Value] | None = None,
        small: _SmallMethod | None = None,
        counts: _Tables | None = None,
        certified: _Policy | None = None,
        decoration: _Decoration | None = None,
        lexicon: _Lexicon | None = None,
        direct_build: bool = False,
        text_builder: Callable[[_Lexicon, bool], _Builder] | None = None,
        default_format: str = "json",
        encoding: str = "utf-8",
    ) -> None:
        self.grammar = grammar
        self.sizes = sizes
        self.policy = policy
        self.free_draw = free_draw
        self.small = small
        self.counts = counts or _Tables()
        self.certified = certified or _Policy({})
        self.decoration = decoration or _Decoration()
        self.lexicon = lexicon or _Lexicon()
        self.direct_build = direct_build
        self.text_builder = text_builder
        self.default_format = default_format
        self.encoding = encoding
        # Whether a shape is the whole structure, with nothing to fill in or to check.
        self.is_bare = type(self) is _Sampler and not (decoration or lexicon)

    def samples(
        self,
        size: int | Sequence[int] | None = None,
        count: int | None = None,
        start: int = 0,
        tolerance: float = 0,
        seed: int | str | Random | None = None,
        build: Builders | None = None,
        tokens: Tokens | None = None,
        method: str = "auto",
        certified: bool = False,
    ) -> Iterator[_Value]:
        window = self.sizes.window(size, tolerance)
        (self.certified if certified else self.policy).check(method)
        if build:
            self.warn_of_unknown_tags(build)
        elif self.is_bare and (small := self.small_for(window, method, certified)):
            make = small.maker(self.sizes.each(window))
            return (make(key) for key in _keys(seed, start, count))
        shape = self.shapes(window, method, certified, tokens)
        return self.items(shape, count, start, seed, build, tokens, certified)

    def items(
        self,
        shape: _ShapeDraw,
        count: int | None,
        start: int,
        seed: int | str | Random | None,
        build: Builders | None,
        tokens: Tokens | None,
        certified: bool = False,
        builder: Callable[[], _Builder] | None = None,
    ) -> Iterator[_Value]:
        """The structures whose shapes `shape` draws, from item `start` on."""

        def item(chance: Random | bytes) -> _Value:
            draw = self.draw_by(chance, build, tokens)
            draw.is_certified = certified
            if builder:
                draw.builder = builder()
            structure = self.complete(shape, draw, tokens)
            if isinstance(draw.fillings, _Fillings):
                self.lexicon.idle.append(draw.fillings)
            return structure

        return (item(chance) for chance in _chances(seed, start, count))

    def small_for(
        self, window: _Window, method: str, certified: bool
    ) -> _SmallMethod | None:
        small = self.small
        if small and window.high <= small.largest and not certified:
            return small if method in ("auto", "counting") else None
        return None

    def shapes(
        self, window: _Window, method: str, certified: bool, tokens: Tokens | None
    ) -> _ShapeDraw:
        """What draws the shapes for one call of `samples`."""
        if small := self.small_for(window, method, certified):
            return partial(small.shape, self.sizes.each(window))
        low, high = window
        policy = self.certified if certified else self.policy
        turns = policy.turns(method, low, high)
        # Left to itself, rejection would favour the easy sizes of a wide window.
        is_wide = method == "auto" and high > 1.5 * low
        spread = is_wide and not policy.spreads_sizes(turns[0].method)

        def shape(draw: _Draw) -> _Value:
            least, most = low, high
            if spread:
                middle = draw.pick_size(low, high)
                least = max(low, middle - middle // 10)
                most = min(high, middle + middle // 10)
            value = _take_turns(turns, least, most, draw)
            if value is _GAVE_UP:
                raise policy.out_of_reach(method, high)
            return value

        return shape

    def texts(
        self,
        size: int | Sequence[int] | None = None,
        count: int | None = None,
        start: int = 0,
        tolerance: float = 0,
        seed: int | str | Random | None = None,
        tokens: Tokens | None = None,
        method: str = "auto",
        certified: bool = False,
    ) -> Iterator[str]:
        # A user's text is yet to be checked, and may need separators.
        if tokens or not self.text_builder:
            structures = self.samples(
                size, count, start, tolerance, seed, None, tokens, method, certified
            )
            return map(self.to_text, structures)
        window, lexicon = self.sizes.window(size, tolerance), self.lexicon
        (self.certified if certified else self.policy).check(method)
        if small := self.small_for(window, method, certified):
            write = small.writer(self.sizes.each(window), lexicon)
            texts = (write(key) for key in _keys(seed, start, count))
            return map(lexicon.without_boundaries, texts) if lexicon.boundary else texts
        shape = self.shapes(window, method, certified, None)
        builder = partial(self.text_builder, lexicon, self.direct_build)
        return self.items(shape, count, start, seed, None, None, certified, builder)

    def boltzmann(
        self,
        x: float | None,
        max_size: int,
        seed: int | str | Random | None,
        build: Builders | None,
        tokens: Tokens | None,
    ) -> _Value:
        if (free_draw := self.free_draw) is None:
            raise ValueError(
                "boltzmann needs the method 'rejection', which --methods left out"
            )
        if build:
            self.warn_of_unknown_tags(build)
        limit = min(max_size, _SIZE_LIMIT)
        draw = self.begin(seed, 0, build, tokens)
        return self.complete(lambda draw: free_draw(x, limit, draw), draw, tokens)

    def count(self, size: int) -> _Count:
        if isinstance(size, SupportsIndex):
            size = operator.index(size)
        _check_size_limit(size)
        if not self.sizes.between(size, size):
            return 0
        with _LOCK:
            return self.counts.of(self.grammar.start)[size]

    def begin(
        self, seed: object, index: int, build: Builders | None, tokens: Tokens | None
    ) -> _Draw:
        """The draw of item `index`, which depends on nothing that was drawn before."""
        return self.draw_by(next(_chances(seed, index, 1)), build, tokens)

    def draw_by(
        self, chance: Random | bytes, build: Builders | None, tokens: Tokens | None
    ) -> _Draw:
        builder = _Builder(build, self.direct_build)
        draw = _Draw(chance, self.sizes, self.decoration, builder)
        if self.lexicon.writers:
            # With chance of their own, so that the writers cannot change the shape.
            draw.fillings = self.lexicon.fillings(draw.key, tokens)
        return draw

    def complete(self, shape: _ShapeDraw, draw: _Draw, tokens: Tokens | None) -> _Value:
        """Draw a shape, and decorate and build it."""
        with _CollectorPause():
            value = shape(draw)
            # A method that decorates as it goes has changed the draw's decoration.
            return draw.builder.finish(draw.decoration.finish(value, draw))

    def mend(self, structure: _Value, rng: Random | None, given: Tokens) -> _Value:
        """The structure with texts that keep every promise, or None if it has none.

        Without `rng` no text changes. `given` are the user's writers.
        """
        return self.lexicon.respell(structure, rng, given)

    def warn_of_unknown_tags(self, build: Builders) -> None:
        for tag in build:
            if tag not in self.grammar.tags:
                import difflib

                nearest = difflib.get_close_matches(str(tag), self.grammar.tags, 1, 0)
                message = f"no node has the tag {tag!r}; the nearest is {nearest[0]!r}"
                warnings.warn(message, stacklevel=4)

    def fold(self, structure: _Value, build: Builders) -> _Value:
        self.warn_of_unknown_tags(build)
        return _fold(structure, build)

    def to_text(self, structure: _Value) -> str:
        return self.lexicon.text_of(structure, self.grammar.has_numbers)

    def to_bytes(self, structure: _Value) -> bytes:
        return self.to_text(structure).encode(self.encoding)

    def encoded(
        self,
        form: str | None,
        samples: Callable[[], Iterator[_Value]],
        texts: Callable[[], Iterator[str]],
    ) -> Iterator[bytes]:
        """Each structure as the commands write it, as "json" or as "text"."""
        if (form or self.default_format) == "json":
            return (_to_json(structure).encode() for structure in samples())
        return (text.encode(self.encoding) for text in texts())


def _take_turns(turns: list[_Turn], low: int, high: int, draw: _Draw) -> _Value:
    for method, budget in turns:
        draw.budget = budget
        if (value := method.draw(low, high, draw)) is not _GAVE_UP:
            return value
    return _GAVE_UP
