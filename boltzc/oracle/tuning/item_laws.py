"""The number of items in a sequence, a labelled set or a labelled cycle."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

from boltzc.oracle.tuning.arithmetic import WIDE, Real, Unsolved

_MOST_TERMS = 200_000


@dataclass(frozen=True)
class ItemLaw:
    """The sum of aᵏ, aᵏ/k! or aᵏ/k, for k from `low` to `high`."""

    kind: Literal["Seq", "Set", "Cyc"]
    low: int
    high: int | None

    def moments(self, log_a: Real, numbers: Any) -> tuple[Real, Real, Real]:
        """The sum's logarithm and the mean and variance of k, in an mpmath context."""
        low, a = self.low, numbers.exp(log_a)
        if self.high is not None:
            return self._summed(log_a, numbers)
        if self.kind == "Set":
            head_is_negligible = low == 0 or a > 2 * low + 500
            return (a, a, a) if head_is_negligible else self._summed(log_a, numbers)
        if a >= 1:
            raise Unsolved
        odds = a / (1 - a)
        if self.kind == "Seq":
            return low * log_a - numbers.log(1 - a), low + odds, odds / (1 - a)
        if a < 0.5 or a**low < 1e-3:
            return self._summed(log_a, numbers)
        total = -numbers.log(1 - a) - sum(a**k / k for k in range(1, low))
        mean = a**low / (1 - a) / total
        return numbers.log(total), mean, mean * (low + odds - mean)

    def argument_for(self, mean: Real) -> Real:
        """The logarithm of the a at which k has this mean."""
        below, above, log_a = WIDE.ninf, WIDE.inf, WIDE.mpf(-1)
        for _ in range(300):
            try:
                _, found, variance = self.moments(log_a, WIDE)
                step = max(-4, min(4, (mean - found) / variance))
            except Unsolved:
                step = -4
            if abs(step) < 1e-22:
                break
            below, above = (log_a, above) if step > 0 else (below, log_a)
            log_a += step
            if not below < log_a < above:
                log_a = (below + above) / 2
        return log_a

    def _summed(self, log_a: Real, numbers: Any) -> tuple[Real, Real, Real]:
        """Add terms outwards from the largest, until they no longer matter."""
        a = numbers.exp(log_a)
        peak = int(a) if self.kind == "Set" else (self.high or 0) * (a > 1)
        peak = max(self.low, peak if self.high is None else min(peak, self.high))
        total, first, second = numbers.mpf(1), 0, 0
        for step, end in ((1, self.high), (-1, self.low)):
            k, term = peak, numbers.mpf(1)
            while k != end and term > numbers.eps / 1000:
                if step > 0:
                    term *= self._ratio(a, k + 1)
                else:
                    term /= self._ratio(a, k)
                k += step
                if abs(k - peak) > _MOST_TERMS:
                    raise Unsolved
                total += term
                first += term * (k - peak)
                second += term * (k - peak) ** 2
        log_sum = peak * log_a + numbers.log(total)
        if self.kind == "Set":
            log_sum -= numbers.loggamma(peak + 1)
        elif self.kind == "Cyc":
            log_sum -= numbers.log(peak)
        return log_sum, peak + first / total, second / total - (first / total) ** 2

    def _ratio(self, a: Real, k: int) -> Real:
        """Term k over term k − 1."""
        if self.kind == "Seq":
            return a
        return a / k if self.kind == "Set" else a * (k - 1) / k
