"""Runs the user's command on one text after another."""

from __future__ import annotations

import os
import re
import signal
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from boltzc.cli.console import Failure

# Braces anywhere else are the command's own, as in a script after `python -c`.
_PLACEHOLDER = re.compile(r"([-\w]+=)?\{\}")


class Outcome(NamedTuple):
    """An exit `status`, or None if time ran out; and whether the output matched."""

    status: int | None
    is_matched: bool


class Trials:
    """A text is written to `path`, which is then the command's input or its `{}`."""

    def __init__(self, command: Sequence[str], path: Path, wanted: str | None) -> None:
        self._path, self._wanted = path, os.fsencode(wanted or "")
        self._takes_path = any(map(_PLACEHOLDER.fullmatch, command))
        self._command = [
            word.removesuffix("{}") + str(path)
            if _PLACEHOLDER.fullmatch(word)
            else word
            for word in command
        ]

    def run(self, text: bytes, seconds: float | None) -> Outcome:
        self._path.write_bytes(text)
        # Files, since a process that the command leaves behind would hold a pipe open.
        with (
            open(os.devnull if self._takes_path else self._path, "rb") as source,
            tempfile.TemporaryFile()
            if self._wanted
            else open(os.devnull, "wb") as sink,
        ):
            try:
                process = subprocess.Popen(
                    self._command,
                    stdin=source,
                    stdout=sink,
                    stderr=sink,
                    start_new_session=True,
                )
            except OSError as error:
                raise Failure(
                    f"cannot run it: {error.strerror}",
                    place=self._command[0],
                    hint="No shell runs. Give the program and each argument by itself.",
                ) from error
            status = _waited_for(process, seconds)
            sink.seek(0)
            return Outcome(status, not self._wanted or self._wanted in sink.read())


def _waited_for(process: subprocess.Popen[bytes], seconds: float | None) -> int | None:
    try:
        return process.wait(seconds)
    except subprocess.TimeoutExpired:
        return None
    finally:
        if process.returncode is None:
            if hasattr(os, "killpg"):
                with suppress(OSError):
                    os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            process.wait()
