"""Each method by itself, against brute force."""

import pytest

from tests import judge
from tests.runtime.corpus import CORPUS, load


def draws(module, size, method, weights):
    count = max(600, 20 * len(weights))
    return module.samples(size, count=count, seed=method, method=method)


@pytest.mark.parametrize("name", CORPUS)
def test_counts_and_every_method_agree_with_brute_force(name):
    text, size = CORPUS[name]
    module, weights = load(text), judge.structures(text, size)
    assert len(weights) > 3
    for n in range(size + 1):
        assert module.count(n) == sum(judge.structures(text, n).values())
    assert {module.size_of(structure) for structure in weights} == {size}
    for method in module._METHODS:
        judge.assert_follows(draws(module, size, method, weights), weights)
