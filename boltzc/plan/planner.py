"""Puts a module's plan together."""

from __future__ import annotations

from boltzc.emit.layout import Call, Code
from boltzc.options import Options
from boltzc.oracle import Oracle
from boltzc.plan import parameters, pointing
from boltzc.plan.bulk import plan_bulk
from boltzc.plan.catalogue import Catalogue
from boltzc.plan.counting import plan_counting
from boltzc.plan.declarations import declarations
from boltzc.plan.extras import EXPORTS, extra_definitions
from boltzc.plan.features import alternatives, features_of
from boltzc.plan.hadamard import plan_hadamard
from boltzc.plan.model import Definition, Method, Plan
from boltzc.plan.ordered import plan_ordered
from boltzc.plan.rejection import plan_rejection, plan_tabled, why_tabled
from boltzc.plan.tokens import separator_definitions, token_definitions
from boltzc.system import Pattern, Rule, System, Text

_FEW_CLASSES = 100
_CORE = (
    *("RADIUS", "SizeError", "boltzmann", "count", "fold", "from_json"),
    *("sample", "samples", "size_of", "to_json", "to_text"),
)


def make_plan(system: System, options: Options) -> Plan:
    oracle = Oracle(system)
    catalogue = Catalogue(system, oracle)
    own_features = features_of(system, system.classes)
    pointing.point_marked_classes(catalogue)
    tabled = why_tabled(catalogue, own_features)
    free = catalogue.whole if tabled else catalogue.view(0)
    methods = [plan_counting(system, own_features, oracle.singularity.kind != "entire")]
    ordered, paired = "ordered" in own_features, "hadamard" in own_features
    unmarked = frozenset() if ordered else pointing.outermost_points(catalogue)
    if reason := why_tabled(catalogue, own_features, unmarked):
        drawn = free
        methods += plan_hadamard(catalogue) if paired else [plan_tabled(reason)]
    elif ordered:
        methods.append(plan_ordered(drawn := free))
    else:
        drawn = catalogue.view(0, unmarked) if unmarked else free
        if root := pointing.against_logarithms(drawn):
            drawn = catalogue.view(root)
        methods.append(plan_rejection(drawn, pointed=bool(root)))
        methods += filter(None, [plan_bulk(drawn)])
    features = features_of(system, catalogue.classes).union(
        options.extras, *(method.features for method in methods)
    )
    separators = separator_definitions(system)
    if separators:
        features |= {"separated"}
    if "certified" in features or len(system.sizes) > 1:
        features -= {"simple"}
    if drawn.numbers[0]:
        features |= {"pointed"}
    # Listed structures are shared, so they must hold nothing that a draw chooses.
    drawn_late = {"supplied", "point", "hadamard", "certified", "simple", "distinct"}
    if not features & drawn_late and len(system.classes) <= _FEW_CLASSES:
        features |= {"listed"}
    radius = float(oracle.singularity.radius)
    baked: dict[object, Call] = {
        Code("RADIUS") if x == radius else x: parameter
        for x, parameter in parameters.baked(free, heavy_tail=not tabled).items()
    }
    constants = (
        Definition("RADIUS", radius),
        Definition("_PARAMETERS", baked),
        *parameters.solver_settings(drawn, "weights" in own_features and not reason),
    )
    groups = (
        *declarations(catalogue, features),
        _outline(catalogue),
        constants,
        *((each,) for each in {d.name: d for m in methods for d in m.needs}.values()),
        _method_table(
            methods, plan_tabled(tabled) if tabled and not paired else methods[1]
        ),
        extra_definitions(catalogue, options.extras),
    )
    tokens = token_definitions(system) if "tokens" in features else ""
    return Plan(
        system,
        oracle,
        features,
        exports=_CORE + tuple(name for e in options.extras for name in EXPORTS[e]),
        groups=groups,
        snippets=(tokens, separators),
        methods=tuple(methods),
        warnings=system.warnings,
    )


def _outline(catalogue: Catalogue) -> tuple[Definition, ...]:
    system, names = catalogue.system, catalogue.names
    parts = (part for each in alternatives(system.classes) for part in each.parts)
    has_text = any(isinstance(part, Text | Pattern) for part in parts)
    rules = (names[i] for i, cls in enumerate(system.classes) if isinstance(cls, Rule))
    sizes = tuple(map(_range, system.sizes))
    return (
        Definition("_START", names[0], "_Class"),
        Definition("_RULES", tuple(rules), "tuple[_Rule, ...]"),
        Definition("_SIZES", sizes, "tuple[range, ...]"),
        Definition("_DEFAULT_SIZE", system.settings.size, "tuple[int, int] | None"),
        Definition("_FORMAT", "text" if has_text else "json"),
    )


def _range(run: range) -> Call:
    if run.step > 1:
        return Call("range", run.start, run.stop, run.step)
    return Call("range", run.start, run.stop) if run.start else Call("range", run.stop)


def _method_table(methods: list[Method], free: Method) -> tuple[Definition, ...]:
    """`free` is the rejection method whose attempts `boltzmann` returns."""
    table = {method.name: method.value for method in methods}
    table["counting"] = parameters.COUNTING
    if free.summary == methods[1].summary:
        table["rejection"] = Code("_REJECTION")
    return (
        Definition("_COUNTS", Call("_Tables", exact=True)),
        Definition(parameters.COUNTING.text, methods[0].value),
        Definition("_REJECTION", free.value),
        Definition("_METHODS", table, "dict[str, _Method]"),
    )
