"""A bound on matching, since `re` can backtrack for ever on a short text."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from boltzc import limits
from boltzc.text.regex import PatternError


@contextmanager
def patience() -> Iterator[None]:
    """Only a signal can stop `re`, so this needs POSIX and the main thread."""
    if (
        not hasattr(signal, "setitimer")
        or threading.current_thread() is not threading.main_thread()
        or signal.getsignal(signal.SIGVTALRM) != signal.SIG_DFL
    ):
        yield
        return
    signal.signal(signal.SIGVTALRM, _give_up)
    try:
        seconds = limits.MATCHING_SECONDS
        signal.setitimer(signal.ITIMER_VIRTUAL, seconds, seconds)
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, signal.SIG_DFL)


def _give_up(*_: object) -> None:
    raise PatternError(
        f"takes longer to check than the limit of {limits.MATCHING_SECONDS} s: a "
        "repeat, here or in a rival terminal, can match one text in very many ways"
    )
