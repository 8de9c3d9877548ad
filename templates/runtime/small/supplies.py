"""Streams of values, and of the runs of values that products and sequences leave."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial, reduce
from itertools import groupby, repeat
from operator import add, is_not
from typing import NamedTuple

from ..core.draw import _are_constant, _Stream
from ..core.values import _Value


class _Supply(NamedTuple):
    """A stream of single values, or if it `is_run`, of tuples of values."""

    stream: _Stream
    is_run: bool = False


def _run_of(supplies: Sequence[_Supply]) -> _Stream:
    """Tuples of all the values that the supplies give in turn."""
    runs: list[_Stream] = []
    for is_run, alike in groupby(supplies, lambda supply: supply.is_run):
        streams = [supply.stream for supply in alike]
        if is_run:
            runs += streams
        elif _are_constant(streams):
            runs.append(repeat(tuple(map(next, streams))))
        else:
            runs.append(zip(*streams))
    return reduce(lambda a, b: map(add, a, b), runs) if runs else repeat(())


def _evenly_among(values: Sequence[_Value], octets: _Stream) -> _Stream:
    """Up to 256 values, with as many octets each. One that is left over is skipped."""
    if len(values) == 1:
        return repeat(values[0])
    table = [*values] * (256 // len(values)) + [None] * (256 % len(values))
    is_value = None if all(values) else partial(is_not, None)
    return filter(is_value, map(table.__getitem__, octets))
