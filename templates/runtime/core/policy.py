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


class _Turn(NamedTuple):
    """A method, and the steps after which it gives way to the next."""

    method: _Method
    budget: float


class _Exclusive(_Method):
    """A method that knows of sizes which the others would search for in vain."""

    def is_only_way(self, low: int, high: int) -> bool:
        raise NotImplementedError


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

    def out_of_reach(self, name: str, size: int, other: str = "counting") -> SizeError:
        advice = f"insist with method {other!r}"
        if other not in self.methods:
            advice = f"add {other} to --methods"
        return SizeError(
            f"size {size} would take method {name!r} too long: give a tolerance, or "
            + advice
        )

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
        budget = 10**6 + 100 * chosen.cost(low, high)
        # Some sizes exist only where a method hardly looks. Counting finds them all.
        if counting and (tables := counting.cost(low, high)) <= _step_budget(high):
            return [_Turn(chosen, budget + tables), _Turn(counting, math.inf)]
        is_endless = name == "rejection" and counting is not None
        return [_Turn(chosen, math.inf if is_endless else 10**7 + budget)]

    def costs(self, low: int, high: int) -> dict[str, float]:
        """The steps of each method that is worth trying. The least is checked."""
        methods = self.methods
        for name, each in methods.items():
            if isinstance(each, _Exclusive) and each.is_only_way(low, high):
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
            raise self.out_of_reach("auto", high, names[0])
        turns = []
        for name, following in zip(names, [*names[1:], ""]):
            next_cost = costs.get(following, math.inf)
            budget = min(2 * next_cost, 3 * limit)
            if following == "counting" and next_cost <= limit:
                # Tables are kept, but a failed search recurs for each sample, so
                # switch to counting early.
                budget = min(budget, 30 * costs[name] + next_cost / 5)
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
