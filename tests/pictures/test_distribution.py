import math
from functools import cache
from xml.etree import ElementTree

import pytest

from boltzc.analysis import analyse
from boltzc.oracle import Oracle
from boltzc.pictures.chart import draw_chart
from boltzc.pictures.distribution import size_distribution
from boltzc.pictures.palette import COLOURS
from boltzc.pictures.svg import write_svg
from boltzc.readers import read


def catalan(n):
    return math.comb(2 * n, n) // (n + 1)


def log_catalan(n):
    return math.lgamma(2 * n + 1) - math.lgamma(n + 1) - math.lgamma(n + 2)


@cache
def partitions():
    counts = [1] + [0] * 1000
    for part in range(1, len(counts)):
        for n in range(part, len(counts)):
            counts[n] += counts[n - part]
    return counts


def log_partitions(n):
    below, above = map(math.log, partitions()[int(n) : int(n) + 2])
    return below + (above - below) * (n % 1)


# A specification, an expected size, its counts, and the logarithm of a coefficient.
FAMILIES = {
    "trees": ("B = 1 + Z*B*B", 100, catalan, log_catalan),
    "every third size": (
        "B = 1 + Z^3*B*B",
        100,
        lambda n: 0 if n % 3 else catalan(n // 3),
        lambda n: log_catalan(n / 3),
    ),
    "words": ('W = Seq("a" + "b")', 200, lambda n: 2**n, lambda n: n * math.log(2)),
    "sets": ("@labelled\nS = Set(Z)", 280, lambda n: 1, lambda n: -math.lgamma(n + 1)),
    "partitions": (
        "P = MSet(Seq(Z, 1..))",
        120,
        lambda n: partitions()[n],
        log_partitions,
    ),
}


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.long
def test_probabilities_match_the_closed_form(family):
    text, size, count, log_coefficient = FAMILIES[family]
    oracle = Oracle(analyse(read(text)))
    x = oracle.parameter_for(size)
    log_x, log_total = map(oracle.context.log, (x, oracle.values(x)[0]))

    def truth(n):
        return math.exp(log_coefficient(n) + n * log_x - log_total)

    distribution = size_distribution(oracle, x, count)
    assert len(distribution.exact) > 50
    assert len(distribution.estimated) > 10
    for n, probability in distribution.exact:
        assert probability == pytest.approx(truth(n), rel=1e-9, abs=0)
    for n, probability in distribution.estimated:
        assert probability == pytest.approx(truth(n), rel=0.1, abs=0)
    assert distribution.heavy_tailed == text.startswith("B")
    ElementTree.fromstring(write_svg(draw_chart(distribution, "<title>", COLOURS)))


def test_a_large_size_needs_no_counts():
    oracle = Oracle(analyse(read("@labelled\nS = Set(Z)")))
    distribution = size_distribution(oracle, 10**6, count=None)
    peak = max(probability for _, probability in distribution.estimated)
    assert peak == pytest.approx(1 / math.sqrt(2 * math.pi * 10**6), rel=0.02)
