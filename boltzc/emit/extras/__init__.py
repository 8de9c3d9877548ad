"""What the extras need of a specification, for `templates/extras.py.j2` to render.

Each is imported when it is asked for, since most modules have no extras.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from boltzc.plan import Plan

if TYPE_CHECKING:
    from boltzc.emit.extras.classes import Classes


def terminals_of(plan: Plan) -> str:
    """The body of a function that returns the plan's `_Terminals`."""
    from boltzc.emit.extras.terminals import terminals_source

    return terminals_source(plan)


def parser_of(plan: Plan) -> str:
    """A call that makes the plan's `_Parser`, from a `grammar` and its `terminals`."""
    from boltzc.emit.extras.parser import parser_source

    return parser_source(plan)


def classes_of(plans: list[Plan]) -> Classes:
    from boltzc.emit.extras.classes import classes_for

    return classes_for(plans)
