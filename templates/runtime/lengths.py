"""The law of the number of items in a collection."""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Callable, Iterator
from itertools import repeat
from random import Random

from .draw import _Node
from .laws import _Law, _log_sum, _Option, _Step

# Terms this far below the largest, in logarithm, are dropped: under 10**-21 of it.
_NEGLIGIBLE = 50


class _Many:
    """A law `times` over, in no room."""

    def __init__(self, law: _Law, times: int) -> None:
        self.law, self.times = law, times

    def __len__(self) -> int:
        return self.times

    def __iter__(self) -> Iterator[_Law]:
        return repeat(self.law, self.times)

    def __contains__(self, law: object) -> bool:
        return law is self.law


class _Block(_Node):
    """Stands for some lengths, none of which has a log weight above `top`."""

    def __init__(self, lengths: range, top: float) -> None:
        self.lengths, self.top = lengths, top


class _Weights:
    """Log weights of the lengths from `low` to `high`, which fall away from `peak`."""

    def __init__(self, log: Callable[[int], float], low: int, high: float, peak: float):
        self.log, self.low, self.high = log, low, high
        self.peak = int(max(low, min(high, peak)))

    def blocks(self, single: float) -> Iterator[_Block]:
        """One length each, up to `single` from the peak; wider and wider after."""
        floor = self.log(self.peak) - _NEGLIGIBLE
        for sign, end in ((1, self.high), (-1, self.low)):
            near = self.peak - (sign < 0)
            # The weights of bounded cycles can rise again at the far end.
            last = self.log(int(end)) if end < math.inf else -math.inf
            while (room := sign * (end - near) + 1) > 0:
                distance = abs(near - self.peak)
                width = 1 if distance < single else int(min(room, distance // 16))
                lengths = range(near, near + sign * width, sign)
                top = max(self.log(near), self.log(lengths[-1]))
                if max(top, last) + math.log(distance + 1) <= floor:
                    break
                yield _Block(lengths, top)
                near += sign * width

    def log_total(self) -> float:
        return _log_sum(block.top for block in self.blocks(math.inf))

    def log_tail(self, log_whole: float) -> float:
        """The same, given the total over all lengths: quicker, where it is accurate."""
        if self.high < math.inf:
            return self.log_total()
        if not self.low:
            return log_whole
        head = _Weights(self.log, 0, self.low - 1, self.peak).log_total()
        if (share := math.exp(head - log_whole)) < 0.5:
            return log_whole + math.log1p(-share)
        return self.log_total()


class _Lengths(_Law):
    """`node` over a random number of draws from `item`."""

    single = 512

    def __init__(self, least: int, node: _Node, item: _Law, weights: _Weights) -> None:
        super().__init__(least, self.block_options)
        self.node, self.item, self.weights = node, item, weights

    def step(self, length: int) -> _Step:
        items = _Many(self.item, length) if length > 32 else (self.item,) * length
        return self.node, length * self.item.least - self.least, items

    def block_options(self) -> Iterator[_Option]:
        for block in self.weights.blocks(self.single):
            if len(block.lengths) > 1:
                yield block.top + math.log(len(block.lengths)), block, 0, ()
            else:
                node, growth, children = self.step(block.lengths[0])
                yield block.top, node, self.least + growth, children

    def within(self, block: _Block, rng: Random) -> _Step | None:
        """One of a block's lengths, or None as often as its bound is too high."""
        length = block.lengths[rng.randrange(len(block.lengths))]
        accepted = rng.random() < math.exp(self.weights.log(length) - block.top)
        return self.step(length) if accepted else None

    def draw(self, rng: Random) -> _Step:
        bounds, steps, _ = self.table
        while True:
            step = steps[bisect(bounds, rng.random())]
            if type(block := step[0]) is not _Block:
                return step
            if settled := self.within(block, rng):
                return settled


def _geometric(log_item: float, low: int, high: float) -> _Weights:
    return _Weights(
        lambda k: k and k * log_item, low, high, high if log_item > 0 else 0
    )


def _poissonian(log_item: float, low: int, high: float) -> _Weights:
    def log(k: int) -> float:
        return k and k * log_item - math.lgamma(k + 1)

    return _Weights(log, low, high, math.exp(min(log_item, 40)))


def _logarithmic(log_item: float, low: int, high: float) -> _Weights:
    def log(k: int) -> float:
        return k * log_item - math.log(k) if k else -math.inf

    rises = high < math.inf and log(int(high)) > log(low)
    return _Weights(log, low, high, high if rises else 0)


def _log_sets(log_item: float, low: int, high: float) -> float:
    """The sum of item**k / k! for k from `low` to `high`."""
    if log_item > 700 and high == math.inf:
        return math.inf
    return _poissonian(log_item, low, high).log_tail(math.exp(min(log_item, 700)))


def _log_cycles(log_item: float, low: int, high: float) -> float:
    """The sum of item**k / k for k from `low` to `high`."""
    weights = _logarithmic(log_item, low, high)
    if log_item < -1 or high < math.inf:
        return weights.log_total()
    if log_item >= 0:
        return math.inf
    return weights.log_tail(math.log(-math.log(-math.expm1(log_item))))
