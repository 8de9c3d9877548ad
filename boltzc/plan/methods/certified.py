"""The constants of the extra `certified`."""

from __future__ import annotations

from collections.abc import Container, Iterator
from contextlib import suppress

from boltzc.oracle import DIGITS, Oracle, Unproved, enclose, has_plain_laws
from boltzc.plan import parameters, traits
from boltzc.plan.catalogue import View
from boltzc.plan.cuts import rounded
from boltzc.plan.methods.counting import table_work
from boltzc.plan.model.counting import Counting
from boltzc.plan.model.methods import (
    Certified,
    CertifiedRejection,
    Interval,
    Method,
    Offer,
    Pointed,
)


def plan_certified(
    drawn: View, rejection: Offer | None, wanted: Container[str]
) -> Certified:
    """`rejection` draws from `drawn`, unless it is not among the `wanted` methods."""
    whole = drawn.catalogue.whole
    counting = _counting(whole)
    methods: dict[str, Method] = {"counting": counting} if "counting" in wanted else {}
    if not has_plain_laws(whole.system):
        return Certified(counting, methods, None, ())
    plain = rejection.method if rejection else None
    if plain:
        exact = CertifiedRejection(plain)
        methods["rejection"] = Pointed(exact, counting) if drawn.is_pointed else exact
    return Certified(counting, methods, plain, tuple(_enclosures(whole)))


def _counting(view: View) -> Counting:
    system = view.system
    linear, quadratic = table_work(system)
    tuned = traits.is_tuned(system)
    if traits.uses(system, "PSet"):
        # Sets are counted with signs, so rounding up would bound nothing.
        work = rounded(0, 3 * linear, quadratic, quadratic / 500)
        return Counting("exact", tuned, work, "CertifiedCounting")
    if view.oracle.singularity.kind in ("entire", "essential"):
        work = rounded(0, 3 * linear, quadratic)
    else:
        # The counts grow evenly, so products are made in blocks.
        work = rounded(0, 3 * linear + 1500 * quadratic, quadratic / 50)
    return Counting("upper", tuned, work, "CertifiedCounting")


def _enclosures(view: View) -> Iterator[dict[str, Interval]]:
    system = view.system
    oracle = Oracle(system, DIGITS)
    context, radius = oracle.context, oracle.singularity.radius
    default = context.mpf(parameters.default_x(view, heavy_tail=True))
    given = [context.mpf(x.numerator) / x.denominator for x in system.settings.at]
    for x in [default, *given]:
        if abs(x / radius - 1) < 2**-52:
            # No inequality is strict at the radius, and no float tells this from it.
            x = radius * (1 - context.mpf(10) ** -36)
        with suppress(Unproved):
            names = ["Z", *(cls.name for cls in system.classes)]
            intervals = [Interval(*ends) for ends in enclose(system, x)]
            yield dict(zip(names, intervals, strict=True))
