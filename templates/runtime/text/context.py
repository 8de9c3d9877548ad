"""`@same`, `@unique` and `@refer`: one pass over a structure's tokens, in order."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from random import Random
from typing import NamedTuple, Optional

from ..core.values import Tokens, _Value

# Random tries for a text, before every candidate is looked at in turn.
_QUICK_TRIES = 30
# Where the texts cannot be listed: so many tries, and more for each that is taken.
_PATIENT_TRIES = 1000
_TRIES_PER_TAKEN_TEXT = 20


class _Meaning(NamedTuple):
    """What a node means to the directives, which go by their numbers.

    `state` is that of its children. The paths of `heads` start here, and for `scopes`
    it is the rule after `in`. The rest are a token's roles. Those in pairs say too how
    many heads lie between the token and its own.
    """

    state: int = 0
    heads: tuple[int, ...] = ()
    scopes: tuple[int, ...] = ()
    same: tuple[tuple[int, int], ...] = ()
    unique: tuple[int, ...] = ()
    uses: tuple[int, ...] = ()
    declares: tuple[tuple[int, int], ...] = ()


# A node above the walk: itself, its parts to come, its copy, the place of the part that
# is being walked, the table for its parts, and what that part means.
_OpenNode = tuple[
    _Value,
    "enumerate[_Value]",
    Optional[list[_Value]],
    int,
    dict[str, _Meaning],
    Optional[_Meaning],
]


class _Mended(NamedTuple):
    """A structure, or None and the directive that it fails after so many `tries`."""

    structure: _Value
    unmet: int | None = None
    tries: int = 0


class _Context:
    """The `directives`, each with its place, as an automaton on the tags from the root.

    `steps` has a table for each state. A tag that one lacks means what it does in state
    0, or else nothing. `given` are the texts that are always in a directive's scope.
    `few` has all the texts of the tokens that could run out. Where a directive links
    different tokens, a text must match all of its `patterns`. The shapes that fail the
    `restricting` directives are left out of the restricted grammar.
    """

    def __init__(
        self,
        directives: Sequence[str],
        steps: Sequence[Mapping[str, _Meaning]],
        given: Mapping[int, Sequence[str]] | None = None,
        few: Mapping[str, Sequence[str]] | None = None,
        patterns: Mapping[int, Mapping[str, str]] | None = None,
        restricting: Sequence[int] = (),
    ) -> None:
        self.directives, self.restricting = directives, restricting
        self.tables = [{**steps[0], **own} for own in steps]
        self.given, self.few, self.patterns = given or {}, few or {}, patterns or {}
        # Whether one choice of text can leave a later token with none, where another
        # would not. That takes a token that is bound in two ways.
        self.has_dead_ends = any(
            len(step.same) + len(step.unique) + bool(step.uses) > 1
            for table in steps
            for step in table.values()
        )

    def mend(self, structure: _Value, texts: _TextsInContext) -> _Mended:
        """The structure with the texts that `texts` settles on.

        A node is copied, as the list `edited`, only once one of its parts has changed.
        """
        outermost = table = self.tables[0]
        above: list[_OpenNode] = []
        node: _Value = (structure,)
        parts = enumerate(node)
        edited: list[_Value] | None = None
        while True:
            for place, part in parts:
                if type(part) is not tuple:
                    continue
                step = table.get(part[0])
                above.append((node, parts, edited, place, table, step))
                node, parts, edited, table = part, enumerate(part), None, outermost
                if step is not None:
                    table = self.tables[step.state]
                    texts.enter(step)
                    if step.same or step.unique or step.uses or step.declares:
                        if (text := texts.settle(step, part[0], part[1])) is None:
                            return _Mended(None, texts.unmet, texts.tries)
                        if text != part[1]:
                            edited = [part[0], text, *part[2:]]
                break
            else:
                if not above:
                    return _Mended(edited[0] if edited else structure)
                changed = edited
                node, parts, edited, place, table, step = above.pop()
                if changed:
                    edited = edited or list(node)
                    edited[place] = tuple(changed)
                if step is not None:
                    texts.leave(step)


class _Ledger:
    """What one directive knows, at one place in a structure."""

    def __init__(self, given: Sequence[str]) -> None:
        # For each open head, the texts of its tokens so far: tied, and declared.
        self.tied: list[list[str]] = []
        self.declared: list[list[str]] = []
        # For each open scope, the texts that are taken, each with the tie that has it.
        self.taken: list[dict[str, list[str] | None]] = [{}]
        # The names in scope, oldest first, and how many were before each open scope.
        self.names, self.is_name = list(given), set(given)
        self.earlier: list[int] = []

    def open_head(self) -> None:
        self.tied.append([])
        self.declared.append([])

    def close_head(self) -> None:
        self.tied.pop()
        for name in self.declared.pop():
            if name not in self.is_name:
                self.names.append(name)
                self.is_name.add(name)

    def open_scope(self) -> None:
        self.taken.append({})
        self.earlier.append(len(self.names))

    def close_scope(self) -> None:
        self.taken.pop()
        first = self.earlier.pop()
        self.is_name.difference_update(self.names[first:])
        del self.names[first:]


class _TextsInContext:
    """Keeps each text of one structure that is right, and with `rng` replaces others.

    `users` are the writers that the user gave. `afresh` keeps no text.
    """

    def __init__(
        self,
        context: _Context,
        rng: Random | None,
        writers: Tokens,
        users: Tokens,
        afresh: bool = False,
    ) -> None:
        self.context, self.rng, self.users, self.afresh = context, rng, users, afresh
        self.writers = {**writers, **users}
        numbers = range(len(context.directives))
        self.ledgers = [_Ledger(context.given.get(number, ())) for number in numbers]
        self.unmet: int | None = None
        self.tries = 0

    def enter(self, step: _Meaning) -> None:
        for number in step.heads:
            self.ledgers[number].open_head()
        for number in step.scopes:
            self.ledgers[number].open_scope()

    def leave(self, step: _Meaning) -> None:
        for number in step.scopes:
            self.ledgers[number].close_scope()
        for number in step.heads:
            self.ledgers[number].close_head()

    def settle(self, step: _Meaning, tag: str, drawn: str) -> str | None:
        """The token's text, which is then on record. None if no text will do."""
        ledgers, text = self.ledgers, drawn
        ties = [ledgers[number].tied[-1 - out] for number, out in step.same]
        unmet = self.objection(step, ties, text)
        if unmet is not None or self.afresh:
            for candidate in self.candidates(step, ties, tag):
                self.tries += 1
                if (unmet := self.objection(step, ties, candidate)) is None:
                    text = candidate
                    break
        if unmet is not None:
            self.unmet = unmet
            return None
        for tie in ties:
            tie.append(text)
        for number in step.unique:
            ledgers[number].taken[-1][text] = ties[0] if ties else None
        for number, out in step.declares:
            ledgers[number].declared[-1 - out].append(text)
        return text

    def objection(self, step: _Meaning, ties: list[list[str]], text: str) -> int | None:
        """A directive that this text would break."""
        ledgers = self.ledgers
        for (number, _), tie in zip(step.same, ties):
            if tie and tie[0] != text:
                return number
        for number in step.unique:
            taken = ledgers[number].taken[-1]
            # Tokens that `@same` ties together count as one.
            if text in taken and not (ties and taken[text] is ties[0]):
                return number
        if step.uses and not any(text in ledgers[x].is_name for x in step.uses):
            return step.uses[0]
        if self.context.patterns and self.rng:
            for number, patterns in self.linked(step):
                if not all(re.fullmatch(each, text) for each in patterns.values()):
                    return number
        return None

    def linked(self, step: _Meaning) -> Iterator[tuple[int, Mapping[str, str]]]:
        """The patterns of the tokens that may come to share this one's text."""
        for number, _ in step.same + step.declares:
            patterns = self.context.patterns.get(number)
            if patterns and self.users.keys().isdisjoint(patterns):
                yield number, patterns

    def candidates(
        self, step: _Meaning, ties: list[list[str]], tag: str
    ) -> Iterator[str]:
        if (rng := self.rng) is None:
            return
        if any(ties):
            yield next(filter(None, ties))[0]
        elif step.uses:
            yield from _in_random_order([self.ledgers[x].names for x in step.uses], rng)
        elif tag in self.context.few and tag not in self.users:
            yield from _in_random_order([self.context.few[tag]], rng)
        else:
            tags = [tag, *(x for _, patterns in self.linked(step) for x in patterns)]
            taken = sum(len(self.ledgers[x].taken[-1]) for x in step.unique)
            for turn in range(_PATIENT_TRIES + _TRIES_PER_TAKEN_TEXT * taken):
                yield self.writers[tags[turn % len(tags)]](rng)


def _in_random_order(pools: Sequence[Sequence[str]], rng: Random) -> Iterator[str]:
    """Some random members, and then all of them."""
    total = sum(map(len, pools))
    for _ in range(_QUICK_TRIES if total else 0):
        place = int(rng.random() * total)
        for pool in pools:
            if 0 <= place < len(pool):
                yield pool[place]
            place -= len(pool)
    for pool in pools:
        yield from pool
