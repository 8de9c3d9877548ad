"""Real parsers and checkers accept the texts, also after shrinking and mutation."""

import json
import re
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import hypothesis
import pytest

import boltzc
from tests.readers.support import DATA

DECLARED = Path(__file__).parents[2] / "examples" / "context" / "declared.grammar"
COUNTS = [40, pytest.param(1000, marks=pytest.mark.long)]
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="needs ../shared/data")

# The grammar's tokens are looser than XML's, and it knows no entities.
XML = """
@same element.Name
@unique attribute.Name in element
@start element
content = Seq(element) | TEXT
Name = re"[a-d]{1,2}"
STRING = re"'[a-z ]*'"
TEXT = re"[a-z ]*[a-z]"
"""


@cache
def language():
    return boltzc.load(DECLARED, extras="shrink,mutate,hypothesis,parse")


def is_declared(text):
    """Whether each name is declared before use, and no name twice in a block."""
    scopes, words, declared = [set()], iter(re.findall(r"\w+|\S", text)), None
    for word in words:
        if word == "{":
            scopes.append(set())
        elif word == "}":
            scopes.pop()
        elif word == "let":
            if (declared := next(words)) in scopes[-1]:
                return False
        elif word == ";":
            scopes[-1].add(declared)
            declared = None
        elif word.isalpha() and word != "print" and word not in set().union(*scopes):
            return False
    return True


def has_a_use(text):
    return bool(re.search(r"(print|=|\+) ?[a-z]", text))


def test_the_checker_can_fail():
    assert is_declared("{let a=1;{let a=a;}print a;}")
    for text in "{let a=a;}", "{{let a=1;}print a;}", "{let a=1;let a=2;}":
        assert not is_declared(text)


@needs_data
@pytest.mark.parametrize("count", COUNTS)
def test_xml_is_well_formed(count):
    grammar = DATA / "antlr-grammars" / "xml" / "XMLParser.g4"
    module = boltzc.load(f'@import "{grammar}"\n{XML}')
    texts = module.texts((1, 300), count=count, seed=1)
    elements = [x for text in texts for x in ElementTree.fromstring(text).iter()]
    assert max(len(each.attrib) for each in elements) >= 3
    assert max(map(len, elements)) >= 2


@needs_data
@pytest.mark.parametrize("count", COUNTS)
def test_json_repeats_no_key(count):
    widths = []

    def note(pairs):
        assert len(dict(pairs)) == len(pairs)
        widths.append(len(pairs))

    module = boltzc.load(
        f'@import "{DATA / "text-grammars" / "json.lark"}"\n'
        "@unique pair.string.ESCAPED_STRING in object\n"
        "@weight number = 0\n@weight pair = 8\n"
        'ESCAPED_STRING = re"\\"[a-c]\\""'
    )
    for text in module.texts((1, 300), count=count, seed=1):
        json.loads(text, object_pairs_hook=note)
    assert max(widths) == 3


@pytest.mark.parametrize("count", COUNTS)
def test_programs_use_only_declared_names(count):
    module = language()
    texts = list(module.texts((1, 300), count=count, seed=1))
    assert all(map(is_declared, texts))
    assert sum(map(has_a_use, texts)) > count / 2
    drawn = module.samples((1, 300), count=count, seed=1)
    assert list(map(module.to_text, drawn)) == texts


@pytest.mark.parametrize("count", [5, pytest.param(200, marks=pytest.mark.long)])
def test_shrinking_tries_only_valid_programs(count):
    module = language()

    def still_fails(structure):
        assert is_declared(text := module.to_text(structure))
        return has_a_use(text)

    drawn = module.samples((40, 150), count=count, seed=2)
    smallest = [module.shrink(x, still_fails) for x in drawn if still_fails(x)]
    assert smallest
    for text in map(module.to_text, smallest):
        assert is_declared(text) and len(text) <= len("{let a=1;{let a=a;}}"), text


@pytest.mark.parametrize("count", COUNTS)
def test_mutants_are_valid_and_new(count):
    module = language()
    donors = list(module.samples(60, count=3, seed=3))
    structure = module.sample(80, seed=4)
    for seed in range(count):
        mutant = module.mutate(structure, seed=seed, max_size=300, donors=donors)
        assert mutant != structure and is_declared(module.to_text(mutant))
        structure = mutant


@pytest.mark.long
def test_a_strategy_shrinks_within_the_context():
    module = language()

    def is_found(structure):
        assert is_declared(text := module.to_text(structure))
        return has_a_use(text)

    settings = hypothesis.settings(database=None, derandomize=True, deadline=None)
    found = hypothesis.find(module.strategy((1, 40)), is_found, settings=settings)
    assert module.size_of(found) <= 16


@pytest.mark.long
def test_a_million_tokens():
    module = language()
    (text,) = module.texts(10**6, count=1, seed=1)
    assert len(re.findall(r"\w+|\S", text)) == 10**6
    assert has_a_use(text) and is_declared(text)


@pytest.mark.long
def test_it_holds_under_having_build_boltzmann_and_the_users_writers():
    module = boltzc.load(DECLARED, mark="let", at=0.39)
    texts = list(module.texts(30, having={"let": 3}, count=10, seed=1))
    assert {text.count("let ") for text in texts} == {3}
    texts += (module.to_text(module.boltzmann(0.39, seed=i)) for i in range(30))
    writers = {"NAME": lambda rng: rng.choice(["x", "y", "z"])}
    own = list(module.texts(40, count=30, seed=1, tokens=writers))
    assert set(re.findall("[a-z]+", " ".join(own))) == {"let", "print", *"xyz"}
    built = module.samples(40, count=30, seed=1, build={"NAME": str.upper})
    assert [module.to_text(x).lower().replace(" ", "") for x in built] == [
        text.replace(" ", "") for text in module.texts(40, count=30, seed=1)
    ]
    assert all(map(is_declared, texts + own))
