"""Weights that meet `@frequency` and `@balance`."""

from __future__ import annotations

from boltzc.errors import Fault, SpecError
from boltzc.system import Rule, System

_BALANCED_SIZE = 100
_MOST_WEIGHTS_SHOWN = 40


def tune(system: System) -> System:
    """The system with each alternative's `tuning` filled in."""
    if system.settings.balance:
        from boltzc.oracle.tuning.balance import balance

        try:
            system = balance(system, _balanced_size(system))
        except ArithmeticError:
            message = "@balance found no weights for this specification"
            fault = Fault(message, system.classes[0].span, "Steer it with @weight.")
            raise SpecError(fault) from None
    if system.settings.frequencies:
        from boltzc.oracle.tuning.weights import meet_frequencies

        system = meet_frequencies(system)
    return system


def describe(system: System) -> list[str]:
    """Lines on a tuned system's weights and expected frequencies."""
    lines = []
    if system.settings.balance:
        weights = [
            f"{each.tag or cls.name}: balanced weight {float(each.tuning):.10g}"
            for cls in system.classes
            if isinstance(cls, Rule)
            for each in cls.alternatives
        ]
        size = _balanced_size(system)
        lines.append(f"{len(weights)} weights are balanced for sizes around {size}.")
        if len(weights) <= _MOST_WEIGHTS_SHOWN:
            lines += weights
    for each in system.tuned:
        where = f"mean size {float(each.size):.10g}" if each.size else "large sizes"
        lines.append(
            f"{each.name}: weight {float(each.weight):.10g}, "
            f"expected frequency {each.frequency:.6g} at {where}"
        )
    return lines


def _balanced_size(system: System) -> int:
    if system.settings.size:
        return max(1, sum(system.settings.size) // 2)
    return max(_BALANCED_SIZE, 2 * system.least[0])
