"""Parse the samples of public grammars and schemas, and compare their texts.

Each sample is also mutated and read again, and built into classes and written again.
"""

import argparse
import json
import multiprocessing
import resource
import sys
import time
import warnings
from collections import Counter
from fnmatch import fnmatch

import boltzc
from tests.grammars.trial import MEMORY_BYTES, entries
from tests.readers.support import DATA

EXTRAS = ["parse", "mutate", "classes"]


def sources():
    """The name, file and flags of each."""
    for entry in entries():
        yield entry.name, entry.parser, {"start": entry.start}
    for path in sorted((DATA / "text-grammars").iterdir()):
        if path.suffix in (".lark", ".abnf", ".g4") and "Lexer" not in path.name:
            yield f"text/{path.name}", path, {}
    for path in sorted((DATA / "json-schemas" / "schemastore").glob("*.json")):
        yield f"schema/{path.stem}", path, {}


def fault_in(module, structure, seed, is_json):
    text = module.to_text(structure)
    if module.to_text(module.fold(structure, module.CLASSES)) != text:
        return f"the classes give another text for {text!a}"
    for written in text, module.to_text(module.mutate(structure, seed=seed)):
        spellings = [written]
        if is_json:
            spellings.append(json.dumps(json.loads(written), indent=1, sort_keys=True))
        try:
            read = [module.to_text(module.parse(each)) for each in spellings]
        except module.ParseError as error:
            return f"{error} in {written!a}"
        if read[0] != written or (
            is_json and json.loads(read[1]) != json.loads(written)
        ):
            return f"{written!a} is read as {read[-1]!a}"
    return ""


def trial(name, path, flags, options):
    """Runs in a process of its own, whose exit status is the result."""
    resource.setrlimit(resource.RLIMIT_CPU, (options.seconds, options.seconds))
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    module = boltzc.load(path, extras=EXTRAS, **flags)
    structures = list(module.samples((1, 100), count=options.count, seed=options.seed))
    began, is_json = time.process_time(), name.startswith("schema/")
    faults = [fault_in(module, x, seed, is_json) for seed, x in enumerate(structures)]
    faults = sorted(filter(None, faults), key=len)
    seconds = time.process_time() - began
    print(f"{name:40} {len(faults):3} faults {seconds:5.1f} s", flush=True)
    if faults:
        print(f"    {faults[0]:.400}", flush=True)
        sys.exit(1)


def main():
    parser = argparse.ArgumentParser(prog="make test-parse", description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", help="only these; patterns such as schema/* work")
    add("--count", type=int, default=20, help="samples of each")
    add("--seed", type=int, default=1)
    add("--seconds", type=int, default=120, help="for each")
    options = parser.parse_args()
    if not DATA.is_dir():
        sys.exit(f"{DATA} is missing: see docs/reference/antlr.md.")
    warnings.simplefilter("ignore")
    # What any compilation loads is loaded once, before the trials are forked.
    boltzc.load("grammar G; s: W+; W: [a-z]+;", syntax="antlr", extras=EXTRAS)
    failed, tried = [], Counter()
    for name, path, flags in sources():
        if any(fnmatch(name, each) for each in options.names or ["*"]):
            child = multiprocessing.get_context("fork").Process(
                target=trial, args=(name, path, flags, options)
            )
            child.start()
            child.join()
            tried[not child.exitcode] += 1
            failed += [name] if child.exitcode else []
    print(f"\n{tried[True]} of {tried.total()} pass.", *failed)
    return 1 if failed or not tried else 0


if __name__ == "__main__":
    sys.exit(main())
