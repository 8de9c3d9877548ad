"""Each method by itself, against brute force."""

import os

import pytest

from tests import judge
from tests.runtime.corpus import CORPUS, NAMES, load

# `make test-bias` raises it, since 600 draws can miss a bias.
DRAWS = int(os.environ.get("BOLTZC_DRAWS", "600"))


def draws(module, size, method, weights):
    count = max(DRAWS, 20 * len(weights))
    return module.samples(size, count=count, seed=method, method=method)


@pytest.mark.parametrize("name", NAMES)
def test_counts_and_every_method_agree_with_brute_force(name, monkeypatch):
    text, size = CORPUS[name]
    module, weights = load(text), judge.structures(text, size)
    assert len(weights) > 3
    for n in range(size + 1):
        assert module.count(n) == sum(judge.structures(text, n).values())
    assert {module.size_of(structure) for structure in weights} == {size}
    for method in module._SAMPLER.policy.methods:
        judge.assert_follows(draws(module, size, method, weights), weights)
    if module._SAMPLER.small:
        # Counting for larger sizes is another method, under the same name.
        monkeypatch.setattr(module._SAMPLER, "small", None)
        judge.assert_follows(draws(module, size, "counting", weights), weights)


@pytest.mark.parametrize(
    ("text", "size"),
    [
        ("P = MSet(Seq(Z, 1..), ..3)", 6),
        ("N = Cyc(Seq(Z, 1..), 2)", 6),
        ("G = MSet(Cyc(T)); T = Z*MSet(T)", 2),
        ("P = MSet(T, 2); T = Z + Z*T + Z*T*T", 4),
    ],
)
@pytest.mark.long
def test_bulk_gives_its_share_to_a_root_fragment_whose_items_are_all_repeated(
    text, size
):
    drawn = load(text).samples(size, count=3000, seed=1, method="bulk")
    judge.assert_follows(drawn, judge.structures(text, size))
