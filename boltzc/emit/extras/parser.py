"""Chooses a module's parser, or says why a specification can have none."""

from __future__ import annotations

from boltzc.errors import refusal
from boltzc.ir.lexicon import Search
from boltzc.ir.system import Collection, Pattern, Rule, System, Text
from boltzc.plan import Plan
from boltzc.pycode import Call, Code, literal

_HINT = "Leave out --extras parse. to_json and from_json can store any structure."


def parser_source(plan: Plan) -> str:
    system = plan.system
    _check_has_texts(system)
    spelling = plan.lexicon.spelling if plan.lexicon else None
    scanner = Call("_TextScanner", Code("terminals"))
    if isinstance(spelling, Search) and (layout := spelling.layout):
        newline = layout.newline
        kind = spelling.kinds.get(newline, spelling.lexer.types.get(newline, newline))
        tags = newline, layout.indent, layout.dedent
        scanner = Call("_IndentScanner", *scanner.args, *tags, layout.line_break, kind)
    parser = "_DocumentParser" if system.settings.is_json else "_Parser"
    return literal(Call(parser, Code("grammar"), scanner))


def _check_has_texts(system: System) -> None:
    """A text has no labels, and its order would not be a set's or a cycle's own."""
    start = system.classes[0]
    if system.labelled:
        raise refusal("parse cannot tell labels from a text", start.span, _HINT)
    for cls in system.classes:
        if not (
            isinstance(cls, Rule) or (isinstance(cls, Collection) and cls.kind == "Seq")
        ):
            message = f"parse reads rules and Seq, but not {cls.construction}"
            raise refusal(message, cls.span, _HINT)
    rules = (cls for cls in system.classes if isinstance(cls, Rule))
    parts = (part for rule in rules for x in rule.alternatives for part in x.parts)
    if not any(isinstance(part, Text | Pattern) for part in parts):
        message = (
            f"{start.name} has no literal and no token, so there is no text to parse"
        )
        raise refusal(message, start.span, _HINT)
