"""`boltzc cover`, judged by what its samples hold."""

import json
import re
from pathlib import Path

import pytest
from click.testing import CliRunner

from boltzc.api import compile_spec
from boltzc.cli import main
from boltzc.ir.system import Collection, Rule
from tests.context.test_texts import DECLARED, has_a_use, is_declared, needs_data
from tests.readers.support import DATA

EXAMPLES = Path(__file__).parents[1] / "examples"


def cover(spec, *flags, text=None):
    result = CliRunner().invoke(
        main, ["cover", str(spec), *map(str, flags)], input=text
    )
    assert result.exit_code == 0, result.output
    return result.stdout.splitlines(), result.stderr


def choices(system, structures):
    """Those that the system offers, and those that the structures make."""
    offered, made = set(), set()
    for cls in system.classes:
        if isinstance(cls, Rule):
            offered.update(each.tag for each in cls.alternatives if each.tag)
        elif cls.low != cls.high:
            offered.update([(cls.name, False), (cls.name, True)])
    pending = [(0, each) for each in structures]
    for number, value in pending:
        cls = system.classes[number]
        if isinstance(cls, Collection):
            made.add((cls.name, len(value) - 1 > cls.low))
            pending += ((cls.item, item) for item in value[1:])
            continue
        (each,) = (x for x in cls.alternatives if x.tag is None or x.tag == value[0])
        made.add(each.tag)
        parts = zip(each.parts, value[1:] if each.tag else [value], strict=True)
        pending += ((part, x) for part, x in parts if isinstance(part, int))
    return offered, made


def covered(spec, *flags):
    lines, notes = cover(spec, "--format", "json", *flags)
    structures = list(map(json.loads, lines))
    return lines, notes, choices(compile_spec(spec).plan.system, structures)


@pytest.mark.parametrize(
    "name",
    [
        "planted_bug/arithmetic.lark",
        "context/declared.grammar",
        pytest.param("partitions.grammar", marks=pytest.mark.long),
    ],
)
@pytest.mark.parametrize("room", [pytest.param(0, marks=pytest.mark.long), 100])
def test_every_choice_is_made(name, room):
    lines, notes, (offered, made) = covered(EXAMPLES / name, "--room", room)
    assert offered <= made and "cover" in notes and "cannot" not in notes
    # No sample is spare.
    system = compile_spec(EXAMPLES / name).plan.system
    for i in range(len(lines)):
        others = map(json.loads, lines[:i] + lines[i + 1 :])
        assert not offered <= choices(system, others)[1]


@needs_data
@pytest.mark.long
def test_sqlite_takes_under_300_statements():
    lines, _, (offered, made) = covered(DATA / "text-grammars" / "SQLiteParser.g4")
    assert len(offered) > 1400 and offered <= made
    assert "".join(lines).count('"sql_stmt"') < 300


def test_the_samples_keep_the_context():
    texts, _ = cover(DECLARED, "--room", 0)
    assert all(map(is_declared, texts)) and any(map(has_a_use, texts))


def test_what_cannot_be_reached_is_named():
    grammar = """start: "a" | "b" -> off | loop | LOST | X+
loop: "(" loop ")"
unused: "u"
X.2: /[x-z]/
LOST: /z/
"""
    flags = "--syntax", "lark", "--weight", "off=0"
    texts, notes = cover("-", *flags, text=grammar)
    assert sorted(map(len, texts)) == [1, 1, 2]
    gaps = dict(re.findall(r"<stdin>:\d+:\d+: note: cannot reach (\S+): (.*)", notes))
    assert gaps == {
        "unused": "the start, start, does not reach it",
        "off": "no structure of the start has it",
        "start.2": "no structure of the start has it",
        "loop": "no structure of the start has it",
        "start.3": "it has no valid text",
        "LOST": "it has no valid text",
    }


@pytest.mark.long
def test_a_long_chain_of_rules_needs_no_recursion():
    rules = "".join(f'R{i} = "a" R{i + 1}\n' for i in range(1100))
    texts, _ = cover("-", text=f'{rules}R1100 = "b" | "c"')
    assert sorted(texts) == ["a" * 1100 + "b", "a" * 1100 + "c"]


@pytest.mark.long
def test_files_and_seeds(tmp_path):
    texts, _ = cover(DECLARED)
    assert cover(DECLARED, "--out-dir", tmp_path, "--suffix", ".x")[0] == []
    assert [x.read_text() for x in sorted(tmp_path.glob("sample-*.x"))] == texts
    assert cover(DECLARED, "--seed", 1)[0] != texts
