"""What the directives need to know of their tokens' texts."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from random import Random
from typing import cast

from boltzc.errors import Fault, shown
from boltzc.ir.lexer import DEFAULT_MODE
from boltzc.ir.lexicon import Lexicon, ReadsBack, Search, Spacing
from boltzc.ir.spec import Constraint
from boltzc.ir.system import System
from boltzc.lexicon.leaves import Leaves
from boltzc.text import regex, runtime
from boltzc.text.lexer.scanner import after
from boltzc.text.realising import Realiser
from boltzc.text.regex.python import parse

# A token has few texts if its writer gives no more, and then none new in so many draws.
_FEW_TEXTS = 256
_QUIET_DRAWS = 10_000
_LINK_DRAWS = 1000
_FEWEST_COMMON = 5


class Texts:
    """Judges by the writers and the lexer that the module will hold."""

    def __init__(self, system: System, lexicon: Lexicon) -> None:
        self._settings, self._spelling = system.settings, lexicon.spelling
        self._leaves = {leaf.tag: leaf for leaf in Leaves(system) if leaf.text is None}
        self._realise = Realiser()
        self.few = cache(self._few)

    def _drawn(self, tag: str) -> Iterator[str]:
        writer, rng = self._realise.writer(self._spelling.writers[tag]), Random(0)
        while True:
            yield writer(rng)

    def _few(self, tag: str) -> tuple[str, ...] | None:
        """All the texts that a token is drawn with, unless they are many."""
        found: set[str] = set()
        drawn, quiet = self._drawn(tag), 0
        while quiet < _QUIET_DRAWS:
            text = next(drawn)
            quiet = quiet + 1 if text in found else 0
            found.add(text)
            if len(found) > _FEW_TEXTS:
                return None
        return tuple(sorted(found))

    def capacity(self, tags: Iterable[str]) -> int | None:
        """How many texts these tokens have between them, unless they are many."""
        each = [self.few(tag) for tag in tags]
        return None if None in each else len({x for texts in each for x in texts or ()})

    def _is_read_as(self, tag: str, text: str) -> bool:
        leaf, spelling = self._leaves[tag], self._spelling
        # A pattern that looks around, or none at all, cannot judge a text by itself.
        can_judge = leaf.pattern and not regex.is_guarded(parse(leaf.pattern))
        if can_judge and not re.fullmatch(leaf.pattern, text):
            return False
        if self._settings.no_lexer:
            return True
        if isinstance(spelling, Search):
            lexicon = cast(runtime.spelling._SearchingLexicon, self._realise(spelling))
            return not (
                lexicon.kinds[tag] and lexicon.is_foreign(text, lexicon.kinds[tag])
            )
        if (
            isinstance(spelling, Spacing)
            and leaf.name in spelling.lexer.modes[DEFAULT_MODE]
        ):
            node = ReadsBack(spelling.lexer, leaf.name)
            reads = cast(runtime.automaton._ReadsBack, self._realise(node))
            return reads[after(reads.start, text)]
        return True

    def check_given(
        self, constraint: Constraint, uses: Iterable[str]
    ) -> Iterator[Fault]:
        for tag in uses:
            for text in constraint.given:
                if not self._is_read_as(tag, text):
                    yield Fault(
                        f"@refer: {shown(text)} is not read as {self._leaves[tag]}",
                        constraint.span,
                        "A given text must match the pattern, and be no keyword.",
                    )

    def patterns(self, tags: Sequence[str]) -> dict[str, str]:
        """What a text that these tokens share must match, if they differ in that."""
        lengths = {each.name: each for each in self._settings.lengths}
        patterns = {}
        for tag in tags:
            leaf = self._leaves[tag]
            patterns[tag] = leaf.pattern or "(?s:.*)"
            if length := lengths.get(leaf.name):
                inner = regex.write(parse(patterns[tag]))
                patterns[tag] = (
                    rf"(?=(?s:.{{{length.low},{length.high}}})\Z)(?:{inner})"
                )
        return patterns if len(set(patterns.values())) > 1 else {}

    def check_linked(
        self, constraint: Constraint, tags: Sequence[str]
    ) -> Iterator[Fault]:
        """Different tokens can only be linked if texts of them all are easily found."""
        if len(tags) < 2:
            return
        patterns, common = self.patterns(tags).values(), 0
        for tag in tags:
            for _, text in zip(range(_LINK_DRAWS), self._drawn(tag), strict=False):
                fits = all(re.fullmatch(pattern, text) for pattern in patterns)
                common += fits and all(self._is_read_as(each, text) for each in tags)
                if common == _FEWEST_COMMON:
                    return
        names = " and ".join(str(self._leaves[tag]) for tag in tags)
        yield Fault(
            f"@{constraint.kind}: found no text that is read as each of {names}",
            constraint.span,
            "Linked tokens have the very same text. Use one token in both places, and "
            "write a prefix such as $ as a literal before it.",
        )
