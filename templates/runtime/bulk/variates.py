"""Variates of counts, by the ratio of uniforms (Stadlober, 1990)."""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Sequence
from itertools import accumulate
from random import Random


def _poisson_odds(k: int, mean: float) -> float:
    """The probability of `k`, over that of the likeliest outcome."""
    log = (k - int(mean)) * math.log(mean) + math.lgamma(int(mean) + 1)
    return math.exp(log - math.lgamma(k + 1)) if k >= 0 else 0


def _hat_width(variance: float) -> float:
    return 1.716 * math.sqrt(variance + 0.5) + 0.9


def _poisson(mean: float, rng: Random) -> int:
    width, mode = _hat_width(mean), int(mean)
    log_mean, at_mode = math.log(mean), math.lgamma(mode + 1)
    while True:
        u = 1 - rng.random()
        k = math.floor(mean + 0.5 + width * (rng.random() - 0.5) / u)
        if k >= 0:
            log = at_mode - math.lgamma(k + 1) + (k - mode) * log_mean
            if u * u < math.exp(log):
                return k


def _binomial(trials: int, p: float, rng: Random) -> int:
    if p > 0.5:
        return trials - _binomial(trials, 1 - p, rng)
    mean, lgamma = trials * p, math.lgamma
    if mean < 12:
        # By inversion.
        k, odds = 0, p / (1 - p)
        chance = math.exp(trials * math.log1p(-p))
        left = rng.random() - chance
        while left >= 0 and k < trials and chance > 1e-20:
            k += 1
            chance = chance * odds * (trials - k + 1) / k
            left -= chance
        return k
    width = _hat_width(mean * (1 - p))
    mode, log_odds = int(mean + p), math.log(p / (1 - p))
    at_mode = lgamma(mode + 1) + lgamma(trials - mode + 1)
    while True:
        u = 1 - rng.random()
        k = math.floor(mean + 0.5 + width * (rng.random() - 0.5) / u)
        if 0 <= k <= trials:
            log = (
                at_mode - lgamma(k + 1) - lgamma(trials - k + 1) + (k - mode) * log_odds
            )
            if u * u < math.exp(log):
                return k


def _hypergeometric(draws: int, marked: int, total: int, rng: Random) -> int:
    """How many are marked among `draws` different items out of `total`."""
    others, lgamma = total - marked - draws, math.lgamma
    low, high = max(0, -others), min(draws, marked)
    if low == high:
        return low

    def log_rarity(k: int) -> float:
        log = lgamma(k + 1) + lgamma(draws - k + 1)
        return log + lgamma(marked - k + 1) + lgamma(others + k + 1)

    mean = draws * marked / total
    width = _hat_width(mean * (1 - marked / total) * (total - draws) / (total - 1))
    at_mode = log_rarity((draws + 1) * (marked + 1) // (total + 2))
    while True:
        u = 1 - rng.random()
        k = math.floor(mean + 0.5 + width * (rng.random() - 0.5) / u)
        if low <= k <= high and u * u < math.exp(at_mode - log_rarity(k)):
            return k


class _Multinomial:
    """How often each outcome occurs in many trials. The `weights` descend."""

    def __init__(self, weights: Sequence[float]) -> None:
        self.tails = list(accumulate(reversed(weights)))
        self.shares = [w / tail for w, tail in zip(weights, self.tails[::-1]) if w]

    def draw(self, trials: int, rng: Random) -> dict[int, int]:
        times: dict[int, int] = {}
        last = len(self.tails) - 1
        for index, share in enumerate(self.shares):
            if trials * share < 3:
                # Few are left for each outcome, so take them one by one.
                total = self.tails[last - index]
                for _ in range(trials):
                    found = last - bisect(self.tails, rng.random() * total)
                    times[found] = times.get(found, 0) + 1
                break
            if taken := trials if share >= 1 else _binomial(trials, share, rng):
                times[index] = taken
                trials -= taken
        return times
