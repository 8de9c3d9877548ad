"""Draw from every infinite entry of the encyclopedia, and list the slowest.

    python benchmarks/encyclopedia.py ../shared/data/ecs/ecs.json [ID ...]

Each entry is drawn from once at 10,000 ±10%, and once at each of the sizes nearest 200
and 10,000. Every draw has a fresh module, so its time includes tables and tuning.
"""

import json
import statistics
import sys
import time
from bisect import bisect
from pathlib import Path
from types import ModuleType

from boltzc.api import compile_spec
from boltzc.ir.system import Rule


def measured(structure, system):
    """The size, by a walk that uses nothing of the module."""
    rules = [cls for cls in system.classes if isinstance(cls, Rule)]
    atoms = {each.tag: each.atoms for rule in rules for each in rule.alternatives}
    labels, size, pending = [], 0, [structure]
    while pending:
        part = pending.pop()
        if isinstance(part, tuple):
            size += atoms.get(part[0], 0)
            pending += part[1:]
        else:
            labels.append(part)
    if system.labelled:
        size = len(labels)
        assert sorted(labels) == list(range(1, size + 1))
    return size


def nearest(system, size):
    around = (run[max(bisect(run, size) - 1, 0) :][:2] for run in system.sizes)
    return min((n for pair in around for n in pair), key=lambda n: abs(n - size))


def seconds(entry):
    """To compile, and for each draw; None if it is finite."""
    start = time.process_time()
    compiled = compile_spec(
        entry["spec"], syntax="combstruct", labelled=entry["labelled"]
    )
    compiled.text()
    system = compiled.plan.system
    times = [time.process_time() - start]
    if system.greatest[0] is not None:
        return None
    small, large = nearest(system, 200), nearest(system, 10_000)
    for low, high in ((9000, 11000), (small, small), (large, large)):
        module = ModuleType("sampler")
        exec(compiled.text(), module.__dict__)
        start = time.process_time()
        structure = module.sample((low, high), seed=entry["id"])
        times.append(time.process_time() - start)
        assert low <= measured(structure, system) <= high
    return times


def main():
    path, *only = sys.argv[1:]
    entries = json.loads(Path(path).read_text("utf-8"))
    rows = [
        (entry, times)
        for entry in entries
        if (not only or str(entry["id"]) in only) and (times := seconds(entry))
    ]
    print(f"{len(rows)} infinite entries; CPU seconds")
    titles = "compile", "10,000 ±10%", "nearest 200", "nearest 10,000"
    for column, title in enumerate(titles):
        rows.sort(key=lambda row: -row[1][column])
        median = statistics.median(times[column] for _, times in rows)
        over = sum(times[column] > 2 for _, times in rows)
        print(f"\n{title}: median {median:.3f}, {over} over 2 s")
        for entry, times in rows[:5]:
            print(f"  {times[column]:6.2f}  {entry['id']:3}  {entry['spec'][:70]}")


if __name__ == "__main__":
    main()
