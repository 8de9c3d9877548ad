"""boltzc beside usainboltz and beside the cost of allocation, in one run.

    python benchmarks/speed.py [--peer PYTHON] [SECTION ...]

The sections are peer, scaling, memory, small, systems and unrooted.
PYTHON is an interpreter that has usainboltz; without it, the first is left out.
"""

import argparse
import gc
import random
import resource
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections import deque
from itertools import repeat
from pathlib import Path

import boltzc

FAMILIES = {
    "binary": "B = 1 + Z*B*B",
    "unary-binary": "T = Z + Z*T + Z*T*T",
    "plane": "T = Z*Seq(T)",
    "Cayley": "@labelled\nT = Z*Set(T)",
    "Pólya": "T = Z*MSet(T)",
    "expressions": 'E = T + E "+" T; T = F + T "*" F; F = "x" + "y" + "(" E ")"',
    "words": 'W = Seq("b" + "a" "b") * (1 + "a")',
}
ASSEMBLIES = {
    "permutations": "@labelled\nP = Set(Cyc(Z))",
    "set partitions": "@labelled\nP = Set(Set(Z, 1..))",
    "integer partitions": "P = MSet(Seq(Z, 1..))",
}
# A window, the draws that boltzc and the peer are timed on, and the rounds of that.
WINDOWS = {
    "100 ±10%": (90, 110, 2000, 2000, 3),
    "1,000 ±10%": (900, 1100, 400, 400, 3),
    "10⁵ ±10%": (90_000, 110_000, 30, 30, 3),
    "10⁶ ±10%": (900_000, 1_100_000, 3, 3, 1),
    "1,001": (1001, 1001, 400, 10, 1),
}


def seconds(action):
    gc.collect()
    start = time.process_time()
    action()
    return time.process_time() - start


def each_draw(module, size, draws, first=0):
    """The mean CPU time of a draw, its release included, after one to warm up."""
    module.sample(size, seed="warm")

    def run():
        for seed in range(first, first + draws):
            module.sample(size, seed=seed)

    return seconds(run) / draws


def table(header, rows):
    for row in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(row), "|")
    print(flush=True)


def peer(python):
    script = str(Path(__file__).with_name("peer.py"))
    rows, ratios = [], {title: [] for title in WINDOWS}
    for family, text in FAMILIES.items():
        cells = []
        for title, (low, high, ours, theirs, rounds) in WINDOWS.items():
            command = [python, script, family, str(low), str(high), str(theirs)]
            # In turns, since the speed of a shared machine drifts.
            runs, times = [], []
            module = boltzc.load(text)
            if high < 2000:
                deque(module.samples((low, high), count=5 * ours, seed="warm"), 0)
            for turn in range(rounds):
                runs.append(subprocess.run(command, capture_output=True, text=True))
                times.append(each_draw(module, (low, high), ours, turn * ours))
            own = statistics.median(times)
            if any(run.returncode for run in runs):
                cells.append(f"peer failed ({1000 * own:.3g} ms)")
                continue
            other = statistics.median(float(run.stdout.split()[-1]) for run in runs)
            ratios[title].append(ratio := other / own)
            cells.append(f"{ratio:.3g}× ({1000 * own:,.4g} ms)")
        rows.append([family, *cells])
    means = [f"{statistics.geometric_mean(each):.3g}×" for each in ratios.values()]
    table(["Times as fast", *WINDOWS], [*rows, ["geometric mean", *means]])


def allocation(size):
    """Making `size` tuples of three, with the collector off, and releasing them."""
    gc.disable()
    try:
        return seconds(lambda: list(zip(repeat("t", size), repeat(()), repeat(()))))
    finally:
        gc.enable()


def scaling():
    rows = []
    for family, text in (FAMILIES | ASSEMBLIES).items():
        module = boltzc.load(text)
        small, large = each_draw(module, 10**5 + 1, 20), each_draw(module, 10**6 + 1, 3)
        floor = min(allocation(10**6) for _ in range(5))
        ratios = f"{large / small:.0f}×", f"{large / floor:.1f}×"
        rows.append([family, f"{small:.3f} s", f"{large:.2f} s", *ratios])
    table(["Exact size", "100,001", "1,000,001", "Growth", "Over the floor"], rows)
    huge = boltzc.load(FAMILIES["binary"])
    print(f"A binary tree of 10⁷: {seconds(lambda: huge.sample(10**7)):.1f} s\n")


def memory():
    rows = []
    for family, text in (FAMILIES | ASSEMBLIES).items():
        module = boltzc.load(text)
        module.sample(10**6 + 1, seed="warm")
        tracemalloc.start()
        structure = module.sample(10**6 + 1, seed=1)
        own, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        del structure
        rows.append([family, f"{own / 1e6:.0f} MB", f"{peak / own:.2f}"])
    table(["Exactly 1,000,001", "Result", "Peak over result"], rows)


def small():
    """A small specification, as a build step sees it."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "t.grammar").write_text(FAMILIES["unary-binary"])

        def spent(*arguments):
            before = resource.getrusage(resource.RUSAGE_CHILDREN)
            subprocess.run([sys.executable, *arguments], cwd=folder, check=True)
            after = resource.getrusage(resource.RUSAGE_CHILDREN)
            return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

        compiling = min(
            spent("-m", "boltzc", "t.grammar", "-o", "t.py") for _ in range(3)
        )
        spent("-m", "py_compile", "t.py")
        bare = min(spent("-S", "-c", "pass") for _ in range(9))
        importing = min(spent("-S", "-c", "import t") for _ in range(9)) - bare
        lines = len(Path(folder, "t.py").read_text().splitlines())
    print(f"Compiles in {compiling:.2f} s to {lines} lines;", end=" ")
    print(f"imports in {1000 * importing:.0f} ms\n")


def random_system(equations, linear):
    """Each class uses the next, so that all are mutually recursive."""
    rng, rules = random.Random(equations), []
    for i in range(equations):
        a, b, c = (f"A{j}" for j in (rng.randrange(equations) for _ in range(3)))
        last = f"Z*Z*{b}" if linear else f"Z*{b}*{c}"
        rules.append(f"A{i} = Z + Z*A{(i + 1) % equations} + Z*{a} + {last}")
    return "\n".join(rules)


def systems():
    rows = []
    for linear in (False, True):
        for equations in (500, 5000):
            text, loaded = random_system(equations, linear), []
            compiling = seconds(lambda t=text, to=loaded: to.append(boltzc.load(t)))
            drawing = each_draw(loaded[0], (45_000, 55_000), 10)
            name = f"{equations:,} {'linear' if linear else 'quadratic'}"
            rows.append([name, f"{compiling:.1f} s", f"{drawing:.2f} s"])
    table(["Equations", "Compile", "Draw at 50,000 ±10%"], rows)


def unrooted():
    rows = []
    for rooted, labels in ("Pólya", ""), ("Cayley", "@labelled\n"):
        free = each_draw(boltzc.load(labels + "T = FreeTree(Z)"), 10**6, 3)
        other = each_draw(boltzc.load(FAMILIES[rooted]), 10**6, 3)
        rows.append([rooted, f"{other:.2f} s", f"{free:.2f} s", f"{free / other:.1f}"])
    table(["Exactly 1,000,000", "Rooted", "Free", "Ratio"], rows)


def main():
    sections = [scaling, memory, small, systems, unrooted]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", metavar="PYTHON")
    parser.add_argument("sections", nargs="*")
    arguments = parser.parse_args()
    if arguments.peer and "peer" in (arguments.sections or ["peer"]):
        peer(arguments.peer)
    for section in sections:
        if section.__name__ in (arguments.sections or [section.__name__]):
            section()


if __name__ == "__main__":
    main()
