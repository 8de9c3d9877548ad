"""Renders a plan through the templates, and links the result with the runtime."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import jinja2

from boltzc import pycode
from boltzc.emit import library, linking
from boltzc.emit.header import Provenance
from boltzc.emit.lexicon import lexicon_source
from boltzc.extras import EXTRAS
from boltzc.plan import Plan
from boltzc.plan.model.parameters import Parameter


def render(plan: Plan, provenance: Provenance, *, standalone: bool = True) -> str:
    """Unless it is `standalone`, the module imports the runtime from boltzc."""
    templates = _templates()
    lexicon, restricted = plan.lexicon, plan.restricted
    specific = _rendered(
        "specific.py.j2",
        plan,
        lexicon=lexicon_source(lexicon) if lexicon else "",
        restricted=_rendered("restricted.py.j2", restricted) if restricted else "",
    )
    ending = templates.get_template("ending.py.j2").render()
    connect = linking.link if standalone else linking.import_instead
    return templates.get_template("module.py.j2").render(
        provenance=provenance,
        specific=specific,
        ending=ending,
        linked=connect(specific + ending, library.runtime()),
    )


def _rendered(template: str, plan: Plan, **pieces: str) -> str:
    code = _Code(plan)
    return (
        _templates()
        .get_template(template)
        .render(plan=plan, code=code.reference, definition=code.definition, **pieces)
    )


class _Code:
    """Writes a part of the plan by the macro that has the name of its type."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.macros: dict[str, Callable[[object], str]] = {}
        for name in ("counting.py.j2", "methods.py.j2"):
            template = _templates().get_template(name)
            module = template.make_module({"plan": plan, "code": self.reference})
            self.macros |= vars(module)
        # The methods that others share, under their names in `_make_sampler`.
        self.shared = {id(plan.counting): "counting"}
        if plan.free_draws:
            self.shared[id(plan.free_draws.method)] = "rejection"
        if plan.certified:
            self.shared[id(plan.certified.counting)] = "certified_counting"

    def definition(self, part: object) -> str:
        return self.macros[type(part).__name__](part).strip()

    def reference(self, part: object) -> str:
        if isinstance(part, Parameter):
            return f"at[{pycode.literal(self.plan.parameters[part])}]"
        return self.shared.get(id(part)) or self.definition(part)


def _exported(names: list[str], extras: tuple[str, ...]) -> list[str]:
    """The names for `__all__`: constants, then types, then functions."""
    added = [name for extra in extras for name in EXTRAS[extra]]
    return sorted({*names, *added}, key=lambda name: (not name.isupper(), name))


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("boltzc.templates", ""),
        undefined=jinja2.StrictUndefined,
        keep_trailing_newline=True,
        trim_blocks=True,
        lstrip_blocks=True,
        # Templates are compiled in every run, and most are rendered once.
        optimized=False,
    )
    environment.globals["exported"] = _exported
    environment.filters["py"] = pycode.literal
    environment.filters["packed"] = pycode.packed
    environment.filters["kind"] = lambda value: type(value).__name__
    return environment
