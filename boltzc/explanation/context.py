"""How many shapes `@same`, `@unique` and `@refer` rule out, from seeded samples."""

from __future__ import annotations

from collections import Counter
from random import Random
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from boltzc.api import Compiled

_USUAL_SIZE = 100
_LARGEST_SIZE = 1000
_SHAPES = 200


def describe(compiled: Compiled) -> list[str]:
    """A sentence for each directive, and one on the share that is drawn again."""
    plan = compiled.plan
    if not (context := plan.context):
        return []
    default = plan.system.settings.size
    wanted = min(default[1] if default else _USUAL_SIZE, _LARGEST_SIZE)
    runs = (plan.restricted or plan).system.sizes
    near = [n for run in runs for n in run[: _LARGEST_SIZE + 1] if n <= _LARGEST_SIZE]
    if not near:
        return list(context.directives)
    size, module = min(near, key=lambda n: abs(n - wanted)), compiled.module()
    try:
        ruled_out = _failures(module, size, is_restricted=False)
        again = _failures(module, size, is_restricted=True).total()
    except module.SizeError:
        return list(context.directives)
    lines = [
        f"{directive} is the first to rule out {_share(ruled_out[number])}"
        if ruled_out[number]
        else f"{directive} rules out none"
        for number, directive in enumerate(context.directives)
    ]
    lines = [f"Of {_SHAPES} of the grammar's shapes of size {size}:", *lines]
    if context.restricting:
        lines.append("The module draws from a second grammar, which lacks such shapes.")
    lines.append(
        f"Of the shapes that the module draws, {_share(again)} are drawn again."
    )
    if again:
        lines.append("That share may grow with the size.")
    return lines


def _share(shapes: int) -> str:
    return f"{100 * shapes / _SHAPES:g}%"


def _failures(module: ModuleType, size: int, is_restricted: bool) -> Counter[int]:
    """For each directive, how many shapes fail it first."""
    sampler, plain, rng = module._SAMPLER, module._Sampler, Random(0)
    shapes = type(sampler).shapes if is_restricted else plain.shapes
    shape = shapes(sampler, sampler.sizes.window(size, 0), "auto", False, None)
    unmet = []
    for index in range(_SHAPES):
        draw = sampler.begin(0, index, None, None)
        structure = plain.complete(sampler, shape, draw, None)
        unmet.append(sampler.in_context(structure, rng, {}).unmet)
    return Counter(number for number in unmet if number is not None)
