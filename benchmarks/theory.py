"""Differential rules and Hadamard products, against binary trees of the same size.

The yardstick is rejection in the same window: python benchmarks/theory.py [--draws K]
"""

import argparse
import time
from functools import cache
from pathlib import Path

import boltzc

EXAMPLES = Path(__file__).parent.parent / "examples"
TOLERANCE = 0.1
INSIDE = """
S = Z * Hadamard(B, M) * M + B
B = 1 + Z*B*B
M = Z + Z*M + Z*M*M
"""
WORKLOADS = [
    ("decreasing_binary_trees", 100_000, "auto"),
    ("recursive_trees", 100_000, "auto"),
    ("alternating_permutations", 100_000, "auto"),
    ("decreasing_binary_trees", 10_000, "counting"),
    ("tree_pairs", 100_000, "auto"),
    ("tree_pairs", 10_000, "auto"),
    ("tree_pairs", 1_000, "rejection"),
    ("a pair inside a rule", 10_000, "auto"),
]


def seconds(name: str, size: int, method: str, draws: int) -> tuple[float, float]:
    """Processor time for the first draw of a fresh module, and for a later one."""
    module = boltzc.load(INSIDE if " " in name else EXAMPLES / f"{name}.grammar")
    times = [time.process_time()]
    options = {"tolerance": TOLERANCE, "seed": 1, "method": method}
    for _ in module.samples(size, count=draws + 1, **options):
        times.append(time.process_time())
    return times[1] - times[0], (times[-1] - times[1]) / draws


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=8)
    draws = parser.parse_args().draws
    yardstick = cache(lambda size: seconds("binary_trees", size, "rejection", draws)[1])
    print("| Specification | Size ±10% | Method | First draw | Later draws | Ratio |")
    print("|---|---:|---|---:|---:|---:|")
    for name, size, method in WORKLOADS:
        first, later = seconds(name, size, method, draws)
        figures = f"{first:.2f} s | {later:.2f} s | {later / yardstick(size):.2f}"
        print(f"| {name} | {size:,} | {method} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
