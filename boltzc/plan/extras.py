"""The optional parts of a module."""

from __future__ import annotations

from boltzc.plan.catalogue import Catalogue
from boltzc.plan.certified import certified_definitions
from boltzc.plan.model import Definition

# The public names of each extra. The emitter brings in whatever they use.
EXPORTS = {
    "enumerate": ("rank", "structures", "unrank"),
    "shrink": ("shrink",),
    "hypothesis": ("strategy",),
    "certified": ("ENCLOSURES", "sample_with_intervals"),
}


def extra_definitions(
    catalogue: Catalogue, extras: tuple[str, ...]
) -> tuple[Definition, ...]:
    """The constants that the extras need."""
    return certified_definitions(catalogue) if "certified" in extras else ()
