"""Many texts, beside the last release, dharma and Grammarinator, in one run.

    python benchmarks/small.py [--peers PYTHON] [--grammars FOLDER] [COMMIT]

PYTHON is an interpreter that has dharma and Grammarinator. The two versions of boltzc
take turns, each in a process of its own, and every round has a new seed.
"""

import argparse
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from release import CHECKOUT, LAST_RELEASE, Specification, kept_module, start_worker

ROUNDS = 5
PEER_SECONDS = 2


class Output(NamedTuple):
    seconds: float
    octets: int


@dataclass(frozen=True)
class Texts:
    """`count` texts make a round, and `warming` rounds come before the last five."""

    spec: Specification
    size: int | tuple[int, int]
    count: int
    warming: int
    peer: tuple[str, ...] = ()

    @property
    def title(self):
        size = self.size
        tokens = f"{size:,}" if isinstance(size, int) else f"{size[0]} to {size[1]}"
        return f"{self.spec.name}, {tokens}"

    def measure(self, seed):
        module, asked = kept_module(self.spec), {"count": self.count, "seed": seed}
        start = time.process_time()
        if hasattr(module, "texts"):
            texts = list(module.texts(self.size, **asked))
        else:
            texts = list(map(module.to_text, module.samples(self.size, **asked)))
        seconds = time.process_time() - start
        return Output(seconds, sum(len(text.encode()) for text in texts))


def rows(grammars):
    json = Specification("JSON", grammars / "json.lark")
    sql = Specification("SQLite", grammars / "SQLiteParser.g4", "sql_stmt", True)
    for size, count in (9, 2000), (41, 2000), (201, 1000):
        yield Texts(json, size, count, 10, ("dharma",))
    yield Texts(json, 100_001, 3, 1)
    yield Texts(sql, (1, 200), 500, 10, ("grammarinator", str(grammars)))


def peer_rate(python, peer):
    script = Path(__file__).with_name("generators.py")
    command = [python, script, peer[0], str(PEER_SECONDS), *peer[1:]]
    return float(subprocess.run(command, capture_output=True, check=True).stdout)


def compare(row, earlier, checkout, peers):
    def measure(worker, seed):
        return worker.submit(row.measure, seed).result()

    first = measure(earlier, 0).seconds / measure(checkout, 0).seconds
    for seed in range(1, row.warming):
        measure(checkout, seed)
    measure(earlier, 1)
    seeds = range(row.warming + 1, row.warming + 1 + ROUNDS)
    rounds = [(measure(earlier, seed), measure(checkout, seed)) for seed in seeds]
    ratio = statistics.median(old.seconds / new.seconds for old, new in rounds)
    rate = statistics.median(new.octets / new.seconds for _, new in rounds)
    beside = ""
    if peers and row.peer:
        beside = f"{rate / peer_rate(peers, row.peer):.1f}× {row.peer[0]}"
    counts = f"{first:.1f}× ({row.count:,})", f"{ratio:.1f}×"
    return [row.title, *counts, f"{rate / 1e6:.1f}", beside]


def main():
    # Imported late, since each worker must choose its own version of boltzc.
    from speed import table

    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("commit", nargs="?", default=LAST_RELEASE)
    parser.add_argument("--peers", metavar="PYTHON")
    folder = CHECKOUT.parent / "shared/data/text-grammars"
    parser.add_argument("--grammars", type=Path, default=folder)
    arguments = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as scratch,
        start_worker(arguments.commit, Path(scratch, "earlier")) as earlier,
        start_worker(None, Path(scratch, "checkout")) as checkout,
    ):
        every_row = rows(arguments.grammars.resolve())
        cells = [compare(row, earlier, checkout, arguments.peers) for row in every_row]
    table(["Tokens", "First texts", "Warm", "MB a second", "In bytes"], cells)


if __name__ == "__main__":
    main()
