"""Standard output and error: encoding, failures, warnings and progress."""

from __future__ import annotations

import io
import os
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from boltzc.errors import Fault, SpecError


class Failure(Exception):
    """A fault with no place in a specification. The exit status is 1."""

    def __init__(self, message: str, *, place: object = None, hint: str = "") -> None:
        fault = Fault(f"{place}: {message}" if place else message, hint=hint)
        super().__init__(str(fault))


@contextmanager
def refusals() -> Iterator[None]:
    """Report a request that a generated module refuses, such as an impossible size."""
    try:
        yield
    except SpecError:
        raise
    except ValueError as error:
        raise Failure(str(error)) from error


def use_utf8() -> None:
    """Write the same bytes whatever the locale and the platform."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(
                encoding="utf-8", errors="backslashreplace", newline="\n"
            )


def output(text: str) -> None:
    # Flushed now, so that a full disk is reported, and not met while Python exits.
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError:
        abandon_output()
        raise


def verdict(text: str) -> None:
    """Output whose reader, by leaving early, must not change the exit status."""
    with suppress(BrokenPipeError):
        output(text)


def abandon_output() -> None:
    """Stop Python from trying again, at exit, to flush what nobody will read."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def warn(faults: Iterable[Fault]) -> None:
    for fault in faults:
        print(fault, file=sys.stderr)


class Progress:
    """A status line that appears after a moment, and only on a terminal."""

    _DELAY = 0.7
    _TICK = 0.2

    def __init__(self, activity: str, total: int = 1) -> None:
        self.done = 0
        self._activity = activity
        self._total = total
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)

    def __enter__(self) -> Progress:
        if sys.stderr.isatty() and os.environ.get("TERM") != "dumb":
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def stop(self) -> None:
        self._stopped.set()
        if self._thread.is_alive():
            self._thread.join()

    def stream(self, text: str) -> None:
        """Write to standard output. On a terminal, that is progress enough."""
        if self._thread.is_alive() and sys.stdout.isatty():
            self.stop()
        output(text)

    def _show(self) -> None:
        began, line = time.monotonic(), ""
        while not self._stopped.wait(self._TICK if line else self._DELAY):
            tally = f" {self.done:,} of {self._total:,}" if self._total > 1 else ""
            line = f"{self._activity}{tally}, {time.monotonic() - began:.0f} s"
            print(f"\r{line}", end="", file=sys.stderr, flush=True)
        if line:
            # Two more columns cover the ^C that a terminal echoes.
            print(f"\r{' ' * (len(line) + 2)}\r", end="", file=sys.stderr, flush=True)
