"""The samplers of the rules that `@export` names."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple, TypeVar

from .grammar import _Grammar
from .sampler import _Sampler
from .values import _Value

_Answer = TypeVar("_Answer")


class _Export(NamedTuple):
    """A rule's sampler, and what makes its `_Conditioner` if it reaches a mark."""

    sampler: _Sampler
    conditioner: Callable[[], object] | None = None


class _Exports:
    """Each exported rule is the start of a sampler of its own, made on first use.

    `others` has, by name, what makes it and the tags of its structures' roots.
    `other_tags` are those that only they reach.
    """

    def __init__(
        self,
        start: _Export,
        others: Mapping[str, tuple[Callable[[], _Export], Sequence[str]]],
        other_tags: Sequence[str] = (),
    ) -> None:
        self.start, self.others = start, others
        grammar = start.sampler.grammar
        self.roots = {tag: name for name, (_, tags) in others.items() for tag in tags}
        # One `build` may serve all the rules, with no warning of unknown tags.
        self.tags = grammar.tags = grammar.tags.union(other_tags)
        self.named = cache(self._named)

    def _named(self, rule: str | None) -> _Export:
        start = self.start.sampler.grammar.start.name
        if rule is None or rule == start:
            return self.start
        if rule not in self.others:
            known = [start, *self.others]
            raise ValueError(f"rule must be in {known}, not {rule!r}: see @export")
        export = self.others[rule][0]()
        export.sampler.grammar.tags = self.tags
        return export

    def candidates(self, tag: str | None) -> Iterator[_Sampler]:
        """The samplers that have a tag, first any whose own structures start so."""
        main = self.start.sampler
        if tag in self.roots and main.grammar.start not in main.grammar.owners.get(
            tag, ()
        ):
            yield self.named(self.roots[tag]).sampler
        for rule in None, *self.others:
            if tag in (sampler := self.named(rule).sampler).grammar.owners:
                yield sampler
        yield main

    def sampler_of(self, structure: _Value) -> _Sampler:
        is_node = type(structure) is tuple and structure and type(structure[0]) is str
        return next(self.candidates(structure[0])) if is_node else self.start.sampler

    def asking(self, question: Callable[[_Grammar], _Answer]) -> _Answer:
        """The first answer that is no `ValueError`, or else the start's error."""
        try:
            return question(self.start.sampler.grammar)
        except ValueError:
            for rule in self.others:
                with suppress(ValueError):
                    return question(self.named(rule).sampler.grammar)
            raise
