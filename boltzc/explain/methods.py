"""Which method serves which size, as the generated module itself would decide."""

from __future__ import annotations

from itertools import groupby
from types import ModuleType

from boltzc.api import Compiled

_SIZES = tuple(10**power for power in range(1, 8))


def describe(compiled: Compiled) -> list[str]:
    lines = [f"{method.name}: {method.summary}" for method in compiled.plan.methods]
    if "simple" in compiled.plan.features:
        return [*lines, "Every size uses bulk, unless another method is asked for."]
    module = compiled.module()
    for title, tolerance in (("Exact sizes", 0), ("Sizes ±10%", 0.1)):
        chosen = [(n, _choice(module, n, tolerance)) for n in _sizes(module)]
        runs = [
            f"{name} at {_span([size for size, _ in run])}"
            for name, run in groupby(chosen, key=lambda pair: pair[1])
        ]
        lines.append(f"{title}: {'; '.join(runs)}.")
    return lines


def _sizes(module: ModuleType) -> list[int]:
    """For each power of ten, the nearest size that exists from there on."""
    found = {
        min(run[0] for run in runs)
        for size in _SIZES
        if (runs := module._sizes_between(size, 10 * size - 1))
    }
    return sorted(found) or [max(run[-1] for run in module._SIZES)]


def _choice(module: ModuleType, size: int, tolerance: float) -> str:
    try:
        window = module._window(size, tolerance)
        (first, _), *_ = module._plan("auto", *window, *module._METHODS.items())
    except module.SizeError:
        return "too slow, so refused,"
    return next(str(name) for name, each in module._METHODS.items() if each is first)


def _span(sizes: list[int]) -> str:
    return f"{sizes[0]:,}" + (f" to {sizes[-1]:,}" if len(sizes) > 1 else "")
