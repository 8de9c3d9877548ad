"""Sizes that brute force cannot reach: against counts, and known limit laws."""

import math
import statistics
from collections import Counter
from fractions import Fraction

import pytest

import boltzc
from tests import judge
from tests.runtime.corpus import COLLECTIONS, CORPUS, NAMES, L, load
from tests.sweeps import mostly_long

QUICK = [name for name in CORPUS if name not in COLLECTIONS][::3]


def nodes(structure):
    pending = [structure]
    while pending:
        yield (node := pending.pop())
        pending += [part for part in node[1:] if isinstance(part, tuple)]


def size(structure):
    return sum(1 for _ in nodes(structure))


def height(structure):
    level, depth = [structure], 0
    while level := [p for node in level for p in node[1:] if isinstance(p, tuple)]:
        depth += 1
    return depth


def nearest(module, n):
    return next(m for m in range(n, 2 * n) if module._SAMPLER.sizes.between(m, m))


def assert_alike(ours, theirs):
    """Two samples have the same mean, to 4.5 standard errors."""
    error = math.hypot(*(statistics.stdev(s) / len(s) ** 0.5 for s in (ours, theirs)))
    assert abs(statistics.fmean(ours) - statistics.fmean(theirs)) <= 4.5 * error


@pytest.mark.parametrize("name", mostly_long(CORPUS, lambda name: name in QUICK))
def test_bulk_agrees_with_counting_where_generations_run_deep(name):
    module = load(CORPUS[name][0])
    if "bulk" not in module._SAMPLER.policy.methods:
        with pytest.raises(ValueError, match="method"):
            module.sample(CORPUS[name][1], method="bulk")
        return
    n = nearest(module, 60)
    bulk, counted = (
        list(module.samples(n, count=60, seed=method, method=method))
        for method in ("bulk", "counting")
    )
    assert {module.size_of(each) for each in bulk} == {n}
    for measure in (size, height, lambda s: len(s[-1]), lambda s: size(s[:2])):
        assert_alike(list(map(measure, bulk)), list(map(measure, counted)))


@pytest.mark.parametrize("name", NAMES)
def test_large_windows_are_served(name):
    module = load(CORPUS[name][0])
    slow = "Tabled" in type(module._SAMPLER.policy.methods["rejection"]).__name__
    if module._SAMPLER.sizes.between(2700, 3300) and not slow:
        structure = module.sample(3000, tolerance=0.1, seed=1)
        assert 2700 <= module.size_of(structure) <= 3300
    else:
        n = CORPUS[name][1]
        assert module.size_of(module.sample(n, seed=1)) == n


# The limit law of the number of subtrees at the root.
ROOT_DEGREES = {
    "plane": lambda k: k / 2 ** (k + 1),
    "Cayley": lambda k: k / math.factorial(k) / math.e,
}


@pytest.mark.parametrize("name", ROOT_DEGREES)
def test_root_degree_follows_its_limit_law(name):
    trees = load(CORPUS[name][0]).samples(600, count=1200, seed=2, method="bulk")
    law = {k: ROOT_DEGREES[name](k) for k in range(1, 40)}
    judge.assert_follows((len(tree[-1]) - 1 for tree in trees), law)


@pytest.mark.long
def test_root_of_an_expression_follows_the_counts():
    text = CORPUS["expressions"][0]
    module, products = load(text), load(text, start="T")
    share = Fraction(products.count(601), module.count(601))
    roots = (tree[0] for tree in module.samples(601, count=300, seed=3, method="bulk"))
    judge.assert_follows(roots, {"E.0": share, "E.1": 1 - share})


def test_number_of_trees_in_a_forest_follows_its_limit_law():
    # A plane forest is a plane tree without its root.
    forests = load(CORPUS["forest"][0]).samples(1500, count=300, seed=4, method="bulk")
    law = {k: k / 2 ** (k + 1) for k in range(1, 40)}
    judge.assert_follows((len(forest[1]) - 1 for forest in forests), law)


def test_cyclic_points_of_a_mapping_are_rayleigh():
    # Flajolet and Odlyzko (1990): the mean is about sqrt(pi n / 2) - 1/3.
    mappings = load(CORPUS["mappings"][0]).samples(900, count=40, seed=5, method="bulk")
    cyclic = [sum(len(cycle) - 1 for cycle in each[1][1:]) for each in mappings]
    assert statistics.fmean(cyclic) == pytest.approx(37.3, abs=4 * 19.6 / 40**0.5)


@pytest.mark.parametrize(
    ("name", "leaf", "share"),
    [
        ("Pólya", ("MSet",), 0.438156),
        ("plane", ("Seq",), 1 / 2),
        ("Cayley", ("Set",), 1 / math.e),
        ("unary-binary", ("T.0",), 1 / 3),
    ],
)
def test_share_of_leaves(name, leaf, share):
    tree = load(CORPUS[name][0]).sample(10**5, seed=6, method="bulk")
    leaves = sum(1 for node in nodes(tree) if len(node) == 1 and node[0] == leaf[0])
    assert leaves / 10**5 == pytest.approx(share, abs=0.004)


@pytest.mark.parametrize("name", ["no aa", "automaton"])
def test_share_of_a_in_words_without_aa(name):
    module = load(CORPUS[name][0])
    text = module.to_text(module.sample(10**5, seed=7, method="bulk"))
    assert len(text) == 10**5 and "aa" not in text
    assert text.count("a") / 10**5 == pytest.approx((5 - 5**0.5) / 10, abs=0.004)


def test_a_long_row_of_small_items_is_counted_run_by_run():
    module = load('S = Seq("a" + "b" "b")')
    texts = module.texts(90, count=3000, seed=1, method="counting")
    law = {k: math.comb(90 - k, k) for k in range(46)}
    judge.assert_follows((text.count("b") // 2 for text in texts), law)


def test_the_split_between_two_poles_is_uniform():
    module = load(CORPUS["two poles"][0])
    words = module.samples(10**5, count=150, seed=8)
    tenths = (min(9, (len(word[1]) - 1) // 10**4) for word in words)
    judge.assert_follows(tenths, dict.fromkeys(range(10), 1))


@pytest.mark.long
def test_the_cycle_through_the_first_label_has_a_uniform_length():
    permutations = load(CORPUS["permutations"][0]).samples(1000, count=400, seed=9)
    tenths = ((len(each[1][1]) - 2) // 100 for each in permutations)
    judge.assert_follows(tenths, dict.fromkeys(range(10), 1))


def test_blocks_of_a_set_partition_follow_the_bell_numbers():
    module = load(CORPUS["set partitions"][0])
    partitions = module.samples(400, count=150, seed=10, method="bulk")
    blocks = [len(each[1]) - 1 for each in partitions]
    mean = module.count(401) / module.count(400) - 1
    error = statistics.stdev(blocks) / 150**0.5
    assert statistics.fmean(blocks) == pytest.approx(mean, abs=4 * error)


def test_ones_in_an_integer_partition_follow_the_partition_numbers():
    module = load(CORPUS["partitions"][0])
    partitions = module.samples(400, count=400, seed=11, method="bulk")
    ones = (sum(len(part) == 2 for part in each[1][1:]) for each in partitions)
    without = [module.count(n) - module.count(n - 1) for n in range(401)]
    judge.assert_follows(ones, {k: without[400 - k] for k in range(401) if k != 399})


def test_uneven_nodes_are_not_biased_by_their_number():
    module = load(CORPUS["uneven nodes"][0])
    trees = module.samples(7, count=1500, seed=12, method="bulk")
    judge.assert_follows(map(size, trees), {7: 5, 5: 2})


@pytest.mark.parametrize(
    "text", ["S = Seq(T); T = Z + Z*T*T", "P = T*T; T = Z*Seq(T)", L + "S = Set(Z)"]
)
def test_root_fragments_that_other_tools_fail_on(text):
    module = load(text)
    assert module.size_of(module.sample(10**5, seed=13)) == 10**5


def test_labels_are_a_permutation_and_sets_ascend():
    tree = load(CORPUS["Cayley"][0]).sample(20_000, seed=14)
    least = {}
    for node in reversed(list(nodes(tree))):
        keys = [least[id(p)] if isinstance(p, tuple) else p for p in node[1:]]
        assert node[0] != "Set" or keys == sorted(keys)
        least[id(node)] = min(keys, default=math.inf)
    labels = Counter(node[1] for node in nodes(tree) if node[0] == "T")
    assert labels == Counter(range(1, 20_001))


def test_equal_deep_items_are_put_in_order_without_recursion():
    module = load('P = MSet(A, 2); A = "x" + "y" + "[" A')
    deep = [("A.2", "[", ("A.0", "x"))]
    for end in (("A.1", "y"), ("A.0", "x")):
        for _ in range(5000):
            end = ("A.2", "[", end)
        deep.append(end)
    ordered = module._in_order(deep[::-1])
    assert [module.to_text(each)[-2:] for each in ordered] == ["[x", "[x", "[y"]
    assert module.size_of(ordered[0]) == 2


@pytest.mark.parametrize("name", ["expressions", "automaton", "two poles", "Pólya"])
@pytest.mark.long
def test_blocks_too_deep_for_streams_are_replayed_uniformly(name):
    text, n = CORPUS[name]
    module, weights = boltzc.load(text), judge.structures(text, n)
    module._DEEPEST_STREAM = 0
    draws = module.samples(n, count=10 * len(weights), seed=15, method="bulk")
    judge.assert_follows(draws, weights)
    assert module.size_of(module.sample(2001, seed=16, method="bulk")) == 2001


@pytest.mark.long
def test_a_multiset_of_a_thousand_letters():
    module = load('M = MSet("a" + "b", 1000)')
    texts = map(module.to_text, module.samples(1000, count=100, seed=17))
    fifths = (min(4, text.count("a") // 200) for text in texts)
    judge.assert_follows(fifths, dict.fromkeys(range(5), 1))


def test_necklaces_share_one_table_between_all_numbers_of_repeats():
    module = boltzc.load(CORPUS["necklaces"][0])
    made, cycles = [], module._cycles
    module._cycles = lambda *arguments: made.append(arguments) or cycles(*arguments)
    assert module.count(211) == (2**211 + 2 * 210) // 211
    assert len(made) == 1


def test_small_sizes_of_many_classes_do_not_each_solve_for_an_x():
    rules = [f'A{i} = Seq("a" + "b") A{i + 1}' for i in range(40)]
    module = boltzc.load("\n".join([*rules, "A40 = Z"]))
    module._Solver.at = None
    assert len(set(module.samples((1, 100), count=20, seed=1))) == 20
