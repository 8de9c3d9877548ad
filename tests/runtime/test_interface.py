"""The generated module as its users call it."""

import gc
import json
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import islice

import pytest

import boltzc
from tests import judge
from tests.runtime.corpus import CORPUS, L, load

TREES = "Tree = leaf: Z | unary: Z * Tree | binary: Z * Tree * Tree"
EXPRESSIONS = CORPUS["expressions"][0]
METHODS = ["counting", "rejection", "bulk"]


@pytest.mark.parametrize(
    ("text", "size", "count"),
    [
        ("B = 1 + Z*B*B", 5, 42),
        ("T = Z + Z*T + Z*T*T", 6, 21),
        (EXPRESSIONS, 5, 58),
        ("S = Seq(Z, ..2)", 3, 0),
        (L + "T = Z*Set(T)", 4, 64),
        (L + "P = Set(Cyc(Z))", 4, 24),
        ("T = Z*MSet(T)", 7, 48),
        ("P = MSet(Seq(Z, 1..))", 10, 42),
        ('N = Cyc("a" + "b")', 8, 36),
        ("P = Point(T); T = Z*Seq(T)", 5, 70),
        ("M = MSet(2*Z)", 9, 512),
        ("S = Seq(1/3*Z)", 2, Fraction(1, 9)),
        ("B = 1 + Z*B*B", -1, 0),
    ],
)
def test_count(text, size, count):
    found = load(text).count(size)
    assert found == count and type(found) is type(count)


def test_a_count_of_thousands_of_digits():
    assert load('W = Seq("a" + "b")').count(20_000) == 2**20_000


@pytest.mark.parametrize("name", ["unary-binary", "expressions", "Cayley", "no aa"])
@pytest.mark.parametrize("method", METHODS)
def test_item_i_depends_only_on_the_seed_and_i(name, method):
    options = {"seed": "s", "method": method, "tolerance": 0.2}
    used, fresh = load(CORPUS[name][0]), boltzc.load(CORPUS[name][0])
    used.sample(151, method="counting")
    items = list(islice(used.samples(31, **options), 6))
    assert len(set(items)) == 6
    assert list(fresh.samples(31, count=2, start=4, **options)) == items[4:]
    assert fresh.sample(31, **options) == items[0]


def test_seeds_of_each_kind_and_the_global_generator():
    module, state = load(TREES), random.getstate()
    seeds = [1, -1, "1", 10**40, "é", random.Random(1), None]
    assert len({module.sample(60, seed=seed) for seed in seeds}) == len(seeds)
    rng, twin = random.Random(5), random.Random(5)
    first = module.sample(60, seed=rng)
    assert first == module.sample(60, seed=twin) != module.sample(60, seed=rng)
    assert random.getstate() == state
    with pytest.raises(TypeError, match="seed"):
        module.sample(5, seed=1.5)


@pytest.mark.parametrize("method", ["counting", "bulk", "auto"])
@pytest.mark.parametrize("text", [EXPRESSIONS, L + "P = Set(Cyc(Z, 2))*Cyc(Z, 2..)"])
def test_sizes_in_a_window_are_uniform_among_those_that_exist(text, method):
    module = load(text)
    sizes = map(
        module.size_of, module.samples((0, 7), count=250, seed=1, method=method)
    )
    judge.assert_follows(sizes, {n: 1 for n in range(8) if module.count(n)})


@pytest.mark.parametrize("method", METHODS)
def test_size_0_of_a_class_that_is_drawn_pointed(method):
    assert load(L + "P = Set(Cyc(Z))").sample(0, method=method) == ("P", ("Set",))


def test_tolerance_is_rounded_inwards_and_exactly():
    module = load(TREES)
    assert module._SAMPLER.sizes.window(100, 0.15) == (85, 115)
    assert module._SAMPLER.sizes.window(19, 0.1) == (18, 20)
    with pytest.raises(ValueError, match="tolerance"):
        module.sample(10, tolerance=-0.1)


def test_default_size():
    assert load("@size 9\n" + TREES).size_of(load("@size 9\n" + TREES).sample()) == 9
    with pytest.raises(TypeError, match="@size"):
        load(TREES).sample()


@pytest.mark.parametrize(
    ("text", "size", "words"),
    [
        ('S = "a" "a" S + "a"', 10, "9 and 11"),
        ('W = "a" "a" "a" "b" "b"', 6, "nearest: 5"),
        ('W = "a" "a" "a" "b" "b"', (0, 4), "nearest: 5"),
        (TREES, -3, "nearest: 1"),
        (TREES, (9, 2), "9..2"),
        (TREES, 10**13, "limited"),
        ("T = Point(Z) * PSet(T, ..2)", 10**6, "too long"),
        ('T = ("a" + "b" + "c" + "d")^4 * PSet(T, ..2) + Point(Z)*T', 4000, "too long"),
        (
            "A = Z + Z*A*A*B; B = Point(Z) + Z*B*B",
            10**6,
            "give a tolerance of 0.1, or insist with method 'counting'",
        ),
    ],
)
def test_sizes_that_cannot_be_had_are_refused_at_the_call(text, size, words):
    module = load(text)
    with pytest.raises(module.SizeError, match=words) as caught:
        module.samples(size)
    assert isinstance(caught.value, ValueError)


def test_a_size_that_only_a_slower_growing_part_has():
    module = load('S = Seq("a" "a" + "b" "b") + "c" Seq("d" "d")')
    assert module.to_text(module.sample(3001, seed=1)) == "c" + "dd" * 1500


def test_a_path_is_sampled_measured_and_printed_without_recursion():
    module = load('S = "x" + "[" S "]"')
    structure = module.sample(100_001)
    assert module.size_of(structure) == 100_001
    assert module.to_text(structure) == "[" * 50_000 + "x" + "]" * 50_000
    text = module.to_json(structure)
    assert module.to_json(module.from_json(text)) == text
    depth = {"S.0": lambda x: 0, "S.1": lambda left, inner, right: inner + 1}
    assert module.fold(structure, depth) == 50_000
    assert module.sample(100_001, build=depth) == 50_000


@pytest.mark.parametrize("name", ["expressions", "labelled plane", "pointed trees"])
def test_json_is_json(name):
    module = load(CORPUS[name][0])
    structure = module.sample(21, seed=1)
    text = module.to_json(structure)
    assert text == json.dumps(structure, separators=(",", ":"))
    assert module.from_json(json.dumps(structure, indent=1)) == structure


def test_a_stored_sample_opens():
    stored = '["binary",["leaf"],["unary",["leaf"]]]'
    assert load(TREES).from_json(stored) == ("binary", ("leaf",), ("unary", ("leaf",)))


@pytest.mark.parametrize(
    "text",
    [
        "",
        "[",
        '["leaf"]]',
        '["leaf"] ["leaf"]',
        '["unary"]',
        '["other"]',
        "{}",
        "3",
        "[]",
    ],
)
def test_other_json_is_refused(text):
    with pytest.raises(ValueError):
        load(TREES).from_json(text)


def test_size_of_a_part():
    module = load(EXPRESSIONS)
    assert module.size_of(("F.2", "(", ("E.0", ("T.0", ("F.0", "x"))), ")")) == 3


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "name", ["binary", "plane", "expressions", "no aa", "automaton", "Cayley", "Pólya"]
)
def test_build_is_called_once_for_each_node_and_changes_no_draw(name, method):
    module = load(CORPUS[name][0])
    tags = module._SAMPLER.grammar.tags
    made = []

    def builder(tag):
        return lambda *parts: made.append([tag, *parts]) or made[-1]

    build = {tag: builder(tag) for tag in tags}
    built = module.sample(41, seed=2, method=method, build=build)
    plain = module.to_json(module.sample(41, seed=2, method=method))
    assert json.dumps(built, separators=(",", ":")) == plain
    assert len(made) == plain.count("[")


def test_a_builder_may_return_none():
    assert (
        load(EXPRESSIONS).sample(
            5001, build=dict.fromkeys(["E.0", "E.1"], lambda *parts: None)
        )
        is None
    )


def test_tokens_do_not_change_the_shape():
    module = load('L = Seq(Name + "," + "(" L ")"); Name = re"[a-z]+"')
    shape = {"Name": lambda text: "name"}
    tokens = {"Name": lambda rng: str(rng.random())}
    for method in METHODS:
        options = {"seed": 1, "method": method, "build": shape}
        assert module.sample(30, **options) == module.sample(
            30, tokens=tokens, **options
        )
    with pytest.raises(ValueError, match="Nam"):
        module.sample(3, tokens={"Nam": str})


def test_a_wide_union():
    letters = [chr(0x4E00 + i) for i in range(1000)]
    module = load("W = Seq(" + " + ".join(f'"{each}"' for each in letters) + ")")
    judge.assert_follows(
        module.to_text(module.sample(20_000, seed=1)), dict.fromkeys(letters, 1)
    )


def test_an_unused_rule_has_no_effect():
    assert load(TREES + "\nOther = Z + 9*Z*Other*Other").RADIUS == 1 / 3


@pytest.mark.parametrize("enabled", [True, False])
def test_threads_agree_and_the_collector_is_left_as_it_was(enabled):
    module = boltzc.load(CORPUS["Pólya"][0])
    calls = [(n, seed) for n in (40, 300, 3000) for seed in range(6)]

    def draw(call, module=module):
        return module.to_json(module.sample(call[0], seed=call[1]))

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    (gc.enable if enabled else gc.disable)()
    try:
        with ThreadPoolExecutor(4) as pool:
            together = list(pool.map(draw, calls))
        assert gc.isenabled() == enabled
    finally:
        gc.enable()
        sys.setswitchinterval(interval)
    assert together == [draw(call, load(CORPUS["Pólya"][0])) for call in calls]


def test_the_module_as_a_program(tmp_path):
    (tmp_path / "s.py").write_text(boltzc.generate(EXPRESSIONS), "utf-8")

    def run(*flags):
        command = [sys.executable, "-I", "-S", "s.py", *flags]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    module = load(EXPRESSIONS)
    expected = map(module.to_text, module.samples((5, 9), count=3, seed=-4))
    done = run("--size", "5..9", "--count", "3", "--seed=-4", "--null")
    assert done.stdout.split("\0") == [*expected, ""]
    assert run("--size", "1", "--format", "json").stdout.startswith('["E.0",')
    refused = run("--size", "4")
    assert refused.returncode == 1 and "3 and 5" in refused.stderr
    assert run("--size", "many").returncode == run().returncode == 2
