"""Measure tuned frequencies at size 100,000, and what `certified=True` costs.

python benchmarks/tuning.py
"""

from __future__ import annotations

import runpy
import time
from collections import Counter
from pathlib import Path
from typing import Any

import boltzc

TETROMINOES = runpy.run_path(str(Path(__file__).parents[1] / "examples/tetrominoes.py"))
MOTZKIN = "T = leaf: Z | unary: Z T | binary: Z T T"
EXPRESSIONS = 'E = T + E "+" T; T = F + T "*" F; F = "x" + "y" + "(" E ")"'
CAYLEY = "@labelled\nT = leaf: Z | Z Set(T, 1..)"
POLYA = "T = leaf: Z | Z MSet(T, 1..)"
DRAWS = 5


def occurrences(structure: Any) -> Counter[str]:
    seen: Counter[str] = Counter()
    pending = [structure]
    while pending:
        if isinstance(value := pending.pop(), tuple):
            pending += value
        elif isinstance(value, str):
            seen[value] += 1
    return seen


def frequencies(name: str, source: str, targets: dict[str, float]) -> None:
    start = time.process_time()
    module = boltzc.load(source)
    compiled, worst = time.process_time() - start, 0.0
    for structure in module.samples(100_000, tolerance=0.1, count=DRAWS, seed=1):
        seen, size = occurrences(structure), module.size_of(structure)
        worst = max(worst, *(abs(seen[k] / size - f) for k, f in targets.items()))
    print(
        f"{name:22} compiled in {compiled:4.1f} s, worst miss {worst:.4f}", flush=True
    )


def certified(name: str, source: str) -> None:
    module, times = boltzc.load(source, extras=["certified"]), []
    for seed, (size, tolerance) in enumerate([(30_000, 0.1), (20_001, 0), (20_001, 0)]):
        count, start = DRAWS if tolerance else 1, time.process_time()
        options = {"tolerance": tolerance, "count": count, "seed": seed}
        list(module.samples(size, certified=True, **options))
        times.append((time.process_time() - start) / count)
    columns = "30,000 ±10%: {:.2f} s; exactly 20,001: {:.2f} s, then {:.2f} s"
    print(f"{name:22} {columns.format(*times)}", flush=True)


def main() -> None:
    frequencies(
        "unary-binary trees", f"{MOTZKIN}\n@frequency unary = 0.6", {"unary": 0.6}
    )
    frequencies("expressions", f'{EXPRESSIONS}\n@frequency "+" = 0.1', {"+": 0.1})
    frequencies("Cayley trees", f"{CAYLEY}\n@frequency leaf = 0.5", {"leaf": 0.5})
    frequencies("Pólya trees", f"{POLYA}\n@frequency leaf = 0.3", {"leaf": 0.3})
    for width in (4, 5):
        source = TETROMINOES["specification"](width)
        frequencies(
            f"tetrominoes, width {width}", source, dict.fromkeys("IOTSZJL", 1 / 7)
        )
    certified("unary-binary trees", MOTZKIN)
    certified("expressions", EXPRESSIONS)
    certified("Cayley trees", CAYLEY)
    certified("permutations", "@labelled\nP = Set(Cyc(Z))")


if __name__ == "__main__":
    main()
