"""A grammar's lexer as the module will follow it: its modes, and what it ignores."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache, cached_property, lru_cache
from itertools import product
from typing import NamedTuple, TypeAlias, cast

from boltzc.errors import refusal
from boltzc.ir.lexer import DEFAULT_MODE, Lexer, Terminal
from boltzc.ir.lexicon import ModalLexer
from boltzc.text import regex, runtime
from boltzc.text.lexer.keywords import ReservedWords, reserved_words
from boltzc.text.lexer.scanner import Scanner, State, TooManyStates, after
from boltzc.text.lexer.texts import trials
from boltzc.text.realising import Realiser
from boltzc.text.regex import PatternError, Regex, charsets, guards
from boltzc.text.regex.alphabet import Alphabet
from boltzc.text.regex.python import parse
from boltzc.text.regex.writers import Style, writer_for

Cursor: TypeAlias = runtime.modes._Cursor

_BLANKS = (" ", "\n", "\t", "\r\n")
_MOST_SEPARATORS = 2
_STATES_TO_SKIP = 200
_MOST_CONTEXTS = 40


class _Gap(NamedTuple):
    """Some `texts` that are read as an ignored terminal from the state `start`."""

    start: State
    texts: list[str]


class LexerModel:
    """A terminal that has `rivals` competes with those alone.

    Where `line_breaks_count`, as under indentation, they are not used as separators.
    """

    def __init__(
        self,
        lexer: Lexer,
        alphabet: Alphabet = "printable",
        rivals: Mapping[str, tuple[str, ...]] | None = None,
        line_breaks_count: bool = False,
    ) -> None:
        self.terminals = {each.name: each for each in lexer.terminals}
        self.trees = {name: _tree_of(each) for name, each in self.terminals.items()}
        self.longest = lexer.dialect.winner != "first"
        self._alphabet = alphabet
        self._blanks = [x for x in _BLANKS if not (line_breaks_count and "\n" in x)]
        words = ReservedWords() if self.longest else reserved_words(lexer, rivals or {})
        self._never_skipped = words.never_skipped
        self.scanner = _scanner(
            tuple((x.mode, x.name, x.pattern) for x in lexer.terminals),
            self.longest,
            words,
            tuple((rivals or {}).items()),
        )
        self.realise = self.scanner.realise
        self._gap = cache(self._find_gap)

    def start(self, terminal: Terminal, recent: str = "") -> State:
        return self.scanner.automaton.start(terminal.mode, recent, terminal.name)

    def repeats_another(self, terminal: Terminal) -> bool:
        """Whether an earlier rival has the very same pattern, and keeps its matches."""
        first = self._first_alike[terminal.mode, terminal.pattern]
        rivals = self.scanner.node.rivals.get(terminal.name, (first,))
        return first != terminal.name and first in rivals and not terminal.keyword

    @cached_property
    def _first_alike(self) -> dict[tuple[str, str], str]:
        return {(x.mode, x.pattern): x.name for x in reversed(self.terminals.values())}

    @cached_property
    def looks_back(self) -> bool:
        """Whether the text before a token can change how it is read."""
        return any(map(guards.reach_back, self.scanner.trees.values()))

    @cached_property
    def looks_around(self) -> bool:
        """Whether the text on either side of a token can change how it is read."""
        nodes = (x for tree in self.scanner.trees.values() for x in regex.walk(tree))
        return any(isinstance(node, regex.Look) for node in nodes)

    @cached_property
    def contexts(self) -> tuple[str, ...]:
        """Texts before a token that between them should satisfy every look-behind."""
        if not self.looks_back:
            return ("",)
        automaton = self.scanner.automaton
        texts = ["", *self.scanner.characters]
        for tree in self.scanner.trees.values():
            for look in guards.look_behinds(tree):
                with suppress(PatternError):
                    texts += trials(writer_for(look.item, Style()), self.realise, 4)
        by_recent = {automaton.recalled(text): text for text in reversed(texts)}
        return tuple(sorted(by_recent.values(), key=texts.index)[:_MOST_CONTEXTS])

    @cached_property
    def backtracking_starts(self) -> charsets.Ranges:
        """The characters at which a backtracking lexer may take exponential time."""
        slow = [] if self.longest else self.trees.values()
        return charsets.merge(
            each
            for tree in filter(guards.can_backtrack_without_end, slow)
            for each in regex.first_characters(tree)
        )

    @cached_property
    def skips(self) -> dict[str, dict[str, str]]:
        """For each mode, ignored texts with their terminals, the plainest first."""
        ignored = [
            each
            for each in self.terminals.values()
            if each.ignored and each.name not in self._never_skipped
        ]
        skips: dict[str, dict[str, str]] = {}
        for mode in dict.fromkeys(each.mode for each in ignored):
            here = [each for each in ignored if each.mode == mode]
            staying = [each for each in here if not each.changes]
            blanks = {
                blank: each.name
                for blank, each in product(self._blanks, staying)
                if after(self._gap(each).start, blank)[""][""].verdict == each.name
            }
            others = {
                text: each.name
                for each in staying
                if each.name not in blanks.values()
                for text in self._complete_texts(each)
            }
            if not blanks and not others:
                # These part only some tokens, which a search must find out.
                others = {
                    text: each.name
                    for each in staying
                    for text in self._gap(each).texts[:1]
                    if self._may_skip(each, text)
                }
            changing = {
                text: each.name
                for each in here
                if each.changes
                for text in self._complete_texts(each) or self._gap(each).texts[:1]
            }
            skips[mode] = dict(
                [*blanks.items()][:_MOST_SEPARATORS]
                + sorted(others.items(), key=lambda x: len(x[0]))[:_MOST_SEPARATORS]
                + [*changing.items()]
            )
        return {mode: texts for mode, texts in skips.items() if texts}

    def _find_gap(self, terminal: Terminal) -> _Gap:
        """A gap mostly follows a word, unless a look-behind rules it out there."""
        recalled = self.scanner.automaton.recalled
        wants_context = guards.reach_back(self.scanner.trees[terminal.name])
        usual = self.start(terminal, "" if wants_context else recalled("a"))
        others = (self.start(terminal, recalled(x)) for x in self.contexts)
        for start in dict.fromkeys([usual, *others]):
            if texts := self._texts(terminal, start):
                return _Gap(start, texts)
        return _Gap(usual, [])

    def _texts(self, terminal: Terminal, start: State) -> list[str]:
        """Some of the shortest texts that are read as the terminal."""
        name = terminal.name
        characters = self.scanner.drawn_characters(self.trees[name], self._alphabet)
        # A rule that matches nothing can change the mode where no other rule matches.
        is_empty = any(start[""][sequel].verdict == name for sequel in ("", "a"))
        texts = [""] if terminal.changes and is_empty else []
        with suppress(TooManyStates):
            for text, state in self.scanner.texts(
                start, name, characters, _STATES_TO_SKIP
            ):
                if state[""][""].verdict == name:
                    texts.append(text)
        return texts

    def _complete_texts(self, terminal: Terminal) -> list[str]:
        """The shortest text of the terminal that does not run on into a word."""
        (start, texts), name = self._gap(terminal), terminal.name
        usable = (text for text in texts if self._may_skip(terminal, text))
        return [x for x in usable if after(start, x)[""]["a"].verdict == name][:1]

    def _may_skip(self, terminal: Terminal, text: str) -> bool:
        return text not in _BLANKS or text in self._blanks or bool(terminal.changes)

    def separators(self, mode: str = DEFAULT_MODE) -> tuple[str, ...]:
        """Ignored texts that leave the mode as it is; blanks, or else complete ones."""
        return self._separators.get(mode, ())

    @cached_property
    def _separators(self) -> dict[str, tuple[str, ...]]:
        found = {}
        for mode, skips in self.skips.items():
            owners = {text: self.terminals[name] for text, name in skips.items()}
            staying = [text for text in skips if not owners[text].changes]
            found[mode] = tuple(
                [text for text in staying if text in _BLANKS]
                or [x for x in staying if x in self._complete_texts(owners[x])]
            )
        return found

    @cached_property
    def separator_spoilers(self) -> str:
        """The characters before which a separator might not be over."""
        start, skips = self.scanner.automaton.start(), self.skips.get(DEFAULT_MODE, {})
        ended = {after(start, text)[""]: skips[text] for text in self.separators()}
        return "".join(
            character
            for character in self.scanner.characters
            if any(state[character].verdict != name for state, name in ended.items())
        )

    @cached_property
    def node(self) -> ModalLexer:
        terminals = self.terminals.values()
        return ModalLexer(
            self.scanner.node,
            self.skips,
            types={x.name: x.token_type for x in terminals if x.token_type != x.name},
            more=tuple(each.name for each in terminals if each.more),
            changes={
                each.name: tuple(f"{x.kind} {x.mode}".strip() for x in each.changes)
                for each in terminals
                if each.changes
            },
        )

    @cached_property
    def follower(self) -> runtime.modes._ModalLexer:
        return cast(runtime.modes._ModalLexer, self.realise(self.node))

    @cached_property
    def entry_modes(self) -> tuple[str, ...]:
        """The modes in which a token can begin."""
        modes = [DEFAULT_MODE]
        for each in self.terminals.values():
            current = each.mode
            for change in each.changes:
                modes += [current] if change.kind == "push" else []
                current = change.mode
            modes += [current] if each.changes and not each.more else []
        return tuple(filter(None, dict.fromkeys(modes)))

    def cursors(self, mode: str) -> Iterator[Cursor]:
        """The lexer in a mode, after each of the `contexts`."""
        saved, recalled = (
            runtime.modes._unknown_modes(),
            self.scanner.automaton.recalled,
        )
        return (Cursor(mode, saved, recalled(text)) for text in self.contexts)

    def reader_of(self, terminal: Terminal, text: str) -> Terminal | None:
        """The other terminal that takes a text of this one, or its beginning."""
        ended = after(self.start(terminal), text)[""][""]
        names = [ended.verdict] + [x.terminal for x in ended.threads if x.is_final]
        return next(
            (self.terminals[x] for x in names if x and x != terminal.name), None
        )


# The reader's questions and the later ones reach the same states, so they share them.
@lru_cache(maxsize=1)
def _scanner(
    patterns: tuple[tuple[str, str, str], ...],
    longest: bool,
    words: ReservedWords,
    rivals: tuple[tuple[str, tuple[str, ...]], ...],
) -> Scanner:
    """Each of the `patterns` comes after its mode and its name."""
    modes: dict[str, dict[str, Regex]] = {DEFAULT_MODE: {}}
    for mode, name, pattern in patterns:
        modes.setdefault(mode, {})[name] = parse(pattern)
    return Scanner(
        modes, Realiser(), longest, dict(words.keywords), words.embedded, dict(rivals)
    )


def _tree_of(terminal: Terminal) -> Regex:
    try:
        return parse(terminal.pattern)
    except PatternError as error:
        raise refusal(f"the terminal {terminal.name} {error}", terminal.span) from None
