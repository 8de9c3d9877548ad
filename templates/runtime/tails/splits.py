"""How a large structure splits in two, by rejection under bounds on the weights."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import NamedTuple

from ..core.draw import _Draw, _Node, _Task
from ..core.series import _NOTHING
from .contours import _Tails
from .equations import _Equation, _HeadOnly, _Pairing

# No split takes this many tries, unless its size owes its weight to rounding alone.
_MOST_SPLIT_TRIES = 10**6


class _WeightlessSize(ArithmeticError):
    """A draw has come to a size whose weight was only an error of rounding."""


class _Chord(NamedTuple):
    """Over one cell, the weights lie within `margin` of this line."""

    first: float
    slope: float
    margin: float


class _Strand:
    """One series' weights at the sizes `residue + period * index`, cell by cell.

    If it is `marked`, each weight is multiplied by its size. `highs` bound the weights
    in each cell, and `sums` add up those bounds over all the indices before a cell.
    """

    def __init__(
        self, splitter: _Splitter, equation: _Equation, residue: int, marked: bool
    ) -> None:
        self.splitter = splitter
        self.tails = tails = splitter.tails
        self.equation = equation
        self.residue = residue
        self.marked = marked
        self.highs = equation.head[residue :: tails.period]
        if marked:
            sizes = range(residue, tails.head, tails.period)
            self.highs = [size * high for size, high in zip(sizes, self.highs)]
        self.sums = [0.0]
        for high in self.highs:
            self.sums.append(self.sums[-1] + high)
        self.lines: dict[int, _Chord] = {}

    @cached_property
    def has_tail(self) -> bool:
        """Where the table's sizes have ended, a contour would give only its errors."""
        cells = self.tails.head_cells
        is_going_on = any(self.highs[cells // 2 : cells])
        return is_going_on and not isinstance(self.equation, _HeadOnly)

    def weight(self, index: int, cell: int) -> float:
        contour, size = self.tails.contour_of(cell), self.size(index)
        weight = contour.weight(self.equation, contour.kernel(size))
        return weight * size if self.marked else weight

    def size(self, index: int) -> int:
        return self.residue + self.tails.period * index

    def extend(self, last_cell: int) -> None:
        edges = self.tails.edges
        for cell in range(len(self.highs), last_cell + 1):
            width = edges[cell + 1] - edges[cell]
            line = self.line(cell) if self.has_tail else _Chord(0, 0, 0)
            self.lines[cell] = line
            self.highs.append(
                line.first + max(line.slope * (width - 1), 0) + line.margin
            )
            self.sums.append(self.sums[-1] + width * self.highs[-1])

    def line(self, cell: int) -> _Chord:
        """The chord, with a margin of twice its distance from the middle weight."""
        contour = self.tails.contour_of(cell)
        low, high = self.tails.edges[cell], self.tails.edges[cell + 1] - 1
        middle = (low + high) // 2
        weights = []
        for size in map(self.size, (low, middle, high)):
            weight = contour.weight(self.equation, self.splitter.kernel(size))
            weights.append(weight * size if self.marked else weight)
        first, between, last = weights
        noise = contour.noise[self.equation] * contour.low / self.size(low)
        noise *= self.size(high) if self.marked else 1
        if max(weights) <= noise:
            return _Chord(0, 0, 0)
        slope = (last - first) / max(high - low, 1)
        bulge = abs(first + slope * (middle - low) - between)
        return _Chord(first, slope, 2 * bulge + max(weights) / 128 + noise)

    def estimate(self, index: int) -> tuple[float, float]:
        """About the weight at `index`, and by how much that may be off."""
        if index < self.tails.head_cells:
            return self.highs[index], 0.0
        edges = self.tails.edges
        cell = bisect(edges, index) - 1
        first, slope, margin = self.lines[cell]
        return first + slope * (index - edges[cell]), margin

    def checked_weight(self, index: int) -> float:
        estimate, margin = self.estimate(index)
        if not margin:
            return estimate
        weight = self.weight(index, bisect(self.tails.edges, index) - 1)
        if abs(weight - estimate) > margin:
            raise ArithmeticError("a tail left its bounds: please report this")
        return max(weight, 0)


class _SplitRange(NamedTuple):
    """Splits whose `smaller` side has an index in the cells from `first` to `stop`.

    The indices of the sides add up to that of the whole, less `offset`. `bound` is at
    least the weight of the `larger` side. If both are equal, the left is the smaller.
    """

    smaller: _Strand
    larger: _Strand
    first: int
    stop: int
    bound: float
    offset: int
    is_left_larger: bool
    node: _Node | None


class _Envelope(NamedTuple):
    """The blocks for the sizes of one cell, and the running totals of their bounds."""

    blocks: list[_SplitRange]
    sums: list[float]


class _LargeSeries(_Task):
    """Draws the structures of one equation that are larger than the head."""

    def __init__(self, splitter: _Splitter, equation: _Equation) -> None:
        self.splitter = splitter
        self.tails = splitter.tails
        self.pairs = equation.pairs
        self.envelopes: dict[tuple[int, int], _Envelope] = {}
        first, *others = self.pairs
        self.is_wrapper = not others and first.right.series is _NOTHING

    def run(self, n: int, draw: _Draw, /) -> None:
        if self.is_wrapper:
            left, _, _, node, atoms, _ = self.pairs[0]
            if node:
                draw.tasks.append((node, len(draw.values)))
            self.splitter.push(left, n - atoms, draw)
            return
        block, small, large = self.choose(n, draw)
        if block.node:
            draw.tasks.append((block.node, len(draw.values)))
        push = self.splitter.push
        if block.is_left_larger:
            push(block.smaller.equation, block.smaller.size(small), draw)
            push(block.larger.equation, block.larger.size(large), draw)
        else:
            push(block.larger.equation, block.larger.size(large), draw)
            push(block.smaller.equation, block.smaller.size(small), draw)

    def choose(self, n: int, draw: _Draw) -> tuple[_SplitRange, int, int]:
        """A block, and the indices of its smaller and its larger side."""
        edges, random = self.tails.edges, draw.rng.random
        index, residue = divmod(n, self.tails.period)
        key = bisect(edges, index) - 1, residue
        blocks, totals = self.envelopes.get(key) or self.envelope(*key)
        for _ in range(_MOST_SPLIT_TRIES if blocks else 0):
            block = blocks[bisect(totals, random() * totals[-1], 0, len(blocks) - 1)]
            smaller, larger, first, stop, bound, offset, is_left_larger, _ = block
            sums = smaller.sums
            place = sums[first] + random() * (sums[stop] - sums[first])
            small = cell = bisect(sums, place, first + 1, stop) - 1
            near, near_margin = smaller.highs[cell], 0.0
            luck = random() * bound * near
            if cell >= self.tails.head_cells:
                small = draw.rng.randrange(edges[cell], edges[cell + 1])
                near, near_margin = smaller.estimate(small)
            large = index - offset - small
            if large < small + is_left_larger:
                continue
            far, far_margin = larger.estimate(large)
            # The estimates settle nearly every try, at a fraction of the cost.
            if luck >= (near + near_margin) * (far + far_margin):
                continue
            is_sure = near > near_margin and luck < (near - near_margin) * (
                far - far_margin
            )
            if is_sure or luck < smaller.checked_weight(small) * larger.checked_weight(
                large
            ):
                return block, small, large
        raise _WeightlessSize

    def envelope(self, cell: int, residue: int) -> _Envelope:
        envelope, total = _Envelope([], []), 0.0
        for pair in self.pairs:
            for block in self.blocks(pair, cell, residue):
                sums = block.smaller.sums
                mass = (
                    pair.coefficient
                    * block.bound
                    * (sums[block.stop] - sums[block.first])
                )
                if mass > 0:
                    total += mass
                    envelope.blocks.append(block)
                    envelope.sums.append(total)
        self.envelopes[cell, residue] = envelope
        return envelope

    def blocks(self, pair: _Pairing, cell: int, residue: int) -> Iterator[_SplitRange]:
        period, strand = self.tails.period, self.splitter.strand
        for left_residue in range(period):
            carry, right_residue = divmod(residue - pair.atoms - left_residue, period)
            left = strand(pair.left, left_residue, pair.marked)
            right = strand(pair.right, right_residue, False)
            left.extend(cell)
            right.extend(cell)
            sides = (left, right, False), (right, left, True)
            for first, stop, cells in self.splitter.ranges(cell, carry):
                for smaller, larger, swapped in sides:
                    if smaller.sums[stop] > smaller.sums[first] and (
                        bound := max(larger.highs[cells])
                    ):
                        yield _SplitRange(
                            smaller,
                            larger,
                            first,
                            stop,
                            bound,
                            -carry,
                            swapped,
                            pair.node,
                        )


class _Splitter:
    """Holds what the splits of one system share."""

    def __init__(self, tails: _Tails) -> None:
        self.tails = tails
        self.strand = lru_cache(maxsize=None)(self._strand)
        self.split = lru_cache(maxsize=None)(self._split)
        self.kernel = lru_cache(maxsize=None)(self._kernel)
        self.ranges = lru_cache(maxsize=None)(self._ranges)

    def _strand(self, equation: _Equation, residue: int, marked: bool) -> _Strand:
        return _Strand(self, equation, residue, marked)

    def _split(self, equation: _Equation) -> _LargeSeries:
        return _LargeSeries(self, equation)

    def _kernel(self, size: int) -> list[complex]:
        return self.tails.contour_of(self.tails.cell_of(size)).kernel(size)

    def _ranges(self, cell: int, carry: int) -> list[tuple[int, int, slice]]:
        """Runs of cells for the smaller side, each with the cells of the larger side.

        The indices of the sides add up to one in `cell`, plus `carry`. The runs are
        such that the weight of the larger side varies little.
        """
        edges = self.tails.edges
        low, high = edges[cell] + carry, edges[cell + 1] - 1 + carry
        stops = [bisect(edges, high // share) for share in (16, 4, 2)]
        ranges = []
        for first, stop in zip([0, *stops], stops):
            if first < stop:
                least = max(low - edges[stop] + 1, (low + 1) // 2, 0)
                most = high - edges[first]
                cells = slice(bisect(edges, least) - 1, bisect(edges, most))
                ranges.append((first, stop, cells))
        return ranges

    def push(self, equation: _Equation, size: int, draw: _Draw) -> None:
        """Have a structure of `equation` drawn next."""
        if size >= self.tails.head:
            draw.tasks.append((self.split(equation), size))
        elif not equation.head[size]:
            raise _WeightlessSize
        elif equation.series is not _NOTHING:
            draw.tasks.append((equation.series, size))
