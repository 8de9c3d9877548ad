"""Many samples from many processes, in order and in bounded memory."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Protocol

from boltzc.cli.console import Failure
from boltzc.cli.worker import draw_batch

# Enough work that passing it costs little, and little enough to wait in memory.
_BATCH_ATOMS = 100_000
_BATCH_SAMPLES = 2_000
_BATCHES_FOR_EACH_WORKER = 3


class Pending(Protocol):
    def result(self) -> list[str]: ...


@dataclass(frozen=True)
class Workers:
    """Somewhere to send ranges of indices. `available` may change as they work."""

    submit: Callable[[range], Pending]
    available: Callable[[], int]

    def draw(self, indices: range, size: int) -> Iterator[str]:
        """The samples with these indices, which have about `size` atoms each."""
        pending: deque[Pending] = deque()
        for batch in split(indices, size, self.available()):
            pending.append(self.submit(batch))
            while len(pending) >= _BATCHES_FOR_EACH_WORKER * self.available():
                yield from pending.popleft().result()
        while pending:
            yield from pending.popleft().result()


def split(indices: range, size: int, workers: int) -> Iterable[range]:
    # Several batches each, so that one slow batch leaves nobody idle for long.
    share = len(indices) // (8 * workers)
    length = max(1, min(share, _BATCH_SAMPLES, _BATCH_ATOMS // max(1, size)))
    return (indices[n : n + length] for n in range(0, len(indices), length))


@contextmanager
def processes(jobs: int, text: str, request: dict[str, Any]) -> Iterator[Workers]:
    """Workers on this machine, for the module `text`."""
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(jobs, initializer=_follow_parent)
    try:
        yield Workers(
            lambda indices: pool.submit(draw_batch, text, request, indices),
            lambda: jobs,
        )
    except BrokenExecutor as error:
        hint = "It may have run out of memory: try fewer --jobs."
        raise Failure("a worker process was killed", hint=hint) from error
    except BaseException:
        # After Ctrl-C or a closed pipe, nobody wants the batches under way.
        for process in set(multiprocessing.active_children()) - others:
            process.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()
