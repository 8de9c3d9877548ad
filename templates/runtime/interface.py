"""The functions that draw and count."""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from random import Random
from typing import Any

from .draw import (
    _GAVE_UP,
    _LOCK,
    _SIZE_LIMIT,
    Builders,
    SizeError,
    Tokens,
    _CollectorPause,
    _Draw,
    _Method,
)
from .ordered_labels import _with_ordered_labels
from .rejection import _replay
from .sizes import _pick_size, _sizes_between, _window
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

# The steps that "auto" will spend on one structure, beyond twenty for each atom.
_PATIENCE = 5 * 10**7


def sample(size: int | tuple[int, int] | None = None, **options: Any) -> Any:
    """One structure: item 0 of `samples`, which describes the options."""
    return next(samples(size, **options))


def samples(
    size: int | tuple[int, int] | None = None,
    *,
    count: int | None = None,
    start: int = 0,
    tolerance: float = 0,
    seed: int | str | Random | None = None,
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
    known = _METHODS  # only: not simple
    known = _CERTIFIED if certified else known  # only: certified
    if min(start, count or 0) < 0:
        raise ValueError("start and count cannot be negative")
    if method not in ("auto", *_METHODS):
        raise ValueError(f"method must be 'auto' or in {[*_METHODS]}, not {method!r}")
    chosen = _METHODS.get(method, _METHODS["bulk"])  # only: simple
    plan = _plan(method, low, high, *known.items())  # only: not simple
    wide = method == "auto" and high > 1.5 * low  # only: not simple

    def item(index: int) -> Any:
        draw = _begin(seed, index, build, tokens)
        with _CollectorPause():
            return _finish(chosen.draw(low, high, draw), draw)  # only: simple
            least, most = low, high  # only: not simple
            if wide and plan[0][0] is not known["counting"]:  # only: not simple
                # Left to themselves, the methods would favour the easy sizes.
                n = _pick_size(low, high, draw.rng)
                least, most = max(low, n - n // 10), min(high, n + n // 10)
            if least == 0:  # only: pointed
                # The other methods mark an atom, so they need one.
                if _pick_size(least, most, draw.rng) == 0:
                    return _finish(known["counting"].draw(0, 0, draw), draw)
                least = 1
            for each, draw.budget in plan:  # only: not simple
                if (value := each.draw(least, most, draw)) is not _GAVE_UP:
                    return _finish(value, draw)
        raise _out_of_reach(method, high, "counting")  # only: not simple

    return (item(start + i) for i in range(sys.maxsize if count is None else count))


def boltzmann(
    x: float | None = None,
    *,
    max_size: int = 10**7,
    seed: int | str | Random | None = None,
    build: Builders | None = None,
    tokens: Tokens | None = None,
) -> Any:
    """One structure of any size n, with probability proportional to `x**n`."""
    at = _PARAMETERS.get(next(iter(_PARAMETERS)) if x is None else float(x))
    if at is None:
        raise ValueError(f"x must be in {list(_PARAMETERS)}; compile with --at {x}")
    draw, limit = _begin(seed, 0, build, tokens), min(max_size, _SIZE_LIMIT)
    with _CollectorPause():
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
    method: str, low: int, high: int, *known: tuple[str, _Method]
) -> list[tuple[_Method, float]]:
    """The methods to try in turn, each with its budget."""
    named, patience = dict(known), _PATIENCE + 20 * high
    if method not in ("auto", *named):  # only: certified
        raise ValueError(f"method {method!r} cannot be certified")
    if method != "auto":
        # Some sizes exist only where a method hardly looks. Counting finds them all.
        chosen, counting = named[method], named["counting"]
        budget, tables = 10**6 + 100 * chosen.cost(low, high), counting.cost(low, high)
        if chosen is not counting and tables <= patience:
            return [(chosen, budget + tables), (counting, math.inf)]
        return [(chosen, 10**7 + budget if method == "bulk" else math.inf)]
    methods = sorted(named.values(), key=lambda each: each.cost(low, high))
    costs = [each.cost(low, high) for each in methods] + [math.inf]
    if costs[0] > patience:
        cheapest = next(name for name in named if named[name] is methods[0])
        raise _out_of_reach(method, high, cheapest)
    # Each is uniform within a size, so one may give way to the next without bias.
    budgets = [min(2 * later, 3 * patience) for later in costs[1:]]
    if (i := methods.index(named["counting"])) and costs[i] <= patience:
        # Tables are paid for once, but a search in vain by every draw.
        budgets[i - 1] = min(budgets[i - 1], 30 * costs[i - 1] + costs[i] / 5)
    return [(m, b) for m, b, cost in zip(methods, budgets, costs) if cost <= patience]


def _out_of_reach(method: str, size: int, other: str) -> SizeError:
    return SizeError(
        f"size {size} would take method {method!r} too long: give a tolerance, "
        f"or insist with method {other!r}"
    )


def _begin(seed: Any, i: int, build: Builders | None, tokens: Tokens | None) -> _Draw:
    if isinstance(seed, (int, str)):
        seed = Random(f"{i} {seed!a}")
    elif not (seed is None or isinstance(seed, Random)):
        raise TypeError("the seed must be an int, a str or a random.Random")
    if unknown := sorted(set(tokens or ()) - set(_TOKENS)):  # only: tokens
        raise ValueError(f"there is no token {unknown[0]!r}")
    draw = _Draw(seed or Random(os.urandom(32)), build)
    draw.deal_tokens({**_TOKENS, **(tokens or {})})  # only: tokens
    return draw


def _finish(value: Any, draw: _Draw) -> Any:
    _, value = value  # only: keyed
    value = _with_ordered_labels(value, draw)  # only: ordered
    return fold(value, draw.build) if draw.build else value
