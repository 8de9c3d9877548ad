"""The extras on random lexers and specifications, against independent judges."""

import random
from itertools import product

import pytest

import boltzc
from boltzc.errors import SpecError
from tests.judge import structures
from tests.specifications import random_specification
from tests.sweeps import mostly_long
from tests.text.support import nodes
from tests.text.test_random_lexers import (
    ANTLR_PATTERNS,
    LARK_TERMINALS,
    Rule,
    lark_reader,
    longest_matches,
)

SEEDS = mostly_long(range(40), lambda seed: seed < 1)
TEXTS = ["".join(x) for n in range(1, 5) for x in product("ab< ", repeat=n)]


def names_in(structure):
    return tuple(node[0] for node in nodes(structure) if node[0] in tuple("ABCD"))


def assert_agrees_with_lexer(grammar, syntax, read):
    """Any row of tokens is in the grammar, so the lexer alone decides."""
    module = boltzc.load(grammar, syntax=syntax, extras="parse,mutate")
    expected = {text: read(text) or None for text in TEXTS}
    if not any(expected.values()):
        pytest.skip("this lexer reads no text")
    for text, names in expected.items():
        try:
            assert names_in(module.parse(text)) == names, text
        except module.ParseError:
            assert names is None, text
    structure = module.parse(next(filter(expected.get, TEXTS)))
    for seed in range(30):
        structure = module.mutate(structure, seed=seed, max_size=5)
        assert read(module.to_text(structure)) == names_in(structure)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_lark_lexer(seed):
    rng = random.Random(seed)
    grammar = "start: (A | B | C)+\n" + rng.choice(["", '%ignore " "\n'])
    for name, written in zip("ABC", rng.sample(list(LARK_TERMINALS), 3), strict=True):
        grammar += f"{name}{rng.choice(['', '', '.2'])}: {written}\n"
    assert_agrees_with_lexer(grammar, "lark", lark_reader(grammar))


@pytest.mark.parametrize("seed", SEEDS)
def test_an_antlr_lexer_with_modes(seed):
    rng = random.Random(seed)
    rules, grammar = [], "grammar G; s: (A | B | C | D)+ EOF;\n"
    for mode, names in ("DEFAULT_MODE", "AB"), ("M", "CD"):
        grammar += f"mode {mode};\n" * (mode == "M")
        for name, text in zip(names, rng.sample(list(ANTLR_PATTERNS), 2), strict=True):
            command = rng.choice(["", "pushMode(M)", "mode(M)", "popMode"])
            rules.append(Rule(name, ANTLR_PATTERNS[text], mode, command))
            grammar += f"{name}: {text} {command and '->'} {command};\n"
        command = rng.choice(["skip", "skip, pushMode(DEFAULT_MODE)"])
        rules.append(Rule(f"SPACE_{mode}", " ", mode, command))
        grammar += f"SPACE_{mode}: ' ' -> {command};\n"
    assert_agrees_with_lexer(
        grammar, "antlr", lambda text: longest_matches(tuple(rules), text)
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_mutants_and_classes_of_a_random_specification(seed):
    for number in range(100 * seed, 100 * seed + 100):
        if "Hadamard" in (source := random_specification(number)):
            continue  # Slow to compile; pairs have a case of their own.
        try:
            module = boltzc.load(source, extras="mutate,classes", methods="counting")
        except SpecError:
            continue
        if 1 < sum(map(module.count, range(5))) < 1000:
            break
    known = {each for n in range(5) for each in structures(source, n)}
    structure = module.sample((0, 4), seed=1)
    for step in range(30):
        before, structure = structure, module.mutate(structure, seed=step, max_size=4)
        assert structure in known and (structure != before or len(known) == 1)
        built = module.fold(structure, module.CLASSES)
        assert module.to_json(built) == module.to_json(structure)
