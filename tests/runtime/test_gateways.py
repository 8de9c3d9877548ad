"""Starts that seldom reach the classes that set their radius."""

import pytest

import boltzc
from tests import judge
from tests.runtime.corpus import L, load

TREE = "T = Z + Z*T + Z*T*T"

# Weights make the gateway rare at sizes that brute force can reach.
SELDOM = {
    "union": (f"S = Seq(Z) + 1/1000*Z*T; {TREE}", 6),
    "product": (f"S = A*Z*A*A; A = 1 + Z + 1/9000*T; {TREE}", 4),
    "sequence": (f'S = Seq("a" + 1/9000*T, 2..); {TREE}', 4),
    "bounded sequence": (f'S = Seq("a" + 1 + 1/9000*T, 2..3); {TREE}', 3),
    "recursion": (f'S = Z + "(" S S ")" + 1/9000*Z*T; {TREE}', 7),
    "pole": ('S = Seq("a") * (1 + 1/10000000*T); T = Seq("b" + "c", 1..)', 4),
    "labels": (L + "S = Seq(Z + 1/9000*Z*T, ..2) * Set(Z); T = Z*Set(T)", 3),
}


def holds_tree(structure):
    parts = (part for part in structure[1:] if isinstance(part, tuple))
    return structure[0].split(".")[0] == "T" or any(map(holds_tree, parts))


@pytest.mark.parametrize("method", ["rejection", "bulk"])
@pytest.mark.parametrize("name", SELDOM)
def test_what_lies_behind_a_gateway_keeps_its_weights(name, method):
    text, size = SELDOM[name]
    module = boltzc.load(text)
    module._SAMPLER.policy.methods[method].size = 0
    module._SAMPLER.policy.methods["counting"].draw = None  # It must not step in.
    weights = {s: w for s, w in judge.structures(text, size).items() if holds_tree(s)}
    draws = module.samples(size, count=1000, seed=1, method=method)
    judge.assert_follows(draws, weights)


@pytest.mark.parametrize(
    ("text", "without"),
    [
        (f"S = Seq(Z) + Z^40*T; {TREE}", "S = Seq(Z)"),
        ('S = Seq("a" + "b") + Z^100*Seq("c" + "d" + "e")', 'S = Seq("a" + "b")'),
        (f"S = Seq(Z + Z^2 + Z^30*T); {TREE}", "S = Seq(Z + Z^2)"),
    ],
)
def test_structures_with_no_gateway_are_left_out_only_below_rounding(text, without):
    module = load(text)
    size = module._SAMPLER.policy.methods["rejection"].size + 1
    assert load(without).count(size) * 2**53 < module.count(size)
    assert module.size_of(module.sample(20_000, seed=1)) == 20_000
    for method in ("rejection", "bulk"):
        drawn = module.sample(5000, tolerance=0.1, seed=1, method=method)
        assert 4500 <= module.size_of(drawn) <= 5500


@pytest.mark.long
def test_a_window_may_hold_sizes_on_both_sides():
    module = load(f"S = Seq(Z) + Z^40*T; {TREE}")
    sizes = [*map(module.size_of, module.samples((1, 3000), count=100, seed=1))]
    assert (
        min(sizes)
        < module._SAMPLER.policy.methods["rejection"].size
        < 2500
        < max(sizes)
    )


@pytest.mark.parametrize("method", ["rejection", "bulk"])
def test_a_named_method_gives_way_where_it_cannot_find_the_size(method):
    module = load(L + 'A = Set(Z^3) + Set("a") * "a"')
    assert module.size_of(module.sample(40, seed=1, method=method)) == 40
