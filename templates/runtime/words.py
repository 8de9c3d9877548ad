"""Uniform arrangements of letters with given counts, and the trees that they spell."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate, repeat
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
    surplus = [word.count(i) - counts[i] for i in range(1, len(counts))]
    surplus.insert(0, -sum(surplus))
    for letter in range(len(counts)):
        while surplus[letter] < 0:
            place = int(rng.random() * length)
            if surplus[word[place]] > 0:
                surplus[word[place]] -= 1
                word[place], surplus[letter] = letter, surplus[letter] + 1
    return word


def _rotation(degrees: Sequence[int], trees: int, rng: Random) -> int:
    """Where to start a word so that no node lacks a child: the cycle lemma."""
    blocks = [degrees[i : i + 48] for i in range(0, len(degrees), 48)]
    ends = list(accumulate([len(block) - sum(block) for block in blocks], initial=0))
    # A node raises the height by 1 at most, so few blocks can reach the lowest ones.
    near, last = min(ends) + trees + 48, dict[int, int]()
    for i in [i for i, end in enumerate(ends[1:]) if end < near]:
        heights = accumulate([1 - degree for degree in blocks[i]], initial=ends[i])
        last.update(zip(heights, range(48 * i, len(degrees))))
    return last[min(last) + rng.randrange(trees)]


def _spell(word: Sequence[int], streams: list[Iterator[Any]]) -> Iterator[Any]:
    """For each letter, the next value of its stream."""
    if all(type(stream) is repeat for stream in streams):
        return map([*map(next, streams)].__getitem__, word)
    return map(next, map(streams.__getitem__, word))
