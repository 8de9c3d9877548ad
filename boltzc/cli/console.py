"""Standard output and error: encoding, failures, warnings and progress."""

from __future__ import annotations

import errno
import io
import os
import sys
import threading
import time
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn, TextIO

from boltzc.errors import Fault, SpecError

# What a terminal adds to the line at an interrupt.
_ECHOED = "^C"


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


@contextmanager
def passing_warnings() -> Iterator[None]:
    """Report the warnings that the Python interface issues, in the commands' form."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield
    warn(Fault(str(each.message), severity="warning") for each in caught)


class _Closed(io.RawIOBase):
    """Stands for a standard stream that was closed when the program began."""

    def __init__(self, title: str) -> None:
        self._title = title

    def _refuse(self) -> NoReturn:
        raise OSError(errno.EBADF, f"{self._title} is closed")

    def readable(self) -> bool:
        return True

    def writable(self) -> bool:
        return True

    def readinto(self, _: object) -> NoReturn:
        self._refuse()

    def write(self, _: object) -> NoReturn:
        self._refuse()


def prepare_streams() -> None:
    """Write the same bytes whatever the locale and the platform.

    Python gives None for a closed stream, and `print` and click take that for an
    order to write elsewhere or nowhere. Using one is made an error instead.
    """
    titles = {"stdin": "input", "stdout": "output", "stderr": "error"}
    for name, title in titles.items():
        if getattr(sys, name) is None:
            setattr(sys, name, io.TextIOWrapper(_Closed(f"standard {title}")))
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(
                encoding="utf-8", errors="backslashreplace", newline="\n"
            )


def output(text: str | bytes) -> None:
    _write(sys.stdout, text)


def verdict(text: str) -> None:
    """Output whose reader, by leaving early, must not change the exit status."""
    with suppress(BrokenPipeError):
        output(text)


def tell(message: object) -> None:
    """A line on standard error. The work and its status are the same if none reads."""
    with suppress(OSError):
        _write(sys.stderr, f"{message}\n")


def warn(faults: Iterable[Fault]) -> None:
    for fault in faults:
        tell(fault)


def settle_output() -> None:
    """After a failure, write or drop whatever standard output still holds."""
    with suppress(OSError):
        output("")


def _write(stream: TextIO, text: str | bytes) -> None:
    # Flushed now, so that a full disk is reported, and not met while Python exits.
    try:
        if isinstance(text, bytes):
            stream.buffer.write(text)
        else:
            stream.write(text)
        stream.flush()
    except OSError as error:
        # Stop Python from trying again, at exit, to flush what nobody will read.
        with suppress(io.UnsupportedOperation):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if error.errno == errno.EINVAL:
            # This is how Windows says that the reader has left.
            raise BrokenPipeError from error
        raise


class Progress:
    """A status line that appears after a moment, and only on a terminal."""

    _DELAY = 0.7
    _TICK = 0.2

    def __init__(self, activity: str, total: int = 1) -> None:
        self.done = 0
        self._activity = activity
        self._stage = ""
        self._total = total
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)

    def __enter__(self) -> Progress:
        if sys.stderr.isatty() and os.environ.get("TERM") != "dumb":
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    @property
    def is_shown(self) -> bool:
        return self._thread.is_alive()

    def stop(self) -> None:
        self._stopped.set()
        if self._thread.is_alive():
            self._thread.join()

    def begin(self, stage: str) -> None:
        self._stage = stage

    def stream(self, text: str | bytes) -> None:
        """Write to standard output. On a terminal, that is progress enough."""
        if self._thread.is_alive() and sys.stdout.isatty():
            self.stop()
        output(text)

    def _show(self) -> None:
        began, width = time.monotonic(), 0
        # The terminal may go away meanwhile.
        with suppress(OSError):
            while not self._stopped.wait(self._TICK if width else self._DELAY):
                line = self._line(time.monotonic() - began)
                width = max(width, len(line))
                _write(sys.stderr, f"\r{line:{width}}")
            if width:
                _write(sys.stderr, f"\r{' ' * (width + len(_ECHOED))}\r")

    def _line(self, seconds: float) -> str:
        tally = f" {self.done:,} of {self._total:,}" if self._total > 1 else ""
        stage = f": {self._stage}" if self._stage else ""
        line = f"{self._activity}{tally}{stage}, {seconds:.0f} s"
        # A line that wraps could not be wiped. Some terminals give no width.
        columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
        return line[: columns - len(_ECHOED) - 1]
