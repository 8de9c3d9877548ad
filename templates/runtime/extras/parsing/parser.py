"""From a text to a structure."""

from __future__ import annotations

from heapq import heappop, heappush

from ...core.collector import _CollectorPause
from ...core.grammar import _Grammar
from ...core.values import _Value
from .earley import _Chart, _Column, _Stretch, _value_derived
from .productions import _Productions, _TerminalSymbol
from .scanning import _Spot, _TextScanner

_MOST_EXPECTED_SHOWN = 12


class ParseError(ValueError):
    """A text is not in the grammar, from this `line` and `column` on.

    They count from 1, and `offset` counts characters from 0. `expected` names the
    tokens that could have stood there, and `found` says what did.
    """

    def __init__(
        self, line: int, column: int, offset: int, expected: tuple[str, ...], found: str
    ) -> None:
        super().__init__(line, column, offset, expected, found)
        self.line, self.column, self.offset = line, column, offset
        self.expected, self.found = expected, found

    @property
    def reason(self) -> str:
        names = list(self.expected) or ["nothing"]
        if len(names) > _MOST_EXPECTED_SHOWN:
            others = len(names) - _MOST_EXPECTED_SHOWN + 1
            names[-others:] = [f"one of {others} others"]
        wanted = " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
        return f"expected {wanted}, found {self.found}"

    def __str__(self) -> str:
        return f"line {self.line}, column {self.column}: {self.reason}"


def _parse_error(
    text: str, offset: int, expected: tuple[str, ...], found: str
) -> ParseError:
    line, column = text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)
    return ParseError(line, column, offset, expected, found)


class _Parser:
    """Drives Earley's algorithm over the tokens that the `scanner` finds.

    Tokens may overlap, so columns are made in the order of their spots. A text is
    scanned thoroughly only if it cannot be read otherwise.
    """

    def __init__(self, grammar: _Grammar, scanner: _TextScanner) -> None:
        self.grammar, self.scanner = grammar, scanner
        self.chart = _Chart(_Productions(grammar, scanner.symbol).goal)

    def parse(self, text: str | bytes, encoding: str) -> _Value:
        if isinstance(text, (bytes, bytearray)):
            text = self.decoded(text, encoding)
        if not isinstance(text, str):
            raise TypeError(f"parse takes a str or bytes, not {type(text).__name__}")
        with _CollectorPause():
            return self.read(text)

    def decoded(self, octets: bytes | bytearray, encoding: str) -> str:
        try:
            return octets.decode(encoding)
        except UnicodeDecodeError as error:
            text = octets[: error.start].decode(encoding)
            found = f"the byte {octets[error.start]:#04x}"
            raise _parse_error(text, len(text), ("UTF-8",), found) from None

    def read(self, text: str) -> _Value:
        furthest: list[tuple[_Spot, _Column]] = []
        for thorough in (False, True) if self.scanner.has_more_to_try else (False,):
            furthest = self.scan(text, thorough)
            whole = furthest[-1][1].whole
            if whole and self.scanner.is_over(text, furthest[-1][0], thorough):
                return _value_derived(whole, text)
        if text.startswith("\ufeff") and not furthest[0][0].position:
            return self.read_after_mark(text)
        raise self.fault(text, furthest)

    def read_after_mark(self, text: str) -> _Value:
        """An editor's byte-order mark, which the grammar does not provide for."""
        try:
            return self.read(text.lstrip("\ufeff"))
        except ParseError as error:
            error.offset += len(text) - len(text.lstrip("\ufeff"))
            raise

    def scan(self, text: str, thorough: bool) -> list[tuple[_Spot, _Column]]:
        """The column that has read all the text, or else those that got furthest."""
        scanner = self.scanner
        spot, column = scanner.first_spot(), self.chart.first_column()
        furthest = [(spot, column)]
        arrivals: dict[tuple[object, ...], tuple[_Spot, list[_Stretch]]] = {}
        queue: list[tuple[object, ...]] = []
        while True:
            if column.whole and scanner.is_over(text, spot, thorough):
                return [(spot, column)]
            expected = column.prediction.expected
            for symbol, passed, after in scanner.tokens(text, spot, expected, thorough):
                if (key := after[:3]) not in arrivals:
                    arrivals[key] = after, []
                    heappush(queue, key)
                arrivals[key][1].append((symbol, column, passed))
            if not queue:
                return furthest
            spot, stretches = arrivals.pop(heappop(queue))
            column = self.chart.column_after(stretches)
            if spot.position > furthest[0][0].position:
                furthest = []
            furthest.append((spot, column))

    def fault(self, text: str, furthest: list[tuple[_Spot, _Column]]) -> ParseError:
        obstacles = [
            self.scanner.obstacle(text, spot, column.prediction.expected)
            for spot, column in furthest
        ]
        offset, found = max(obstacles, key=lambda each: (each[0], -len(each[1])))
        columns = [column for _, column in furthest]
        symbols = [x for column in columns for x in column.prediction.expected]
        names = sorted({self.name(x) for x in symbols if not x.is_nullable})
        if any(column.whole for column in columns):
            names.append("the end of the text")
        return _parse_error(text, offset, tuple(names), found)

    def name(self, symbol: _TerminalSymbol) -> str:
        return repr(symbol.literal) if symbol.literal else symbol.tag
