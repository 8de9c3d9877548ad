"""The bulk method for large sets, multisets and necklaces of small items."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from typing import Literal

from boltzc.graph import reachable
from boltzc.ir.spec import CYCLES
from boltzc.ir.system import Collection, Rule
from boltzc.plan import traits
from boltzc.plan.bulk.chains import attempt_steps, row_chain
from boltzc.plan.catalogue import View
from boltzc.plan.cuts import rounded
from boltzc.plan.grammar import has_one_structure
from boltzc.plan.methods.counting import table_work
from boltzc.plan.model.methods import Offer
from boltzc.plan.model.summands import Assembly, Items, Outgrown, Ring, Summands

# Each summand has a set-up of its own. A finite class makes one for each of its sizes.
_MOST_SUMMANDS = 32
_DEEPEST = 20
# A multiset of fewer items has items that are far from small.
_FEWEST_ITEMS = 8
_ASSEMBLED = ("Set", "MSet", "PSet")
# With more of those inside them, items grow in a way that no estimate follows.
_MOST_NESTED = 7
# Steps to build one atom of an item, and of one that holds a set of distinct items.
_ATOM_STEPS, _DISTINCT_ATOM_STEPS = 3, 40
# Steps of relaxed tables for each size, over those of plain ones for its square.
_RELAXED = 2000

# A summand's large classes, in order; and how many summands have them.
_Products = Counter[tuple[int, ...]]
_Tables = Literal["exact", "rounded", "relaxed"]


class _Unsuited(Exception):
    """Some summand is of no kind that the method has a core for."""


def plan_summands(view: View) -> Offer | None:
    system = view.system
    if view.numbers[0] or any(
        c.kind == "branch" for c in view.oracle.singularity.critical
    ):
        return None
    planner = _Planner(view)
    if not planner.candidates:
        return None
    try:
        products = [each for each in planner.expand(0, _DEEPEST) if each]
        cores = {
            tuple(view.names[i] for i in each): planner.core(each) for each in products
        }
    except _Unsuited:
        return None
    if all(isinstance(each, Outgrown) for each in cores.values()):
        return None
    is_weighted = traits.is_weighted(system) and not system.labelled
    shares = planner.is_plain and bool(planner.recursive)
    is_tuned = traits.is_tuned(system)
    method = Summands(cores, planner.tables, is_tuned, is_weighted, shares)
    how = "the numbers of items of each size first"
    if any(isinstance(each, Ring) for each in cores.values()):
        how = "one long run of items, drawn on counts"
    return Offer("bulk", method, f"{how}; linear time, after tables of the items")


class _Planner:
    def __init__(self, view: View) -> None:
        self.view, self.system = view, view.system
        self.singularity = view.oracle.singularity
        self.graph = [cls.children for cls in self.system.classes]
        self.recursive = {
            number
            for members in filter(self.system.is_recursive, self.system.components)
            for number in members
        }
        self.candidates = {
            number
            for number, cls in enumerate(self.system.classes)
            if isinstance(cls, Collection) and cls.kind != "Seq"
        } - self.recursive
        has_plain_symmetries = view.catalogue.has_plain_symmetries
        self.is_plain = has_plain_symmetries and not traits.is_weighted(self.system)
        # The classes that the method's tables count.
        self.counted: set[int] = set()

    def below(self, number: int) -> View:
        return self.view.catalogue.view(self.view.numbers[number])

    def expand(self, number: int, depth: int) -> _Products:
        """As the runtime multiplies the rules out."""
        system = self.system
        cls, most = system.classes[number], system.greatest[number]
        if most is not None and most - system.least[number] < _MOST_SUMMANDS:
            self.counted.add(number)
            return Counter({(): most - system.least[number] + 1})
        holds_core = not self.candidates.isdisjoint(reachable(self.graph, number))
        is_wrapper = (
            isinstance(cls, Rule) and len(cls.alternatives) == len(cls.children) == 1
        )
        is_whole = number in self.recursive or not (holds_core or is_wrapper)
        if not isinstance(cls, Rule) or is_whole:
            is_core = self.is_assembly(number) or self.is_ring(number)
            self.counted.add(cls.children[0] if is_core else number)
            return Counter({(number,): 1})
        if not depth:
            raise _Unsuited
        found: _Products = Counter()
        for alternative in cls.alternatives:
            factors = [self.expand(i, depth - 1) for i in alternative.children]
            added = math.prod(each.total() for each in factors)
            if found.total() + added > _MOST_SUMMANDS:
                raise _Unsuited
            for row in itertools.product(*(each.elements() for each in factors)):
                found[tuple(itertools.chain(*row))] += 1
        return found

    def is_assembly(self, number: int) -> bool:
        system, cls = self.system, self.system.classes[number]
        if number not in self.candidates or not isinstance(cls, Collection):
            return False
        if cls.kind in CYCLES or (cls.kind == "Set" and cls.high is not None):
            return False
        is_finite = system.greatest[cls.item] is not None
        if cls.kind == "MSet" and cls.high is not None:
            if is_finite or cls.high < _FEWEST_ITEMS:
                return False
        elif self.singularity.kind in ("entire", "essential"):
            below = (system.classes[i] for i in reachable(self.graph, cls.item))
            nested = [each for each in below if each.construction in _ASSEMBLED]
            return len(nested) <= _MOST_NESTED
        elif cls.kind == "MSet" and traits.is_weighted(system):
            # One heavy item takes nearly all the atoms, and its weight must be exact.
            return False
        return is_finite or self.below(cls.item).oracle.singularity.kind == "pole"

    def is_plain_row(self, number: int) -> bool:
        """A sequence of one structure is also a multiset of it."""
        cls, view = self.system.classes[number], self.view
        if not self.is_plain or not isinstance(cls, Collection) or cls.kind != "Seq":
            return False
        return has_one_structure(view.catalogue, view.numbers[cls.item])

    def is_ring(self, number: int) -> bool:
        cls, singularity = self.system.classes[number], self.singularity
        if number not in self.candidates or not isinstance(cls, Collection):
            return False
        if cls.kind not in CYCLES or self.system.labelled or cls.high is not None:
            return False
        if not any(each.members == (number,) for each in singularity.critical):
            return False
        item = self.below(cls.item)
        has_room = item.oracle.singularity.radius > singularity.radius * (1 + 1e-6)
        return has_room and not traits.uses(item.system, "PSet")

    @property
    def tables(self) -> _Tables:
        system = self.system
        used = [system.classes[i] for i in reachable(self.graph, *self.counted)]
        if any(cls.construction == "PSet" for cls in used):
            return "exact"
        if traits.is_weighted(system) and not system.labelled:
            return "rounded"
        if any(table_work(system.rooted_at(i)[0]).quadratic for i in self.counted):
            return "relaxed"
        # Small integers are quicker than decimals, and take less room.
        has_small_counts = self.singularity.radius >= 1 and not system.labelled
        return "exact" if has_small_counts else "rounded"

    def core(self, product: tuple[int, ...]) -> Assembly | Ring | Outgrown:
        first, *others = product
        sets = [number for number in product if not self.is_plain_row(number)]
        if sets and all(map(self.is_assembly, sets)):
            if others and not self.combine(product):
                raise _Unsuited
            return Assembly(tuple(map(self.items, product)))
        if others:
            raise _Unsuited
        return self.ring(first) if self.is_ring(first) else self.outgrown(first)

    def combine(self, product: tuple[int, ...]) -> bool:
        """Whether collections can share an x, and gain by it."""
        classes = [self.system.classes[number] for number in product]
        are_free = all(
            isinstance(cls, Collection) and cls.low <= 1 and cls.high is None
            for cls in classes
        )
        # Labelled sets of tiny items are built faster by chains' batches.
        return are_free and self.singularity.kind != "entire"

    def items(self, number: int) -> Items:
        cls = self.system.classes[number]
        below = self.below(cls.children[0])
        system = below.system
        linear, quadratic = table_work(system)
        work: tuple[float, ...] = (0, linear + 10, quadratic)
        if has_sets := traits.uses(system, "PSet"):
            work += (quadratic / 500,)
        elif self.tables == "relaxed":
            work = (0, linear + 10 + _RELAXED * quadratic)
        if traits.is_weighted(self.system) and not system.labelled:
            work = tuple(8 * steps for steps in work)
        finite = [most for most in system.greatest if most is not None]
        return Items(
            self.view.names[number],
            "MSet" if cls.construction == "Seq" else cls.construction,
            below.log(below.oracle.singularity.radius),
            settled=2 * max(*system.least, *finite, 1),
            work=rounded(*work),
            atom_steps=_DISTINCT_ATOM_STEPS if has_sets else _ATOM_STEPS,
        )

    def ring(self, number: int) -> Ring:
        items, chain = self.items(number), row_chain(self.view, number)
        gap = items.log_radius - chain.at.log_x
        most = self.system.greatest[self.graph[number][0]]
        reach = most or max(32, math.ceil(60 / gap))
        return Ring(items, chain.at, chain.mean, reach, attempt_steps(self.view))

    def outgrown(self, number: int) -> Outgrown:
        below, radius = self.below(number), self.singularity.radius
        if table_work(below.system).quadratic or traits.uses(below.system, "PSet"):
            raise _Unsuited
        own = below.oracle.singularity
        if below.system.greatest[0] is not None:
            xs = [below.oracle.context.one]
        elif own.radius > 1.01 * radius:
            xs = [min(2 * radius, (radius + own.radius) / 2)]
        elif own.kind == "pole" and self.singularity.kind == "essential":
            xs = [own.radius * (1 - 8.0**-j) for j in range(1, 6)]
        else:
            raise _Unsuited
        points = ((below.log(x), below.log(below.oracle.values(x)[0])) for x in xs)
        return Outgrown(self.view.names[number], tuple(points))
