"""The extra `mutate`."""

import importlib.util
import json
import re
import subprocess
import sys
from collections import Counter

import lark
import pytest

from tests.judge import structures
from tests.sweeps import mostly_long
from tests.text.support import atoms, load, nodes
from tests.text.test_planted_bug import EXAMPLE
from tests.text.test_shrink import CONSTRUCTIONS, JSON

OTHERS = [
    "F = FreeTree(Z, ..3)",
    'B = Bracelet("a" + "b")',
    "@labelled\nF = FreeTree(Z)",
]


def mutator(source, **flags):
    return load(source, extras=("mutate",), **flags)


def walk(module, structure, steps, **options):
    for seed in range(steps):
        before, structure = structure, module.mutate(structure, seed=seed, **options)
        assert structure != before
        yield structure


@pytest.mark.parametrize(
    "source", mostly_long(CONSTRUCTIONS + OTHERS, lambda x: x in CONSTRUCTIONS[1::6])
)
def test_every_mutant_is_a_canonical_structure_within_the_size(source):
    module = mutator(source)
    known = {each for n in range(6) for each in structures(source, n)}
    donors = list(module.samples(5, count=2, seed=2))
    seen = set(walk(module, module.sample(5, seed=1), 80, max_size=5, donors=donors))
    assert seen <= known and len(seen) > 4


def test_mutants_are_near_and_of_every_kind():
    module = mutator(JSON, syntax="lark")
    structure = module.sample((200, 220), seed=1)
    own, size = Counter(atoms(structure)), module.size_of(structure)
    mutants = [module.mutate(structure, seed=seed) for seed in range(200)]
    changes = Counter((x > size) - (x < size) for x in map(module.size_of, mutants))
    assert min(changes[sign] for sign in (-1, 0, 1)) > 20
    lost = sorted((own - Counter(atoms(each))).total() for each in mutants)
    assert lost[len(lost) // 2] <= 3
    for each in mutants:
        json.loads(module.to_text(each))
    assert mutants[7] == module.mutate(structure, seed=7) != structure


def test_donors_lend_what_is_never_drawn():
    module = load(JSON, syntax="lark", extras=("mutate", "parse"))
    structure, donor = module.parse("[1,2]"), module.parse('[{"opensesame":null}]')
    mutants = (
        module.mutate(structure, seed=x, donors=iter([donor])) for x in range(100)
    )
    assert sum('{"opensesame":null}' in module.to_text(x) for x in mutants) > 3


def test_tokens_keep_to_the_lexer_and_their_length():
    source = 'start: ("if" NAME ";")+\nNAME: /[if]+/\n%ignore " "'
    module = mutator(source, syntax="lark", length=("NAME=2..3",))
    judge = lark.Lark(source, parser="lalr", lexer="basic")
    names = set()
    for mutant in walk(module, module.sample(6, seed=1), 300, max_size=6):
        judge.parse(module.to_text(mutant))
        names |= {node[1] for node in nodes(mutant) if node[0] == "NAME"}
    assert len(names) == 4 + 8 - 1


def test_a_large_or_deep_structure_is_cut_to_the_size():
    module = mutator('S = "x" + "[" S "]"')
    deep = module.sample(10_001)
    assert module.size_of(module.mutate(deep, seed=1)) != 10_001
    assert 90 < module.size_of(module.mutate(deep, seed=1, max_size=100)) <= 100
    with pytest.raises(module.SizeError):
        module.mutate(deep, max_size=0)


def test_the_only_other_structure_is_found_and_a_lone_one_stays():
    module = mutator('S = "a" | 1000000 * "b" Z^500')
    lone = module.sample(1)
    assert module.size_of(module.mutate(lone, seed=1)) == 501
    assert module.mutate(lone, seed=1, max_size=500) == lone


def test_an_exported_rule_and_bad_arguments():
    module = mutator(JSON, syntax="lark", export=("pair",))
    pair = module.sample(5, rule="pair", seed=1)
    assert {each[0] for each in walk(module, pair, 20)} == {"pair"}
    with pytest.raises(ValueError, match="not a structure"):
        module.mutate("[1]")
    with pytest.raises(TypeError, match="donors"):
        module.mutate(pair, donors=pair)


@pytest.mark.long
@pytest.mark.skipif(not importlib.util.find_spec("atheris"), reason="needs atheris")
def test_atheris_finds_the_planted_bug_from_its_seed(tmp_path):
    script, seeds = EXAMPLE / "fuzz_calculator.py", EXAMPLE / "seeds"
    command = [sys.executable, script, tmp_path, seeds, "-runs=100000", "-seed=1"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert re.search(r"wrong result for 1-1[-+]1$", run.stdout + run.stderr, re.M)
