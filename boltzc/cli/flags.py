"""The arguments that commands share, and the specification that they describe."""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, TypeVar

import click

from boltzc import limits, notation
from boltzc.cli import console
from boltzc.cli.files import STANDARD_STREAM
from boltzc.errors import NOWHERE, Source, SpecError
from boltzc.options import LEXERS, METHODS, Options
from boltzc.settings import ALPHABETS
from boltzc.syntaxes import SYNTAXES

if TYPE_CHECKING:
    from click.parser import _OptionParser, _ParsingState

    from boltzc.api import Compiled

Command = TypeVar("Command", bound=Callable[..., None])


class Flags(Protocol):
    """A decorator that adds flags to a command's function."""

    def __call__(self, command: Command, /) -> Command: ...


FILE = click.Path(dir_okay=False, allow_dash=True, readable=False)


def read_size(text: str) -> tuple[int, int]:
    """A window. One that is past the limit is for the module to refuse."""
    with _wrong_call(click.BadParameter):
        return notation.read_size(text.removeprefix("+"), NOWHERE, 10**limits.DIGITS)


def read_number(text: str) -> Fraction:
    with _wrong_call(click.BadParameter):
        return notation.read_number(text, NOWHERE)


@contextmanager
def _wrong_call(kind: type[click.UsageError]) -> Iterator[None]:
    """A malformed flag is a wrong call, and no fault in the specification."""
    try:
        yield
    except SpecError as error:
        lines = (f"{fault.message}\n  {fault.hint}".rstrip() for fault in error.faults)
        raise kind("\n".join(lines)) from error


def read_seed(text: str) -> int | str:
    """As the generated module's own `--seed` reads it."""
    return int(text) if re.fullmatch(r"[-+]?[0-9]+", text) else text


def read_tolerance(text: str) -> float:
    if not 0 <= float(text) < math.inf:
        raise ValueError("expected a share of the size, such as 0.1")
    return float(text)


def together(*decorators: Flags) -> Flags:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _repeatable(flag: str, metavar: str, purpose: str) -> Flags:
    return click.option(
        flag, metavar=metavar, multiple=True, help=f"{purpose} Repeatable."
    )


def _switch(declaration: str, *aliases: str, purpose: str) -> Flags:
    """On, off, or not given, which leaves the directive in force."""
    return click.option(declaration, *aliases, default=None, help=purpose)


class _SeveralWords(click.Option):
    """Takes several words, as its directive does, or one word that holds them all."""

    def further(self, following: list[str]) -> Iterator[str]:
        """The words that go on from the first, taken off the `following` ones."""
        raise NotImplementedError

    def add_to_parser(self, parser: _OptionParser, ctx: click.Context) -> None:
        super().add_to_parser(parser, ctx)
        # Click has no public way to take a varying number of words.
        option = parser._long_opt[self.opts[0]]
        store = option.process

        def take_words(value: str, state: _ParsingState) -> None:
            words = [value]
            if not re.search(r"[\s,]", value):
                words += self.further(state.rargs)
            store(" ".join(words), state)

        option.process = take_words  # type: ignore[method-assign]


class _ThreeNames(_SeveralWords):
    def further(self, following: list[str]) -> Iterator[str]:
        for _ in range(2):
            if following and following[0][:1] != "-":
                yield following.pop(0)


class _Clauses(_SeveralWords):
    def further(self, following: list[str]) -> Iterator[str]:
        while len(following) > 1 and following[0] in ("to", "in"):
            yield from (following.pop(0), following.pop(0))
        if following and following[0] == "given":
            yield following.pop(0)
            while following and following[0][:1] != "-":
                # The shell has most likely taken the quotes.
                text = following.pop(0)
                yield text if text[:1] == '"' else notation.write_literal(text)


def _constraint(flag: str, metavar: str, purpose: str) -> Flags:
    return click.option(
        flag,
        cls=_Clauses,
        metavar=metavar,
        multiple=True,
        help=f"{purpose} Repeatable.",
    )


specification = together(
    click.argument(
        "spec", type=click.Path(exists=True, dir_okay=False, allow_dash=True)
    ),
    click.option(
        "--syntax",
        type=click.Choice(list(SYNTAXES)),
        metavar="NAME",
        help=f"One of {', '.join(SYNTAXES)}. Default: by the file's extension.",
    ),
    _switch(
        "--labelled/--no-labelled",
        "--labeled/--no-labeled",
        purpose="Atoms carry distinct labels.",
    ),
    click.option("--start", metavar="RULE", help="The rule to draw from."),
    _repeatable("--frequency", "NAME=F", "Expected occurrences per unit of size."),
    _repeatable("--weight", "NAME=W", "Weigh a tag, rule or literal; 0 turns it off."),
    _repeatable("--token", "RULE", "Treat this rule as a token."),
    _switch("--balance/--no-balance", purpose="Exercise every alternative."),
    _repeatable("--depth", "RULE=D", "Nest this rule in itself at most so deep."),
    _repeatable("--mark", "NAME", "Let having= name this tag, rule or literal."),
    _repeatable("--length", "NAME=N[..M]", "The length of this token's texts."),
    click.option(
        "--alphabet",
        type=click.Choice(ALPHABETS),
        help="Where classes and wildcards draw from. Default: printable.",
    ),
    click.option(
        "--lexer",
        type=click.Choice(LEXERS),
        help="With none, no lexer's precedence is applied. Default: the grammar's own.",
    ),
    _switch("--bytes/--no-bytes", purpose="Characters are octets."),
    click.option(
        "--indent",
        cls=_ThreeNames,
        metavar="NEWLINE INDENT DEDENT",
        help="Write these three tokens as line breaks and indentation.",
    ),
    _constraint("--same", "RULE.TOKEN", "In each such rule, these have one text."),
    _constraint("--unique", "PATH [in RULE]", "No two of these have the same text."),
    _constraint(
        "--refer", "PATH to PATH [in RULE]", "These take a text declared earlier."
    ),
    _repeatable("--export", "RULE", "Let rule= name this rule."),
)

methods = click.option(
    "--methods",
    metavar="LIST",
    multiple=True,
    help=f"Compile in only these methods, with commas between: {', '.join(METHODS)}.",
)

module_settings = together(
    click.option("--size", metavar="N[..M]", help="The module's default size."),
    _repeatable("--at", "X", "Bake this parameter for boltzmann()."),
)

having = _repeatable(
    "--having", "NAME=K[..L]", "Only structures with so many of this mark."
)

request = together(
    click.option(
        "--size",
        type=read_size,
        metavar="N[..M]",
        help="An exact size or a window. Default: the @size.",
    ),
    click.option(
        "--tolerance",
        type=read_tolerance,
        default="0",
        metavar="T",
        help="Accept sizes this far off: 0.1 is 10% either way.",
    ),
    having,
    click.option(
        "--method",
        type=click.Choice(["auto", *METHODS]),
        default="auto",
        help="How to draw. Default: the fastest that applies.",
    ),
    click.option(
        "--seed",
        type=read_seed,
        metavar="S",
        help="A number or any text. The same seed gives the same structures.",
    ),
)

force = click.option(
    "--force", is_flag=True, help="Overwrite a file that boltzc did not generate."
)

destination = together(
    click.option(
        "-o",
        "--output",
        type=FILE,
        default=STANDARD_STREAM,
        help="Where to write. Default: standard output.",
    ),
    force,
)


def given(flags: Mapping[str, object]) -> dict[str, object]:
    """The flags that were used, checked."""
    used = {
        name: value
        for name, value in flags.items()
        if value is not None and value != ()
    }
    with _wrong_call(click.UsageError):
        Options.of(**used)
    return used


def open_source(spec: str) -> Path | Source:
    from boltzc.readers.files import decode

    if spec == STANDARD_STREAM:
        return decode("<stdin>", sys.stdin.buffer.read(limits.FILE_BYTES + 1))
    return Path(spec)


def load(spec: str, flags: Mapping[str, object]) -> Compiled:
    options = given(flags)
    return compile_source(open_source(spec), options)


def compile_source(source: Path | Source, options: Mapping[str, object]) -> Compiled:
    """Compile, showing progress meanwhile and the warnings afterwards."""
    # Imported late, so that --help and completion answer at once.
    from boltzc.api import run_stages

    name = ascii(source.name)[1:-1]
    with console.Progress(f"Compiling {name}") as progress:
        compiled = run_stages(source, Options.of(**options), progress.begin)
        progress.begin("writing the module")
        compiled.text()
    console.warn(compiled.warnings)
    return compiled


def offer_balance(compiled: Compiled) -> None:
    """Say so if uniform samples would show only a corner of a text grammar."""
    if compiled.spec.lexer:
        from boltzc.explanation.usage import narrowness_note

        with console.Progress("Trying the grammar"):
            note = narrowness_note(compiled)
        console.warn([note] if note else [])


def inputs(compiled: Compiled) -> list[str]:
    """The files that were read, imports included."""
    return [source.name for source in compiled.spec.sources]


def read_having(words: Sequence[str], compiled: Compiled) -> dict[str, tuple[int, int]]:
    """As the generated module's own `--having` reads them."""
    if not words:
        return {}
    if not compiled.plan.having:
        raise click.UsageError("--having needs a mark: add @mark NAME, or --mark NAME.")
    try:
        return dict(compiled.module()._read_having_flags(words))
    except ValueError as error:
        raise click.UsageError(str(error)) from error


def size_or_default(
    size: tuple[int, int] | None, compiled: Compiled
) -> tuple[int, int]:
    window = compiled.spec.settings.size if size is None else size
    if window is None:
        raise click.UsageError("Give --size: the specification has no @size.")
    return window
