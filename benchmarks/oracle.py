"""How the time to find the singularity grows from 500 equations to 5,000.

Run it as `python benchmarks/oracle.py`. Times are of the processor.
"""

import random
import time

from boltzc.analysis import analyse
from boltzc.options import Options
from boltzc.oracle import Oracle
from boltzc.readers import read


def trees(count: int, rng: random.Random) -> str:
    return "\n".join(
        f"A{i} = Z + Z * A{(i + 1) % count} * A{rng.randrange(count)}"
        f" + Z^{rng.randint(1, 3)} * A{rng.randrange(count)}"
        for i in range(count)
    )


def automaton(count: int, rng: random.Random) -> str:
    return "\n".join(
        f"A{i} = 1 + Z * A{(i + 1) % count}"
        f" + Z^{rng.randint(1, 3)} * A{rng.randrange(count)}"
        for i in range(count)
    )


def ring(count: int, rng: random.Random) -> str:
    return "\n".join(
        f"A{i} = Z + Z^{rng.randint(1, 2)} * A{(i + 1) % count} * A{(i - 1) % count}"
        for i in range(count)
    )


def seconds(text: str) -> float:
    system = analyse(read(text, Options.of()))
    start = time.process_time()
    assert Oracle(system).singularity.values
    return time.process_time() - start


def main() -> None:
    seconds(trees(200, random.Random(0)))  # imports SciPy
    print(f"{'family':<10} {'500':>8} {'5,000':>8} {'ratio':>6}")
    for family in (trees, automaton, ring):
        small, large = (seconds(family(n, random.Random(1))) for n in (500, 5000))
        ratio = large / small
        print(
            f"{family.__name__:<10} {small:>7.2f}s {large:>7.2f}s {ratio:>6.1f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
