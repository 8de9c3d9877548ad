"""The short cuts for large systems, judged by plain arithmetic at many more digits."""

import random
from itertools import takewhile

import pytest
from boltzc.templates.runtime.core.policy import _Policy
from boltzc.templates.runtime.methods.counting import _Counting
from boltzc.templates.runtime.methods.rejection import _Effort, _Rejection

import boltzc
from boltzc.oracle import Divergence, Oracle, precise
from tests.oracle.helpers import agree, index_of, mp, oracle_of, system_of


def grammar(seed, rules=60):
    """Like a real one: keywords, aliases, equal rules, and one large recursion."""
    rng = random.Random(seed)
    lines = []
    for i in range(rules):
        other, keyword = rng.randrange(rules), rng.randrange(10)
        extra = rng.choice(["Option", "Twin", "Alias", "Heavy", "List", "Pair"])
        lines.append(
            f"A{i} = K{keyword} + Z A{(i + 1) % rules} {extra} + Z A{i} A{other}"
        )
    lines += [f'K{i} = "k{i}"' for i in range(10)]
    lines += ["Option = 1 + K0", "Twin = 1 + K1", "Alias = Twin", "Heavy = 3 K2"]
    lines += ["List = Seq(K3, 1..)", "Pair = K4 K5"]
    return "\n".join(lines)


def right_side(cls, x, values):
    if cls.construction == "Seq":
        return values[cls.item] ** cls.low / (1 - values[cls.item])
    return sum(
        int(each.weight) * x**each.atoms * mp.fprod(values[c] for c in each.children)
        for each in cls.alternatives
    )


@pytest.mark.parametrize("share", ["0.01", "0.9", "0.999999999999"])
def test_every_class_satisfies_its_own_equation(share):
    oracle = oracle_of(grammar(1))
    x = oracle.singularity.radius * oracle.context.mpf(share)
    values = [mp.mpf(each) for each in oracle.values(x)]
    for cls, value in zip(oracle.system.classes, values, strict=True):
        assert agree(value, right_side(cls, mp.mpf(x), values), 28), cls.name


def test_merging_changes_no_answer():
    system = system_of(grammar(2, rules=50))
    merged, plain = Oracle(system), Oracle(system, merge=False)
    assert merged.singularity.critical == plain.singularity.critical
    assert all(map(agree, merged.singularity.values, plain.singularity.values))
    x = merged.singularity.radius / 2
    assert all(map(agree, merged.moments(x), plain.moments(x)))
    for names in ["A3"], ["Twin"], ["Option", "Twin"], ["Alias"], ["K0"], ["List"]:
        pinned = {index_of(merged, name): 0.125 for name in names}
        assert all(map(agree, merged.values(x, pinned), plain.values(x, pinned))), names


def test_equal_singular_classes_are_each_critical():
    lists = [f'L{i} = Seq("a" + "b{i}")' for i in range(40)]
    oracle = oracle_of(
        "\n".join(["S = L0 L1 + " + " + ".join(f"L{i}" for i in range(40)), *lists])
    )
    assert len({each.members for each in oracle.singularity.critical}) == 40
    assert oracle.singularity.growth.power == 2


def nested_lists(atoms, form):
    """Each list seldom holds the one before, and so is singular just below it."""
    rules = [form.format(i=i, item=f"Z^{n} L{i - 1}") for i, n in enumerate(atoms, 1)]
    others = [f"M{i} = Seq(Z^{i})" for i in range(2, 14)]
    start = f"S = L{len(atoms)} + " + " + ".join(each.split()[0] for each in others)
    return "\n".join([start, "L0 = Seq(Z + Z)", *rules, *others])


def radius_by_bisection(atoms):
    def converges(x):
        item = 2 * x
        for n in atoms:
            item = x + x**n / (1 - item) if item < 1 else mp.inf
        return item < 1

    low, high = mp.zero, mp.one
    for _ in range(120):
        middle = (low + high) / 2
        low, high = (middle, high) if converges(middle) else (low, middle)
    return low


@pytest.mark.parametrize(
    "form", ["L{i} = Seq(Z + {item})", "L{i} = 1 + (Z + {item}) L{i}"]
)
@pytest.mark.parametrize("atoms", [[30], [24, 20], [24, 40], [45, 9], [200], [25] * 8])
def test_a_cascade_of_poles_has_the_radius_of_its_first(atoms, form):
    oracle = oracle_of(nested_lists(atoms, form))
    singularity = oracle.singularity
    assert agree(singularity.radius, radius_by_bisection(atoms), 21)
    assert singularity.growth.diverges
    assert singularity.kind == "pole" or singularity.is_crowded
    assert oracle.values(singularity.radius * (1 - oracle.context.mpf("1e-18")))[0] > 0
    with pytest.raises(Divergence):
        oracle.values(singularity.radius * (1 + oracle.context.mpf("1e-18")))


@pytest.mark.parametrize("atoms", [25, 28, 35, 36, 52])
def test_a_steep_pole_is_still_a_pole(atoms):
    """T-SQL has one. Taken for a finite value, it gave lengths that overflowed."""
    text = f"S = Seq(Z + Z^{atoms} Seq(Z + Z + Z))"
    module = boltzc.load(text)
    assert module.size_of(module.sample(5, seed=1, method="rejection")) == 5
    oracle = oracle_of(text)
    assert oracle.singularity.kind == "pole"
    assert oracle.singularity.values[0] == oracle.context.inf


def test_a_polynomial_is_summed_as_mpmath_would():
    num, rng = precise(30), random.Random(0)
    pool = [0, -2, 1, 3, num.inf, num.number(10) ** -2000, num.one / 3, num.one / 7]
    for _ in range(500):
        values = {i: num.number(rng.choice(pool)) for i in range(3)}
        terms = [
            (i, rng.choices(range(3), k=rng.choice([0, 1, 2, 30]))) for i in range(2)
        ]
        products = [
            mp.fprod(values[j] for j in (i, *children)) for i, children in terms
        ]
        found, expected = num.polynomial(terms, values, values), sum(products)
        if mp.isfinite(expected):
            assert abs(found - expected) <= max(map(abs, products)) / 10**28
        else:
            assert str(found) == str(expected)


@pytest.mark.parametrize("atoms", [[24, 20], [45, 9], [25] * 8])
def test_a_module_draws_from_a_cascade(atoms):
    module = boltzc.load(nested_lists(atoms, "L{i} = Seq(Z + {item})"))
    for method in ("auto", "counting"):
        assert module.size_of(module.sample(100, seed=1, method=method)) == 100
    drawn = module.sample(12, tolerance=0.5, seed=1, method="rejection")
    assert 6 <= module.size_of(drawn) <= 18


def test_small_sizes_of_a_large_grammar_soon_turn_to_its_tables():
    """The tables of T-SQL take 100,000 steps a size. Its rejection seldom succeeds."""
    counting = _Counting(None, None, work=(0, 100_000))
    rejection = _Rejection(None, lambda size: None, _Effort(8, 0.2, 1))
    policy = _Policy({"counting": counting, "rejection": rejection})
    for window in (1, 100), (100, 100), (300, 300):
        turns = policy.turns("auto", *window)
        before = takewhile(lambda turn: turn.method is not counting, turns)
        assert counting in [turn.method for turn in turns]
        assert sum(turn.budget for turn in before) < 100_000
