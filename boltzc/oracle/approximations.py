"""Piecewise polynomials in floats for the differential rules, for a sampler to bake."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from boltzc.oracle.arithmetic import Arithmetic, Divergence, Number
from boltzc.oracle.series import interpolate

DEGREE = 16
_TOLERANCE = 1e-16
_MOST_PIECES = 5000


@dataclass(frozen=True)
class Approximation:
    """One rule's value at t: `constant + t**valuation * P(u)`.

    P is `coefficients[k]`, lowest power first, where edges[k] <= t <= edges[k + 1] and
    u = (t - edges[k]) / (edges[k + 1] - edges[k]). `constant` is the total of size 0,
    so the other term, the integral, keeps its relative accuracy near 0.
    """

    constant: float
    valuation: int
    coefficients: tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Pieces:
    """`rules` is by class. `error` is the largest relative error measured in any P."""

    edges: tuple[float, ...]
    rules: Mapping[int, Approximation]
    error: float


def approximate(
    num: Arithmetic,
    integrals: Callable[[Number], Mapping[int, Number]],
    constants: Mapping[int, Number],
    valuations: Mapping[int, int],
    upto: float,
) -> Pieces:
    """Interpolate at Chebyshev's points, on pieces as wide as the tolerance allows."""
    count = DEGREE + 1
    nodes = [
        num.number(math.sin(math.pi * (j + 0.5) / count / 2) ** 2) for j in range(count)
    ]
    # The error of such an interpolant peaks at the ends and between the nodes.
    probes = [1.0, 1e-9, *(math.sin(math.pi * j / count / 2) ** 2 for j in (13, 8, 4))]

    def reduced(t: Number) -> dict[int, Number]:
        return {i: value / t ** valuations[i] for i, value in integrals(t).items()}

    edges, width, error = [0.0], upto, 0.0
    pieces: dict[int, list[tuple[float, ...]]] = {i: [] for i in valuations}
    while edges[-1] < upto:
        left, right = edges[-1], min(edges[-1] + width, upto)
        if len(edges) > _MOST_PIECES or right == left:
            raise Divergence("the rules change too fast to approximate")
        span = num.number(right) - left
        samples = [reduced(left + u * span) for u in nodes]
        fits = {i: interpolate(nodes, [each[i] for each in samples]) for i in pieces}
        truths = [(u, reduced(left + u * span)) for u in probes]
        miss = _largest_error(fits, truths)
        if miss <= _TOLERANCE:
            rounded = {i: _in_floats(fit) for i, fit in fits.items()}
            error = max(error, _largest_error(rounded, truths))
            edges.append(right)
            for i, fit in rounded.items():
                pieces[i].append(fit)
        # The error goes with a power of the width. Near a singularity widths shrink.
        factor = (_TOLERANCE / max(miss, 1e-30)) ** (1 / count)
        trend = (
            min(1, (upto - right) / (upto - left) * 0.5 + 0.5)
            if miss <= _TOLERANCE
            else 1
        )
        width = (right - left) * float(f"{max(0.85 * factor * trend, 0.1):.2g}")
    rules = {
        i: Approximation(float(constants[i]), valuations[i], tuple(pieces[i]))
        for i in pieces
    }
    return Pieces(tuple(edges), rules, error)


def _in_floats(coefficients: Sequence[Number]) -> tuple[float, ...]:
    if not 1e-300 < coefficients[0] <= sum(map(abs, coefficients)) < 1e300:
        raise Divergence("the values are beyond the range of floats")
    # What is left of a coefficient that should be 0 is noise.
    floor = coefficients[0] * 1e-19
    return tuple(float(c) if abs(c) > floor else 0.0 for c in coefficients)


def _largest_error(
    fits: Mapping[int, Sequence[Number]],
    truths: Sequence[tuple[float, Mapping[int, Number]]],
) -> float:
    worst = 0.0
    for u, truth in truths:
        for i, fit in fits.items():
            value = 0.0
            for coefficient in reversed(fit):
                value = value * u + coefficient
            worst = max(worst, min(float(abs(value / truth[i] - 1)), 1e10))
    return worst
