"""Calls to the user's builders."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, islice, repeat, starmap

from .collector import _CollectorPause
from .values import Builders, _Value


def _call_builder(tag: str, builder: Callable[..., _Value], *parts: _Value) -> _Value:
    try:
        return builder(*parts)
    except TypeError as error:
        raise _with_tag(error, tag, parts) from error.__cause__


def _with_tag(error: TypeError, tag: str, parts: Sequence[_Value]) -> TypeError:
    """Python's own message names no tag if the call failed before it began."""
    if error.__traceback__ and error.__traceback__.tb_next:
        return error
    given = "1 part" if len(parts) == 1 else f"{len(parts)} parts"
    return TypeError(f"the builder for {tag!r} was given {given}: {error}")


def _built(
    tag: str, builder: Callable[..., _Value], sources: list[Iterator[_Value]]
) -> Iterator[_Value]:
    """Call after call of `builder`. All have as many parts, so one is checked."""
    checked = partial(_call_builder, tag, builder)
    if not sources:
        return chain(starmap(checked, [()]), starmap(builder, repeat(())))
    return chain(islice(map(checked, *sources), 1), map(builder, *sources))


def _fold(structure: _Value, build: Builders) -> _Value:
    order, pending = [], [structure]
    while pending:
        part = pending.pop()
        order.append(part)
        if type(part) is tuple:
            pending += part[1:]
    done: list[_Value] = []
    with _CollectorPause():
        for part in reversed(order):
            if type(part) is tuple:
                first = len(done) - len(part) + 1
                parts = done[first:]
                del done[first:]
                builder = build.get(tag := part[0])
                try:
                    part = builder(*parts) if builder else (tag, *parts)
                except TypeError as error:
                    raise _with_tag(error, tag, parts) from error.__cause__
            done.append(part)
    return done[0]


class _Builder:
    """Applies the user's `build` to one draw, exactly once.

    A method that builds by streams can `take_over`, and then no tuples are made.
    Otherwise the finished structure is folded.
    """

    def __init__(self, build: Builders | None = None, direct: bool = False) -> None:
        """`direct` says that nothing needs to see the plain structure."""
        self.build = build or {}
        self.direct = direct
        self.streamed: Builders = {}
        # Where text is built: its stream, from a node's parts, sources and fillings.
        self.join: Callable[..., Iterator[_Value]] | None = None

    def take_over(self) -> None:
        if self.direct:
            self.streamed = self.build

    def finish(self, value: _Value) -> _Value:
        if self.streamed or not self.build:
            return value
        return _fold(value, self.build)
