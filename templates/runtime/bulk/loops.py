"""Linear recursions that are drawn freely, as the sequences of links that they are.

A batch takes a generation for each level of a structure, so it would go down a long
recursion one link at a time.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from random import Random
from typing import NamedTuple, cast

from ..core.classes import _Class
from ..core.draw import _Draw
from ..core.laws import _Law, _Option, _Parameter, _Step
from ..core.values import _Value
from .batches import _Batched, _Through
from .chains import _Chain, _Links, _wound


class _LinearRecursion(NamedTuple):
    """`members` lead to each other, and the first one's value is vast in `loops`."""

    members: Sequence[_Class]
    loops: _Parameter
    mean: float


class _Allowance:
    """What a batch needs of a draw, until it is built. A law has no budget."""

    def __init__(self, rng: Random) -> None:
        self.rng = rng
        self.budget = math.inf


class _Winding(_Batched):
    """Its one child is the recursion's end."""

    def __init__(self, links: list[_Links]) -> None:
        self.links = links
        self.batches = [each.batch for each in links]

    def make(self, children: Sequence[_Value], draw: _Draw) -> _Value:
        return _wound(list(children), self.links, draw)


class _Ends(_Parameter):
    """The laws of a recursion's `members` at `at`, if none returns to the first."""

    def __init__(self, at: _Parameter, members: Sequence[_Class]) -> None:
        super().__init__(at.log_x, at.solver)
        self.at = at
        self.members = set(members)
        self.logs.update({**at.logs, **dict.fromkeys(members, -math.inf)})
        # The values only rise, towards a limit, so in floats they come to rest.
        has_risen = True
        while has_risen:
            has_risen = False
            for cls in reversed(members[1:]):
                if (log := cls.log_value(self)) > self.logs[cls]:
                    self.logs[cls], has_risen = log, True

    def law(self, cls: _Class) -> _Law:
        return super().law(cls) if cls in self.members else self.at.law(cls)


class _FreeLoop(_Law):
    """Links at the radius, until a geometric number of atoms runs out; then an end.

    So a link of size s survives with the chance (x / radius)**s, as it must at x.
    """

    def __init__(self, recursion: _LinearRecursion, at: _Parameter) -> None:
        members, loops, mean = recursion
        least, link = members[0].least, loops.law(members[0])
        super().__init__(least, lambda: [_Option(0.0, _Through(), least, ())])
        self.chain = _Chain(link, (link,), mean)
        self.end = _Ends(at, members).law(members[0])
        self.log_survival = at.log_x - loops.log_x

    def draw(self, rng: Random) -> _Step:
        atoms = int(math.log(1 - rng.random()) / self.log_survival)
        links, short = self.chain.within(atoms, cast(_Draw, _Allowance(rng)))
        return _Step(_Winding(links), atoms - short, (self.end,))


class _WithFreeLoops:
    """For a size, the `parameter` with other laws for the `recursions`."""

    # Up to this size, one link at a time is quicker.
    short = 100

    def __init__(
        self,
        parameter: Callable[[int], _Parameter],
        recursions: Sequence[_LinearRecursion],
    ) -> None:
        self.parameter = parameter
        self.recursions = recursions
        self.replaced = lru_cache(maxsize=32)(self._replaced)

    def _replaced(self, plain: _Parameter) -> _Parameter:
        at = _Parameter(plain.log_x, plain.solver)
        at.logs, at.levels = plain.logs, plain.levels
        for each in self.recursions:
            at.laws[each.members[0]] = _FreeLoop(each, at)
        return at

    def __call__(self, size: int) -> _Parameter:
        at = self.parameter(size)
        return self.replaced(at) if size > self.short else at
