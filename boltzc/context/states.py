"""The few facts that decide whether a shape can be given texts."""

from __future__ import annotations

from collections.abc import Mapping, Set

from boltzc.ir.context import Step

# A number for each directive, which is 0 for one that is not followed.
State = tuple[int, ...]
_IN_SCOPE = -1


class Facts:
    """How a node changes the state. Directives that stop a token are `failed`, and
    those that let one pass are `met`.

    For a `@unique` in `capacities`, the number says how many texts its scope has taken.
    For a `@refer` in `reaches`, it is `_IN_SCOPE` once any name is. Until then its bit
    i is set if the i-th open head, from the innermost, has declared a name; a
    declaration reaches through so many heads.
    """

    def __init__(
        self, directives: int, capacities: Mapping[int, int], reaches: Mapping[int, int]
    ) -> None:
        self._capacities, self._reaches = capacities, reaches
        self.initial: State = (0,) * directives
        self.failed: set[int] = set()
        self.met: set[int] = set()

    def concerned(self, step: Step) -> Set[int]:
        """The directives whose facts a token reads or changes."""
        declared = (each.directive for each in step.declares)
        return {*self._counted(step), *self._needed(step)} | (
            self._reaches.keys() & declared
        )

    def reset(self, step: Step) -> Set[int]:
        """The directives for which nothing outside this node matters inside it."""
        return self._capacities.keys() & step.scopes

    def _counted(self, step: Step) -> list[int]:
        # Tokens that `@same` ties may share a text, so they are left to the module.
        return [x for x in step.unique if x in self._capacities and not step.same]

    def _needed(self, step: Step) -> tuple[int, ...]:
        """The directives of which one must have a name in scope."""
        return step.uses if all(x in self._reaches for x in step.uses) else ()

    def enter(self, step: Step, outer: State) -> State | None:
        """The state before a node's first part, or None if no text will do for it."""
        state = list(outer)
        for number in step.heads:
            if number in self._reaches and state[number] != _IN_SCOPE:
                state[number] = state[number] * 2 % 2 ** self._reaches[number]
        for number in step.scopes:
            if state[number] != _IN_SCOPE:
                state[number] = 0
        needed = self._needed(step)
        if needed and all(state[number] != _IN_SCOPE for number in needed):
            self.failed.update(needed)
            return None
        for number in self._counted(step):
            if state[number] == self._capacities[number]:
                self.failed.add(number)
                return None
            state[number] += 1
        self.met.update(needed, self._counted(step))
        for number, out in step.declares:
            if number in self._reaches:
                state[number] |= 1 << out
        return tuple(state)

    def leave(self, step: Step, outer: State, inner: State) -> State:
        state = list(inner)
        for number in step.heads:
            if number in self._reaches:
                has_declared = inner[number] & 1
                state[number] = (
                    _IN_SCOPE if has_declared else inner[number] >> 1 | outer[number]
                )
        for number in step.scopes:
            state[number] = outer[number]
        return tuple(state)
