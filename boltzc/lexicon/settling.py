"""Settles each token's writer, and the simplest sure way to join their texts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from boltzc.errors import Fault, SpecError, first_faults
from boltzc.ir.lexer import ABNF, DEFAULT_MODE, Lexer
from boltzc.ir.lexicon import Concatenation, Indented, Lexicon, Search, Spacing, Writer
from boltzc.ir.system import System
from boltzc.lexicon.contexts import lookaheads
from boltzc.lexicon.leaves import Leaves, check_directives
from boltzc.lexicon.product import Product, Shapes, TooMuchWork
from boltzc.lexicon.sifting import Sifting
from boltzc.lexicon.tightness import is_tight
from boltzc.text import regex
from boltzc.text.lexer.keywords import with_unskipped_twins
from boltzc.text.lexer.model import LexerModel
from boltzc.text.lexer.neighbours import Certain, readings
from boltzc.text.lexer.scanner import after
from boltzc.text.lexer.vocabulary import Entry, Leaf, Vocabulary, alphabet_of
from boltzc.text.regex import charsets

_Rivals = Mapping[str, tuple[str, ...]]


def settle(system: System) -> Lexicon:
    leaves = Leaves(system)
    if faults := first_faults(check_directives(leaves, system.settings)):
        raise SpecError(*faults)
    return _Settler(system, leaves).lexicon()


class _Settler:
    def __init__(self, system: System, leaves: Leaves) -> None:
        self._system, self._leaves, self._settings = system, leaves, system.settings
        self._lexer = system.lexer or Lexer(ABNF)
        self._shapes: Shapes | None = None

    def lexicon(self) -> Lexicon:
        lexer, settings = self._lexer, self._settings
        if not (lexer.terminals or lexer.declared or settings.indent):
            return Lexicon(Concatenation(_writers(self._vocabulary().entries)))
        if Shapes.can_describe(self._system):
            self._shapes = Shapes(self._system, self._leaves)
        if settings.no_lexer:
            return self._without_precedence()
        sifting = self._sifting()
        if simple := self._simple(sifting):
            lexicon = Lexicon(simple, tuple(sifting.warnings()))
        else:
            sifting.sift()
            lexicon = self._searching(sifting)
        if sifting.lost and lexer.dialect.winner == "first":
            return self._by_context(sifting) or lexicon
        return lexicon

    def _vocabulary(
        self, lexer: Lexer | None = None, rivals: _Rivals | None = None
    ) -> Vocabulary:
        lexer, settings = lexer or self._lexer, self._settings
        alphabet, is_indented = alphabet_of(settings), bool(settings.indent)
        model = LexerModel(lexer, alphabet, rivals, is_indented)
        return Vocabulary(self._leaves, lexer, settings, model)

    def _sifting(
        self, lexer: Lexer | None = None, rivals: _Rivals | None = None
    ) -> Sifting:
        vocabulary = self._vocabulary(lexer, rivals)
        return Sifting(self._system, self._shapes, vocabulary.model, vocabulary.entries)

    def _simple(self, sifting: Sifting) -> Concatenation | Spacing | None:
        """A way to join that needs no search, if one is proved never to fail."""
        model, entries = sifting.model, sifting.entries
        if sifting.unspellable or not self._is_plain(model, entries):
            return None
        if not (separators := model.separators()):
            try:
                product = self._shapes and Product(
                    self._shapes, Certain(model, entries)
                )
            except TooMuchWork:
                return None
            is_safe = product and not product.loses_shapes
            return Concatenation(_writers(entries)) if is_safe else None
        checked = [entry for entry in entries.values() if entry.kind]
        if model.scanner.node.rivals or not all(
            entry.is_separable and _can_follow_separators(model, entry)
            for entry in checked
        ):
            return None
        tight = self._shapes is not None and is_tight(self._shapes, model, entries)
        return Spacing(_writers(entries), model.scanner.node, separators, tight)

    def _is_plain(self, model: LexerModel, entries: Mapping[Leaf, Entry]) -> bool:
        """Whether the tokens in use keep to one mode, and ignore earlier text."""
        kinds = {entry.kind for entry in entries.values()}
        used = (x for x in model.terminals.values() if x.token_type in kinds or x.more)
        has_modes = any(x.changes or x.more or x.mode != DEFAULT_MODE for x in used)
        return not (has_modes or model.looks_back or self._settings.indent)

    def _without_precedence(self) -> Lexicon:
        """Separators are still put in, as well as can be, but no shape is refused."""
        sifting = self._sifting()
        model, entries = sifting.model, sifting.entries
        if sifting.unspellable or not self._is_plain(model, entries):
            if not model.node.changes:
                ignored = [name for name, x in model.terminals.items() if x.ignored]
                alone = {name: (name, *ignored) for name in model.terminals}
                sifting = self._sifting(
                    rivals={k: (*dict.fromkeys(v),) for k, v in alone.items()}
                )
            sifting.trust_all()
            return self._searching(sifting)
        warnings = tuple(sifting.warnings())
        if separators := model.separators():
            # The longest match sees every way for two tokens to run together.
            node = replace(model.scanner.node, longest=True, keywords={}, embedded=())
            return Lexicon(Spacing(_writers(entries), node, separators), warnings)
        return Lexicon(Concatenation(_writers(entries)), warnings)

    def _by_context(self, basic: Sifting) -> Lexicon | None:
        """For a lexer that tries only what the parser accepts, if that loses less."""
        entries, terminals = basic.original, basic.model.terminals
        states = self._shapes and lookaheads(self._shapes, lambda x: entries[x].kind)
        if not states:
            return None
        ignored = {name for name, each in terminals.items() if each.ignored}
        together = {name: {name, *ignored} for name in terminals}
        for state in states:
            for name in state & terminals.keys():
                together[name] |= state
        rivals = {
            name: tuple(other for other in terminals if other in others)
            for name, others in together.items()
        }
        sifting = self._sifting(*with_unskipped_twins(self._lexer, rivals))
        if not (simple := self._simple(sifting)):
            sifting.sift()
        if sifting.lost >= basic.lost:
            return None
        lexicon = Lexicon(simple) if simple else self._searching(sifting)
        cause = basic.cause(sifting)
        warning = Fault(
            f"the texts need a contextual lexer: for a basic one, {cause.message}",
            cause.span,
            'Lark reads them with parser="lalr" or "earley", but not lexer="basic".',
            "warning",
        )
        return replace(lexicon, warnings=(warning, *sifting.warnings()))

    def _searching(self, sifting: Sifting) -> Lexicon:
        model, entries, restriction = (
            sifting.model,
            sifting.entries,
            sifting.restriction,
        )
        types = {x.name: x.token_type for x in model.terminals.values()}
        types |= {kind: kind for kind in model.node.types.values()}
        lengths = {each.name for each in self._settings.lengths}
        layout = self._layout(entries)
        search = Search(
            _writers(entries),
            model.node,
            literals={
                leaf.text: entry.kind
                for leaf, entry in entries.items()
                if leaf.text and entry.kind and not leaf.tag
            },
            kinds={
                leaf.tag: entry.kind
                for leaf, entry in entries.items()
                if leaf.tag
                and entry.kind != types.get(leaf.tag, "" if leaf.text is None else None)
            },
            examples={
                leaf.tag: tuple(sorted(set(texts.values())))
                for leaf, texts in sifting.possible.examples.items()
                if texts and leaf.name not in lengths
            },
            unspellable=tuple(leaf.tag for leaf in sifting.unspellable if leaf.tag),
            contexts=model.contexts,
            layout=layout,
            is_strict=not sifting.is_hopeless,
        )
        warnings = tuple(sifting.warnings())
        if restriction is None:
            return Lexicon(search, warnings)
        return Lexicon(search, warnings, restriction.system(), restriction.marker)

    def _layout(self, entries: Mapping[Leaf, Entry]) -> Indented | None:
        if not (indent := self._settings.indent):
            return None
        tags = {leaf.name: leaf.tag for leaf in entries}
        texts = {
            leaf.name: str(entry.writer)
            for leaf, entry in entries.items()
            if leaf.name == indent.newline
        }
        names = indent.newline, indent.indent, indent.dedent
        newline, deeper, shallower = (tags.get(name, name) for name in names)
        return Indented(newline, deeper, shallower, texts.get(indent.newline, "\n"))


def _writers(entries: Mapping[Leaf, Entry]) -> dict[str, Writer]:
    return {x.tag: entry.writer for x, entry in entries.items() if x.text is None}


def _can_follow_separators(model: LexerModel, entry: Entry) -> bool:
    """Whether each separator is over, whatever text of this entry comes next."""
    spoilers = model.separator_spoilers
    if not entry.spellings:
        first = str(entry.writer)[0]
        start, skips = model.scanner.automaton.start(), model.skips[DEFAULT_MODE]
        return all(
            after(start, text)[""][first].verdict == skips[text]
            for text in model.separators()
        )
    for spelling in entry.spellings:
        firsts = regex.first_characters(model.trees[spelling.terminal.name])
        if any(charsets.holds(firsts, c) for c in spoilers):
            found = readings(model, spelling, model.start(spelling.terminal), False)
            if any(c in spoilers for reading in found for c in reading.first):
                return False
    return True
