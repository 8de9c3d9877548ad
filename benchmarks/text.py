"""Text from grammars: validity, speed against Hypothesis, and coverage of SQLite.

    python benchmarks/text.py ../shared/data/text-grammars [valid] [speed] [sqlite]

Times are CPU seconds. Compare only the figures of one run.
"""

import csv
import io
import json
import re
import sqlite3
import sys
import time
from collections import Counter
from pathlib import Path

import lark
import rfc3987
from hypothesis import HealthCheck, given, settings
from hypothesis.extra.lark import from_lark

import boltzc
from boltzc.api import compile_spec

COUNT = 1000
# The grammar's lexer admits x'zz', :"a" and 1_0, which the engine's may not.
SQLITE_TOKENS = {
    "BLOB_LITERAL": lambda rng: f"x'{rng.getrandbits(16):04x}'",
    "BIND_PARAMETER": lambda rng: "?",
    "NUMERIC_LITERAL": lambda rng: str(rng.randrange(1000)),
}
PLAIN_TOKENS = SQLITE_TOKENS | {
    "IDENTIFIER": lambda rng: "name",
    "STRING_LITERAL": lambda rng: "'text'",
}


def atoms(structure):
    pending = [structure]
    while pending:
        if type(part := pending.pop()) is tuple:
            pending += part[:0:-1]
        else:
            yield part


def texts(module, size, count=COUNT, **options):
    return list(
        map(module.to_text, module.samples(size, count=count, seed=1, **options))
    )


def timed(function, *arguments):
    start = time.process_time()
    result = function(*arguments)
    return result, time.process_time() - start


def passes(judge, text):
    try:
        judge(text)
    except (ValueError, csv.Error, lark.LarkError):
        return False
    return True


def valid(folder):
    def by_lark(name):
        return lark.Lark((folder / name).read_text(), parser="lalr").parse

    def by_csv(text):
        return list(csv.reader(io.StringIO(text, newline=""), strict=True))

    judges = {
        "json.lark": by_lark("json.lark"),
        "calc.lark": by_lark("calc.lark"),
        "json-rfc8259.abnf": json.loads,
        "uri-rfc3986.abnf": lambda text: rfc3987.parse(text, rule="URI"),
        "CSV.g4": by_csv,
    }
    for name, judge in judges.items():
        drawn = texts(boltzc.load(folder / name), (1, 200))
        accepted = sum(passes(judge, text) for text in drawn)
        print(f"{name}: {accepted} of {COUNT} accepted, {len(set(drawn))} different")


def from_hypothesis(grammar):
    drawn = []

    @settings(
        max_examples=COUNT,
        database=None,
        deadline=None,
        derandomize=True,
        suppress_health_check=list(HealthCheck),
    )
    @given(from_lark(lark.Lark(grammar.read_text())))
    def collect(text):
        drawn.append(text)

    collect()
    return drawn


def speed(folder):
    grammar = folder / "json.lark"
    module = boltzc.load(grammar)
    rates = {}
    for name, (drawn, seconds) in {
        "Hypothesis from_lark": timed(from_hypothesis, grammar),
        "boltzc, 101 tokens": timed(texts, module, 101),
        "boltzc, 10,001 tokens": timed(texts, module, 10_001, 20),
        "boltzc, 1,000,001 tokens": timed(texts, module, 1_000_001, 1),
    }.items():
        length = sum(len(text.encode(errors="replace")) for text in drawn)
        rates[name] = length / seconds
        print(
            f"{name}: {len(drawn)} texts, {len(set(drawn))} different, "
            f"{length / len(drawn):,.0f} bytes each, {seconds:.2f} s, "
            f"{rates[name] / 1000:,.0f} kB/s, "
            f"{rates[name] / rates['Hypothesis from_lark']:.0f} times Hypothesis"
        )


def verdict(connection, text):
    # EXPLAIN compiles a statement and does not run it.
    prefix = "" if text.lower().startswith("explain") else "EXPLAIN "
    try:
        connection.execute(prefix + text)
    except (sqlite3.Error, sqlite3.Warning) as error:
        found = re.search(
            "syntax error|incomplete input|unrecognized token", str(error)
        )
        return found[0] if found else "parsed"
    return "parsed"


def sqlite(folder):
    connection = sqlite3.connect(":memory:")
    print(f"SQLite {sqlite3.sqlite_version}")
    for balance in (False, True):
        compiled = compile_spec(
            folder / "SQLiteParser.g4", start="sql_stmt", balance=balance
        )
        module = compiled.module()
        names = {cls.origin for cls in compiled.plan.system.classes if cls.origin}
        rules = {name for name in names if name[0].islower()}
        pending = list(module.samples((1, 200), count=COUNT, seed=1))
        reached = set()
        while pending:
            node = pending.pop()
            reached.add(node[0].split(".")[0])
            pending += [part for part in node[1:] if type(part) is tuple]
        print(f"balance={balance}: {len(rules & reached)} of {len(rules)} rules")
        for label, tokens in (("grammar's", None), ("narrowed", SQLITE_TOKENS)):
            drawn = texts(module, (1, 200), tokens=tokens)
            verdicts = Counter(verdict(connection, text) for text in drawn)
            print(f"  {label} tokens: {dict(verdicts.most_common())}")
        # The same shapes with the plainest text, a blank between all tokens.
        plain = module.samples((1, 200), count=COUNT, seed=1, tokens=PLAIN_TOKENS)
        blamed = sum(
            verdict(connection, ours) != "parsed"
            and verdict(connection, " ".join(atoms(structure))) == "parsed"
            for ours, structure in zip(drawn, plain, strict=True)
        )
        print(f"  failures that plain, spaced text would have avoided: {blamed}")


if __name__ == "__main__":
    parts = {"valid": valid, "speed": speed, "sqlite": sqlite}
    for part in sys.argv[2:] or parts:
        parts[part](Path(sys.argv[1]))
