"""The sizes that each class has."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Container, Iterator, Sequence
from heapq import heappop, heappush

from boltzc.analysis.foundation import owner
from boltzc.analysis.graph import components, is_cyclic
from boltzc.analysis.sizeset import (
    NONE,
    ZERO,
    Algebra,
    Sizes,
    TooIrregularError,
    single,
)
from boltzc.errors import Fault, SpecError
from boltzc.system import SIZE_LIMIT, Class, Collection, Hadamard, Point, Rule

_WORK = 10**7
_WORK_PER_PART = 2000


class Spectrum:
    """The sizes of every class of a well-founded system, and the greatest of each."""

    def __init__(self, classes: Sequence[Class]) -> None:
        self._classes = classes
        self._successors = successors = [cls.children for cls in classes]
        parts = sum(len(set(each)) + 1 for each in successors)
        self._algebra = Algebra(_WORK + _WORK_PER_PART * parts)
        self.components = components(successors)
        self.sizes = [NONE] * len(classes)
        self.greatest: list[int | None] = [None] * len(classes)
        for component in self.components:
            first = component[0]
            try:
                if is_cyclic(successors, component):
                    self._solve(component)
                else:
                    self.sizes[first] = self._evaluate(first)
                    self.greatest[first] = self._greatest(first)
            except TooIrregularError:
                raise SpecError(_irregular(classes, first)) from None

    def _evaluate(self, index: int) -> Sizes:
        algebra, sizes = self._algebra, self.sizes
        match cls := self._classes[index]:
            case Rule():
                terms = []
                for each in cls.alternatives:
                    term = single(each.atoms)
                    for child, count in Counter(each.children).items():
                        term = algebra.add(term, algebra.times(sizes[child], count))
                    terms.append(term)
                return algebra.union(*terms)
            case Collection(_, _, item, low, high):
                if high is None or high - low >= SIZE_LIMIT:
                    more = algebra.star(sizes[item])
                else:
                    more = algebra.times(algebra.union(ZERO, sizes[item]), high - low)
                return algebra.add(algebra.times(sizes[item], low), more)
            case Point():
                return algebra.minus(sizes[cls.inner], ZERO)
            case Hadamard():
                return algebra.meet(sizes[cls.left], sizes[cls.right])

    def _greatest(self, index: int) -> int | None:
        cls, sizes = self._classes[index], self.sizes[index]
        if not sizes:
            return 0
        bounds = {c: g for c in cls.children if (g := self.greatest[c]) is not None}
        if isinstance(cls, Hadamard):
            # Two periodic sets that still meet in the upper half never stop meeting.
            ended = sizes.greatest < SIZE_LIMIT // 2
            return sizes.greatest if ended else min(bounds.values(), default=None)
        if any(child not in bounds for child in cls.children):
            return None
        match cls:
            case Rule():
                return max(
                    each.atoms + sum(bounds[child] for child in each.children)
                    for each in cls.alternatives
                )
            case Collection():
                return None if cls.high is None else cls.high * bounds[cls.item]
            case Point():
                return bounds[cls.inner]

    def _solve(self, component: Sequence[int]) -> None:
        """Iterate to the least fixed point.

        A class that can hold itself and p more atoms has size n + p with each size n.
        Closing its set under such "pumps" adds only true sizes, and ends the iteration.
        """
        algebra, sizes = self._algebra, self.sizes
        parents: dict[int, list[int]] = {index: [] for index in component}
        for index in component:
            for child in dict.fromkeys(self._successors[index]):
                if child in parents:
                    parents[child].append(index)
        queue = deque(reversed(component))
        queued = set(component)
        pumps: dict[int, Sizes] = {}
        changes: Counter[int] = Counter()
        next_search = dict.fromkeys(component, 2)
        # Searches for pumps get as much time as the iteration itself.
        credit = 0
        while queue:
            index = queue.popleft()
            queued.remove(index)
            credit += 4
            algebra.spend(10)
            old = sizes[index]
            new = algebra.union(old, self._evaluate(index))
            if not new or (old and (new.least, new.total) == (old.least, old.total)):
                continue
            changes[index] += 1
            if credit > 0 and changes[index] >= next_search[index]:
                next_search[index] = 2 * changes[index]
                found, cost = self._pumps(index, parents)
                credit -= cost
                pumps[index] = algebra.star(algebra.of(found))
            sizes[index] = algebra.add(new, pumps.get(index, ZERO))
            for parent in parents[index]:
                if parent not in queued:
                    queued.add(parent)
                    queue.append(parent)

    def _pumps(self, root: int, members: Container[int]) -> tuple[list[int], int]:
        """The sizes of some short ways from a class to itself, and the work done."""
        heap = [(0, root)]
        seen = set()
        found: list[int] = []
        cost = 0
        while heap and not (found and heap[0][0] > 2 * min(found)):
            distance, index = heappop(heap)
            if index not in seen:
                seen.add(index)
                for child, beside in self._contexts(index):
                    cost += 1
                    if child == root:
                        found.append(distance + beside)
                    elif child in members:
                        heappush(heap, (distance + beside, child))
        return found, cost

    def _contexts(self, index: int) -> Iterator[tuple[int, int]]:
        """Each child, with a size known to be possible for what stands beside it."""
        cls, sizes = self._classes[index], self.sizes
        if isinstance(cls, Rule):
            for each in cls.alternatives:
                children = each.children
                unknown = [child for child in children if not sizes[child]]
                total = each.atoms + sum(sizes[c].least for c in children if sizes[c])
                if len(unknown) == 1:
                    yield unknown[0], total
                elif not unknown:
                    yield from ((c, total - sizes[c].least) for c in set(children))
        elif isinstance(cls, Collection):
            if cls.low <= 1:
                yield cls.item, 0
            elif sizes[cls.item]:
                yield cls.item, (cls.low - 1) * sizes[cls.item].least


def _irregular(classes: Sequence[Class], index: int) -> Fault:
    return Fault(
        f"the sizes that {owner(classes, index)} can have are too irregular to list",
        classes[index].span,
        "Large atoms whose sizes share no factor leave very many gaps. "
        "Use smaller powers or bounds.",
    )
