"""The last guard: documents from the finished rules, checked by `jsonschema`."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Container, Iterable
from contextlib import suppress
from random import Random

import jsonschema
from jsonschema.exceptions import best_match

from boltzc.errors import refusal, shown
from boltzc.ir.spec import Atom, Collection, Expression, Name, Product, Token, Union
from boltzc.readers.json_schema.ecmascript import Reading, translate
from boltzc.readers.json_schema.formats import format_checker
from boltzc.readers.json_schema.grammar import Grammar, using
from boltzc.readers.json_schema.languages import some_text
from boltzc.readers.json_schema.library import Library, Node
from boltzc.readers.json_schema.values import Json
from boltzc.text.regex import PatternError
from boltzc.text.regex.python import parse

_TRIALS = 60
_FREE_STEPS = (0, 5, 20, 60, 200)
_DEEPEST = 40
_MOST_STEPS = 20_000
_ALL_STEPS = 100_000
_TEXTS_TRIED = 50
_VALIDATORS = {
    4: jsonschema.Draft4Validator,
    6: jsonschema.Draft6Validator,
    7: jsonschema.Draft7Validator,
    2019: jsonschema.Draft201909Validator,
    2020: jsonschema.Draft202012Validator,
}


def check_trials(
    grammar: Grammar,
    exits: dict[str, Expression],
    library: Library,
    start: str,
    nodes: Iterable[Node],
) -> None:
    """`start` is a reference. The patterns in `nodes` are rewritten for Python."""
    for contents in {id(node.contents): node.contents for node in nodes}.values():
        # The metaschemas have no place, and belong to the whole process.
        if library.places.of(contents):
            _translate_patterns(contents)
    number = library.draft.number
    validator = _VALIDATORS[number](
        {"$ref": library.uri + start},
        registry=library.registry,  # type: ignore[arg-type]
        format_checker=format_checker(number),
    )
    for text in _Drafter(grammar, exits).documents():
        # The validator recurses on a document, and divides in floats.
        with suppress(RecursionError, OverflowError):
            if error := best_match(validator.iter_errors(json.loads(text))):
                keyword = str(error.validator)
                value = shown(json.dumps(error.instance))
                raise refusal(
                    f"this {keyword} cannot be honoured: a trial document was invalid",
                    library.places.of_key(error.schema, keyword) or library.span,
                    f"jsonschema rejects {value} at {error.json_path}.",
                )


class _Translated(dict[str, Json]):
    """`patternProperties`, where a pointer still finds the patterns as written."""

    def __missing__(self, written: str) -> Json:
        return self.original[written]

    original: dict[str, Json]


def _translate_patterns(schema: Json) -> None:
    assert isinstance(schema, dict)
    if isinstance(pattern := schema.get("pattern"), str):
        schema["pattern"] = _for_python(pattern)
    if isinstance(table := schema.get("patternProperties"), dict):
        # The comments keep apart two patterns that are translated alike.
        keys = (f"{_for_python(x)}(?#{index})" for index, x in enumerate(table))
        translated = schema["patternProperties"] = _Translated(
            zip(keys, table.values(), strict=True)
        )
        translated.original = table


def _for_python(pattern: str) -> str:
    """No document depends on a pattern that could not be read."""
    try:
        parse(translated := translate(pattern, Reading.EXACT))
    except PatternError:
        return "(?!)"
    # jsonschema joins patterns with `|`, after which a flag may not stand.
    flags = re.match(r"\(\?([a-z]+)\)", translated)
    return f"(?{flags[1]}:{translated[flags.end() :]})" if flags else translated


class _Drafter:
    """Takes the least used alternative of each choice, and in the end the way out."""

    def __init__(self, grammar: Grammar, exits: dict[str, Expression]) -> None:
        self._exits = exits
        self._bodies = {
            name: using(grammar.entries[name].body, exits) for name in exits
        }
        self._distinct = {x for x in exits if grammar.entries[x].label.is_distinct}
        self._uses: Counter[int] = Counter()
        self._rng = Random(0)
        self._steps = 0

    def documents(self) -> list[str]:
        found: dict[str | None, None] = {}
        for trial in range(_TRIALS):
            if self._steps < _ALL_STEPS:
                found[self._document(_FREE_STEPS[trial % len(_FREE_STEPS)])] = None
        return [text for text in found if text is not None]

    def _document(self, free: int) -> str | None:
        pieces: list[str] = []
        taken: set[str] = set()
        waiting: list[tuple[Expression, int]] = [(Name("0"), 0)]
        last = self._steps + _MOST_STEPS
        while waiting:
            self._steps += 1
            if self._steps + len(waiting) > last:
                return None
            node, depth = waiting.pop()
            is_free = free > 0 and depth < _DEEPEST
            match node:
                case Name(name) if name in self._distinct:
                    token = self._exits[name]
                    assert isinstance(token, Token)
                    if (drawn := self._text(token.pattern, taken)) is None:
                        return None
                    pieces.append(drawn)
                    taken.add(drawn)
                case Name(name):
                    waiting.append(
                        ((self._bodies if is_free else self._exits)[name], depth + 1)
                    )
                case Atom(str(text)):
                    pieces.append(text)
                case Token(pattern):
                    if (drawn := self._text(pattern)) is None:
                        return None
                    pieces.append(drawn)
                case Product(factors):
                    waiting += ((each, depth) for each in reversed(factors))
                case Union(options):
                    chosen = min(
                        options,
                        key=lambda x: self._uses[id(x)] + 2 * self._rng.random(),
                    )
                    self._uses[id(chosen)] += 1
                    free -= 1
                    waiting.append((chosen, depth))
                case Collection(_, item, low, high):
                    times = low + (self._rng.randint(0, 2) if is_free else 0)
                    times = min(times, _MOST_STEPS, times if high is None else high)
                    free -= times
                    waiting += [(item, depth)] * times
        return "".join(pieces)

    def _text(self, pattern: str, taken: Container[str] = ()) -> str | None:
        """Only a look-ahead at the start can fail a text that is drawn so."""
        excluded = pattern.removeprefix('"').startswith("(?!")
        for _ in range(_TEXTS_TRIED):
            text = some_text(parse(pattern), self._rng)
            self._steps += len(text) // 100
            if text not in taken and (not excluded or re.match(pattern, text)):
                return text
        return None
