"""Forests of an exact size, where bricks are so long that few of them are alike.

Bricks are drawn until they reach the size, and must land on it exactly. Those that add
nothing to it are leaves, and there must be just enough of them to fill the holes.
"""

from __future__ import annotations

import decimal
import math
from collections.abc import Iterator
from functools import lru_cache
from random import Random
from typing import Any

from .bricks import _law_of, _unfoldings
from .census import _Census
from .classes import _Class
from .draw import _LOCK, _Draw
from .laws import _Law, _Parameter
from .series import _ROUNDED, _log_count
from .specification import _COUNTING
from .trees import _Forests, _Tilts


class _Scripts(_Census):
    """Draws that were made one at a time: their steps in preorder, None for a hole."""

    def __init__(self, pivot: _Law) -> None:
        self.pivot, self.growth, self.holes = pivot, 0, 0
        self.rows: list[list[Any]] = []

    def walk(self, root: _Law, limit: float, rng: Random) -> tuple[list[Any], int]:
        """One draw and its growth, cut short once that is past `limit`."""
        script: list[Any] = [step := root.draw(rng)]
        pivot, growth, pending = self.pivot, step[1], list(step[2])
        while pending and growth <= limit:
            if (law := pending.pop()) is pivot:
                script.append(None)
            else:
                script.append(step := law.draw(rng))
                growth += step[1]
                pending += step[2]
        return script, growth

    def add(self, script: list[Any], growth: int) -> None:
        self.rows.append(script)
        self.growth += growth
        self.holes += script.count(None)

    def add_all(self, census: _Census, enough: float, rng: Random) -> None:
        """Take over the draws of a census, until their growth is `enough`."""
        census.arrange(rng)
        for script in census.scripts(None):
            if self.growth >= enough:
                break
            self.add(script, sum([step[1] for step in script if step]))

    @property
    def is_deep(self) -> bool:
        return True

    def arrange(self, rng: Random) -> None:
        rng.shuffle(self.rows)

    def rotate(self, roots: int) -> None:
        self.rows = self.rows[roots:] + self.rows[:roots]

    def scripts(self, hole: Any) -> Iterator[list[Any]]:
        return ([step or hole for step in script] for script in self.rows)


class _LongBricks(_Forests):
    def __init__(self, pivot: _Class, at: _Parameter, tilts: _Tilts) -> None:
        super().__init__(pivot, at, tilts)
        with _LOCK, decimal.localcontext(_ROUNDED):
            leaves = _log_count(_COUNTING.tables.of(pivot)[pivot.least])
        self.log_leaf = leaves + pivot.least * at.log_x - at.logs[pivot]
        bricks = next(_unfoldings(self.pivot))
        others = [
            (p, brick.step) for p, brick in bricks if brick.growth or brick.children
        ]
        self.others, trial = _law_of(pivot.least, others), _Draw(Random(0), None)
        trial.budget = 0
        self.mean = _Census(self.others, 10**7, (self.pivot,), trial).growth / 10**7
        # A census saves time from this growth on, unless it would hide some leaves.
        self.worth: float = -2 * trial.budget
        self.ceiling = lru_cache(maxsize=4096)(self.heaviest)
        if math.fsum(p for p, _ in others) > 1e-14 - math.expm1(self.log_leaf):
            self.worth = math.inf

    def top(self, root: _Law, pivot: _Law, most: int, draw: _Draw) -> _Census:
        top = _Scripts(pivot)
        top.add(*top.walk(root, most, draw.rng))
        draw.budget -= len(top.rows[0]) / 2
        return top

    def weight(self, bricks: int, leaves: int) -> float:
        """The probability of so many leaves among the bricks, for one rotation."""
        others = bricks - leaves
        log = math.lgamma(bricks) - math.lgamma(others + 1) - math.lgamma(leaves + 1)
        log += others * math.log(-math.expm1(self.log_leaf))
        return math.exp(log + leaves * self.log_leaf)

    def heaviest(self, bricks: int) -> float:
        """A bound on the weight of so many bricks, or of more."""
        return self.weight(bricks, int((bricks + 1) * math.exp(self.log_leaf)))

    def total(self, growth: int, trees: int) -> float:
        fewest, margin = trees, self.margin(growth, trees)
        for per_growth, per_hole, log_ratio in self.tilts:
            edge = per_growth * growth - per_hole * trees - margin
            edge += math.log(-math.expm1(-log_ratio))
            fewest = max(fewest, int(edge / log_ratio))
        return self.ceiling(fewest)

    def attempt(self, growth: int, trees: int, u: float, draw: _Draw) -> _Census | None:
        if u >= self.total(growth, trees):
            return None
        bricks, rng, censuses = _Scripts(self.pivot), draw.rng, []
        holes = others = 0
        # Fall a little short on counts alone, then go on brick by brick.
        while (aim := growth - 2 * self.mean * math.sqrt(growth)) > self.worth:
            count = int(aim / self.mean) + 1
            census = _Census(self.others, count, (self.pivot,), draw)
            if census.growth > growth:
                bricks.add_all(census, growth, rng)
                break
            censuses.append(census)
            growth -= census.growth
            holes, others = holes + census.holes, others + count
        while bricks.growth < growth:
            script, own = bricks.walk(self.others, growth - bricks.growth, rng)
            draw.budget -= len(script) / 3
            if own:
                bricks.add(script, own)
                if u >= self.ceiling(holes + bricks.holes + trees):
                    return None
        count = holes + bricks.holes + trees
        leaves = count - others - len(bricks.rows)
        if bricks.growth > growth or leaves < 0 or u >= self.weight(count, leaves):
            return None
        for census in censuses:
            bricks.add_all(census, math.inf, rng)
        while len(bricks.rows) < count:
            script, own = bricks.walk(self.pivot, 0, rng)
            if not own:
                bricks.add(script, own)
        return bricks
