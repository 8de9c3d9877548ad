"""The job that another process or machine runs. It must import nothing from boltzc."""

from __future__ import annotations

import hashlib
import sys
import types
from collections.abc import Iterator
from functools import partial
from typing import TypedDict


class Request(TypedDict):
    """What to draw, as plain data. `format` is "json" or "text"."""

    size: tuple[int, int] | None
    tolerance: float
    method: str
    seed: int | str | None
    format: str
    having: dict[str, tuple[int, int]]


def encoded(
    module: types.ModuleType, request: Request, indices: range
) -> Iterator[bytes]:
    """Samples as the module's own command writes them."""
    asked = {
        "size": request["size"],
        "start": indices.start,
        "count": len(indices),
        "tolerance": request["tolerance"],
        "method": request["method"],
        "seed": request["seed"],
        **({"having": request["having"]} if request["having"] else {}),
    }
    samples: Iterator[bytes] = module._SAMPLER.encoded(
        request["format"],
        partial(module.samples, **asked),
        partial(module.texts, **asked),
    )
    return samples


def draw_batch(text: str, request: Request, indices: range) -> list[bytes]:
    """Some of the samples of the module `text`, encoded: deep tuples do not pickle."""
    name = f"_sampler_{hashlib.sha256(text.encode()).hexdigest()}"
    if name not in sys.modules:
        # Kept, so that its tables serve every batch.
        module = types.ModuleType(name)
        exec(compile(text, "sampler.py", "exec"), vars(module))
        sys.modules.setdefault(name, module)
    try:
        return list(encoded(sys.modules[name], request, indices))
    except ValueError as error:
        refusal = str(error)
    # The caller could not unpickle the module's own `SizeError`, even as a context.
    raise ValueError(refusal)
