"""A lexicon as Python statements."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping

from boltzc.ir.lexicon import Automaton, BeyondAscii, Lexicon, Node
from boltzc.pycode import Call, Code, Packed, statement

_WORTH_A_NAME = 60
_MANY_ENTRIES = 40
_LONG_CLASS = re.compile(r"\\.|(\[(?:[^\\\]]|\\.){80,}\])")


def lexicon_source(lexicon: Lexicon) -> str:
    """The body of a function that returns the lexicon."""
    pieces = _Pieces()
    whole = pieces.shortened(pieces.numbered(lexicon.spelling))
    return "\n".join([*pieces.definitions, statement("    return ", whole)])


class _Piece(int):
    """The number of a call, which equal calls share."""

    def __repr__(self) -> str:
        return f"piece {int(self)}"


class _Pieces:
    """Names the larger calls and classes that occur twice, so each is written once."""

    def __init__(self) -> None:
        self.definitions: list[str] = []
        self._values: list[Call | str] = []
        self._kinds: list[str] = []
        self._numbers: dict[str, _Piece] = {}
        self._nodes: dict[Node, _Piece] = {}
        self._uses: Counter[_Piece] = Counter()
        self._names: dict[_Piece, Code] = {}
        self._named: Counter[str] = Counter()

    def numbered(self, value: object, is_pattern: bool = False) -> object:
        """The value, with a number in place of each node and each long class."""
        if isinstance(value, Mapping):
            return {key: self.numbered(x, is_pattern) for key, x in value.items()}
        if isinstance(value, str) and is_pattern:
            return self._pattern(value)
        if not isinstance(value, Node):
            return value
        if value not in self._nodes:
            kind = "lexer" if isinstance(value, Automaton) else "piece"
            self._nodes[value] = self._piece(self._call(value), kind)
        return self._nodes[value]

    def _call(self, node: Node) -> Call:
        # Imported late, since it loads the runtime's lexers.
        from boltzc.text.realising import call_for

        function, arguments, keywords = call_for(node)
        has_patterns = isinstance(node, Automaton | BeyondAscii)
        return Call(
            function.__name__,
            *(self.numbered(each, has_patterns) for each in arguments),
            **{name: self.numbered(each) for name, each in keywords.items()},
        )

    def _pattern(self, pattern: str) -> object:
        parts: list[object] = []
        end = 0
        for match in _LONG_CLASS.finditer(pattern):
            if match[1]:
                parts += (
                    pattern[end : match.start()],
                    self._piece(match[1], "characters"),
                )
                end = match.end()
        parts = [part for part in [*parts, pattern[end:]] if part != ""] or [""]
        return (
            parts[0]
            if len(parts) == 1
            else self._piece(Call("_pattern_of", *parts), "pattern")
        )

    def _piece(self, value: Call | str, kind: str) -> _Piece:
        parts = (value.args, value.keywords) if isinstance(value, Call) else ()
        spelled = repr((value.function if isinstance(value, Call) else value, parts))
        if spelled not in self._numbers:
            self._numbers[spelled] = _Piece(len(self._values))
            self._values.append(value)
            self._kinds.append(kind)
            self._count(parts)
        return self._numbers[spelled]

    def _count(self, value: object) -> None:
        if isinstance(value, _Piece):
            self._uses[value] += 1
        elif isinstance(value, tuple | list | dict):
            for each in value.values() if isinstance(value, dict) else value:
                self._count(each)

    def shortened(self, value: object) -> object:
        """What is written for a numbered value, once its pieces are defined."""
        if isinstance(value, dict):
            entries = {key: self.shortened(each) for key, each in value.items()}
            return Packed(entries) if len(entries) > _MANY_ENTRIES else entries
        if isinstance(value, list):
            return [self.shortened(each) for each in value]
        if not isinstance(value, _Piece):
            return value
        if value not in self._names:
            whole = self._values[value]
            if isinstance(whole, Call):
                keywords = {k: self.shortened(v) for k, v in whole.keywords.items()}
                whole = Call(
                    whole.function, *map(self.shortened, whole.args), **keywords
                )
            if self._uses[value] < 2 or len(statement("", whole)) < _WORTH_A_NAME:
                return whole
            self._named[kind := self._kinds[value]] += 1
            name = self._names[value] = Code(f"{kind}_{self._named[kind]}")
            self.definitions.append(statement(f"    {name.text} = ", whole))
        return self._names[value]
