"""Sets of strings, as patterns with no anchor, look-around or reference."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from functools import cache
from itertools import product
from math import isqrt, prod
from random import Random
from typing import NamedTuple

from boltzc.readers.regular import difference, intersection
from boltzc.text import regex
from boltzc.text.regex import EMPTY, NOTHING, Chars, PatternError, Regex, charsets
from boltzc.text.regex.charsets import Ranges

ANYTHING = regex.repeat(regex.ANY, 0, None)

_GUARDS = regex.Look | regex.Anchor | regex.Reference | regex.Group
_SPLITTING_STEPS = 5_000
_AMPLE = 10**7
_PLAIN_CHARACTERS = 60
_SHORT_REPEAT = 8


class _Rest(NamedTuple):
    """What may follow a place in the text, if that is its start, and if it is not."""

    at_start: Regex
    later: Regex


def matching(pattern: Regex, around: Regex, *, at_most: bool) -> Regex:
    """The texts that are a match of `pattern`, with a text of `around` on each side.

    Anchors and look-aheads outside loops are taken exactly. For anything else the
    result is `at_most` the true set, or else at least that.
    """
    try:
        rest = _before(pattern, _Rest(around, around), at_most)
        if rest.at_start == rest.later:
            return regex.concat((around, rest.later))
        something = regex.repeat(regex.ANY, 1, None) if around != EMPTY else NOTHING
        return regex.choice((rest.at_start, regex.concat((something, rest.later))))
    except PatternError:
        return NOTHING if at_most else ANYTHING


def _before(pattern: Regex, rest: _Rest, at_most: bool) -> _Rest:
    if not any(isinstance(node, _GUARDS) for node in regex.walk(pattern)):
        return _plainly_before(_greedy(pattern), rest)
    match pattern:
        case regex.Concat(items):
            for item in reversed(items):
                rest = _before(item, rest, at_most)
            return rest
        case regex.Choice(items):
            options = [_before(item, rest, at_most) for item in items]
            return _Rest(*map(regex.choice, zip(*options, strict=True)))
        case regex.Repeat(item, 0, 1):
            return _before(regex.Choice((EMPTY, item)), rest, at_most)
        case regex.Group(item):
            return _before(item, rest, at_most)
        case regex.Anchor("^" | r"\A"):
            return _Rest(rest.at_start, NOTHING)
        case regex.Anchor(r"\Z"):
            return _Rest(*(EMPTY if _has_empty(each) else NOTHING for each in rest))
        case regex.Look(item, behind=False, negative=negative):
            ahead = _before(item, _Rest(ANYTHING, ANYTHING), at_most != negative)
            meet = difference if negative else _both
            return _Rest(*map(meet, rest, ahead))
    raise PatternError("is not regular")


def _plainly_before(pattern: Regex, rest: _Rest) -> _Rest:
    later = regex.concat((pattern, rest.later))
    if rest.at_start == rest.later or not _has_empty(pattern):
        return _Rest(later, later)
    longer = regex.concat((difference(pattern, EMPTY), rest.later))
    return _Rest(regex.choice((rest.at_start, longer)), later)


def _both(first: Regex, second: Regex) -> Regex:
    return second if first == ANYTHING else intersection([first, second])


def _greedy(pattern: Regex) -> Regex:
    match pattern:
        case regex.Repeat(item, low, high):
            return regex.repeat(_greedy(item), low, high)
        case regex.Concat(items):
            return regex.concat(map(_greedy, items))
        case regex.Choice(items):
            return regex.choice(map(_greedy, items))
    return Chars(pattern.ranges) if isinstance(pattern, Chars) else pattern


def _has_empty(pattern: Regex) -> bool:
    return regex.shortest(pattern) == 0


def longest(pattern: Regex) -> float:
    match pattern:
        case regex.Concat(items):
            return sum(map(longest, items))
        case regex.Choice(items):
            return max(map(longest, items))
        case regex.Repeat(item, _, high):
            return float("inf") if high is None else high * longest(item)
    return 1


def with_lengths(pattern: Regex, low: int, high: int | None) -> Regex:
    """Some of the texts of these lengths: all of them if just one repeat varies.

    An automaton would give all, but lose the pattern's shape and so its usual texts.
    """
    least, most = regex.shortest(pattern), longest(pattern)
    if most < low or (high is not None and max(least, low) > high):
        return NOTHING
    if least >= low and (high is None or most <= high):
        return pattern
    if isinstance(pattern, regex.Choice):
        return regex.choice(with_lengths(item, low, high) for item in pattern.items)
    if isinstance(pattern, regex.Repeat):
        return _repeat_with_lengths(pattern, low, high)
    items = list(pattern.parts)
    lacking, spare = max(low - least, 0), None if high is None else high - least
    varying = [i for i, x in enumerate(items) if longest(x) > regex.shortest(x)]
    varying.sort(key=lambda i: longest(items[i]) - regex.shortest(items[i]))
    for place, index in enumerate(varying):
        item, sharers = items[index], len(varying) - place
        own = regex.shortest(item)
        room = longest(item) - own
        # The last has the most room, and takes what the others leave.
        added = int(min(room, lacking // sharers))
        allowed = None if spare is None else int(min(room, spare // sharers))
        items[index] = with_lengths(
            item, own + added, None if allowed is None else own + allowed
        )
        if items[index] == NOTHING:
            return NOTHING
        lacking = max(lacking - (regex.shortest(items[index]) - own), 0)
        if spare is not None:
            spare -= int(longest(items[index])) - own
    return NOTHING if lacking else regex.concat(items)


def _repeat_with_lengths(pattern: regex.Repeat, low: int, high: int | None) -> Regex:
    item = pattern.item
    least, most = regex.shortest(item), longest(item)
    fewest = max(pattern.low, -(-low // int(min(most, max(low, 1)))))
    times = pattern.high
    if high is not None:
        fitting = (
            high // least
            if least == most
            else max(isqrt(high // max(least, 1)), fewest)
        )
        times = fitting if times is None else min(times, fitting)
    if times is not None and times < max(fewest, 1):
        return NOTHING if fewest else EMPTY
    each_high = None if high is None or times is None else high // times
    fitted = with_lengths(item, -(-low // max(fewest, 1)), each_high)
    return regex.repeat(fitted, fewest, times)


def texts_of(pattern: Regex, most: int) -> list[str] | None:
    """All the texts, unless there may be more than `most`."""
    if _ways(pattern, most) > most:
        return None
    return list(dict.fromkeys(_texts(pattern)))


def _ways(pattern: Regex, most: int) -> int:
    match pattern:
        case Chars(ranges):
            ways = charsets.count(ranges)
        case regex.Choice(items):
            ways = sum(_ways(item, most) for item in items)
        case regex.Repeat(item, low, int(high)) if high <= most:
            each = _ways(item, most)
            ways = sum(each ** min(n, most.bit_length()) for n in range(low, high + 1))
        case regex.Concat(items):
            ways = prod(_ways(item, most) for item in items)
        case _:
            ways = most + 1
    return min(ways, most + 1)


def has_ample_texts(pattern: Regex) -> bool:
    """Whether it has so many short and plain texts that fresh ones are always found."""
    return _variety(pattern) >= _AMPLE


def _variety(pattern: Regex) -> int:
    match pattern:
        case Chars(ranges):
            ways = min(charsets.count(ranges), _PLAIN_CHARACTERS)
        case regex.Choice(items):
            ways = sum(map(_variety, items))
        case regex.Repeat(item, low, high):
            usual = max(low, _SHORT_REPEAT)
            times = min(usual, high or usual, _AMPLE.bit_length())
            ways = _variety(item) ** times
        case regex.Concat(items):
            ways = prod(map(_variety, items))
        case _:
            ways = 1
    return min(ways, _AMPLE)


def _texts(pattern: Regex) -> Iterator[str]:
    match pattern:
        case Chars(ranges):
            yield from charsets.members(charsets.without(ranges, charsets.SURROGATES))
        case regex.Choice(items):
            yield from (text for item in items for text in _texts(item))
        case regex.Repeat(item, low, int(high)):
            for times in range(low, high + 1):
                yield from map("".join, product(_texts(item), repeat=times))
        case regex.Concat(items):
            yield from map("".join, product(*map(_texts, items)))


class Part(NamedTuple):
    """The texts that are one of `start`, a row of classes, and then one of `rest`."""

    start: Regex
    rest: Regex


def disjoint_parts(pattern: Regex, wanted: int) -> list[Part]:
    """Up to so many subsets that start differently, by Brzozowski's derivatives."""
    parts = deque([Part(EMPTY, pattern)])
    ended: list[Part] = []
    derivatives = cache(_derivatives)
    for _ in range(_SPLITTING_STEPS):
        if not parts or len(parts) + len(ended) >= wanted:
            break
        start, rest = parts.popleft()
        if _has_empty(rest):
            ended.append(Part(start, EMPTY))
        for letters, after in derivatives(rest):
            hands = _dealt(letters, wanted)
            parts += (Part(regex.concat((start, hand)), after) for hand in hands)
    return [*sorted(parts, key=_starts_oddly), *ended][:wanted]


def _starts_oddly(part: Part) -> bool:
    return not charsets.common(
        regex.first_characters(part.start), charsets.ALPHANUMERIC
    )


def _derivatives(pattern: Regex) -> list[tuple[Ranges, Regex]]:
    """Disjoint sets of first characters, each with what may follow them."""
    groups: list[tuple[Ranges, dict[Regex, None]]] = []
    for letters, rest in _steps(pattern):
        finer = []
        for known, rests in groups:
            finer.append((charsets.common(known, letters), {**rests, rest: None}))
            finer.append((charsets.without(known, letters), rests))
            letters = charsets.without(letters, known)
        groups = [each for each in (*finer, (letters, {rest: None})) if each[0]]
    return [(letters, regex.choice(rests)) for letters, rests in groups]


def _steps(pattern: Regex) -> Iterator[tuple[Ranges, Regex]]:
    match pattern:
        case Chars(ranges):
            yield ranges, EMPTY
        case regex.Choice(items):
            yield from (step for item in items for step in _steps(item))
        case regex.Repeat(item, low, high):
            more = regex.repeat(item, max(low - 1, 0), high and high - 1)
            yield from ((x, regex.concat((rest, more))) for x, rest in _steps(item))
        case regex.Concat(items):
            for index, item in enumerate(items):
                for letters, rest in _steps(item):
                    yield letters, regex.concat((rest, *items[index + 1 :]))
                if not _has_empty(item):
                    break


def _dealt(letters: Ranges, hands: int) -> list[Regex]:
    members = _readable(letters, charsets.ALPHANUMERIC, charsets.PRINTABLE)
    return [
        Chars(charsets.of(members[i::hands])) for i in range(min(hands, len(members)))
    ]


@cache
def _readable(ranges: Ranges, *preferred: Ranges) -> str:
    """The members in the first preferred set that has any, or else a few hundred."""
    ranges = charsets.without(ranges, charsets.SURROGATES)
    chosen = next(filter(None, (charsets.common(ranges, x) for x in preferred)), ranges)
    members = "".join(
        c for _, c in zip(range(256), charsets.members(chosen), strict=False)
    )
    return "".join(sorted(members, key=lambda each: not each.islower()))


def some_text(pattern: Regex, rng: Random, groups: dict[int, str] | None = None) -> str:
    """A short text that matches, but for anchors and look-arounds."""
    groups = {} if groups is None else groups
    match pattern:
        case Chars(ranges):
            return rng.choice(_readable(ranges, charsets.PRINTABLE) or "?")
        case regex.Choice(items):
            return some_text(rng.choice(items), rng, groups)
        case regex.Concat(items):
            return "".join(some_text(item, rng, groups) for item in items)
        case regex.Repeat(item, low, high):
            more = rng.randint(
                0, 8 if isinstance(item, Chars) else 2 if item.depth < 6 else 1
            )
            times = low + more if high is None else min(low + more, high)
            return "".join(some_text(item, rng, groups) for _ in range(times))
        case regex.Group(item, number):
            groups[number] = some_text(item, rng, groups)
            return groups[number]
        case regex.Reference(number):
            return groups.get(number, "")
    return ""
