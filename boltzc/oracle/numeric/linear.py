"""Solving (I - J) z = b, for a sparse J with no negative entry.

Making a solver raises `Divergence` unless the spectral radius of J is below 1.
"""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from boltzc.graph import reachable
from boltzc.oracle.numeric.arithmetic import Arithmetic, Divergence, Number

if TYPE_CHECKING:
    from numpy import float64
    from numpy.typing import NDArray
    from scipy.sparse.linalg import SuperLU

Rows = list[dict[int, Number]]


class Sparsity:
    """How matrices with these columns in each row are best solved."""

    def __init__(self, columns: Sequence[set[int]]) -> None:
        self.order = _elimination_order(columns)
        self.iterate = True
        # Whether its factors were seen to be nearly full.
        self.fills_in = False

    def solver(
        self, num: Arithmetic, rows: Rows, scale: Sequence[Number]
    ) -> Elimination | Refinement:
        """`scale` holds the natural magnitude of each unknown."""
        if self.order is None:
            return Refinement(num, rows, scale, self)
        return Elimination(num, rows, self.order)


def transposed(rows: Rows) -> Rows:
    columns: Rows = [{} for _ in rows]
    for i, row in enumerate(rows):
        for j, entry in row.items():
            columns[j][i] = entry
    return columns


def _elimination_order(columns: Sequence[set[int]]) -> list[int] | None:
    """Pivots by Markowitz's rule, or `None` if the matrix would fill in too much."""
    uses = [row - {i} for i, row in enumerate(columns)]
    users: list[set[int]] = [set() for _ in uses]
    for i, row in enumerate(uses):
        for j in row:
            users[j].add(i)
    budget = 4000 + 6 * sum(map(len, uses))
    heap = [(len(uses[i]) * len(users[i]), i) for i in range(len(uses))]
    heapq.heapify(heap)
    order: dict[int, None] = {}
    while heap:
        cost, pivot = heapq.heappop(heap)
        if pivot in order or cost != len(uses[pivot]) * len(users[pivot]):
            continue
        budget -= cost
        if budget < 0:
            return None
        order[pivot] = None
        for i in users[pivot]:
            uses[i] |= uses[pivot]
            uses[i] -= {i, pivot}
        for j in uses[pivot]:
            users[j] |= users[pivot]
            users[j] -= {j, pivot}
        for i in uses[pivot] | users[pivot]:
            heapq.heappush(heap, (len(uses[i]) * len(users[i]), i))
    return list(order)


class Elimination:
    """Gaussian elimination in the working precision. An M-matrix needs no pivoting."""

    exact = True

    def __init__(self, num: Arithmetic, rows: Rows, order: Sequence[int]) -> None:
        rows = [dict(row) for row in rows]
        users = [dict.fromkeys(column) for column in transposed(rows)]
        self._steps = []
        for pivot in order:
            row = rows[pivot]
            slack = num.one - row.pop(pivot, 0)
            if not slack > 0:
                raise Divergence
            users[pivot].pop(pivot, None)
            for j in row:
                del users[j][pivot]
            shares = [(i, rows[i].pop(pivot) / slack) for i in users[pivot]]
            for i, share in shares:
                target = rows[i]
                for j, entry in row.items():
                    if j in target:
                        target[j] += share * entry
                    else:
                        target[j] = share * entry
                        users[j][i] = None
            self._steps.append((pivot, slack, row, shares))

    def solve(self, right: Sequence[Number]) -> list[Number]:
        z = list(right)
        for pivot, _, _, shares in self._steps:
            for i, share in shares:
                z[i] += share * z[pivot]
        for pivot, slack, row, _ in reversed(self._steps):
            z[pivot] = sum((entry * z[j] for j, entry in row.items()), z[pivot]) / slack
        return z

    rough = solve


class _DenseFactors:
    """Several times as quick as sparse ones that are nearly full."""

    def __init__(self, matrix: NDArray[float64]) -> None:
        from scipy.linalg import lapack

        self._factors, self._pivots, is_singular = lapack.dgetrf(matrix)
        if is_singular:
            raise Divergence

    def solve(self, right: NDArray[float64]) -> NDArray[float64]:
        from scipy.linalg import lapack

        solution: NDArray[float64] = lapack.dgetrs(self._factors, self._pivots, right)[
            0
        ]
        return solution


class Refinement:
    """SciPy's solution in floats, refined with residuals in the working precision."""

    exact = False

    def __init__(
        self, num: Arithmetic, rows: Rows, scale: Sequence[Number], sparsity: Sparsity
    ) -> None:
        import numpy
        from scipy import sparse

        self._num, self._rows, self._sparsity = num, rows, sparsity
        self._scale = scale = [abs(each) or num.one for each in scale]
        entries = [
            float(entry * scale[j] / unit)
            for row, unit in zip(rows, scale, strict=True)
            for j, entry in row.items()
        ]
        if not numpy.isfinite(entries).all():
            raise Divergence
        starts = numpy.cumsum([0, *map(len, rows)])
        columns = [j for row in rows for j in row]
        size = len(rows)
        jacobian = sparse.csr_matrix((entries, columns, starts), shape=(size, size))
        self._matrix = sparse.identity(size, format="csr") - jacobian
        self._factors: SuperLU | _DenseFactors | None = None
        # A positive u with J u < u proves that the spectral radius is below 1.
        witness = self._in_floats(numpy.ones(size))
        if not witness.min() > 0:
            raise Divergence

    def _in_floats(self, right: NDArray[float64]) -> NDArray[float64]:
        import numpy
        from scipy.sparse import linalg

        # Well-mixed systems fill in when factored, but GMRES soon solves them.
        if self._factors is None and self._sparsity.iterate and len(right) > 800:
            z = None
            smoother = linalg.LinearOperator(
                self._matrix.shape, self._smooth, dtype=float
            )
            for restart in (30, 60, 200):
                z, _ = linalg.gmres(
                    self._matrix,
                    right,
                    z,
                    rtol=1e-12,
                    restart=restart,
                    maxiter=1,
                    M=smoother,
                )
                error = numpy.abs(self._matrix @ z - right).max()
                if error < 1e-10 * numpy.abs(right).max() + 1e-13 * numpy.abs(z).max():
                    return numpy.asarray(z)
                self._check_expansion()
        if self._factors is None and self._sparsity.fills_in:
            self._factors = _DenseFactors(self._matrix.toarray())
        if self._factors is None:
            try:
                self._factors = sparse = linalg.splu(self._matrix.tocsc())
            except RuntimeError:
                raise Divergence from None
            self._sparsity.iterate = sparse.nnz > 100 * len(right)
            self._sparsity.fills_in = 5 * sparse.nnz > len(right) ** 2
        return numpy.asarray(self._factors.solve(right))

    def _smooth(self, right: NDArray[float64]) -> NDArray[float64]:
        """Damped Jacobi sweeps. They cost less than the steps of GMRES they save."""
        z = right
        for _ in range(24):
            z = z + 0.8 * (right - self._matrix @ z)
        return z

    def _check_expansion(self) -> None:
        """A v >= 0 with J v > v wherever it is positive proves divergence."""
        import numpy

        v = numpy.ones(len(self._rows))
        for _ in range(400):
            v = v - self._matrix @ v / 2
            v /= v.max()
        v[v < 1e-9] = 0
        if (self._matrix @ v)[v > 0].max() < 0:
            raise Divergence

    @cached_property
    def _users(self) -> list[list[int]]:
        columns = transposed(self._rows)
        return [[i for i, entry in column.items() if entry] for column in columns]

    def rough(self, right: Sequence[Number]) -> list[Number]:
        import numpy

        scaled = [b / unit for b, unit in zip(right, self._scale, strict=True)]
        largest = max(map(abs, scaled)) or self._num.one
        z = self._in_floats(numpy.array([float(b / largest) for b in scaled]))
        if not all(right):
            # Pivoting leaves noise of either sign where the solution is exactly 0.
            fed = reachable(self._users, *(i for i, b in enumerate(right) if b))
            z[sorted(set(range(len(right))).difference(fed))] = 0
        pairs = zip(z.tolist(), self._scale, strict=True)
        return [largest * unit * each for each, unit in pairs]

    def solve(self, right: Sequence[Number]) -> list[Number]:
        z = self.rough(right)
        previous = self._num.inf
        while not self._num.is_float:
            residual = [
                sum((entry * z[j] for j, entry in row.items()), b - own)
                for row, b, own in zip(self._rows, right, z, strict=True)
            ]
            step = self.rough(residual)
            z = [a + b for a, b in zip(z, step, strict=True)]
            change = max(
                (abs(b / a) for a, b in zip(z, step, strict=True) if a), default=0
            )
            if change < 1000 * self._num.eps or not change < previous / 2:
                break
            previous = change
        return z
