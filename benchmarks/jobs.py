"""How much faster `boltzc sample --jobs J` is than one process, start-up included.

Run it on an idle machine: python benchmarks/jobs.py [--jobs J] [--scale S]
"""

import argparse
import hashlib
import os
import subprocess
import sys
import time
from pathlib import Path

SPEC = Path(__file__).parent.parent / "examples" / "binary_trees.grammar"
# Sizes, and counts that keep one process busy for some seconds.
WORKLOADS = [(10, 400_000), (1_000, 10_000), (100_000, 120)]


def measure(size: int, count: int, jobs: int) -> tuple[float, str]:
    """The seconds that a run takes, and a digest of what it prints."""
    flags = f"--size {size} --count {count} --jobs {jobs} --seed 1".split()
    command = [sys.executable, "-m", "boltzc", "sample", str(SPEC), *flags]
    began = time.perf_counter()
    printed = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    return time.perf_counter() - began, hashlib.sha256(printed).hexdigest()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--scale", type=float, default=1, help="multiplies the counts")
    arguments = parser.parse_args()
    print(f"| Size | Samples | One process | --jobs {arguments.jobs} | Ratio |")
    print("|---:|---:|---:|---:|---:|")
    for size, count in WORKLOADS:
        count = round(count * arguments.scale)
        alone, expected = measure(size, count, 1)
        shared, digest = measure(size, count, arguments.jobs)
        if digest != expected:
            sys.exit(f"The outputs differ at size {size}.")
        times = f"{alone:.1f} s | {shared:.1f} s | {alone / shared:.2f}"
        print(f"| {size:,} | {count:,} | {times} |", flush=True)


if __name__ == "__main__":
    main()
