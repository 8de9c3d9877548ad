"""Poisson and binomial variates, by the ratio of uniforms (Stadlober, 1990)."""

from __future__ import annotations

import math
from bisect import bisect
from itertools import accumulate
from random import Random


def _poisson_odds(k: int, mean: float) -> float:
    """The probability of `k`, over that of the likeliest outcome."""
    log = (k - int(mean)) * math.log(mean) + math.lgamma(int(mean) + 1)
    return math.exp(log - math.lgamma(k + 1)) if k >= 0 else 0


def _poisson(mean: float, rng: Random) -> int:
    width = 1.716 * math.sqrt(mean + 0.5) + 0.9
    while True:
        u = 1 - rng.random()
        k = math.floor(mean + 0.5 + width * (rng.random() - 0.5) / u)
        if u * u < _poisson_odds(k, mean):
            return k


def _poissons(means: list[float], skipped: tuple[int, int], rng: Random) -> list[int]:
    """A variate for each of many descending means. Zeros at the end are left out."""
    head = max(skipped) + 1
    while head < len(means) and means[head] > 4:
        head += 1
    counts = [i not in skipped and _poisson(means[i], rng) for i in range(head)]
    # The rare ones are the points of one Poisson process.
    ends, point = [0.0, *accumulate(means[head:])], 0.0
    while (point := point - math.log(1 - rng.random())) < ends[-1]:
        counts += [0] * (head + bisect(ends, point) - len(counts))
        counts[-1] += 1
    return counts


def _binomial(trials: int, p: float, rng: Random) -> int:
    if p > 0.5:
        return trials - _binomial(trials, 1 - p, rng)
    mean, lgamma = trials * p, math.lgamma
    if mean < 12:
        k, odds = 0, p / (1 - p)
        left = rng.random() - (chance := math.exp(trials * math.log1p(-p)))
        while left >= 0 and k < trials and chance > 1e-20:
            k += 1
            left -= (chance := chance * odds * (trials - k + 1) / k)
        return k
    width = 1.716 * math.sqrt(mean * (1 - p) + 0.5) + 0.9
    mode, log_odds = int(mean + p), math.log(p / (1 - p))
    top = lgamma(mode + 1) + lgamma(trials - mode + 1)
    while True:
        u = 1 - rng.random()
        k = math.floor(mean + 0.5 + width * (rng.random() - 0.5) / u)
        if 0 <= k <= trials:
            log = top - lgamma(k + 1) - lgamma(trials - k + 1) + (k - mode) * log_odds
            if u * u < math.exp(log):
                return k
