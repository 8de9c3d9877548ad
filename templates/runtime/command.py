"""The generated module as a program."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator
from typing import Any

from .interface import samples
from .sizes import _DEFAULT_SIZE
from .specification import _FORMAT
from .views import to_json, to_text


def _lines(size: Any, *, format: str | None = None, **options: Any) -> Iterator[str]:
    view = to_json if (format or _FORMAT) == "json" else to_text
    return map(view, samples(size, **options))


def main() -> None:
    """Print random structures, one to a line."""
    import argparse

    def size(text: str) -> tuple[int, int]:
        return int(text.split("..", 1)[0]), int(text.split("..", 1)[-1])

    parser = argparse.ArgumentParser(description=main.__doc__)
    add = parser.add_argument
    add("--size", type=size, required=_DEFAULT_SIZE is None, metavar="N[..M]")
    add("--tolerance", type=float, default=0, help="widen the size by this share")
    add("--count", type=int, default=1, help="how many structures")
    add("--seed", type=lambda s: int(s) if re.fullmatch("[-+]?[0-9]+", s) else s)
    add("--method", default="auto", help="or counting, rejection or bulk")
    add("--format", choices=["json", "text"], default=_FORMAT)
    add("--null", action="store_true", help="end each with NUL, not a newline")
    options = vars(parser.parse_args())
    end = b"\0" if options.pop("null") else b"\n"
    try:
        sys.stdout.buffer.writelines(line.encode() + end for line in _lines(**options))
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        sys.exit(130)
    except (ValueError, OSError, MemoryError) as error:
        sys.exit(f"{parser.prog}: error: {str(error) or 'out of memory'}")
