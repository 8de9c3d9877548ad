"""Puts a module's plan together."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal, NamedTuple

from boltzc.errors import refusal
from boltzc.ir.lexicon import Lexicon
from boltzc.ir.system import Pattern, System, Text
from boltzc.options import METHODS, Options
from boltzc.oracle import Oracle
from boltzc.plan import parameters, pointing, traits
from boltzc.plan.algebraic import algebraic_bounds
from boltzc.plan.bulk import plan_bulk
from boltzc.plan.bulk.summands import plan_summands
from boltzc.plan.catalogue import Catalogue, View
from boltzc.plan.gateways import behind_gateways
from boltzc.plan.grammar import describe_grammar
from boltzc.plan.methods.certified import plan_certified
from boltzc.plan.methods.counting import plan_counting
from boltzc.plan.methods.free_trees import plan_free_tree
from boltzc.plan.methods.hadamard import plan_hadamard
from boltzc.plan.methods.having import plan_having
from boltzc.plan.methods.ordered import plan_ordered
from boltzc.plan.methods.rejection import plan_rejection, plan_tabled, why_tabled
from boltzc.plan.methods.small import can_write_text, plan_small
from boltzc.plan.model import Plan, parts_of
from boltzc.plan.model.methods import (
    Chains,
    FreeDraws,
    Offer,
    OneRuleTrees,
    OrderedRejection,
    Pointed,
    Switch,
)
from boltzc.plan.model.parameters import Parameter, Solved

_MANY_CLASSES = 1000


class _Drawing(NamedTuple):
    """The methods beside counting, and the classes that they draw from."""

    view: View
    rejection: Offer | None
    bulk: Offer | None = None


def make_plan(system: System, lexicon: Lexicon, options: Options) -> Plan:
    restricted = lexicon.restricted
    # Beside a restricted grammar this one is seldom drawn from, and gateways are dear.
    gated = not restricted or len(system.classes) <= _MANY_CLASSES
    plan = _plan_shapes(system, options, gated=gated)
    return replace(
        plan,
        direct_text=can_write_text(system, lexicon),
        lexicon=None if lexicon.is_empty else lexicon,
        restricted=_plan_restricted(restricted, options) if restricted else None,
        direct_build=plan.direct_build and not lexicon.needs_respelling,
        warnings=plan.warnings + lexicon.warnings,
    )


def _plan_restricted(system: System, options: Options) -> Plan:
    """It only draws shapes of given sizes, and bulk alone might not serve it."""
    methods = () if options.methods == ("bulk",) else options.methods
    extras = tuple(each for each in options.extras if each == "certified")
    options = replace(options, methods=methods, extras=extras)
    return _plan_shapes(system, options, free=False)


def _plan_shapes(
    system: System, options: Options, *, free: bool = True, gated: bool = True
) -> Plan:
    """`free` serves `boltzmann` too, and `gated` the classes seldom reached."""
    wanted = options.methods or METHODS
    is_certified = "certified" in options.extras
    catalogue = Catalogue(system, Oracle(system))
    pointing.point_marked_classes(catalogue)
    drawing = _drawing_methods(catalogue, with_bulk="bulk" in wanted)
    bulk_first = _is_best_at_every_size(drawing) and not is_certified
    has_quick_bulk = drawing.bulk is not None and drawing.bulk.is_quick
    alone = not has_quick_bulk or traits.uses(system, "Hadamard")
    counting = plan_counting(drawing.view, alone)
    free_draws = None
    if free and drawing.rejection:
        free_draws = _free_draws(catalogue, drawing.rejection)
    others = _for_every_size(drawing, counting, "bulk" in wanted, gated)
    offers = tuple(each for each in (counting, *others) if each.name in wanted)
    if not offers:
        start = system.classes[0]
        serving = "counting or rejection" if drawing.rejection else "bulk"
        raise refusal(
            f"the method {wanted[0]} does not serve {start.name}",
            start.span,
            f"Add {serving} to --methods.",
        )
    certified = None
    if is_certified:
        plain = drawing.rejection if "rejection" in wanted else None
        certified = plan_certified(drawing.view, plain, wanted)
    kept_free_draws = free_draws if "rejection" in wanted else None
    solver = None
    if _needs_solver(system, (offers, kept_free_draws)):
        solver = parameters.plan_solver(drawing.view)
    return Plan(
        system=system,
        oracle=catalogue.whole.oracle,
        radius=float(catalogue.whole.oracle.singularity.radius),
        grammar=describe_grammar(catalogue),
        labels=_labels(system),
        default_format=_default_format(system),
        solver=solver,
        counting=counting.method,
        offers=offers,
        left_out=tuple(name for name in METHODS if name not in wanted),
        algebraic=algebraic_bounds(system) if free else None,
        has_values=drawing.rejection is not None,
        free_draws=kept_free_draws,
        certified=certified,
        small=plan_small(system, drawing.bulk) if "counting" in wanted else None,
        bulk_first=bulk_first,
        direct_build=_can_build_directly(catalogue),
        extras=options.extras,
        warnings=system.warnings,
        having=plan_having(catalogue, with_bulk="bulk" in wanted),
    )


def _drawing_methods(catalogue: Catalogue, with_bulk: bool) -> _Drawing:
    whole, ordered = catalogue.whole, traits.is_ordered(catalogue.system)
    if traits.uses(catalogue.system, "Hadamard"):
        return _Drawing(whole, *plan_hadamard(catalogue, with_bulk))
    unmarked = frozenset() if ordered else pointing.outermost_points(catalogue)
    has_laws = not traits.uses(catalogue.system, "Point", "FreeTree")
    if has_laws and parameters.has_no_values(whole) and (bulk := plan_summands(whole)):
        return _Drawing(whole, None, bulk if with_bulk else None)
    if reason := why_tabled(catalogue, unmarked):
        # Only a set's bounds and weights leave the bulk method something to work with.
        bulk = plan_bulk(whole) if with_bulk and has_laws else None
        return _Drawing(whole, plan_tabled(whole, reason), bulk)
    view = catalogue.view(0, unmarked)
    if ordered:
        return _Drawing(view, plan_ordered(view))
    if traits.uses(view.system, "FreeTree"):
        if free := plan_free_tree(view):
            return _Drawing(view, free.rejection, free.bulk if with_bulk else None)
        return _Drawing(view, plan_rejection(view))
    if root := pointing.against_logarithms(view):
        view = catalogue.view(root)
    return _Drawing(view, plan_rejection(view), plan_bulk(view) if with_bulk else None)


def _free_draws(catalogue: Catalogue, rejection: Offer) -> FreeDraws:
    """They need a law for every part, even those that a fixed size does without."""
    reason = why_tabled(catalogue)
    view = catalogue.whole if reason else catalogue.view(0)
    if reason and not traits.uses(catalogue.system, "Hadamard"):
        tabled = plan_tabled(view, reason)
        rejection = rejection if rejection.method == tabled.method else tabled
    return FreeDraws(rejection.method, parameters.baked(view, heavy_tail=not reason))


def _for_every_size(
    drawing: _Drawing, counting: Offer, with_bulk: bool, gated: bool
) -> list[Offer]:
    """The methods, with a way around the sizes that their start does not serve."""
    view = drawing.view
    offers = [each for each in (drawing.rejection, drawing.bulk) if each]
    if view.is_pointed:
        return [
            replace(each, method=Pointed(each.method, counting.method))
            for each in offers
        ]
    if not gated or not drawing.rejection:
        return offers
    if why_tabled(view.catalogue) or traits.is_ordered(view.system):
        return offers
    if traits.uses(view.system, "FreeTree"):
        return offers
    if not (found := behind_gateways(view)):
        return offers
    behind, size = found
    by_name = {each.name: each for each in offers}
    larger = plan_rejection(behind), plan_bulk(behind) if with_bulk else None
    for large in filter(None, larger):
        small = by_name.get(large.name, counting)
        by_name[large.name] = replace(
            large,
            method=Switch(small.method, size, large.method),
            summary=f"{large.summary}; from a start of its own past size {size:,}",
        )
    return list(by_name.values())


def _is_best_at_every_size(drawing: _Drawing) -> bool:
    view, method = drawing.view, drawing.bulk and drawing.bulk.method
    is_simple = isinstance(method, OneRuleTrees) and method.variant == "SimpleTrees"
    return is_simple and view is view.catalogue.whole and not view.system.labelled


def _can_build_directly(catalogue: Catalogue) -> bool:
    """Only rules and sequences never look into their children."""
    system = catalogue.system
    if len(catalogue.classes) > len(system.classes) or traits.is_ordered(system):
        return False
    return all(cls.construction in ("Rule", "Seq") for cls in system.classes)


def _needs_solver(system: System, methods: object) -> bool:
    needy = (Solved, OrderedRejection, *[Parameter] * traits.is_symmetric(system))
    return any(
        isinstance(part, needy) or (isinstance(part, Chains) and part.needs_solver)
        for part in parts_of(methods)
    )


def _labels(system: System) -> Literal["plain", "keyed", "ordered"] | None:
    if traits.is_ordered(system):
        return "ordered"
    if traits.is_keyed(system):
        return "keyed"
    return "plain" if system.labelled else None


def _default_format(system: System) -> Literal["json", "text"]:
    every = traits.alternatives(system.classes)
    parts = (part for each in every for part in each.parts)
    return "text" if any(isinstance(part, Text | Pattern) for part in parts) else "json"
