import random

import pytest

from boltzc.analysis.sizeset import Algebra

WINDOW = 150


def members(sizes):
    found = [n for each in sizes.ranges(WINDOW) for n in each]
    assert len(found) == len(set(found)), "runs overlap"
    return set(found)


def random_set(rng, algebra):
    by_step, plain = {}, set()
    for _ in range(rng.randint(1, 3)):
        step, first = rng.choice([1, 2, 3, 4, 6, 7, 10]), rng.randrange(25)
        last = first + step * rng.choice([0, 0, 1, 2, 5, 12, 10**8])
        by_step.setdefault(step, []).append((first, last))
        plain.update(range(first, min(last, WINDOW) + 1, step))
    return algebra.gather(by_step), plain


def sums(left, right):
    return {a + b for a in left for b in right if a + b <= WINDOW}


@pytest.mark.parametrize("seed", range(5))
def test_operations_agree_with_plain_sets(seed):
    rng = random.Random(seed)
    for _ in range(100):
        algebra = Algebra(10**6)
        (a, plain_a), (b, plain_b) = random_set(rng, algebra), random_set(rng, algebra)
        assert members(a) == plain_a
        assert members(algebra.union(a, b)) == plain_a | plain_b
        assert members(algebra.minus(a, b)) == plain_a - plain_b
        assert members(algebra.meet(a, b)) == plain_a & plain_b
        assert members(algebra.add(a, b)) == sums(plain_a, plain_b)
        assert members(algebra.times(a, 3)) == sums(plain_a, sums(plain_a, plain_a))
        closure = {0}
        for n in range(1, WINDOW + 1):
            if any(n - m in closure for m in plain_a):
                closure.add(n)
        assert members(algebra.star(a)) == closure
