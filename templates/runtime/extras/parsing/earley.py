"""Earley's algorithm, which parses any context-free grammar. Nothing here recurses."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple, Optional, Union

from ...core.values import _Value
from .productions import _Dot, _Production, _Symbol, _TerminalSymbol

_MOST_PREDICTIONS = 3000

# A production with what it passed, a token's place in the text, a literal, or a symbol
# that is empty. It holds no column, so those that nothing goes on from are freed.
_Derivation = Union[tuple[_Production, "_Passed"], "_Climb", slice, str, _Symbol]

# The derivation of the last part, after those before it. Any still earlier are empty.
_Passed = tuple[Optional["_Passed"], _Derivation]

# A dot, the column in which its production began, and what it has passed.
_EarleyItem = tuple[_Dot, "_Column", _Passed]

# A symbol that reaches from a column to the current one.
_Stretch = tuple[_Symbol, "_Column", _Derivation]


class _Prediction:
    """The productions that can begin where some symbols are `wanted`.

    `moves` has the dots that each symbol leads to in them. It depends on nothing but
    those symbols, so columns share it, as in Aycock and Horspool's parser (2002).
    """

    def __init__(self, wanted: Iterable[_Symbol]) -> None:
        self.moves: dict[_Symbol, list[_Dot]] = {symbol: [] for symbol in wanted}
        queue = list(self.moves)
        for symbol in queue:
            for production in symbol.productions:
                dot = production.first
                while (part := dot.wants) is not None:
                    if part not in self.moves:
                        self.moves[part] = []
                        queue.append(part)
                    self.moves[part].append(dot.after)
                    if not dot.can_skip:
                        break
                    dot = dot.after
        self.expected = {x: None for x in queue if isinstance(x, _TerminalSymbol)}


class _LeoLink(NamedTuple):
    """Completing a symbol completes just one `production`, and so on `above`.

    The last symbol that is completed so is the `top`, which began at `origin`.
    """

    production: _Production
    before: _Passed | None
    above: _LeoLink | None
    top: _Symbol
    origin: _Column


class _Climb:
    """The derivation that `links` make of one at their foot, put off until needed."""

    __slots__ = ("foot", "link")

    def __init__(self, link: _LeoLink, foot: _Derivation) -> None:
        self.link, self.foot = link, foot

    def made(self) -> _Derivation:
        link: _LeoLink | None = self.link
        derivation = self.foot
        while link:
            derivation = link.production, (link.before, derivation)
            link = link.above
        return derivation


class _Column:
    """The items at one place in the text: those `waiting` for each symbol."""

    __slots__ = ("links", "prediction", "waiting", "whole")
    prediction: _Prediction

    def __init__(self) -> None:
        self.waiting: dict[_Symbol, list[_EarleyItem]] = {}
        self.links: dict[_Symbol, _LeoLink] = {}
        # How the goal derives all the text up to here, if it does.
        self.whole: _Derivation | None = None

    def link(self, symbol: _Symbol) -> _LeoLink | None:
        """Leo's shortcut, which makes right recursion linear (Leo 1991)."""
        path, column = [], self
        while not (link := column.links.get(symbol)):
            items = column.waiting.get(symbol, [])
            dots = column.prediction.moves.get(symbol, [])
            if len(items) + len(dots) != 1:
                break
            if items:
                dot, origin, before = items[0][0].after, items[0][1], items[0][2]
            else:
                dot, origin, before = dots[0], column, None
            if dot.wants or not dot.completes:
                break
            path.append((column, symbol, dot.production, before))
            column, symbol = origin, dot.completes
        top, origin = (link.top, link.origin) if link else (symbol, column)
        for column, symbol, production, before in reversed(path):
            link = column.links[symbol] = _LeoLink(
                production, before, link, top, origin
            )
        return link


class _Chart:
    """Makes the columns for a `goal`. An item keeps the first derivation found."""

    def __init__(self, goal: _Symbol) -> None:
        self.goal = goal
        self.predictions: dict[frozenset[_Symbol], _Prediction] = {}

    def first_column(self) -> _Column:
        column = _Column()
        column.prediction = self.predicted([self.goal])
        column.whole = self.goal if self.goal.is_nullable else None
        return column

    def predicted(self, wanted: Iterable[_Symbol]) -> _Prediction:
        key = frozenset(wanted)
        prediction = self.predictions.get(key)
        if prediction is None:
            if len(self.predictions) > _MOST_PREDICTIONS:
                self.predictions.clear()
            prediction = self.predictions[key] = _Prediction(wanted)
        return prediction

    def column_after(self, stretches: list[_Stretch]) -> _Column:
        """Given the tokens that end at a place. Completed symbols join the list."""
        column = _Column()
        waiting = column.waiting
        seen: set[tuple[object, _Column]] = set()
        for symbol, origin, derivation in stretches:
            if symbol is self.goal:
                column.whole = derivation
            items: list[_EarleyItem] = []
            for dot, start, passed in origin.waiting.get(symbol, ()):
                items.append((dot.after, start, (passed, derivation)))
            for dot in origin.prediction.moves.get(symbol, ()):
                items.append((dot, origin, (None, derivation)))
            for item in items:
                dot, start, passed = item
                if wanted := dot.wants:
                    if (key := (dot, start)) in seen:
                        continue
                    seen.add(key)
                    waiting.setdefault(wanted, []).append(item)
                    if dot.can_skip:
                        items.append((dot.after, start, (passed, wanted)))
                if (done := dot.completes) and (done, start) not in seen:
                    seen.add((done, start))
                    whole = dot.production, passed
                    if not (link := done.recurs_at_end and start.link(done)):
                        stretches.append((done, start, whole))
                    elif (link.top, link.origin) not in seen:
                        seen.add((link.top, link.origin))
                        stretches.append((link.top, link.origin, _Climb(link, whole)))
        column.prediction = self.predicted(waiting)
        return column


def _value_derived(derivation: _Derivation, text: str) -> _Value:
    steps: list[tuple[_Production | None, _Value]] = []
    pending = [derivation]
    while pending:
        part = pending.pop()
        if isinstance(part, _Climb):
            part = part.made()
        if isinstance(part, tuple):
            passed: _Passed | None = part[1]
            before = len(pending)
            while passed:
                passed, last = passed
                pending.append(last)
            steps.append((part[0], len(pending) - before))
        elif isinstance(part, _Symbol):
            steps.append((None, part.empty))
        else:
            steps.append((None, text[part] if isinstance(part, slice) else part))
    values: list[_Value] = []
    for production, value in reversed(steps):
        if production:
            parts = values[: -value - 1 : -1]
            del values[-value:]
            value = production.make(parts)
        values.append(value)
    return values[0]
