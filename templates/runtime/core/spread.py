"""How seldom a Boltzmann draw has one given size, for the estimates of its cost."""

from __future__ import annotations

import math

from .classes import _Class
from .laws import _Parameter


def _deviation(at: _Parameter, start: _Class, size: int) -> float:
    """The standard deviation of the size, where the solver has tuned `at` to `size`.

    The variance is the second derivative of the start's logarithm in that of x.
    """
    solver, step = at.solver, 0.05 / (size + 1)
    while True:
        near, far = (solver.at(at.log_x - k * step).logs[start] for k in (1, 2))
        bend = at.logs[start] - 2 * near + far
        # Rounding would swamp a smaller difference.
        if not bend < 1e-4 or step > 0.01:
            return math.sqrt(abs(bend)) / step
        step *= 8


def _tries(at: _Parameter, start: _Class, low: int, high: int) -> float:
    """About how many free draws it takes to fall in a window; 0 if that is unknown."""
    if type(at) is not _Parameter:
        return 0
    deviation = _deviation(at, start, high)
    if not deviation < math.inf:
        return 0
    # A law that is wider than its mean has most of its mass at small sizes.
    return 2.5 * deviation * max(1, deviation / (high + 1)) / (high - low + 1)
