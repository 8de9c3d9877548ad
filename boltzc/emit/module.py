"""Renders a plan through the templates, and links the result with the runtime."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import jinja2

from boltzc import pycode
from boltzc.emit import extras, library, linking
from boltzc.emit.header import Provenance
from boltzc.emit.lexicon import lexicon_source
from boltzc.extras import EXTRAS
from boltzc.ir.system import Class, Rule
from boltzc.plan import Plan
from boltzc.plan.model.parameters import Parameter


def render(plan: Plan, provenance: Provenance, *, standalone: bool = True) -> str:
    """Unless it is `standalone`, the module imports the runtime from boltzc."""
    templates = _templates()
    exports = plan.exports.values()
    specific = _with_sampler(
        "specific.py.j2",
        plan,
        exports=[_with_sampler("export.py.j2", each) for each in exports],
        other_tags=sorted(set().union(*map(_tags, exports)) - _tags(plan)),
    )
    ending = templates.get_template("ending.py.j2").render()
    connect = linking.link if standalone else linking.import_instead
    return templates.get_template("module.py.j2").render(
        provenance=provenance,
        specific=specific,
        ending=ending,
        linked=connect(specific + ending, library.runtime()),
    )


def _with_sampler(template: str, plan: Plan, **pieces: object) -> str:
    """Render a template that includes `sampler.py.j2`."""
    lexicon, restricted = plan.lexicon, plan.restricted
    return _rendered(
        template,
        plan,
        lexicon=lexicon_source(lexicon) if lexicon else "",
        restricted=_rendered("restricted.py.j2", restricted) if restricted else "",
        **pieces,
    )


def _own_tags(cls: Class) -> list[str]:
    if isinstance(cls, Rule):
        return [each.tag for each in cls.alternatives if each.tag]
    return [cls.construction]


def _tags(plan: Plan) -> set[str]:
    return {tag for cls in plan.system.classes for tag in _own_tags(cls)}


def _rendered(template: str, plan: Plan, **pieces: object) -> str:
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


def _exported(names: list[str], chosen: tuple[str, ...]) -> list[str]:
    """The names for `__all__`: constants, then types, then functions."""
    added = [name for extra in chosen for name in EXTRAS[extra]]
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
    environment.globals["extras"] = extras
    environment.globals["exported"] = _exported
    environment.globals["root_tags"] = lambda plan: _own_tags(plan.system.classes[0])
    environment.filters["py"] = pycode.literal
    environment.filters["packed"] = pycode.packed
    environment.filters["kind"] = lambda value: type(value).__name__
    return environment
