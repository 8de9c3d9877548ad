"""The command line: one module for each command, thin over `boltzc.api`."""

from __future__ import annotations

import click

from boltzc.cli import (
    build,
    compile,
    convert,
    count,
    cover,
    draw,
    explain,
    sample,
    shrink,
    verify,
)
from boltzc.cli.group import Commands
from boltzc.version import VERSION


@click.group(
    cls=Commands,
    context_settings={"help_option_names": ["-h", "--help"]},
    commands=[
        compile.command,
        sample.command,
        cover.command,
        count.command,
        explain.command,
        draw.command,
        build.command,
        convert.command,
        verify.command,
        shrink.command,
    ],
)
@click.version_option(VERSION, message="boltzc %(version)s")
def main() -> None:
    """Compile a combinatorial specification into a standalone random sampler.

    \b
      boltzc trees.grammar -o sampler.py
      python sampler.py --size 1000

    Without a command, boltzc runs `compile`.
    """
