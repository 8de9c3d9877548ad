"""Gathering an explanation from the stages."""

from __future__ import annotations

import math
from fractions import Fraction
from pathlib import Path

from boltzc.api import Compiled, compile_spec, with_warnings
from boltzc.errors import Fault, SpecError
from boltzc.explanation import context, methods, usage, wording
from boltzc.explanation.limits import limits
from boltzc.explanation.report import Explanation, Report
from boltzc.ir.system import System
from boltzc.oracle import Divergence, Number, Oracle, describe_tuning, formulas

_COUNTS = 10
# Counting is quadratic or worse, so it stops at this size.
_LARGEST_COUNTED = 200


def explain_source(
    source: Path | str,
    *,
    at: Fraction | float | None = None,
    size: Fraction | float | None = None,
    digits: int = 15,
    **options: object,
) -> Report:
    """What `boltzc explain --json` prints, as a `dict`.

    `source` and the options are as in `generate`, but `at`, `size` and `digits` are the
    flags of `explain`.
    """
    compiled = with_warnings(compile_spec(source, **options))
    return Report(explain(compiled, at, size, digits))


def explain(
    compiled: Compiled,
    at: Fraction | float | None = None,
    size: Fraction | float | None = None,
    digits: int = 10,
) -> Explanation:
    """Report at the parameter `at`, at the one whose expected size is `size`, or else
    at the radius. Numbers have `digits` significant digits.
    """
    system = compiled.plan.system
    oracle = compiled.plan.oracle
    # Fewer digits bring more sums within reach.
    if not 0 < digits <= oracle.digits or oracle.sums_series:
        oracle = Oracle(system, digits)
    singularity = oracle.singularity
    x, chosen_as = _parameter(oracle, at, size)
    try:
        values = singularity.values if x == singularity.radius else oracle.values(x)
        mean, variance = oracle.moments(x)
    except Divergence:
        raise _refusal(
            system,
            f"the value of {system.classes[0].name} at x = {wording.decimal(x, 15)} "
            "is too large to compute",
            "Use a smaller x.",
        ) from None

    def decimal(value: Number) -> str:
        return wording.decimal(value, digits)

    by_rule: dict[str, str] = {}
    for cls, value in zip(system.classes, values, strict=True):
        if cls.origin or not by_rule:
            by_rule.setdefault(cls.origin or cls.name, decimal(value))
    algebra = formulas(oracle)
    in_the_limit = limits(oracle, digits)
    return Explanation(
        start=next(iter(by_rule)),
        labelled=system.labelled,
        equations=algebra.equations,
        closed_form=algebra.closed_form,
        sizes=wording.sizes(system),
        counts=_counts(compiled, digits),
        radius=decimal(singularity.radius),
        exact_radius=algebra.exact_radius,
        singularity=singularity.kind,
        behaviour=wording.behaviour(singularity, system, algebra.variable),
        growth=wording.counts_growth(singularity, system, min(digits, 10)),
        asymptotics=in_the_limit.equivalent,
        laws=in_the_limit.laws,
        limits=in_the_limit.sentences,
        x=decimal(x),
        chosen_as=chosen_as,
        values=by_rule,
        expected_size=decimal(mean),
        variance=decimal(variance),
        standard_deviation=decimal(variance**0.5),
        weights=tuple(describe_tuning(system)),
        texts=tuple(usage.describe(compiled)),
        context=tuple(context.describe(compiled)),
        methods=tuple(methods.describe(compiled)),
    )


def _parameter(
    oracle: Oracle, at: Fraction | float | None, size: Fraction | float | None
) -> tuple[Number, str]:
    system, radius = oracle.system, oracle.singularity.radius
    growth = oracle.singularity.growth
    if at is not None and size is not None:
        raise SpecError(
            Fault("a parameter and a size were both given", hint="Give one.")
        )
    if size is not None:
        return oracle.parameter_for(size), "for the size asked"
    if at is None and oracle.singularity.is_crowded and not growth.known:
        return radius * 999 / 1000, "since the values at the radius are out of reach"
    if at is None and radius < math.inf:
        return radius, "the radius"
    if at is None:
        x = oracle.context.one
        while not _is_representable(oracle, x):
            x /= 2
        return x, "since the radius is infinite"
    if not 0 <= at < math.inf:
        raise SpecError(Fault(f"the parameter must be a number from 0 on, not {at}"))
    exact = Fraction(str(at) if isinstance(at, float) else at)
    x = oracle.context.mpf(exact.numerator) / exact.denominator
    if oracle.is_radius(x):
        return radius, "the radius"
    if x > radius:
        digits = 15 if x > radius * (1 + 1e-12) else 30
        raise _refusal(
            system,
            f"x = {wording.decimal(x, digits)} is past the radius "
            f"of convergence of {system.classes[0].name}",
            f"The radius is {wording.decimal(radius, digits)}. "
            "Use a smaller x, or --size.",
        )
    return x, "as asked"


def _is_representable(oracle: Oracle, x: Number) -> bool:
    try:
        oracle.values(x)
    except Divergence:
        return False
    return True


def _refusal(system: System, message: str, hint: str) -> SpecError:
    return SpecError(Fault(message, system.classes[0].span, hint))


def _counts(compiled: Compiled, digits: int) -> dict[str, str]:
    system = compiled.plan.system
    largest = _LARGEST_COUNTED if len(system.classes) <= 500 else 30
    sizes = [n for n in wording.first_sizes(system.sizes, _COUNTS) if n <= largest]
    return {str(n): wording.count(compiled.module().count(n), digits) for n in sizes}
