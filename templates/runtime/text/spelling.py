"""A search for the separators, and if need be the texts, that a lexer reads back."""

from __future__ import annotations

import warnings
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from random import Random
from typing import NamedTuple

from ..core.lexicon import _Lexicon
from ..core.tokens import _Writer
from ..core.values import Tokens, _Value
from .modes import _Cursor, _ModalLexer, _unknown_modes
from .spacing import _OPERATOR_CHARACTERS

# How many tokens the search may take back, and how often before it gets any further.
_SEARCH_WINDOW = 6
_MOST_DEAD_ENDS = 200
_REDRAWS = 12


class _Lexeme(NamedTuple):
    """A token to be written. `tag` is "" for a literal, and `kind`, its token
    type, is "" if the lexer has none. A `margin` is the gap before it."""

    tag: str
    kind: str
    text: str
    margin: str | None = None

    @property
    def name(self) -> str:
        return self.tag or repr(self.text)


class _Written(NamedTuple):
    gap: str
    text: str
    cursor: _Cursor
    # A word before an empty token must still be parted from the next.
    earlier_text: str = ""


_Layout = Callable[[list[_Lexeme]], list[_Lexeme]]


class _Spelled(NamedTuple):
    """A structure of so many `tokens`. A `fault` names those that would be misread."""

    structure: _Value
    tokens: int
    fault: str = ""


def _with_texts(structure: _Value, texts: Iterator[str]) -> _Value:
    nodes: list[list[_Value]] = [[]]
    pending = [structure]
    while pending:
        part = pending.pop()
        if part is pending:
            node = nodes.pop()
            nodes[-1].append(tuple(node))
        elif type(part) is tuple:
            nodes.append([part[0]])
            pending += pending, *part[:0:-1]
        else:
            nodes[-1].append(next(texts) if isinstance(part, str) else part)
    return nodes[0][0]


class _SearchingLexicon(_Lexicon):
    """Writes token by token, following the lexer, and backs up where it would misread.

    `kinds` has the token type of each tag that is not its own, and `literals` that of
    each literal. `examples` are texts that redrawing could miss. `contexts` are texts
    after which a look-behind holds. Unless it `is_strict`, a misreading is no fault:
    the compiler has warned that all texts have one, or that no lexer reads them.
    """

    def __init__(
        self,
        writers: Mapping[str, _Writer],
        lexer: _ModalLexer,
        literals: Mapping[str, str] | None = None,
        kinds: Mapping[str, str] | None = None,
        examples: Mapping[str, Sequence[str]] | None = None,
        unspellable: Sequence[str] = (),
        contexts: Sequence[str] = ("",),
        layout: _Layout | None = None,
        is_strict: bool = True,
    ) -> None:
        super().__init__(writers)
        self.lexer, self.literals, self.examples = lexer, literals or {}, examples or {}
        self.kinds = dict.fromkeys(writers, "")
        for terminals in lexer.automaton.modes.values():
            self.kinds.update({x: lexer.types.get(x, x) for x in terminals})
        self.kinds.update({kind: kind for kind in lexer.types.values()}, **kinds or {})
        self.unspellable, self.contexts = frozenset(unspellable), contexts
        self.layout, self.is_strict = layout, is_strict

    def lexemes(self, structure: _Value) -> list[_Lexeme]:
        lexemes, pending, kinds = [], [structure], self.kinds
        while pending:
            if isinstance(part := pending.pop(), str):
                lexemes.append(_Lexeme("", self.literals.get(part, ""), part))
            elif type(part) is not tuple or not part:
                continue
            elif part[0] in kinds and len(part) > 1 and isinstance(part[1], str):
                lexemes.append(_Lexeme(part[0], kinds[part[0]], part[1]))
                pending += part[:1:-1]
            else:
                pending += part[:0:-1]
        return self.layout(lexemes) if self.layout else lexemes

    def text_of(self, structure: _Value, has_numbers: bool) -> str:
        self.texts_of(structure, has_numbers)  # It refuses what is no structure.
        written, faults = self.search(self.lexemes(structure), None, None)
        if faults and self.is_strict:
            message = f"the lexer will misread this text, at {faults[0]}"
            warnings.warn(message, RuntimeWarning, stacklevel=4)
        return "".join([each.gap + each.text for each in written])

    def respell(self, structure: _Value, rng: Random | None, given: Tokens) -> _Value:
        if not self.is_strict:
            return structure
        spelled = self.spell(structure, rng, given)
        return None if spelled.fault else spelled.structure

    def spell(self, structure: _Value, rng: Random | None, given: Tokens) -> _Spelled:
        lexemes = self.lexemes(structure)
        written, faults = self.search(lexemes, rng, given)
        if faults:
            return _Spelled(structure, len(lexemes), faults[0])
        if any(new.text != old.text for new, old in zip(written, lexemes)):
            structure = _with_texts(structure, (each.text for each in written))
        return _Spelled(structure, len(lexemes))

    def search(
        self,
        lexemes: list[_Lexeme],
        rng: Random | None,
        given: Tokens | None,
    ) -> tuple[list[_Written], list[str]]:
        """What is written for each lexeme and at the end, and the places of faults.

        With `rng`, texts may be drawn again, and with `given` the first fault ends the
        search. Without that, every text may be the user's own, and a token that fits
        nowhere is written all the same.
        """
        written = [_Written("", "", _Cursor())]
        faults: list[str] = []
        choices: deque[Iterator[_Written]] = deque(maxlen=_SEARCH_WINDOW)
        dead_ends: set[object] = set()
        furthest, best, backed_up = 0, written[:], 0

        def situation(place: int, cursor: _Cursor) -> object:
            depth = cursor.saved.depth if cursor.saved else 0
            return place, cursor.mode, depth, cursor.recent, cursor.unsettled

        while (place := len(written) - 1) <= len(lexemes):
            lexeme = lexemes[place] if place < len(lexemes) else None
            choices.append(self.ways(written[-1], lexeme, rng, given))
            while choices:
                way = next(choices[-1], None)
                if way is not None:
                    if dead_ends and situation(len(written), way.cursor) in dead_ends:
                        continue
                    written.append(way)
                    break
                if len(written) > furthest:
                    furthest, best = len(written), written[-_SEARCH_WINDOW:]
                    dead_ends, backed_up = set(), 0
                choices.pop()
                if (backed_up := backed_up + 1) > _MOST_DEAD_ENDS:
                    choices.clear()
                if choices:
                    dead_ends.add(situation(len(written) - 1, written.pop().cursor))
            else:
                faults.append(self.describe(lexemes, furthest - 1))
                if given is not None:
                    break
                written[furthest - len(best) :] = best
                stuck = [*lexemes[furthest - 1 : furthest], _Lexeme("", "", "")][0]
                written.append(self.on_trust(written[-1], stuck))
        return written[1:], faults

    def describe(self, lexemes: list[_Lexeme], place: int) -> str:
        names = [each.name for each in lexemes[max(place - 1, 0) : place + 1]]
        if place == len(lexemes):
            return f"{names[-1]} at the end"
        if lexemes[place].name in self.unspellable:
            return names[-1]
        return " before ".join(names) if place else f"{names[0]} at the start"

    def ways(
        self,
        before: _Written,
        lexeme: _Lexeme | None,
        rng: Random | None,
        given: Tokens | None,
    ) -> Iterator[_Written]:
        """Each way to write a lexeme, or with `None` to end the text, best first."""
        lexer = self.lexer
        if lexeme is None:
            for gap, cursor in self.gaps(before, _Lexeme("", "", "")):
                if lexer.can_end(cursor):
                    yield _Written(gap, "", cursor)
            return
        tag, kind, text, _ = lexeme
        is_users = given is None or tag in given
        if not is_users and lexeme.name in self.unspellable:
            return
        if not kind:
            yield self.on_trust(before, lexeme)
            return
        for gap, cursor in self.gaps(before, lexeme):
            if after := lexer.token(cursor, text, kind):
                yield _Written(gap, text, after)
        if is_users and self.is_foreign(text, kind):
            yield self.on_trust(before, lexeme)
        elif rng and not is_users and tag in self.writers:
            gaps = list(self.gaps(before, lexeme))
            for text in self.redraws(tag, rng):
                for gap, cursor in gaps:
                    if after := lexer.token(cursor, text, kind):
                        yield _Written(gap, text, after)
                        break

    def redraws(self, tag: str, rng: Random) -> Iterator[str]:
        for _ in range(_REDRAWS):
            yield self.writers[tag](rng)
        yield from self.examples.get(tag, ())

    def gaps(self, before: _Written, lexeme: _Lexeme) -> Iterator[tuple[str, _Cursor]]:
        """No gap comes first, but between words, or tokens that could run together."""
        cursor, text = before.cursor, lexeme.text
        if lexeme.margin is not None:
            yield (
                lexeme.margin,
                cursor._replace(unsettled=()) if lexeme.margin else cursor,
            )
            return
        last, left = cursor.last, before.text or before.earlier_text
        could_join = (
            text and last is not None and last[text[0]].verdict != last[""].verdict
        )
        wants_gap = could_join or (
            text.strip(_OPERATOR_CHARACTERS) and left.strip(_OPERATOR_CHARACTERS)
        )
        if not wants_gap:
            yield "", cursor
        later = []
        for gap in self.lexer.gaps(cursor, lexeme.kind):
            # Words are parted only by blanks: a comment may not be allowed everywhere.
            is_fit = gap[1].mode == cursor.mode and (could_join or gap[0].isspace())
            if wants_gap and not is_fit:
                later.append(gap)
            else:
                yield gap
        if wants_gap:
            yield "", cursor
        yield from later

    def on_trust(self, before: _Written, lexeme: _Lexeme) -> _Written:
        gap, cursor = next(self.gaps(before, lexeme))
        if not lexeme.text:
            return _Written(gap, "", cursor, before.text or before.earlier_text)
        after = self.lexer.unchecked(cursor, lexeme.text, lexeme.kind)
        return _Written(gap, lexeme.text, after)

    def is_foreign(self, text: str, kind: str) -> bool:
        """Whether a text is nowhere a token of its kind, as the user's need not be."""
        lexer, saved = self.lexer, _unknown_modes()
        return not any(
            lexer.token(_Cursor(mode, saved, lexer.automaton.recalled(x)), text, kind)
            for mode in lexer.automaton.modes
            for x in self.contexts
        )
