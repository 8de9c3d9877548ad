"""Which method serves which size, as the generated module itself would decide."""

from __future__ import annotations

import math
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

from boltzc.api import Compiled

if TYPE_CHECKING:
    from templates.runtime.core.sampler import _Sampler

_SIZES = tuple(10**power for power in range(1, 8))
# Steps that take less time than loading a module does.
_NOTICEABLE = 50_000


class _Forecast(NamedTuple):
    size: int
    method: str
    steps: float


def describe(compiled: Compiled) -> list[str]:
    lines = [f"{offer.name}: {offer.summary}" for offer in compiled.plan.offers]
    sampler = (module := compiled.module())._SAMPLER
    for title, tolerance in (("Exact sizes", 0), ("Sizes ±10%", 0.1)):
        forecasts = [_forecast(sampler, n, tolerance) for n in _sizes(sampler)]
        runs = [
            f"{name} at {_span([each.size for each in run])}"
            for name, run in groupby(forecasts, key=lambda each: each.method)
        ]
        lines.append(f"{title}: {'; '.join(runs)}.")
        if times := [
            f"{module._duration(each.steps)} at {each.size:,}"
            for each in forecasts
            if _NOTICEABLE <= each.steps < math.inf
        ]:
            lines.append(f"{title}, time for a first draw: {'; '.join(times)}.")
    return lines


def _sizes(sampler: _Sampler) -> list[int]:
    """For each power of ten, the nearest size that exists from there on."""
    found = {
        min(run[0] for run in runs)
        for size in _SIZES
        if (runs := sampler.sizes.between(size, 10 * size - 1))
    }
    return sorted(found) or [max(run[-1] for run in sampler.sizes.runs)]


def _forecast(sampler: _Sampler, size: int, tolerance: float) -> _Forecast:
    policy = sampler.policy
    try:
        window = sampler.sizes.window(size, tolerance)
        if sampler.small_for(window, "auto", False):
            return _Forecast(size, "counting", 0)
        first, *_ = policy.turns("auto", *window)
    except ValueError:
        return _Forecast(size, "too slow, so refused,", math.inf)
    name = next(name for name, each in policy.methods.items() if each is first.method)
    return _Forecast(size, name, policy.estimate("auto", *window))


def _span(sizes: list[int]) -> str:
    return f"{sizes[0]:,}" + (f" to {sizes[-1]:,}" if len(sizes) > 1 else "")
