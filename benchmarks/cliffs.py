"""Exact sizes of the classes that no one bulk method serves, beside allocation.

    python benchmarks/cliffs.py [--size N] [NAME ...]

A name is that of a class, or one of `system`, `lambda` and `count`. The floor is the
time to allocate and release as many tuples as the size. "Set-up" is what a first draw
takes beyond a later one. `--memory` adds the peak, which takes several times as long.
"""

import argparse
import gc
import random
import tracemalloc
from itertools import chain
from pathlib import Path

from speed import allocation, seconds

import boltzc

LAMBDA_TERMS = Path(__file__).parents[1] / "examples" / "lambda_terms.grammar"
CLASSES = {
    "distinct parts": "P = PSet(Seq(Z, 1..))",
    "identity trees": "T = Z*PSet(T)",
    "binary identity trees": "T = Z*PSet(T, ..2)",
    "1,000 parts": "P = MSet(Seq(Z, 1..), 1000)",
    "plane partitions": "P = MSet(Z*Seq(Z)*Seq(Z))",
    "necklaces": 'N = Cyc("a" | "b")',
    "two lists": "S = L*L; L = Z | Z*L",
    "decreasing binary trees": "@labelled\nT' = 1 + T*T",
    "recursive trees": "@labelled\nT' = Set(T)",
    "two periods": "S = Z*Z*Seq(Z^2) | T; T = Z | Z*T*T",
    "bounded height": "@depth T = 50\nT = Z*Seq(T)",
    "trees of trees": "A = Z + Z*A*A*B; B = Z + Z*B*B",
}


def nearest(module, size):
    return min(run[0] for run in module._SAMPLER.sizes.between(size, 2 * size))


def first_and_later(module, size, draws):
    """The seconds of a first draw, and the mean of some later ones."""
    size = nearest(module, size)
    first, *later = (
        seconds(lambda seed=seed: module.sample(size, seed=seed))
        for seed in range(draws + 1)
    )
    return first, sum(later) / draws


def peak_over_result(module, size):
    gc.collect()
    tracemalloc.start()
    structure = module.sample(nearest(module, size), seed="memory")
    own, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    del structure
    return f"{peak / own:.1f} of {own / 1e6:.2g} MB"


def row(name, size, with_memory):
    _, small = first_and_later(boltzc.load(CLASSES[name]), size // 10, 3)
    module = boltzc.load(CLASSES[name])
    first, large = first_and_later(module, size, 1)
    floor = min(allocation(size) for _ in range(5))
    cells = [name, f"{max(first - large, 0):.1f} s", f"{large:.2f} s"]
    cells += f"{large / floor:.1f}×", f"{large / small:.0f}×"
    return [*cells, peak_over_result(module, size)] if with_memory else cells


def random_system(equations):
    """Mutually recursive rules of seven alternatives, with up to three classes each."""
    rng, rules = random.Random(equations), []
    for i in range(equations):
        alternatives = ["Z", f"Z*A{(i + 1) % equations}"]
        for _ in range(5):
            children = range(rng.choice([1, 2, 2, 3]))
            factors = (f"A{rng.randrange(equations)}" for _ in children)
            alternatives.append("*".join(["Z", *factors]))
        rules.append(f"A{i} = {' + '.join(alternatives)}")
    return "\n".join(rules)


def large_system(title, source, size):
    loaded = []
    compiling = seconds(lambda: loaded.append(boltzc.load(source)))
    first, later = first_and_later(loaded[0], size, 3)
    print(f"{title}, at exactly {size:,}: compiling {compiling:.1f} s,", end=" ")
    print(f"set-up {first - later:.1f} s, a draw {later:.2f} s\n", flush=True)


def counting():
    module = boltzc.load("T = Z + Z*T + Z*T*T")
    taken = seconds(lambda: module.count(4000))
    print(f"count(4000) of unary-binary trees: {taken:.3f} s")


def main():
    others = {
        "system": lambda: large_system("500 equations", random_system(500), 50_000),
        "lambda": lambda: large_system("Closed lambda terms", LAMBDA_TERMS, 10**5),
        "count": counting,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=10**6)
    parser.add_argument("--memory", action="store_true")
    parser.add_argument("names", nargs="*", default=[*CLASSES, *others])
    flags = parser.parse_args()
    if unknown := set(flags.names) - {*CLASSES, *others}:
        parser.error(f"choose from {[*CLASSES, *others]}, not {unknown.pop()!r}")
    header = [f"Nearest {flags.size:,}", "Set-up", "Draw", "Over the floor"]
    header += ["Over a tenth of the size"] + ["Peak over result"] * flags.memory
    if names := [name for name in flags.names if name in CLASSES]:
        rows = (row(name, flags.size, flags.memory) for name in names)
        for cells in chain([header, ["---"] * len(header)], rows):
            print("|", " | ".join(cells), "|", flush=True)
        print()
    for name in others:
        if name in flags.names:
            others[name]()


if __name__ == "__main__":
    main()
