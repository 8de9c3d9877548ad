"""`boltzc compile`: the main job."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

import click

from boltzc.cli import console, flags
from boltzc.cli.console import Failure
from boltzc.cli.files import STANDARD_STREAM, Output
from boltzc.extras import EXTRAS


@click.command("compile")
@flags.destination
@click.option(
    "--check",
    is_flag=True,
    help="Write nothing; fail, and say what differs, if the output is stale.",
)
@click.option(
    "--extras",
    metavar="LIST",
    multiple=True,
    help=f"Optional parts, with commas between: {', '.join(EXTRAS)}.",
)
@flags.methods
@flags.module_settings
@flags.specification
def command(
    spec: str, output: str, force: bool, check: bool, **options: object
) -> None:
    """Write the sampler for SPEC as one standalone Python module.

    SPEC may be - for standard input.
    """
    from boltzc.emit import is_generated

    if check and output == STANDARD_STREAM:
        raise click.UsageError("--check needs the file to compare with: -o FILE.")
    compiled = flags.load(spec, options)
    file = None if output == STANDARD_STREAM else Path(output)
    module = Output(output, compiled.text(file))
    if check:
        require_current([module], hint="Run the same command without --check.")
    else:
        module.protect([spec, *flags.inputs(compiled)], is_generated, force=force)
        module.write()
        flags.offer_balance(compiled)


def require_current(modules: Iterable[Output], *, hint: str) -> None:
    stale = [module for module in modules if not module.is_current()]
    for module in stale:
        console.verdict(module.changes())
        state = "missing" if module.is_missing() else "out of date"
        failure = Failure(f"the sampler is {state}", place=module.name, hint=hint)
        console.tell(failure)
    if stale:
        raise click.exceptions.Exit(1)
