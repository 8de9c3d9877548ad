"""The flags of a compilation, from the command line, `pyproject.toml` or Python."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from boltzc import limits
from boltzc.constraints import read_constraint, write_constraint
from boltzc.errors import NOWHERE, Fault, Span, SpecError, refusal, shown
from boltzc.extras import EXTRAS
from boltzc.ir.spec import (
    Alphabet,
    Constraint,
    ConstraintKind,
    Indent,
    Length,
    Mark,
    Name,
    Setting,
    Settings,
    Switch,
    Value,
)
from boltzc.notation import (
    read_name,
    read_number,
    read_parameter,
    read_size,
    write_number,
    write_size,
)
from boltzc.settings import (
    MARK,
    last_by_name,
    last_lengths,
    read_alphabet,
    read_depth,
    read_indent,
    read_length,
    read_mark,
    read_setting,
    write_indent,
    write_length,
    write_mark,
    write_setting,
)
from boltzc.syntaxes import SYNTAXES

METHODS = ("counting", "rejection", "bulk")
LEXERS = ("none", "own")


@dataclass(frozen=True)
class Options:
    """Checked flags. A field at its default leaves the file's directive in force."""

    syntax: str | None = None
    labelled: bool | None = None
    start: str | None = None
    size: tuple[int, int] | None = None
    frequency: tuple[Setting[Fraction], ...] = ()
    weight: tuple[Setting[Fraction], ...] = ()
    token: tuple[str, ...] = ()
    balance: bool | None = None
    depth: tuple[Setting[int], ...] = ()
    at: tuple[Fraction, ...] = ()
    length: tuple[Length, ...] = ()
    alphabet: Alphabet | None = None
    lexer: str | None = None
    bytes: bool | None = None
    indent: Indent | None = None
    mark: tuple[Mark, ...] = ()
    same: tuple[Constraint, ...] = ()
    unique: tuple[Constraint, ...] = ()
    refer: tuple[Constraint, ...] = ()
    export: tuple[str, ...] = ()
    extras: tuple[str, ...] = ()
    methods: tuple[str, ...] = ()

    @classmethod
    def of(cls, **flags: object) -> Options:
        """Read each flag from its command-line text or from a Python value.

        `None` is a flag that was not given.
        """
        fields: dict[str, object] = {}
        faults: list[Fault] = []
        for flag, value in flags.items():
            field = "labelled" if flag == "labeled" else flag
            if field not in _READERS:
                known = ", ".join(_READERS)
                raise TypeError(f"unknown option {flag!r}; the options are {known}")
            if value is None:
                continue
            try:
                checked = _READERS[field](value)
                fields[field] = fields.get(field) or checked
            except SpecError as error:
                faults += [
                    Fault(f"--{flag}: {fault.message}", hint=fault.hint)
                    for fault in error.faults
                ]
        if faults:
            raise SpecError(*faults)
        # Each was read by the reader of its own field.
        return cls(**fields)  # type: ignore[arg-type]

    def settings(self) -> Settings:
        switches: dict[Switch, bool | None] = {
            "labelled": self.labelled,
            "balance": self.balance,
            "no_lexer": None if self.lexer is None else self.lexer == "none",
            "octets": self.bytes,
        }
        return Settings(
            labelled=bool(self.labelled),
            start=None if self.start is None else Name(self.start),
            size=self.size,
            frequencies=self.frequency,
            weights=self.weight,
            depths=self.depth,
            tokens=tuple(map(Name, self.token)),
            balance=bool(self.balance),
            at=self.at,
            lengths=self.length,
            alphabet=self.alphabet,
            no_lexer=self.lexer == "none",
            octets=bool(self.bytes),
            indent=self.indent,
            marks=self.mark,
            constraints=self.same + self.unique + self.refer,
            exports=tuple(map(Name, self.export)),
            switched_off=frozenset(s for s, on in switches.items() if on is False),
        )

    def arguments(self) -> list[str]:
        """Command-line words, not yet quoted for a shell, that give these options."""
        values: dict[str, Iterable[str | None]] = {
            "syntax": [self.syntax],
            "start": [self.start],
            "size": [self.size and write_size(self.size)],
            "frequency": (write_setting(each, "=") for each in self.frequency),
            "weight": (write_setting(each, "=") for each in self.weight),
            "token": self.token,
            "depth": (write_setting(each, "=") for each in self.depth),
            "at": map(write_number, self.at),
            "length": (write_length(each, "=") for each in self.length),
            "alphabet": [self.alphabet],
            "lexer": [self.lexer],
            "indent": [write_indent(self.indent, ",")] if self.indent else [],
            "mark": map(write_mark, self.mark),
            "same": map(write_constraint, self.same),
            "unique": map(write_constraint, self.unique),
            "refer": map(write_constraint, self.refer),
            "export": self.export,
            "extras": [",".join(self.extras)],
            "methods": [",".join(self.methods)],
        }
        switches = {
            "labelled": self.labelled,
            "balance": self.balance,
            "bytes": self.bytes,
        }
        words = [
            f"--{flag}" if on else f"--no-{flag}"
            for flag, on in switches.items()
            if on is not None
        ]
        for flag, texts in values.items():
            for text in filter(None, texts):
                words += [f"--{flag}", text]
        return words


def _text(value: object) -> str:
    """A value as it would be typed, so that the float 0.1 is exactly 1/10."""
    if isinstance(value, int | Fraction):
        longest = max(abs(value.numerator), value.denominator)
        if longest >= 10**limits.DIGITS:
            message = f"this number has more digits than the limit of {limits.DIGITS:,}"
            raise refusal(message, NOWHERE)
    return str(value)


def _each(value: object) -> list[object]:
    """The values of a repeatable flag, which may have been given just one."""
    if isinstance(value, set | frozenset):
        return sorted(value, key=_text)
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return list(value)
    return [value]


def _switch(value: object) -> bool:
    if not isinstance(value, int) or value not in (0, 1):
        raise refusal(f"expected true or false, found {shown(_text(value))}", NOWHERE)
    return bool(value)


def _name(value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise refusal(f"expected a name, found {shown(_text(value))}", NOWHERE)
    return read_name(value.strip())


def _names(value: object) -> tuple[str, ...]:
    texts = [_name(each) for each in _each(value) if each != ""]
    return tuple(dict.fromkeys(re.findall(r"[^\s,]+", " ".join(texts))))


def _one_of(name: str, known: Collection[str]) -> str:
    if name not in known:
        hint = f"Choose from {', '.join(known)}."
        raise refusal(f"there is no {shown(name)}", NOWHERE, hint)
    return name


def _some_of(value: object, known: Collection[str]) -> tuple[str, ...]:
    chosen = {_one_of(name, known) for name in _names(value)}
    return tuple(name for name in known if name in chosen)


def _window(value: object) -> str:
    """A number, a pair or a `range`, as it would be typed."""
    if isinstance(value, range):
        if value.step != 1:
            raise refusal("a window cannot have a step", NOWHERE)
        value = (value.start, value.stop - 1)
    if isinstance(value, tuple | list) and len(value) == 2:
        return "..".join(map(_text, value))
    return _text(value)


def _lengths(value: object) -> tuple[Length, ...]:
    entries = value.items() if isinstance(value, Mapping) else _each(value)
    return last_lengths(read_length(_length_entry(each), NOWHERE) for each in entries)


def _length_entry(entry: object) -> str:
    if isinstance(entry, Length):
        return write_length(entry, "=")
    if isinstance(entry, tuple | list):
        return "=".join(map(_window, entry))
    return _text(entry)


def _indent(value: object) -> Indent:
    if isinstance(value, Indent):
        return value
    if isinstance(value, set | frozenset | Mapping):
        raise refusal("expected three names in order, as a list or a tuple", NOWHERE)
    return read_indent(" ".join(map(_name, _each(value))), NOWHERE)


def _marks(value: object) -> tuple[Mark, ...]:
    texts = (write_mark(x) if isinstance(x, Mark) else x for x in _each(value))
    words: list[str] = []
    for text in texts:
        if not isinstance(text, str):
            raise refusal(f"expected a name, found {shown(_text(text))}", NOWHERE)
        words += (match[0] for match in re.finditer(MARK, text))
    return tuple(dict.fromkeys(read_mark(word, NOWHERE) for word in words))


def _constraints(kind: ConstraintKind, value: object) -> tuple[Constraint, ...]:
    texts = (
        write_constraint(each) if isinstance(each, Constraint) else each
        for each in _each(value)
    )
    found = []
    for text in texts:
        if not isinstance(text, str) or isinstance(value, Mapping):
            hint = f"Give the text that would follow @{kind}, or a list of such texts."
            raise refusal(
                f"expected a text, found {shown(_text(value))}", NOWHERE, hint
            )
        found.append(read_constraint(kind, text, NOWHERE))
    return tuple(dict.fromkeys(found))


def _exports(value: object) -> tuple[str, ...]:
    texts = " ".join(_name(each) for each in _each(value))
    return tuple(dict.fromkeys(x.replace(" ", "") for x in re.findall(MARK, texts)))


def _parameters(value: object) -> tuple[Fraction, ...]:
    values = (read_parameter(_text(each), NOWHERE) for each in _each(value))
    return tuple(dict.fromkeys(values))


def _settings(
    value: object, read_value: Callable[[str, Span], Value]
) -> tuple[Setting[Value], ...]:
    entries = value.items() if isinstance(value, Mapping) else _each(value)
    return last_by_name(
        read_setting(_entry(entry), NOWHERE, read_value) for entry in entries
    )


def _entry(entry: object) -> str:
    if isinstance(entry, Setting):
        return write_setting(entry, "=")
    if isinstance(entry, tuple | list):
        return "=".join(map(_text, entry))
    return _text(entry)


_READERS: dict[str, Callable[[object], object]] = {
    "syntax": lambda value: _one_of(_name(value), SYNTAXES),
    "labelled": _switch,
    "start": _name,
    "size": lambda value: read_size(_window(value), NOWHERE),
    "frequency": lambda value: _settings(value, read_number),
    "weight": lambda value: _settings(value, read_number),
    "token": _names,
    "balance": _switch,
    "depth": lambda value: _settings(value, read_depth),
    "at": _parameters,
    "length": _lengths,
    "alphabet": lambda value: read_alphabet(_name(value), NOWHERE),
    "lexer": lambda value: _one_of(_name(value), LEXERS),
    "bytes": _switch,
    "indent": _indent,
    "mark": _marks,
    "same": lambda value: _constraints("same", value),
    "unique": lambda value: _constraints("unique", value),
    "refer": lambda value: _constraints("refer", value),
    "export": _exports,
    "extras": lambda value: _some_of(value, tuple(EXTRAS)),
    "methods": lambda value: _some_of(value, METHODS),
}
