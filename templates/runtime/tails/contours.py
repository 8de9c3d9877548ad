"""The weights of large sizes, as Cauchy's integrals around the singularities."""

from __future__ import annotations

import cmath
import math
from bisect import bisect
from itertools import repeat
from operator import mul, sub
from typing import NamedTuple

from .continuation import _Complexes, _Continuation, _dot, _Waypoint
from .equations import _Equation, _HeadOnly

# A contour ends where exp(-n * s) has fallen to the exponential of minus this.
_FADED = 38
_MOST_SLACK = 1e8
# The guard lets a weight of size n be off by this share of the weights near it, ...
_TAIL_ERROR = 1e-11
_TAIL_ERROR_PER_ATOM = 1e-14
# ... or by this share of the sum of its integral's terms, without their signs, ...
_NOISE = 2e-14
# ... and this share of how much its values vary along the contour.
_JITTER = 1e-15


class _Singularities(NamedTuple):
    """The singularities lie at x times the roots of unity of order `period`.

    There no series grows faster than a pole of the given `order`.
    """

    period: int
    order: float


class _Contour:
    """The weights of the sizes from `low` to `high`, by the trapezoidal rule.

    The weight of n is the integral of A(x * exp(s)) * exp(-n * s) / (2 pi i) along a
    hyperbola around the positive reals (Weideman and Trefethen, 2007), and the same
    at each root of unity. The lower halves mirror the upper ones, and are left out.
    """

    def __init__(self, low: int, high: int, shape: _Singularities) -> None:
        self.low = low
        self.period = shape.period
        scale, step = (3 + 2 * shape.order) / high, 1 / (8 + shape.order)
        slant = math.sqrt(0.5)
        reach = math.acosh(((_FADED + 3 * shape.order) / low / scale + 1) / slant)
        self.nodes: _Complexes = []
        self.widths: _Complexes = []
        # From the far end to the vertex: errors fade on the way to a singularity.
        for k in range(math.ceil(reach / step), -1, -1):
            cosh, sinh = slant * math.cosh(k * step), slant * math.sinh(k * step)
            self.nodes.append(scale * complex(cosh - 1, sinh))
            share = 1 if k else 0.5
            self.widths.append(scale * complex(sinh, cosh) * share * step / math.pi)
        self.paths: list[list[_Waypoint]] = []
        self.terms: dict[_Equation, _Complexes] = {}
        self.masses: dict[_Equation, float] = {}
        self.noise: dict[_Equation, float] = {}

    def follow(self, continuation: _Continuation, outer: _Contour | None) -> None:
        """Find the values on it, coming from the `outer` one or from the tables."""
        far = self.nodes[0]
        for turn in range(self.period):
            if outer:
                path = [
                    each for each in outer.paths[turn] if abs(each.s) > 1.1 * abs(far)
                ]
                approach = []
            else:
                angles = [
                    math.pi + k / 16 * (cmath.phase(far) - math.pi) for k in range(16)
                ]
                path = [continuation.begin(-abs(far), turn)]
                approach = [cmath.rect(abs(far), angle) for angle in angles[1:]]
            for s in approach:
                continuation.advance(path, s, turn, _MOST_SLACK)
            for s in self.nodes:
                # The far nodes count for little.
                slack = math.exp(0.6 * self.low * max(s.real, 0))
                continuation.advance(path, s, turn, min(slack, _MOST_SLACK))
            self.paths.append(path)
        points = [each for path in self.paths for each in path[-len(self.nodes) :]]
        widths, kernel = self.widths * self.period, self.kernel(self.low)
        # For each node and the next, but not from a vertex to another far end.
        inner = [*kernel[: len(self.nodes) - 1], 0] * self.period
        by_equation = zip(*[each.values for each in points])
        for equation, values in zip(continuation.equations, by_equation):
            if not isinstance(equation, _HeadOnly):
                terms = self.terms[equation] = [*map(mul, values, widths)]
                mass = math.fsum(map(abs, map(mul, terms, kernel)))
                # To round a value is much like moving its node a little.
                rises = map(sub, values, values[1:])
                variation = math.fsum(map(abs, map(mul, rises, inner)))
                self.masses[equation] = mass
                self.noise[equation] = _NOISE * mass + _JITTER * variation

    def kernel(self, size: int) -> _Complexes:
        fading = [*map(cmath.exp, map(mul, self.nodes, repeat(-size)))]
        kernel = fading.copy()
        for turn in range(1, self.period):
            angle = -math.tau * (size * turn % self.period) / self.period
            kernel += map(mul, fading, repeat(cmath.rect(1, angle)))
        return kernel

    def weight(self, equation: _Equation, kernel: _Complexes) -> float:
        """At the size whose `kernel` is given."""
        return _dot(self.terms[equation], kernel).imag

    def allowed_error(self, equation: _Equation, size: int, near: float) -> float:
        """`near` is the largest weight within a period of `size`."""
        return (_TAIL_ERROR + _TAIL_ERROR_PER_ATOM * size) * near + self.noise[equation]


class _Tails:
    """The weights of all sizes past the head, on contours that close in on x.

    Sizes are grouped in *cells*, which start at the `edges` times the period. Those of
    the head hold one period each, and the others grow by a quarter. A contour serves a
    run of cells, once it has passed the guard: every series must have the same weights
    on it as in the table or on the contour before, at the last sizes that those serve.
    """

    def __init__(self, start: _Equation, shape: _Singularities) -> None:
        self.start = start
        self.shape = shape
        self.period = shape.period
        self.head = start.system.head
        self.head_cells = self.head // self.period
        self.edges = list(range(self.head_cells + 1))
        while self.edges[-1] < 2**40:
            self.edges.append(self.edges[-1] + max(self.edges[-1] // 4, 1))
        # Near a pole of high order, the terms for small sizes would cancel.
        self.cells_per_contour = max(2, int(15 / max(shape.order, 1)))
        self.contours: list[_Contour] = []
        self.has_failed = False

    def cell_of(self, size: int) -> int:
        return bisect(self.edges, size // self.period) - 1

    def contour_of(self, cell: int) -> _Contour:
        return self.contours[(cell - self.head_cells) // self.cells_per_contour]

    def reaches(self, size: int) -> bool:
        """Whether the guard passes up to `size`."""
        cell = self.cell_of(size)
        while self.head_cells + len(self.contours) * self.cells_per_contour <= cell:
            if self.has_failed:
                return False
            try:
                self.add_contour()
            except (ArithmeticError, ValueError):
                self.has_failed = True
        return True

    def stands_out(self, size: int) -> bool:
        """Whether the start's weight at `size` is far above the errors around it."""
        contour = self.contour_of(self.cell_of(size))
        sizes = range(size, size + self.period)
        weights = [contour.weight(self.start, contour.kernel(n)) for n in sizes]
        noise = _NOISE * contour.masses[self.start] * contour.low / size
        return weights[0] > max(1e7 * noise, 1e-3 * max(weights))

    def add_contour(self) -> None:
        first = self.head_cells + len(self.contours) * self.cells_per_contour
        low = self.edges[first] * self.period
        high = self.edges[first + self.cells_per_contour] * self.period
        shared = range(low - max(self.period, 4), low)
        outer = self.contours[-1] if self.contours else None
        if not outer:
            self.continuation = _Continuation(self.start, self.period)
        contour = _Contour(shared[0], high, self.shape)
        contour.follow(self.continuation, outer)
        self.guard(contour, outer, shared)
        self.contours.append(contour)

    def guard(self, contour: _Contour, outer: _Contour | None, sizes: range) -> None:
        kernels = [contour.kernel(size) for size in sizes]
        outer_kernels = [outer.kernel(size) for size in sizes] if outer else []
        for equation in contour.terms:
            known = equation.head[sizes.start :]
            if outer:
                known = [outer.weight(equation, each) for each in outer_kernels]
            allowed = contour.allowed_error(equation, sizes.stop, max(0, *known))
            allowed += outer.noise[equation] if outer else 0
            for kernel, weight in zip(kernels, known):
                if (
                    not abs(contour.weight(equation, kernel) - weight)
                    <= allowed
                    < math.inf
                ):
                    raise ArithmeticError("a tail does not join its head")
