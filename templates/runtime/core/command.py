"""The generated module as a program."""

from __future__ import annotations

import errno
import os
import re
import sys
from collections.abc import Callable, Iterator
from functools import partial

from .sampler import _Sampler


def _read_window(text: str) -> tuple[int, int]:
    ends = text.split("..", 1)
    return int(ends[0]), int(ends[-1])


def _read_seed(text: str) -> int | str:
    return int(text) if re.fullmatch("[-+]?[0-9]+", text) else text


def _terminated(samples: Iterator[bytes], null: bool) -> Iterator[bytes]:
    for sample in samples:
        if null and b"\0" in sample:
            raise ValueError("a text holds NUL, so --null is ambiguous: use --out-dir")
        yield sample + (b"\0" if null else b"\n")


def _print_all(lines: Iterator[bytes]) -> None:
    if not sys.stdout:
        raise OSError("standard output is closed")
    try:
        try:
            sys.stdout.buffer.writelines(lines)
        finally:
            sys.stdout.flush()
    except OSError as error:
        # Python would try again as it exits, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        # The reader has had enough. Windows says so by EINVAL.
        if error.errno not in (errno.EPIPE, errno.EINVAL):
            raise


def _save_all(samples: Iterator[bytes], folder: str, first: int, suffix: str) -> None:
    os.makedirs(folder, exist_ok=True)
    for index, sample in enumerate(samples, first):
        with open(os.path.join(folder, f"sample-{index:06}{suffix}"), "wb") as file:
            file.write(sample)


def _run_command(
    sampler: _Sampler,
    having: Callable[[list[str]], Callable[..., Iterator[object]]] | None = None,
) -> None:
    """`having` turns the values of that flag into a stand-in for `sampler.samples`."""
    import argparse

    parser = argparse.ArgumentParser(description="Print random structures, one a line.")
    add = parser.add_argument
    add(
        "--size",
        type=_read_window,
        required=not sampler.sizes.default,
        metavar="N[..M]",
    )
    add("--tolerance", type=float, default=0, help="widen the size by this share")
    if having:
        add(
            "--having",
            action="append",
            default=[],
            metavar="NAME=K[..L]",
            help="only structures with so many of this mark; repeatable",
        )
    add("--count", type=int, default=1, help="how many structures")
    add("--skip", type=int, default=0, help="begin with this item of the seed's")
    add("--seed", type=_read_seed, help="any number or word")
    add("--method", default="auto", help=f"or {', '.join(sampler.policy.methods)}")
    add("--format", choices=["json", "text"], default=sampler.default_format)
    add("--suffix", help="for the files of --out-dir; .json or .txt by default")
    add = parser.add_mutually_exclusive_group().add_argument
    add("-0", "--null", action="store_true", help="end each with NUL, not a newline")
    add("--out-dir", help="write one file for each structure into this folder")
    flags = parser.parse_args()
    try:
        asked = {
            "count": flags.count,
            "start": flags.skip,
            "tolerance": flags.tolerance,
            "seed": flags.seed,
            "method": flags.method,
        }
        structures = partial(sampler.samples, flags.size, **asked)
        texts = partial(sampler.texts, flags.size, **asked)
        if having and flags.having:
            structures = partial(having(flags.having), flags.size, **asked)
            texts = partial(map, sampler.to_text, structures())
        samples = sampler.encoded(flags.format, structures, texts)
        if flags.out_dir is None:
            _print_all(_terminated(samples, flags.null))
        else:
            usual = ".json" if flags.format == "json" else ".txt"
            suffix = usual if flags.suffix is None else flags.suffix
            _save_all(samples, flags.out_dir, flags.skip, suffix)
    except KeyboardInterrupt:
        sys.exit(130)
    except (ValueError, OSError, MemoryError) as error:
        sys.exit(f"{parser.prog}: error: {str(error) or 'out of memory'}")
