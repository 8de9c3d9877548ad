"""Trying drawn texts on the pattern that they were drawn for."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from random import Random

from boltzc.text.recipes import Recipe, reads_back, to_function
from boltzc.text.regex import PatternError

_TRIALS = 2000
_TRIAL_CHARACTERS = 1_000_000
_ENOUGH = 60


def to_the_end(pattern: str) -> str:
    # Flags must stay at the very start, and a verbose pattern may end in a comment.
    flags = ""
    while pattern.startswith("(?") and pattern[2:].partition(")")[0].isalpha():
        head, _, pattern = pattern.partition(")")
        flags += head + ")"
    return f"{flags}(?:{pattern}{chr(10) * ('x' in flags)})\\Z"


def _trials(draw: Recipe) -> Iterator[str]:
    function, rng, spent = to_function(draw), Random(0), 0
    for _ in range(1 if isinstance(draw, str) else _TRIALS):
        yield (text := function(rng))
        if (spent := spent + len(text)) > _TRIAL_CHARACTERS:
            return


def matching(draw: Recipe, check: str, nonempty: bool = False) -> list[str]:
    texts = filter(None, _trials(draw)) if nonempty else _trials(draw)
    found = list(islice(filter(reads_back(check), texts), _ENOUGH))
    if not found:
        raise PatternError("matched none of the texts that were tried for it")
    return found
