"""`boltzc verify`: test a sampler's uniformity."""

from __future__ import annotations

from typing import Any

import click

from boltzc.cli import console, flags


@click.command("verify")
@click.option(
    "--size",
    type=click.IntRange(min=0),
    metavar="N",
    help="The size to test. Default: one that is small enough to list.",
)
@click.option(
    "--draws", type=click.IntRange(min=1), metavar="K", help="Draws for each method."
)
@click.option("--seed", type=flags.read_seed, metavar="S", help="A number or any text.")
@flags.specification
def command(spec: str, **options: Any) -> None:
    """Test that each method draws the structures of SPEC uniformly."""
    from boltzc.verify import verify

    trial = {name: options.pop(name) for name in ("size", "draws", "seed")}
    trial = {name: value for name, value in trial.items() if value is not None}
    options = flags.given(options)
    source = flags.open_source(spec)
    with console.refusals(), console.Progress("Verifying"):
        verdict = verify(source, **trial, **options)
    console.verdict(verdict.to_text().rstrip("\n") + "\n")
    if not verdict.passed:
        raise click.exceptions.Exit(1)
