"""Writers: they draw the text of a token, and are put together like its pattern."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import cache
from itertools import islice, repeat
from random import Random

from ..core.tokens import _OctetSource, _StreamWriter, _TextStream, _Writer
from .printable import _printable_characters

# One random byte makes a choice, so chances are counted in 256ths.
_LONG_SHARE = 12
_RARE_SHARE = 8
_LONGEST_TAIL = 1000
# With more options than this, one byte would choose too unevenly.
_FEW_OPTIONS = 32
# Surrogates never occur in drawn text, so they can mark a pattern's groups.
_GROUP_OPENS = 0xD800
_GROUP_CLOSES = 0xD900
_GROUP_REPEATS = 0xDA00


def _usual_lengths(low: int, usual: int, high: int | None) -> list[int]:
    """A repeat's length for each value of a byte; -1 asks for a long one."""
    lengths = list(range(low, usual + 1))
    if usual == high:
        return ([low, *lengths, usual] * 256)[:256]
    return (lengths * 256)[: 256 - _LONG_SHARE] + [-1] * _LONG_SHARE


def _long_length(rng: Random, low: int, usual: int, high: int | None) -> int:
    """The upper bound, any length up to it, or one from a heavy tail."""
    # A far bound comes less often, so that it adds little to the mean length.
    if high is not None and rng.random() * max(high, 300) < 200:
        return (
            high if rng.getrandbits(1) else usual + int(rng.random() * (high - usual))
        )
    extra = int((usual - low + 1) / (1 - rng.random()) ** (2 / 3))
    length = low + min(extra, _LONGEST_TAIL)
    return length if high is None else min(length, high)


def _spell_out(ranges: str) -> tuple[str, str]:
    """The members of ranges such as a-z, and their ends. A plain dash comes first."""
    ends: list[str] = []

    def expand(match: re.Match[str]) -> str:
        ends.extend(match.groups())
        return "".join(map(chr, range(ord(match[1]), ord(match[2]) + 1)))

    return re.sub("([^-])-(.)", expand, ranges, flags=re.DOTALL), "".join(ends)


def _by_octet(streams: Sequence[_TextStream], source: _OctetSource) -> _TextStream:
    """Each text comes from the one of 256 streams that a random byte picks."""
    return map(next, map(streams.__getitem__, source.octets))


def _runs(
    items: _TextStream, low: int, usual: int, high: int | None, source: _OctetSource
) -> _TextStream:
    """From `low` to `high` items in a row, and seldom more than `usual`."""

    def of_length(length: int) -> _TextStream:
        if length < 0:
            lengths = iter(lambda: _long_length(source, low, usual, high), None)
            return map("".join, map(islice, repeat(items), lengths))
        if length > 1:
            return map("".join, zip(*[items] * length))
        return items if length else repeat("")

    if low == high:
        return of_length(low)
    return _by_octet([*map(cache(of_length), _usual_lengths(low, usual, high))], source)


class _LetterTable(dict[int, str]):
    """A letter for most bytes. The others ask for a `rare` text."""

    def __init__(self, letters: str, rare: _TextStream) -> None:
        super().__init__(enumerate(letters))
        self.rare = rare

    def __missing__(self, octet: int) -> str:
        return next(self.rare)


def _letters(
    ranges: str,
    low: int = 1,
    usual: int = 1,
    high: int | None = 1,
    rare: _Writer | None = None,
    share: int = _RARE_SHARE,
) -> _Writer:
    """A run of one-byte characters.

    The ends of ranges come twice as often. `share` in 256 are left to `rare`.
    """

    def stream(source: _OctetSource) -> _TextStream:
        letters = ("".join(_spell_out(ranges)) * 256)[:256]
        table = _LetterTable(letters[:-share], source.stream(rare)) if rare else None
        each = map((table or [*letters]).__getitem__, source.octets)
        return _runs(each, low, usual, high, source)

    return _StreamWriter(stream)


def _pooled(members: Callable[[], str], ends: str) -> _Writer:
    """One of many characters, listed on first use. Low codes come more often."""
    listed = cache(members)

    def draw(rng: Random) -> str:
        if ends and not rng.getrandbits(3):
            return ends[int(rng.random() * len(ends))]
        pool, place = listed(), rng.random()
        return pool[int(place * (place if len(pool) > 256 else 1) ** 2 * len(pool))]

    return draw


def _among(ranges: str) -> _Writer:
    ends = "".join(map("".join, re.findall("([^-])-(.)", ranges, flags=re.DOTALL)))
    return _pooled(lambda: _spell_out(ranges)[0], ends)


@cache
def _beyond_ascii(pattern: str, ends: str = "") -> _Writer:
    """A printable character that `pattern` matches, other than ASCII's 95."""
    runs = f"(?:{pattern})+"
    return _pooled(
        lambda: "".join(re.findall(runs, _printable_characters()[95:])), ends
    )


def _any_case(word: str) -> _Writer:
    """An ASCII word in lower or upper case, and now and then in both."""

    def stream(source: _OctetSource) -> _TextStream:
        styles = word.lower(), word.upper(), word.capitalize()
        mixed = _in_turn(*[_either_case(letter) for letter in word])
        return source.stream(_one_of(*styles, mixed, weights=(3, 3, 1, 1)))

    return _StreamWriter(stream) if len(word) > 1 else _either_case(word)


@cache
def _either_case(letter: str) -> _Writer:
    return _one_of(letter.lower(), letter.upper())


def _one_of(*options: str | _Writer, weights: Sequence[int] = ()) -> _Writer:
    def stream(source: _OctetSource) -> _TextStream:
        shares = zip(map(source.stream, options), weights or repeat(1))
        table = [option for option, weight in shares for _ in range(weight)]
        count = len(table)
        if count <= _FEW_OPTIONS:
            return _by_octet((table * (256 // count + 1))[:256], source)
        return map(next, iter(lambda: table[int(source.random() * count)], None))

    return _StreamWriter(stream)


def _in_turn(*parts: str | _Writer) -> _Writer:
    rows = parts or ("",)
    return _StreamWriter(lambda source: map("".join, zip(*map(source.stream, rows))))


def _several(part: str | _Writer, low: int, usual: int, high: int | None) -> _Writer:
    return _StreamWriter(
        lambda source: _runs(source.stream(part), low, usual, high, source)
    )


def _rewritten(part: str | _Writer, rewrite: Callable[[str], str]) -> _Writer:
    return _StreamWriter(lambda source: map(rewrite, source.stream(part)))


def _trimmed(part: str | _Writer, separator: str) -> _Writer:
    return _rewritten(part, lambda text: text.removesuffix(separator))


def _regex_group(number: int, part: str | _Writer) -> _Writer:
    return _in_turn(chr(_GROUP_OPENS + number), part, chr(_GROUP_CLOSES + number))


def _same_as_group(number: int) -> str:
    return chr(_GROUP_REPEATS + number)


def _with_groups(part: str | _Writer) -> _Writer:
    """Resolve the marks that stand for groups and references to them."""

    def resolved(marked: str) -> str:
        text = ""
        starts: dict[int, int] = {}
        groups: dict[int, str] = {}
        for character in marked:
            number = ord(character) % 256
            mark = ord(character) - number
            if mark == _GROUP_OPENS:
                starts[number] = len(text)
            elif mark == _GROUP_CLOSES:
                groups[number] = text[starts[number] :]
            else:
                text += groups.get(number, "") if mark == _GROUP_REPEATS else character
        return text

    return _rewritten(part, resolved)
