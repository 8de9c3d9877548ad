"""The functions that draw and count."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from random import Random
from typing import Any, Union

from .draw import (
    _GAVE_UP,
    _LOCK,
    Builders,
    SizeError,
    Tokens,
    _collector_paused,
    _Draw,
    _Method,
)
from .rejection import _replay
from .sizes import _SIZE_LIMIT, Size, _sizes_between, _window
from .specification import (
    _CERTIFIED,
    _COUNTS,
    _METHODS,
    _PARAMETERS,
    _REJECTION,
    _START,
    _TOKENS,
)
from .views import fold

Seed = Union[int, str, Random, None]

# The steps that "auto" will spend on one structure, beyond a hundred for each atom.
_PATIENCE = 2 * 10**8


def sample(size: Size = None, **options: Any) -> Any:
    """One structure: item 0 of `samples`, which describes the options."""
    return next(samples(size, **options))


def samples(
    size: Size = None,
    *,
    count: int | None = None,
    start: int = 0,
    tolerance: float = 0,
    seed: Seed = None,
    build: Builders | None = None,
    tokens: Tokens | None = None,
    method: str = "auto",
    certified: bool = False,  # only: certified
) -> Iterator[Any]:
    """`count` random structures, or no end of them; uniform within each size.

    `size` is exact, or `(low, high)`, and `tolerance` widens it by that share. With
    an int or str `seed`, item i depends only on the arguments and i, counted from
    `start`. `build` is as in `fold`. `tokens` maps names to writers of their text.
    `method` is "auto", "counting", "rejection" or "bulk".
    `certified` makes every choice with its exact probability.  # only: certified
    """
    low, high = _window(size, tolerance)
    plan = _plan(method, low, high)  # only: not certified
    plan = _plan(method, low, high, certified)  # only: certified

    def item(index: int) -> Any:
        draw = _begin(seed, index, build, tokens)
        with _collector_paused():
            for chosen, draw.budget in plan:
                if (value := chosen.draw(low, high, draw)) is not _GAVE_UP:
                    return _finish(value, draw)
        raise SizeError(
            f"size {high} is out of reach of method {method!r}: give a tolerance, "
            "or insist with method 'counting' or 'rejection'"
        )

    return map(
        item, itertools.count(start) if count is None else range(start, start + count)
    )


def boltzmann(
    x: float | None = None,
    *,
    max_size: int = 10**7,
    seed: Seed = None,
    build: Builders | None = None,
    tokens: Tokens | None = None,
) -> Any:
    """One structure of any size n, with probability proportional to `x**n`."""
    at = _PARAMETERS.get(next(iter(_PARAMETERS)) if x is None else float(x))
    if at is None:
        raise ValueError(f"x must be in {list(_PARAMETERS)}; compile with --at {x}")
    draw, limit = _begin(seed, 0, build, tokens), min(max_size, _SIZE_LIMIT)
    with _collector_paused():
        script, size = _REJECTION.attempt(at, _START, limit, draw)
        if size > limit:
            raise SizeError(f"the structure grew past size {limit}")
        draw.deal_labels(size)  # only: labelled
        return _finish(_replay(script, draw), draw)


def count(n: int) -> int | Fraction:
    """How many structures have size `n`, or their total written weight."""
    if n > _SIZE_LIMIT:
        raise SizeError(f"sizes are limited to {_SIZE_LIMIT:,}")
    with _LOCK:
        return _COUNTS.of(_START)[n] if _sizes_between(n, n) else 0


@lru_cache(maxsize=256)
def _plan(
    method: str,
    low: int,
    high: int,
    certified: bool = False,  # only: certified
) -> list[tuple[_Method, float]]:
    """The methods to try in turn, each with its budget."""
    known = _METHODS  # only: not certified
    known = _CERTIFIED if certified else _METHODS  # only: certified
    if method in known:
        return [(known[method], math.inf)]
    if method != "auto":
        raise ValueError(f"method must be 'auto' or in {list(known)}: {method!r}")
    patience = _PATIENCE + 100 * high
    methods = sorted(known.values(), key=lambda each: each.cost(low, high))
    costs = [each.cost(low, high) for each in methods] + [math.inf]
    # Each is uniform within a size, so one may give way to the next without bias.
    return [
        (each, min(max(30 * cost, later), 5 * patience))
        for each, cost, later in zip(methods, costs, costs[1:])
        if cost <= patience
    ]


def _begin(seed: Seed, i: int, build: Builders | None, tokens: Tokens | None) -> _Draw:
    if not isinstance(seed, (int, str, Random, type(None))):
        raise TypeError("the seed must be an int, a str or a random.Random")
    if isinstance(seed, (int, str)):
        seed = Random(f"{i} {seed!a}")
    if unknown := sorted(set(tokens or ()) - set(_TOKENS)):
        raise ValueError(f"there is no token {unknown[0]!r}")
    draw = _Draw(seed or Random(), build)
    draw.deal_tokens({**_TOKENS, **(tokens or {})})  # only: tokens
    return draw


def _finish(value: Any, draw: _Draw) -> Any:
    _, value = value  # only: keyed
    return fold(value, draw.build) if draw.build else value
