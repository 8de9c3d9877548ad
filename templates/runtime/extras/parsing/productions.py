"""A grammar's classes as productions, each of which knows how to make its value."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from operator import itemgetter
from typing import Optional

from ...constructions.sequences import _Collection
from ...core.classes import _Class
from ...core.grammar import _Grammar
from ...core.rules import _Alternative, _Blank, _Rule
from ...core.values import _Value
from .operators import _Operator, _reduced


class _Symbol:
    """If it `is_nullable`, it can stand for no text, and then has the value `empty`."""

    def __init__(self) -> None:
        self.productions: list[_Production] = []
        # Whether its last part, or that one's last part and so on, can be recursive.
        self.recurs_at_end = False
        self.is_nullable = False
        self.empty: _Value = None


class _TerminalSymbol(_Symbol):
    """The token `tag`, or a `literal`. A lexer reads it if it has a `kind`."""

    def __init__(self, tag: str, literal: str | None, kind: str) -> None:
        super().__init__()
        self.tag, self.literal, self.kind = tag, literal, kind
        self.empty = ""


class _Production:
    """A `symbol` as a row of `parts`, from whose values `maker` makes its own."""

    def __init__(
        self,
        symbol: _Symbol,
        parts: Sequence[_Symbol],
        maker: Callable[[list[_Value]], _Value],
    ) -> None:
        self.symbol, self.parts, self.maker = symbol, parts, maker
        symbol.productions.append(self)

    @cached_property
    def first(self) -> _Dot:
        return self.dot(0)

    def dot(self, passed: int) -> _Dot:
        if passed == len(self.parts):
            return _Dot(self, passed, None, self.symbol)
        return _Dot(self, passed, self.parts[passed], None)

    def after(self, dot: _Dot) -> _Dot:
        return self.dot(dot.passed + 1)

    def make(self, values: list[_Value]) -> _Value:
        """Parts before those that have `values` are empty."""
        if lacking := len(self.parts) - len(values):
            values[:0] = [part.empty for part in self.parts[:lacking]]
        return self.maker(values)

    def can_be_empty(self) -> bool:
        return all(part.is_nullable for part in self.parts)


class _Repetition(_Production):
    """A sequence. Its dots count the items that have text, as far as that matters."""

    def __init__(self, symbol: _Symbol, item: _Symbol, cls: _Collection) -> None:
        super().__init__(symbol, [item], partial(_node_of, cls.tag))
        self.item, self.low, self.high = item, cls.low, cls.high

    def dot(self, passed: int) -> _Dot:
        is_complete = passed >= self.low or self.item.is_nullable
        wanted = self.item if passed < self.high else None
        dot = _Dot(self, passed, wanted, self.symbol if is_complete else None)
        dot.can_skip = False
        return dot

    def after(self, dot: _Dot) -> _Dot:
        is_steady = dot.passed >= self.low and self.high == float("inf")
        return dot if is_steady else super().after(dot)

    def make(self, values: list[_Value]) -> _Value:
        return self.maker(values + [self.item.empty] * (self.low - len(values)))

    def can_be_empty(self) -> bool:
        return not self.low or self.item.is_nullable


class _Dot:
    """A place in a production, where it `wants` a symbol, or `completes` its own."""

    def __init__(
        self,
        production: _Production,
        passed: int,
        wants: _Symbol | None,
        completes: _Symbol | None,
    ) -> None:
        self.production, self.passed = production, passed
        self.wants, self.completes = wants, completes
        self.can_skip = wants is not None and wants.is_nullable

    @cached_property
    def after(self) -> _Dot:
        return self.production.after(self)


def _node_of(tag: str, values: list[_Value]) -> _Value:
    return (tag, *values)


# The tags around an alternative's parts, the innermost first, and those parts.
_OperatorRow = tuple[tuple[Optional[str], ...], list[_Symbol]]


class _Productions:
    """The symbols for a grammar. `terminal(tag, literal)` gives those of its texts."""

    def __init__(
        self, grammar: _Grammar, terminal: Callable[[str, str | None], _Symbol]
    ) -> None:
        self.terminal = terminal
        self.symbols = {cls: _Symbol() for cls in grammar.written}
        self.goal = _Symbol()
        productions = [
            _Production(self.goal, [self.symbols[grammar.start]], itemgetter(0))
        ]
        for cls, symbol in self.symbols.items():
            if isinstance(cls, _Collection):
                productions.append(_Repetition(symbol, self.symbols[cls.item], cls))
            elif isinstance(cls, _Rule):
                productions += self.of_rule(cls, symbol)
        self.find_empty_values(productions)
        self.find_right_recursion(productions)

    def parts(self, alternative: _Alternative) -> list[_Symbol]:
        tag = alternative.tag or ""
        return [
            self.symbols[part]
            if isinstance(part, _Class)
            else self.terminal(tag, None if isinstance(part, _Blank) else part)
            for part in alternative.parts
        ]

    def of_rule(self, rule: _Rule, symbol: _Symbol) -> Iterator[_Production]:
        rows = self.operator_rows(rule)
        firsts = [parts[0] for _, parts in rows if parts]
        lasts = [parts[-1] for _, parts in rows if parts]
        if symbol in firsts and symbol in lasts:
            yield from self.by_precedence(symbol, rows)
            return
        for each in rule.alternatives:
            maker = itemgetter(0) if each.tag is None else partial(_node_of, each.tag)
            yield _Production(symbol, self.parts(each), maker)

    def operator_rows(self, rule: _Rule) -> list[_OperatorRow]:
        """A rule's alternatives, with those of a rule that one of them only names in
        its place, if that has operators: `E = Sum | N` with `Sum = E "+" E`."""
        rows: list[_OperatorRow] = []
        for outer in rule.alternatives:
            inner = outer.parts[0] if len(outer.parts) == 1 else None
            if inner is rule:  # It adds no text.
                continue
            others = inner.alternatives if isinstance(inner, _Rule) else []
            ends = [x for each in others for x in (*each.parts[:1], *each.parts[-1:])]
            if rule not in ends:
                rows.append(((outer.tag,), self.parts(outer)))
                continue
            for each in others:
                if list(each.parts) != [rule]:
                    rows.append(((each.tag, outer.tag), self.parts(each)))
        return rows

    def by_precedence(
        self, symbol: _Symbol, rows: list[_OperatorRow]
    ) -> Iterator[_Production]:
        """A rule that recurs at both ends, as `E = E "+" E | "-" E | N` does.

        As written it is ambiguous, and would take cubic time. It has the same texts as
        a flat row of operators and operands, from which the tree is made afterwards.
        """
        before_operand, after_operand = _Symbol(), _Symbol()
        yield _Production(before_operand, [], lambda _: None)
        yield _Production(
            symbol, [after_operand], lambda values: _reduced(values[0], len(rows))[1]
        )
        for rank, (tags, parts) in enumerate(rows):
            has_left, has_right = parts[:1] == [symbol], parts[-1:] == [symbol]
            inner = parts[has_left : len(parts) - has_right]
            yield _Production(
                before_operand if has_right else after_operand,
                [after_operand if has_left else before_operand, *inner],
                _Operator(tags, rank, has_left, has_right).applied,
            )

    def find_empty_values(self, productions: list[_Production]) -> None:
        users: dict[_Symbol, list[_Production]] = {}
        for production in productions:
            for part in dict.fromkeys(production.parts):
                users.setdefault(part, []).append(production)
        queue = productions[:]
        for production in queue:
            symbol = production.symbol
            if not symbol.is_nullable and production.can_be_empty():
                symbol.is_nullable, symbol.empty = True, production.make([])
                queue += users.get(symbol, ())

    def find_right_recursion(self, productions: list[_Production]) -> None:
        """Strike out each symbol whose last parts have all been struck out."""
        users: dict[_Symbol, list[_Symbol]] = {}
        lasts: Counter[_Symbol] = Counter()
        for production in productions:
            for part in production.parts[-1:]:
                users.setdefault(part, []).append(production.symbol)
                lasts[production.symbol] += 1
        queue = [symbol for symbol in users if not lasts[symbol]]
        for symbol in queue:
            for user in users.get(symbol, ()):
                lasts[user] -= 1
                queue += [] if lasts[user] else [user]
        for symbol, count in lasts.items():
            symbol.recurs_at_end = count > 0
