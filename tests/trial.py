"""Everything that must hold of one specification, whatever it is."""

import math
import signal
import time
from collections import Counter
from contextlib import contextmanager, suppress
from fractions import Fraction
from random import Random
from statistics import fmean, variance

import pytest

from boltzc import SpecError
from boltzc.analysis.names import expressions
from boltzc.api import compile_spec
from boltzc.ir import spec as ast
from boltzc.options import Options
from boltzc.printer import to_native
from boltzc.readers import read, read_as_written
from tests.census import ENDLESS, Census
from tests.judge import Judge, assert_follows

# A million tests raise a false alarm one time in a hundred.
SIGNIFICANCE = 1e-8
DEVIATIONS = 6.5
# Seconds of CPU: after which one step counts as hung, and that a batch of draws gets.
HUNG, BATCH = 20, 0.5
COUNTED = 12
LISTED = 1500


class Hung(BaseException):
    """Not an `Exception`, so that nothing under test can swallow it."""


@contextmanager
def watched(step, seconds=HUNG):
    def ring(*_):
        raise Hung

    previous = signal.signal(signal.SIGPROF, ring)
    # It rings again, since a callback of the garbage collector may swallow it.
    signal.setitimer(signal.ITIMER_PROF, seconds, 1)
    try:
        yield
    except Hung as hung:
        raise AssertionError(f"{step} took over {seconds:.0f} s of CPU") from hung
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)


def put_on_trial(text, largest=2000):
    """Check all that we promise, and say whether `text` was accepted."""
    spec = read(text, Options.of())
    assert read(to_native(read_as_written(text)), Options.of()) == spec
    census = Census(spec, COUNTED)
    try:
        with watched("compiling"):
            compiled = compile_spec(text)
            compiled.module()
    except SpecError as error:
        for fault in error.faults:
            assert is_confirmed(fault, spec, census), f"refused wrongly:\n{fault}"
        return False
    trial = Trial(spec, census, compiled)
    trial.check_counts()
    trial.check_sizes()
    trial.check_uniformity()
    trial.check_boltzmann()
    trial.check_methods_agree(25)
    trial.check_large(60, 0)
    trial.check_large(largest, 0.1)
    return True


def is_confirmed(fault, spec, census):
    """Whether what `fault` says is true of the rule or expression that it points at."""
    message = fault.message
    if "weights of 0 and depth limits leave" in message:
        return not any(census.start)
    places = [
        (rule, node)
        for rule in spec.rules
        for node in (rule, *expressions(rule))
        if node.span.start <= fault.span.start and fault.span.end <= node.span.end
    ]
    rule = census.rules.get(message.split()[0])
    if rule and "infinitely many structures of one size" in message:
        # The first size with no end of structures may lie far out.
        return any(ENDLESS in Census(spec, n).of[id(rule)] for n in (4, COUNTED, 40))
    if rule and "has no structure" in message:
        return not any(census.of.get(id(rule), ()))
    owner, node = min(places, key=lambda p: p[1].span.end - p[1].span.start)
    if "has no structure" in message:
        return not any(census.of.get(id(node), ()))
    if "infinitely many structures of size 0" in message:
        return census.of[id(node)][0] == ENDLESS
    if "has items of size 0" in message:
        return census.of[id(node.item)][0] > 0
    if "has nodes of size 0" in message:
        return census.of[id(node.node)][0] > 0
    if "cannot join a differential rule" in message:
        return isinstance(node, ast.FreeTree) and any(
            r.differential for r in spec.rules
        )
    if "recurs through" in message:
        is_named = f"through {type(node).__name__} " in message
        return is_named and owner.name in uses(node, census.rules)
    if "is inside" in message:
        holders = (
            each
            for _, each in places
            if isinstance(each, ast.Collection | ast.FreeTree)
        )
        return isinstance(node, ast.Hadamard) and any(holders)
    return False


def uses(node, rules):
    found, pending = set(), [ast.Rule("", node)]
    while pending:
        names = {e.name for e in expressions(pending.pop()) if isinstance(e, ast.Name)}
        pending += (rules[name] for name in names - found)
        found |= names
    return found


def batch(step, draws):
    """As many of `draws` as come in the time of one batch."""
    found, end = [], time.process_time() + BATCH
    with watched(step):
        for each in draws:
            found.append(each)
            if time.process_time() > end:
                break
    return found


def assert_likely(step, draws, weights):
    assert not (foreign := set(draws) - set(weights)), f"{step} drew {foreign.pop()}"
    # With fewer than this, the draws do not fill two cells of the χ² test.
    rest = 1 - max(weights.values()) / sum(weights.values())
    if len(draws) * rest >= 20:
        try:
            assert_follows(draws, weights, significance=SIGNIFICANCE)
        except AssertionError as error:
            raise AssertionError(f"{step} is biased: {error}") from None


def profile(structure):
    """How often each tag occurs, and how deep and wide its nodes are."""
    found, pending = Counter(), [(structure, 0)]
    while pending:
        node, depth = pending.pop()
        found.update({node[0]: 1, "depth": depth, "width": len(node) ** 2})
        for place, part in enumerate(node):
            if isinstance(part, tuple):
                pending.append((part, depth + 1))
                found["place"] += place * len(part)
            elif isinstance(part, int):
                found["label"] += part * (depth + place)
    return found


class Trial:
    """The checks of a specification that was accepted."""

    def __init__(self, spec, census, compiled):
        self.spec, self.census, self.compiled = spec, census, compiled
        self.module = compiled.module()
        assert max(census.start) < ENDLESS, "accepted, but not well founded"
        judge, self.listed = Judge(spec), []
        for n in range(6 if census.labelled else 9):
            if any(LISTED < series[n] < ENDLESS for series in census.of.values()):
                break
            self.listed.append(judge.structures(n))

    def check_counts(self):
        with watched("counting"):
            counts = [self.module.count(n) for n in self.census.sizes]
        for n, weights in enumerate(self.listed):
            assert len(weights) == self.census.start[n], "the two judges differ"
            assert counts[n] == sum(weights.values()), f"count({n}) is wrong"
        weights = (e for r in self.spec.rules for e in expressions(r))
        if not self.spec.settings.weights and ast.Weight not in map(type, weights):
            assert counts == self.census.start
        assert [*map(bool, counts)] == [*map(bool, self.census.start)]

    def check_sizes(self):
        for n, count in enumerate(self.census.start):
            if count:
                with watched(f"drawing size {n}"):
                    self.assert_valid(self.module.sample(n, seed=n), n, n)
            else:
                with pytest.raises(self.module.SizeError, match="no structure"):
                    self.module.sample(n)

    def assert_valid(self, structure, low, high):
        module = self.module
        size = module.size_of(structure)
        assert low <= size <= high, f"size {size} is not in {low}..{high}"
        assert size >= len(self.listed) or structure in self.listed[size]
        text = module.to_json(structure)
        copy = module.from_json(text)
        assert module.to_json(copy) == text
        assert size > 100 or copy == structure

    def draws(self, method, size, count):
        """A batch by one method; none where "bulk" says that it cannot."""
        step = f"method {method} at size {size}"
        try:
            draws = self.module.samples(size, count=count, seed=method, method=method)
            return step, batch(step, draws)
        except ValueError as error:
            if method != "bulk" or "'bulk'" not in str(error):
                raise
            return step, []

    def check_uniformity(self):
        sizes = [n for n, weights in enumerate(self.listed) if weights]
        if not sizes:
            return
        size = max(sizes, key=lambda n: (len(self.listed[n]) <= 80, n))
        weights = self.listed[size]
        sampler, count = self.module._SAMPLER, 30 if len(weights) == 1 else 1000
        for method in sampler.policy.methods:
            assert_likely(*self.draws(method, size, count), weights)
        if small := sampler.small:
            # Counting for larger sizes is another method, under the same name.
            sampler.small = None
            assert_likely(*self.draws("counting", size, count), weights)
            sampler.small = small

    def check_boltzmann(self):
        """Free draws are valid, and the small ones follow the Boltzmann law."""
        module, rng = self.module, Random(1)

        def attempts(count, max_size):
            for _ in range(count):
                with suppress(module.SizeError):
                    yield module.boltzmann(seed=rng, max_size=max_size)

        for structure in batch("boltzmann", attempts(10, 500)):
            self.assert_valid(structure, 0, 500)
        x = Fraction(next(iter(module._SAMPLER.free_draw.parameters)))
        weights = {
            structure: w * x**n / (math.factorial(n) if self.census.labelled else 1)
            for n, each in enumerate(self.listed)
            for structure, w in each.items()
        }
        if weights:
            draws = batch("boltzmann", attempts(1000, len(self.listed) - 1))
            assert_likely("boltzmann", draws, weights)

    def nearest(self, size):
        """The size that exists next from `size` on, unless that is far."""
        near = range(size, 2 * size)
        sizes = self.compiled.plan.system.sizes
        return next((n for n in near if any(n in run for run in sizes)), None)

    def check_methods_agree(self, size):
        """Past the reach of brute force, each method must look like counting."""
        if (size := self.nearest(size)) is None:
            return
        usual = [*map(profile, self.draws("counting", size, 200)[1])]
        for method in sorted({*self.module._SAMPLER.policy.methods} - {"counting"}):
            step, draws = self.draws(method, size, 200)
            for structure in draws[:3]:
                self.assert_valid(structure, size, size)
            own = [*map(profile, draws)]
            if min(len(usual), len(own)) < 100:
                continue
            for key in sorted({key for each in usual + own for key in each}):
                a, b = ([each[key] for each in side] for side in (usual, own))
                spread = math.sqrt(variance(a + b) * (1 / len(a) + 1 / len(b)))
                gap = abs(fmean(a) - fmean(b))
                assert gap <= DEVIATIONS * spread, f"{step} is biased in {key}"

    def check_large(self, size, tolerance):
        if (size := self.nearest(size)) is None:
            return
        slack = int(size * tolerance)
        # Cubic tables may take as long as `explain` foretells, within auto's budget.
        methods = self.module._SAMPLER.policy.methods.values()
        steps = min(m.cost(size - slack, size + slack) for m in methods)
        try:
            with watched(f"drawing size {size}", HUNG + min(steps / 1e6, 50)):
                structure = self.module.sample(size, tolerance=tolerance, seed=0)
        except self.module.SizeError as error:
            methods = {each.name: each.summary for each in self.compiled.plan.offers}
            assert "too long" in str(error), str(error)
            assert "linear" not in methods["rejection"], f"{error}: {methods}"
            return
        self.assert_valid(structure, size - slack, size + slack)
