"""Uniform arrangements of letters with given counts, and the trees that they spell."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate
from random import Random
from typing import Union

from ..core.draw import _are_constant, _Stream

_Word = Union[bytearray, list[int]]

# In a word, the place of a letter that is yet to be chosen.
_GAP = 255


def _arrange(counts: list[int], rng: Random) -> _Word:
    """A uniformly random word with `counts[i]` times the letter i.

    Independent letters come out nearly right. They are then put right in a way that
    makes no place special, so that every order of the letters stays as likely.
    """
    length = sum(counts)
    if len(counts) < 2:
        return bytearray(length)
    if length < 16 * len(counts) - 16 or len(counts) > _GAP:
        letters = [i for i, count in enumerate(counts) for _ in range(count)]
        rng.shuffle(letters)
        return letters
    if len(counts) < 6 or length < 4000:
        return _mended_word(counts, length, rng)
    return _completed_word(counts, length, rng)


def _letter_table(counts: Iterable[float], length: int, otherwise: int) -> bytes:
    """For each octet a letter. None gets more than its share, except `otherwise`."""
    runs = [bytes([i]) * int(256 * n / length) for i, n in enumerate(counts)]
    return b"".join(runs).ljust(256, bytes([otherwise]))


def _mended_word(counts: list[int], length: int, rng: Random) -> bytearray:
    """Letters that came too often are changed at random places."""
    table = _letter_table(counts, length, counts.index(max(counts)))
    word = bytearray(rng.randbytes(length).translate(table))
    surplus = [word.count(i) - counts[i] for i in range(1, len(counts))]
    surplus.insert(0, -sum(surplus))
    for letter in range(len(counts)):
        while surplus[letter] < 0:
            place = int(rng.random() * length)
            if surplus[word[place]] > 0:
                surplus[word[place]] -= 1
                surplus[letter] += 1
                word[place] = letter
    return word


def _completed_word(counts: list[int], length: int, rng: Random) -> bytearray:
    """A draft has gaps, and too few of each letter. A word of the others fills them.

    With many letters this is quicker, since a table of 256 gives most of them amiss.
    """
    table = _letter_table([n - 3 * math.sqrt(n) for n in counts], length, _GAP)
    if table.count(_GAP) > 200:
        return _mended_word(counts, length, rng)
    while True:
        draft = rng.randbytes(length).translate(table)
        missing = [
            n - draft.count(i) if i in table else n for i, n in enumerate(counts)
        ]
        if min(missing) >= 0:
            return bytearray(_filled(draft, _arrange(missing, rng)))


def _filled(draft: bytes, letters: Iterable[int]) -> bytes:
    """With the `letters` in its gaps. Formatting is the quickest way to put them."""
    form = draft.replace(b"%", b"%%").replace(bytes([_GAP]), b"%c")
    return form % tuple(letters)


def _rotation(degrees: Sequence[int], trees: int, rng: Random) -> int:
    """Where to start a row of nodes, so that none comes before its children.

    By the cycle lemma (Dvoretzky and Motzkin, 1947), `trees` places will do: the last
    visits of the path of 1 - degree to each of its lowest heights.
    """
    stride = 12 + math.isqrt(len(degrees)) // 4
    stretches = [degrees[i : i + stride] for i in range(0, len(degrees), stride)]
    ends = list(accumulate([len(each) - sum(each) for each in stretches], initial=0))
    # Only a leaf raises the height, and by 1, so few stretches can reach the lowest.
    low = min(ends) + trees
    last_visits: dict[int, int] = {}
    for i, end in enumerate(ends[1:]):
        if end - stride < low and end - stretches[i].count(0) < low:
            height = ends[i]
            for place, degree in enumerate(stretches[i], stride * i):
                if height < low:
                    last_visits[height] = place
                height += 1 - degree
    return last_visits[min(last_visits) + rng.randrange(trees)]


def _spell(word: Sequence[int], streams: list[_Stream]) -> _Stream:
    """For each letter, the next value of its stream."""
    if _are_constant(streams):
        return map([*map(next, streams)].__getitem__, word)
    return map(next, map(streams.__getitem__, word))
