"""`boltzc shrink`: cut down a file on which a command fails."""

from __future__ import annotations

import hashlib
import sys
import tempfile
import time
import warnings
from pathlib import Path
from types import ModuleType

import click

from boltzc.cli import console, flags
from boltzc.cli.console import Failure
from boltzc.cli.trials import Trials
from boltzc.errors import Fault

# Without --timeout, a run may take so many times the first, and at least so long.
_SLOWDOWN = 10
_LEAST_SECONDS = 5


@click.command("shrink")
@click.option(
    "--match",
    "wanted",
    metavar="TEXT",
    help="A failure counts only if the command also prints this text.",
)
@click.option(
    "--timeout",
    type=click.FloatRange(min=0, min_open=True, max=10**6),
    metavar="SECONDS",
    help="Stop a run after so long. If that stops the first, the hang is the failure.",
)
@flags.specification
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.argument("words", metavar="-- COMMAND...", nargs=-1, required=True)
def command(
    spec: str,
    file: Path,
    words: tuple[str, ...],
    wanted: str | None,
    timeout: float | None,
    **options: object,
) -> None:
    """Print the smallest text of SPEC on which COMMAND fails as it does on FILE.

    An argument {} stands for a file with the text to try. Without one, the text is
    the command's standard input. No shell runs, and FILE is left as it is.
    """
    module = flags.load(spec, {**options, "extras": ("parse", "shrink")}).module()
    original = file.read_bytes()
    try:
        with console.Progress(f"Reading {ascii(file.name)[1:-1]}"):
            structure = module.parse(original)
    except module.ParseError as error:
        place = f"{file}:{error.line}:{error.column}"
        raise Failure(error.reason, place=place) from error
    with tempfile.TemporaryDirectory(prefix="boltzc-") as folder:
        search = _Search(
            module, Trials(words, Path(folder, file.name), wanted), original
        )
        try:
            with search.progress:
                search.begin(file, timeout)
                is_reproduced = search.shrink(structure)
        except KeyboardInterrupt:
            if search.runs:
                _show(search.smallest)
            raise
    if not is_reproduced:
        message = f"{file}: the command fails so only on the text just as it is written"
        hint = "Its blanks, comments or spelling matter, and a structure has none."
        console.warn([Fault(message, hint=hint, severity="warning")])
    _show(search.smallest)


def _show(text: bytes) -> None:
    """A file or a pipe gets the very text, which one more line break could spoil."""
    is_open_line = sys.stdout.isatty() and not text.endswith(b"\n")
    console.output(text + b"\n" * is_open_line)


class _Search:
    def __init__(self, module: ModuleType, trials: Trials, original: bytes) -> None:
        self._module, self._trials = module, trials
        self._verdicts = {hashlib.sha256(original).digest(): True}
        self.smallest, self.runs = original, 0
        self.progress = console.Progress("Shrinking")

    def begin(self, file: Path, timeout: float | None) -> None:
        """Learn how the command fails."""
        began = time.monotonic()
        self._failure = self._trials.run(self.smallest, timeout)
        seconds = max(_SLOWDOWN * (time.monotonic() - began), _LEAST_SECONDS)
        self._seconds = timeout or seconds
        if self._failure.status == 0:
            hint = "It must exit with another status than 0. Is a {} missing?"
            raise Failure(
                "the command does not fail on this file", place=file, hint=hint
            )
        if not self._failure.is_matched:
            message = "the command fails, but does not print the text of --match"
            raise Failure(message, place=file)
        self.runs = 1

    def shrink(self, structure: object) -> bool:
        """False if the structure's own text, unlike the file's, does not fail."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)
            if is_reproduced := self._still_fails(structure):
                self._module.shrink(structure, self._still_fails)
        return is_reproduced

    def _still_fails(self, structure: object) -> bool:
        text = self._module.to_bytes(structure)
        key = hashlib.sha256(text).digest()
        if key not in self._verdicts:
            self._verdicts[key] = self._trials.run(text, self._seconds) == self._failure
            self.runs += 1
        if self._verdicts[key] and len(text) <= len(self.smallest):
            self.smallest = text
        self.progress.begin(f"{len(self.smallest):,} bytes after {self.runs:,} runs")
        return self._verdicts[key]
