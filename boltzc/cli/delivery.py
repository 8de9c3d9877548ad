"""Where samples go: to standard output, or each to a file of its own."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

import click

from boltzc.cli import console, files, flags
from boltzc.cli.console import Failure

# Lines wait at most about this long, in seconds, to be written together.
_FLUSH_INTERVAL = 0.05

options = flags.together(
    click.option(
        "--format",
        type=click.Choice(["json", "text"]),
        help="Default: text, if the specification has any.",
    ),
    click.option("-0", "--null", is_flag=True, help="End each structure with NUL."),
    click.option(
        "--out-dir",
        type=click.Path(file_okay=False, path_type=Path),
        help="Write one file for each structure into this folder.",
    ),
    click.option(
        "--suffix", metavar=".EXT", help="For those files. Default: .json or .txt."
    ),
)


class Destination:
    """What `--null`, `--out-dir` and `--suffix` ask for, checked."""

    def __init__(self, null: bool, out_dir: Path | None, suffix: str | None) -> None:
        if out_dir and null:
            raise click.UsageError("Give --out-dir or --null, not both.")
        if suffix is not None and (not out_dir or os.path.basename(suffix) != suffix):
            raise click.UsageError(
                "--suffix is the end of a file's name, for --out-dir."
            )
        self._null, self._out_dir, self._suffix = null, out_dir, suffix

    def deliver(
        self,
        samples: Iterator[bytes],
        indices: range,
        format: str,
        progress: console.Progress,
    ) -> None:
        if not self._out_dir:
            _print(samples, b"\0" if self._null else b"\n", progress)
            return
        usual = ".txt" if format == "text" else ".json"
        suffix = usual if self._suffix is None else self._suffix
        paths = (self._out_dir / f"sample-{index:06}{suffix}" for index in indices)
        _save(zip(paths, samples, strict=True), progress)


def _save(samples: Iterable[tuple[Path, bytes]], progress: console.Progress) -> None:
    for path, sample in samples:
        path.parent.mkdir(parents=True, exist_ok=True)
        files.replace(path, sample)
        progress.done += 1


def _print(samples: Iterator[bytes], end: bytes, progress: console.Progress) -> None:
    waiting: list[bytes] = []
    due = 0.0
    try:
        for sample in samples:
            if end == b"\0" and end in sample:
                raise Failure(
                    "a text holds NUL, so --null would be ambiguous",
                    hint="Write a file for each with --out-dir, or use --format json.",
                )
            waiting += sample, end
            progress.done += 1
            if time.monotonic() >= due:
                progress.stream(b"".join(waiting))
                waiting.clear()
                due = time.monotonic() + _FLUSH_INTERVAL
    except (ValueError, Failure):
        # The samples before a refused one are still good.
        progress.stream(b"".join(waiting))
        raise
    progress.stream(b"".join(waiting))
