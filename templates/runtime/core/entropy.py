"""From a seed to a key for each item, and from a key to random octets.

The octets are those of SHAKE128, which starts ten times as fast as a `Random` does.
"""

from __future__ import annotations

import itertools
import operator
import os
import sys
from collections.abc import Callable, Iterator
from functools import cache
from itertools import repeat
from random import Random
from typing import Protocol, SupportsIndex

_KEY_LENGTH = 32


def _chances(seed: object, start: int, count: int | None) -> Iterator[Random | bytes]:
    """For each item, the user's generator, or a key that depends on no other item."""
    if start < 0 or (count or 0) < 0:
        raise ValueError("start and count cannot be negative")
    start = operator.index(start)
    count = sys.maxsize if count is None else operator.index(count)
    if not isinstance(seed, (int, str)):
        if seed is None:
            return map(os.urandom, repeat(_KEY_LENGTH, count))
        if isinstance(seed, Random):
            return repeat(seed, count)
        # NumPy's integers, for one.
        if not isinstance(seed, SupportsIndex):
            raise TypeError("the seed must be an int, a str or a random.Random")
        seed = operator.index(seed)
    form = b"%d " + ascii(seed).encode().replace(b"%", b"%%")
    indices = itertools.count(start)
    return map(operator.mod, repeat(form, count), indices)


def _keys(seed: object, start: int, count: int | None) -> Iterator[bytes]:
    return map(_key_of, _chances(seed, start, count))


def _key_of(chance: Random | bytes) -> bytes:
    return chance if isinstance(chance, bytes) else chance.randbytes(_KEY_LENGTH)


class _Extendable(Protocol):
    def digest(self, length: int, /) -> bytes: ...


@cache
def _shake() -> Callable[[bytes], _Extendable]:
    """Imported on first use, since it takes longer to load than the rest."""
    from hashlib import shake_128

    return shake_128


def _keyed_octets(key: bytes, purpose: bytes, block: int, count: int) -> bytes:
    """Each purpose and block has octets of its own, the same on every machine."""
    return _shake()(b"%b %d %b" % (purpose, block, key)).digest(count)
