"""The bulk method for one large set or multiset of small items, such as a partition.

At any x, the numbers of pieces of each size are independent Poisson variates. One more
piece, the one that holds a marked atom, takes up the size that is left.
"""

from __future__ import annotations

import decimal
import math
from functools import lru_cache
from operator import mul
from typing import Any

from .bulk import _Bulk
from .census import _Multinomial
from .classes import _Rule
from .counting import _Counting, _draw_from
from .draw import _GAVE_UP, _LOCK, _Draw
from .laws import _log_sum
from .lengths import _NEGLIGIBLE
from .sequences import _Collection
from .series import _ROUNDED, _log_count
from .variates import _poisson


def _balancing(logs: dict[int, float], size: int) -> float:
    """The t at which the sum of exp(logs[s] + s * t) is about `size`."""
    # The sum's logarithm is convex, so from above Newton's steps never overshoot.
    t = min((math.log(size) - log) / s for s, log in logs.items())
    while True:
        terms = [math.exp(log + s * t) for s, log in logs.items()]
        total = math.fsum(terms)
        if total < size + 0.05 * math.sqrt(size):
            return t
        t -= math.log(total / size) * total / math.fsum(map(mul, logs, terms))


class _Assemblies(_Bulk):
    """The collection is the only child of the last of the `wrappers`.

    Past size `settled`, no new kind of piece begins to appear.
    """

    def __init__(
        self,
        wrappers: tuple[_Rule, ...],
        collection: _Collection,
        counting: _Counting,
        settled: int,
        work: tuple[float, ...],
    ) -> None:
        self.wrappers, self.collection, self.work = wrappers, collection, work
        self.pieces, self.settled = collection.pieces(counting.tables), settled
        self.atoms = lru_cache(maxsize=8)(self.expected_atoms)

    def expected_atoms(self, size: int) -> dict[int, float]:
        """How many atoms lie in pieces of each size, at an x that suits `size`."""
        table, logs = self.pieces, {}
        done, upto, last = 0, table.least + 31, min(size, table.most)
        while True:
            upto = int(min(upto, last))
            sizes = range(done + 1, upto + 1)
            logs.update({s: _log_count(count) for s in sizes if (count := table[s])})
            t = _balancing(logs, size)
            tail = [log + s * t for s, log in logs.items() if 8 * s > 7 * upto]
            faded = tail and _log_sum(tail) < -_NEGLIGIBLE
            if upto == last or (faded and upto >= self.settled):
                return {s: math.exp(log + s * t) for s, log in logs.items()}
            done, upto = upto, upto + upto // 2

    def sizes(self, size: int, draw: _Draw) -> list[int] | None:
        atoms, rng = self.atoms(size), draw.rng
        order = sorted(atoms, key=lambda s: -atoms[s] / s)
        rates = [atoms[s] / s for s in order]
        multinomial, mean, most = (
            _Multinomial(rates),
            math.fsum(rates),
            max(atoms.values()),
        )
        while draw.budget > 0:
            counts = multinomial.draw(_poisson(mean, rng), rng)
            draw.budget -= 5 + 2 * len(counts)
            left = size - sum(order[i] * times for i, times in counts.items())
            if rng.random() * most < atoms.get(left, 0):
                return [left, *(order[i] for i, n in counts.items() for _ in range(n))]
        return None

    def exactly(self, size: int, draw: _Draw) -> Any:
        nodes = [node for rule in self.wrappers for node in rule.alternatives.values()]
        inner = size - sum(node.atoms for node in nodes)
        with _LOCK, decimal.localcontext(_ROUNDED):
            if (sizes := self.sizes(inner, draw) if inner else []) is None:
                return _GAVE_UP
            draw.deal_labels(size)  # only: labelled
            pieces = [_draw_from(self.pieces, each, draw) for each in sizes]
        value = self.collection.make(pieces, draw)
        for node in reversed(nodes):
            value = node.make([value], draw)
        return value
