"""From `@same`, `@unique` and `@refer` to the tables and the shapes that keep them."""

from __future__ import annotations

from collections.abc import Sequence

from boltzc.errors import SpecError
from boltzc.ir.context import Context
from boltzc.ir.lexicon import Lexicon
from boltzc.ir.system import System


def settle_contexts(
    starts: Sequence[tuple[System, Lexicon]],
) -> list[tuple[Context | None, Lexicon]]:
    """For the start and then each exported rule: its context, and its new lexicon.

    Raises `SpecError` for a path that none of them has, and for what cannot be met.
    """
    if not any(system.settings.constraints for system, _ in starts):
        return [(None, lexicon) for _, lexicon in starts]
    # Imported late, since it loads the lexers.
    from boltzc.context.settling import Settler

    settlers = [Settler(system, lexicon) for system, lexicon in starts]
    misses = settlers[0].misses.items()
    if faults := [x for key, x in misses if all(key in s.misses for s in settlers)]:
        raise SpecError(*faults)
    return [each.settle(is_export=each is not settlers[0]) for each in settlers]
