import pytest

from boltzc import SpecError
from boltzc.api import Compiled
from boltzc.verify import verify

TREES = "T = leaf: Z | unary: Z*T | binary: Z*T*T"


@pytest.mark.parametrize(
    ("text", "weighted"),
    [
        (TREES, False),
        (f"@frequency unary = 0.6\n{TREES}", True),
        ('S = MSet(2*"a" + "b" Z + 1/2 * Seq(3*"c", 1..))', True),
        ("@labelled\nT = Z * Set(T)", False),
        ('S = Seq(W + "-"); W = re"[a-z]+"', False),
        ('S = 1000000000 * "a" + "b"', True),
    ],
)
def test_sound_samplers_pass(text, weighted):
    report = verify(text, size=4 if "1000" not in text else 1, draws=600)
    assert report.passed, report.to_text()
    assert report.weighted == weighted
    assert {"counting", "rejection", "auto"} <= {t.method for t in report.trials}
    assert "Passed" in report.to_text()


@pytest.mark.parametrize(
    ("text", "size", "structures"), [(TREES, 8, 127), ('W = "a" "b"', 2, 1)]
)
def test_the_default_size(text, size, structures):
    report = verify(text, draws=50)
    assert (report.size, report.structures) == (size, structures)


def plant(monkeypatch, change):
    """Pass what the method "rejection" draws through `change`."""
    build = Compiled.module

    def module(self):
        sampler = build(self)
        honest = sampler.samples

        def samples(size, **options):
            drawn = honest(size, **options)
            return change(drawn) if options.get("method") == "rejection" else drawn

        sampler.samples = samples
        return sampler

    monkeypatch.setattr(Compiled, "module", module)


def failures(report):
    assert not report.passed
    assert "FAILED" in report.to_text()
    return [trial.method for trial in report.trials if not trial.passed]


def test_a_planted_bias_is_caught(monkeypatch):
    def fewer_unary_roots(drawn):
        return (s for i, s in enumerate(drawn) if s[0] != "unary" or i % 3)

    plant(monkeypatch, fewer_unary_roots)
    assert failures(verify(TREES, size=5)) == ["rejection"]


def test_a_single_foreign_draw_is_caught(monkeypatch):
    plant(monkeypatch, lambda drawn: [*drawn, ("leaf",)])
    assert failures(verify(TREES, size=4, draws=200)) == ["rejection"]


def test_a_rare_structure_drawn_too_often_is_caught(monkeypatch):
    plant(monkeypatch, lambda drawn: [*drawn, ("S.1", "b")])
    assert failures(verify('S = 1000000000 * "a" + "b"', draws=200)) == ["rejection"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": 0}, "no structure has size 0"),
        ({"size": 30}, "too large to list"),
        ({"size": 10**7}, "too large to list"),
        ({"draws": 3}, "too few"),
    ],
)
def test_requests_that_cannot_be_judged(options, message):
    with pytest.raises(SpecError, match=message):
        verify(TREES, **options)
