"""The proof that a grammar's own texts never need a separator."""

from __future__ import annotations

from collections.abc import Mapping

from boltzc.lexicon.product import LeafAutomaton, Product, Shapes, TooMuchWork
from boltzc.text import runtime
from boltzc.text.lexer.model import LexerModel
from boltzc.text.lexer.neighbours import Certain
from boltzc.text.lexer.vocabulary import Entry, Leaf


class _Parted(Exception):
    """Two neighbours might get a separator."""


class _Words:
    """Accepts no two words in a row. Any drawn text might be one."""

    def __init__(self, entries: Mapping[Leaf, Entry]) -> None:
        self._entries = entries

    def step(self, state: int, leaf: Leaf) -> int | None:
        if self._entries[leaf].writer == "":
            return state
        operators = runtime.spacing._OPERATOR_CHARACTERS
        is_word = leaf.text is None or bool(leaf.text.strip(operators))
        return None if state and is_word else int(is_word)

    def can_end(self, state: int) -> bool:
        return True


class _Impatient:
    """Gives up at the first sequence that is not accepted: most grammars have one."""

    def __init__(self, automaton: LeafAutomaton) -> None:
        self._automaton = automaton

    def step(self, state: int, leaf: Leaf) -> int | None:
        if (target := self._automaton.step(state, leaf)) is None:
            raise _Parted
        return target

    def can_end(self, state: int) -> bool:
        return self._automaton.can_end(state)


def is_tight(shapes: Shapes, model: LexerModel, entries: Mapping[Leaf, Entry]) -> bool:
    if not all(entry.kind or entry.writer == "" for entry in entries.values()):
        return False
    try:
        return not any(
            Product(shapes, _Impatient(automaton)).loses_shapes
            for automaton in (_Words(entries), Certain(model, entries))
        )
    except (_Parted, TooMuchWork):
        return False
