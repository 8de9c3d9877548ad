"""Which method draws which size."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from .draw import _Method
from .values import SizeError

# The steps that "auto" will spend on one structure, beyond twenty for each atom.
_STEP_BUDGET = 5 * 10**7

# If a size exists, then most likely so do those that differ by multiples of this.
_USUAL_PERIOD = 60


class _Turn(NamedTuple):
    """A method, and the steps after which it gives way to the next."""

    method: _Method
    budget: float


class _LastResort(_Method):
    """A method that finds every size, and keeps its tables for later draws."""

    def first_cost(self, low: int, high: int) -> float:
        """The steps of a first draw. `cost` may share them out among many."""
        raise NotImplementedError

    def is_only_way(self, low: int, high: int) -> bool:
        """Whether the other methods would search for these sizes in vain."""
        return False


class _Policy:
    """Tries methods in the order of their estimated costs.

    Each is uniform within a size, so one may give way to the next without bias.
    `missing` has, for each method that is absent, the message that says why.
    """

    def __init__(
        self, methods: Mapping[str, _Method], missing: Mapping[str, str] | None = None
    ) -> None:
        self.methods = methods
        self.missing = missing or {}
        self.turns = lru_cache(maxsize=256)(self._turns)

    def check(self, name: str) -> None:
        if name in self.missing:
            raise ValueError(self.missing[name])
        if not self.methods:
            raise ValueError("no method is left for this call: add one to --methods")
        if name != "auto" and name not in self.methods:
            known = list(self.methods)
            raise ValueError(f"method must be 'auto' or in {known}, not {name!r}")

    def out_of_reach(self, name: str, size: int) -> SizeError:
        """For a draw by the method `name`, which has spent its budget."""
        advice = "add counting to --methods"
        if isinstance(counting := self.methods.get("counting"), _LastResort):
            steps = max(
                counting.first_cost(size, size), counting.checked_cost(size, size)
            )
            advice = f"insist with method 'counting', for {_duration(steps)}"
        return _too_long(name, size, size, advice)

    def refusal(self, low: int, high: int, costs: Mapping[str, float]) -> SizeError:
        """It advises only what the estimates allow."""
        advice = []
        slack = high // (10 * _USUAL_PERIOD) * _USUAL_PERIOD
        if low == high and self.is_within_reach(low - slack, high + slack):
            advice.append("give a tolerance of 0.1")
        elif size := self.round_size_within_reach(low, high):
            advice.append(f"ask for a size up to {size}")
        name = min(costs, key=costs.__getitem__)
        advice.append(f"insist with method {name!r}, for {_duration(costs[name])}")
        return _too_long("auto", low, high, ", or ".join(advice))

    def is_within_reach(self, low: int, high: int) -> bool:
        """With some room, as the window that is then asked for may differ a little."""
        return min(self.costs(low, high).values()) <= 0.7 * _step_budget(high)

    def round_size_within_reach(self, low: int, high: int) -> int:
        """The largest whose window will do, if it is as wide by ratio; or else 0."""
        for zeros in reversed(range(len(str(high)))):
            for size in (int(digit + "0" * zeros) for digit in "521"):
                top = size * high // low
                top += (high - top) % _USUAL_PERIOD
                if size < low and self.is_within_reach(top * low // high, top):
                    return size
        return 0

    def estimate(self, name: str, low: int, high: int) -> float:
        """About how many steps a first draw takes."""
        method = self.turns(name, low, high)[0].method
        steps = method.checked_cost(low, high)
        if isinstance(method, _LastResort):
            return max(steps, method.first_cost(low, high))
        return steps

    def spreads_sizes(self, method: _Method) -> bool:
        """Whether `method` is sure to give each size of a window the same chance."""
        return method is self.methods.get("counting")

    def _turns(self, name: str, low: int, high: int) -> list[_Turn]:
        if name == "auto":
            return self.cheapest_first(low, high)
        return self.insisting(name, low, high)

    def insisting(self, name: str, low: int, high: int) -> list[_Turn]:
        chosen, counting = self.methods[name], self.methods.get("counting")
        if chosen is counting:
            return [_Turn(chosen, math.inf)]
        if isinstance(counting, _LastResort) and counting.is_only_way(low, high):
            return [_Turn(counting, math.inf)]
        budget = 10**6 + 100 * chosen.checked_cost(low, high)
        # Some sizes exist only where a method hardly looks. Counting finds them all.
        if counting and (tables := counting.cost(low, high)) <= _step_budget(high):
            return [_Turn(chosen, budget + tables), _Turn(counting, math.inf)]
        is_endless = name == "rejection" and counting is not None
        return [_Turn(chosen, math.inf if is_endless else 10**7 + budget)]

    def costs(self, low: int, high: int) -> dict[str, float]:
        """The steps of each method that is worth trying. The least is checked."""
        methods = self.methods
        for name, each in methods.items():
            if isinstance(each, _LastResort) and each.is_only_way(low, high):
                return {name: each.checked_cost(low, high)}
        costs = {name: each.cost(low, high) for name, each in methods.items()}
        checked = set()
        while (name := min(costs, key=costs.__getitem__)) not in checked:
            checked.add(name)
            if costs[name] <= _step_budget(high):
                costs[name] = methods[name].checked_cost(low, high)
        return costs

    def cheapest_first(self, low: int, high: int) -> list[_Turn]:
        costs = self.costs(low, high)
        names = sorted(costs, key=costs.__getitem__)
        limit = _step_budget(high)
        if costs[names[0]] > limit:
            raise self.refusal(low, high, costs)
        turns = []
        for name, following in zip(names, [*names[1:], ""]):
            next_cost = costs.get(following, math.inf)
            budget = min(2 * next_cost, 3 * limit)
            after = self.methods.get(following)
            if isinstance(after, _LastResort) and next_cost <= limit:
                # Tables are kept, but a failed search recurs for each sample, so
                # switch to counting early. Not so early, though, that mere bad luck
                # makes one sample pay a thousand times the others' cost for them.
                patience = min(after.first_cost(low, high) / 30, 500 * high, 2 * 10**5)
                budget = min(budget, 30 * costs[name] + next_cost / 5) + patience
            if costs[name] <= limit:
                turns.append(_Turn(self.methods[name], budget))
        return turns


class _BulkFirst(_Policy):
    """For trees whose bulk method is the best at every size, and never gives up."""

    def spreads_sizes(self, method: _Method) -> bool:
        return True

    def _turns(self, name: str, low: int, high: int) -> list[_Turn]:
        return [_Turn(self.methods["bulk" if name == "auto" else name], math.inf)]


def _step_budget(size: int) -> int:
    return _STEP_BUDGET + 20 * size


def _too_long(name: str, low: int, high: int, advice: str) -> SizeError:
    size = low if low == high else f"{low}..{high}"
    return SizeError(f"size {size} would take method {name!r} too long: {advice}")


def _duration(steps: float) -> str:
    """In words, to the one digit that an estimate deserves."""
    seconds = max(steps / 10**6, 0.001)
    for unit, length in ("years", 3e7), ("days", 86_400), ("hours", 3600), ("min", 60):
        if seconds >= 2 * length:
            return f"about {float(f'{seconds / length:.0e}'):,.0f} {unit}"
    return f"about {float(f'{seconds:.0e}'):g} s"
