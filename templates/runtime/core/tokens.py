"""The supply of tokens' texts, as iterators that feed on random octets."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import chain, islice, repeat
from random import Random
from typing import Optional

from .entropy import _keyed_octets
from .values import Tokens, _Value

_Writer = Callable[[Random], str]
_TextStream = Iterator[str]


class _OctetSource(Random):
    """Endless random `octets`, and the streams of text that are made from them.

    The streams keep no state of their own, so one `restart` serves them all, and they
    last from draw to draw. As a `Random` it is coarse: it is for text alone.
    """

    def __init__(self, purpose: bytes = b"tokens") -> None:
        self.purpose = purpose
        self.key = b""
        self.blocks = 0
        self.block = bytearray()
        self.octets = chain.from_iterable(iter(self.next_block, None))
        self.streams: dict[_Writer, _TextStream] = {}

    def restart(self, key: bytes) -> None:
        self.key = key
        self.blocks = 0
        self.block.clear()

    def next_block(self) -> bytearray:
        """Blocks grow longer, since a small sample needs few octets."""
        self.blocks += 1
        length = 160 * self.blocks**2 if self.blocks < 8 else 10_000
        octets = _keyed_octets(self.key, self.purpose, self.blocks, length)
        self.block = bytearray(octets)
        return self.block

    def stream(self, part: str | _Writer) -> _TextStream:
        if isinstance(part, str):
            return repeat(part)
        if not isinstance(part, _StreamWriter):
            return map(part, repeat(self))
        if part not in self.streams:
            self.streams[part] = part.stream(self)
        return self.streams[part]

    def random(self) -> float:
        octets = self.octets
        return (next(octets) << 16 | next(octets) << 8 | next(octets)) / 2**24

    def getrandbits(self, k: int, /) -> int:
        return int.from_bytes(islice(self.octets, (k + 7) // 8), "little") >> (-k % 8)


class _StreamWriter:
    """A writer whose texts come from a chain of Python's built-in iterators."""

    def __init__(self, stream: Callable[[_OctetSource], _TextStream]) -> None:
        self.stream = stream
        self.idle: list[_OctetSource] = []

    def __call__(self, rng: Random) -> str:
        if isinstance(rng, _OctetSource):
            return next(rng.stream(self))
        try:
            source = self.idle.pop()
        except IndexError:
            source = _OctetSource()
        source.restart(rng.randbytes(16))
        text = next(source.stream(self))
        self.idle.append(source)
        return text


class _Fillings(dict[Optional[str], Iterator[_Value]]):
    """The texts of each token under its name, and any labels under None.

    The writers that the user has `given` share a generator of their own.
    """

    def __init__(self, writers: Tokens) -> None:
        self.writers = writers
        self.given: Tokens = {}
        self.rng: Random | None = None
        self.source = _OctetSource()

    def __missing__(self, name: str) -> _TextStream:
        if name not in self.given:
            return self.setdefault(name, self.source.stream(self.writers[name]))
        self.rng = self.rng or Random(b"tokens " + self.source.key)
        return self.setdefault(name, map(self.given[name], repeat(self.rng)))

    def restart(self, key: bytes) -> None:
        self.source.restart(key)
        self.rng = None
        for name in self.given:
            self.pop(name, None)
