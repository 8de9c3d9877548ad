"""The method for small sizes: where it applies, and how far."""

from __future__ import annotations

from boltzc.ir.lexicon import Lexicon, Search
from boltzc.ir.system import Pattern, System, Text
from boltzc.plan import traits
from boltzc.plan.methods.counting import table_work
from boltzc.plan.model.methods import Chains, Offer, OneRuleTrees, Pointed
from boltzc.plan.model.small import SmallSizes

# Sizes up to this one are wanted so often that even dear tables pay.
_COMMON = 250
_LARGEST = 1200
# The steps that the tables may take: for the common sizes, or else for each atom.
_WORK_FOR_COMMON = 1.2e7
_WORK_PER_ATOM = 800
# Lists of structures would be slow to fill for a system of more classes.
_FEW_CLASSES = 100


def plan_small(system: System, bulk: Offer | None) -> SmallSizes | None:
    # These draw in ways of their own, and not term by term.
    if traits.uses(system, "Point", "Hadamard", "PSet") or traits.is_ordered(system):
        return None
    linear, quadratic = table_work(system)
    weighted = traits.is_weighted(system)
    if weighted and traits.is_symmetric(system):
        linear *= 25

    def is_cheap(size: int) -> bool:
        most = _WORK_FOR_COMMON if size <= _COMMON else _WORK_PER_ATOM * size
        return linear * size + quadratic * size**2 <= most

    sizes = range(_COMMON if _soon_catches_up(bulk, system) else _LARGEST, 0, -1)
    if (largest := next(filter(is_cheap, sizes), None)) is None:
        return None
    # Listed structures are shared, so they must hold nothing that a draw chooses.
    is_plain = not (weighted or system.labelled or traits.has_tokens(system))
    listed = is_plain and len(system.classes) <= _FEW_CLASSES
    return SmallSizes(largest, traits.is_tuned(system), listed)


def _soon_catches_up(bulk: Offer | None, system: System) -> bool:
    """Whether the bulk method, which needs no table, is as quick past common sizes."""
    method = bulk and bulk.method
    if isinstance(method, OneRuleTrees):
        return not traits.is_symmetric(system)
    return system.labelled and isinstance(method, Chains | Pointed)


def can_write_text(system: System, lexicon: Lexicon) -> bool:
    """Whether a structure's text follows from those of its atoms, as they are drawn."""
    if system.labelled or isinstance(lexicon.spelling, Search):
        return False
    if any(cls.construction not in ("Rule", "Seq") for cls in system.classes):
        return False
    parts = (
        part for each in traits.alternatives(system.classes) for part in each.parts
    )
    return any(isinstance(part, Text | Pattern) for part in parts)
