"""A sample depends on its seed alone, whatever the workshops have been through."""

import itertools
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from boltzc import load
from tests.runtime.corpus import CORPUS
from tests.small.test_texts import GRAMMARS, JSON
from tests.sweeps import mostly_long

SOURCES = GRAMMARS | {name: (source, None) for name, (source, _) in CORPUS.items()}
QUICK = ("separators", "plane", "no aa", "Cayley", "labelled binary", "Pólya")


def drawn(module, size=(1, 40), count=40, **options):
    structures = module.samples(size, count=count, seed=1, **options)
    texts = module.texts(size, count=count, seed=1, **options)
    return list(map(module.to_json, structures)), list(texts)


@pytest.fixture
def module():
    return load(JSON, syntax="lark")


@pytest.mark.parametrize("name", mostly_long(SOURCES, lambda name: name in QUICK))
def test_moves_that_are_made_anew_are_those_that_were_kept(name):
    source, syntax = SOURCES[name]
    module, forgetful = load(source, syntax=syntax), load(source, syntax=syntax)
    if not module._SAMPLER.small:
        pytest.skip("it has a construction that draws in its own way")
    list(module.samples((1, 40), count=200, seed=2))
    forgetful._MOST_OCTETS_HELD = 0
    assert drawn(forgetful, count=15) == drawn(module, count=15)


def test_builders_do_not_change_the_structure():
    module = load("T = Z*MSet(T)")
    same = {"MSet": lambda *items: ("MSet", *items)}
    structures = module.samples((1, 90), count=30, seed=1, build=same)
    assert list(structures) == list(module.samples((1, 90), count=30, seed=1))


def test_earlier_draws_and_a_full_memory_change_nothing(module):
    fresh = drawn(load(JSON, syntax="lark"))
    list(module.texts((1, 90), count=50, seed=2))
    list(module.samples((1, 60), count=50, seed=2, tokens={"NUMBER": lambda rng: "1"}))
    assert drawn(module) == fresh
    module._MOST_OCTETS_HELD = 50_000
    assert drawn(module) == fresh
    kept = module._SAMPLER.small.for_text.idle
    assert all(each.octets_held < 50_000 for each in kept)


def test_a_shallow_stack_changes_nothing():
    source = 'L = n + "(" L ")" + L "!"; n = re"[a-z]+"'
    expected = drawn(load(source), 240, 5)
    module, limit = load(source), sys.getrecursionlimit()
    frame, depth = sys._getframe(), 0
    while frame := frame.f_back:
        depth += 1
    sys.setrecursionlimit(depth + 60)
    try:
        found = drawn(module, 240, 5)
    finally:
        sys.setrecursionlimit(limit)
    assert found == expected


def test_a_draw_that_was_interrupted_leaves_nothing_behind(module):
    expected, calls = drawn(module), itertools.count()

    def failing(rng):
        if next(calls) == 5:
            raise KeyboardInterrupt
        return "0"

    with pytest.raises(KeyboardInterrupt):
        drawn(module, tokens={"NUMBER": failing})
    assert drawn(module) == expected


def test_a_writer_may_draw_from_the_same_module(module):
    inner = module.to_text(module.sample(9, seed=5))
    nested = {"NUMBER": lambda rng: module.to_text(module.sample(9, seed=5))}
    plain = {"NUMBER": lambda rng: inner}
    assert drawn(module, tokens=nested) == drawn(module, tokens=plain)


def test_a_writer_that_stops_is_no_end_of_the_samples(module):
    with pytest.raises((RuntimeError, StopIteration)):
        drawn(module, tokens={"NUMBER": lambda rng: next(iter(()))})


def test_threads_agree(module):
    expected = drawn(load(JSON, syntax="lark"), (1, 60), 20)
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            results = list(pool.map(lambda _: drawn(module, (1, 60), 20), range(4)))
    finally:
        sys.setswitchinterval(interval)
    assert results == [expected] * 4


@pytest.mark.parametrize("source", ["Seq(Z + Z, 0..2000)", "Cyc(Z + Z, 1..2000)"])
def test_a_long_bounded_row_is_drawn_by_moves_and_not_by_luck(source):
    module = load(f"C = {source}")
    assert module._SAMPLER.small.largest >= 1000
    assert module.size_of(module.sample(1000, seed=1)) == 1000
