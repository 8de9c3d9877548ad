"""Output files: whole or not at all, and never over someone's own work."""

from __future__ import annotations

import difflib
import os
import secrets
import shutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from boltzc.cli import console
from boltzc.cli.console import Failure

STANDARD_STREAM = "-"

_STANDARD_OUTPUT = (STANDARD_STREAM, "/dev/stdout")
_DIFF_LINES = 3000


@dataclass(frozen=True)
class Output:
    """The text that a file, or standard output, should hold."""

    name: str
    text: str

    def _existing(self) -> str | None:
        """What a regular file holds now. A checkout may have changed its line ends."""
        path = Path(self.name)
        if self.name in _STANDARD_OUTPUT or not path.is_file():
            return None
        return path.read_bytes().decode(errors="replace").replace("\r\n", "\n")

    def is_current(self) -> bool:
        return self._existing() == self.text

    def diff(self) -> str:
        existing = self._existing()
        old, new = _lines(existing or ""), _lines(self.text)
        # The time to compare grows as the lines times the changes.
        is_cut = len(set(old) ^ set(new)) * min(len(old), len(new)) > _DIFF_LINES**2
        end = _DIFF_LINES if is_cut else None
        lines = difflib.unified_diff(
            old[:end],
            new[:end],
            f"{self.name} ({'missing' if existing is None else 'on disk'})",
            f"{self.name} (regenerated)",
        )
        unended = "\n\\ No newline at end of file\n"
        diff = "".join(line if line[-1] == "\n" else line + unended for line in lines)
        if is_cut:
            diff += f"(Only the first {_DIFF_LINES:,} lines are compared.)\n"
        return diff

    def is_missing(self) -> bool:
        return not os.path.exists(self.name)

    def protect(
        self, inputs: Iterable[str], is_ours: Callable[[str], bool], *, force: bool
    ) -> None:
        """Refuse to replace an input, or without `force` a file that is not ours."""
        existing = self._existing()
        if existing is None:
            return
        if any(os.path.exists(n) and os.path.samefile(n, self.name) for n in inputs):
            raise Failure(
                "the output would replace the specification",
                place=self.name,
                hint="Choose another output file.",
            )
        if not (force or existing == self.text or is_ours(existing)):
            raise Failure(
                "boltzc did not generate this file, and will not overwrite it",
                place=self.name,
                hint="Choose another output file, or pass --force.",
            )

    def write(self) -> bool:
        """Whether there was anything to change."""
        if self.name in _STANDARD_OUTPUT:
            console.output(self.text)
        elif self.is_current():
            return False
        else:
            replace(Path(self.name), self.text.encode())
        return True


def _lines(text: str) -> list[str]:
    """Unlike `splitlines`, this does not break at form feeds and their like."""
    *whole, rest = text.split("\n")
    return [line + "\n" for line in whole] + ([rest] if rest else [])


def replace(path: Path, content: bytes) -> None:
    """Write atomically, through any symbolic link, and keep the permissions."""
    try:
        if path.exists() and not path.is_file():
            # A device or a pipe is written to, never replaced.
            path.write_bytes(content)
        else:
            _swap(Path(os.path.realpath(path)), content)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise Failure(f"cannot write: {error.strerror}", place=path) from error


def _swap(path: Path, content: bytes) -> None:
    # Not `tempfile`, whose files are private whatever the umask says.
    draft = path.with_name(f".boltzc-{secrets.token_hex(8)}.tmp")
    file = draft.open("xb")
    try:
        with file:
            if path.exists():
                shutil.copymode(path, draft)
            file.write(content)
        draft.replace(path)
    except BaseException:
        draft.unlink(missing_ok=True)
        raise
