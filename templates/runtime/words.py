"""Uniform arrangements of letters with given counts, and the trees that they spell."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from random import Random
from typing import Any


def _arrange(counts: list[int], rng: Random) -> Any:
    """A uniformly random word with `counts[i]` times the letter i."""
    length = sum(counts)
    if len(counts) < 2:  # only: census
        return bytes(length)
    if length < 16 or len(counts) > 256:  # only: census
        letters = [i for i, count in enumerate(counts) for _ in range(count)]
        rng.shuffle(letters)
        return letters
    table = b"".join(bytes([i]) * (256 * n // length) for i, n in enumerate(counts))
    table = table.ljust(256, bytes([counts.index(max(counts))]))
    word = bytearray(rng.randbytes(length).translate(table))
    # Nearly right. Mend it at random places, so that no place is special.
    surplus = [word.count(letter) - count for letter, count in enumerate(counts)]
    for letter in range(len(counts)):
        while surplus[letter] < 0:
            place = int(rng.random() * length)
            if surplus[word[place]] > 0:
                surplus[word[place]] -= 1
                word[place], surplus[letter] = letter, surplus[letter] + 1
    return word


def _rotation(gains: Iterable[int], trees: int, rng: Random) -> int:
    """Where to start a word so that no node lacks a child: the cycle lemma."""
    heights = list(accumulate(gains, initial=0))
    heights.reverse()
    return len(heights) - 1 - heights.index(min(heights) + rng.randrange(trees))


def _spell(word: Sequence[int], streams: list[Iterator[Any]]) -> Iterator[Any]:
    """For each letter, the next value of its stream."""
    return map(next, map(streams.__getitem__, word))
