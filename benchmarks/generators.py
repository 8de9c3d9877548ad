"""Times dharma or Grammarinator for `small.py`, in the peers' own environment.

    python generators.py dharma SECONDS
    python generators.py grammarinator SECONDS FOLDER_OF_SQLITE_GRAMMAR

It prints the bytes written in a second of processor time, set-up apart.
"""

import importlib
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def dharma():
    import dharma
    from dharma.core.dharma import DharmaMachine

    folder = Path(dharma.__file__).parent
    machine = DharmaMachine()
    with open(folder / "settings.py") as settings:
        machine.process_settings(settings)
    with open(folder / "grammars/json.dg") as grammar:
        machine.process_grammars([grammar])
    return machine.generate_content


def grammarinator(folder):
    from grammarinator.runtime import RuleSize, simple_space_serializer

    grammars = [Path(folder, f"SQLite{part}.g4") for part in ("Lexer", "Parser")]
    process = Path(sys.executable).with_name("grammarinator-process")
    with tempfile.TemporaryDirectory() as out:
        subprocess.run([process, *grammars, "--no-actions", "-o", out], check=True)
        sys.path.insert(0, out)
        generator = importlib.import_module("SQLiteGenerator").SQLiteGenerator

    def write():
        limit = RuleSize(depth=30, tokens=200)
        return simple_space_serializer(generator(limit=limit).sql_stmt())

    return write


def main():
    name, seconds, *arguments = sys.argv[1:]
    write = {"dharma": dharma, "grammarinator": grammarinator}[name](*arguments)
    random.seed(1)
    write()
    written, start = 0, time.process_time()
    while (spent := time.process_time() - start) < float(seconds):
        written += sum(len(write().encode(errors="replace")) for _ in range(20))
    print(written / spent)


if __name__ == "__main__":
    main()
