"""Weights that meet `@frequency` and `@balance`."""

from __future__ import annotations

from boltzc.errors import Fault, SpecError
from boltzc.system import System


def tune(system: System) -> System:
    """The system with each alternative's `tuning` filled in."""
    if not (system.settings.frequencies or system.settings.balance):
        return system
    raise SpecError(Fault("@frequency and @balance are not available yet"))


def describe(system: System) -> list[str]:
    """Lines on a tuned system's weights and expected frequencies."""
    return []
