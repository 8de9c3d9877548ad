"""`boltzc cover`: a few samples that between them use the whole specification."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from boltzc.cli import console, delivery, flags
from boltzc.errors import NOWHERE, harmless

if TYPE_CHECKING:
    from boltzc.cover import Cover, Gap


@click.command("cover")
@click.option(
    "--seed",
    type=flags.read_seed,
    default="0",
    metavar="S",
    help="A number or any text, for another set. Default: 0.",
)
@click.option(
    "--room",
    type=click.IntRange(min=0),
    default=100,
    metavar="N",
    help="A sample takes on nothing new once it has grown by N. Default: 100.",
)
@delivery.options
@flags.specification
def command(
    spec: str,
    seed: int | str,
    room: int,
    format: str | None,
    null: bool,
    out_dir: Path | None,
    suffix: str | None,
    **options: object,
) -> None:
    """Print a few structures that use every alternative of SPEC.

    They also take and skip every optional part. What cannot be reached is named on
    standard error.
    """
    # Imported late, so that --help and completion answer at once.
    from boltzc.cover import cover

    destination = delivery.Destination(null, out_dir, suffix)
    given, source = flags.given(options), flags.open_source(spec)
    compiled = flags.compile_source(source, given)
    format = format or compiled.plan.default_format
    with console.refusals():
        with console.Progress("Covering") as progress:
            found = cover(
                compiled,
                source,
                seed,
                room,
                lambda met, goals: progress.begin(f"{met:,} of {goals:,} choices"),
            )
        module, structures = compiled.module(), iter(found.structures)
        samples = module._SAMPLER.encoded(
            format, lambda: structures, lambda: map(module.to_text, structures)
        )
        indices = range(len(found.structures))
        destination.deliver(samples, indices, format, console.Progress("Writing"))
    for gap in found.gaps:
        console.tell(_described(gap))
    console.tell(_summary(found))


def _described(gap: Gap) -> str:
    span = gap.span
    place = (
        "boltzc" if span == NOWHERE else f"{span.source.name}:{span.line}:{span.column}"
    )
    return harmless(f"{place}: note: cannot reach {gap.words}: {gap.reason}")


def _summary(found: Cover) -> str:
    count, gaps = len(found.structures), len(found.gaps)
    samples = "1 sample covers" if count == 1 else f"{count:,} samples cover"
    if not gaps:
        return f"{samples} all {found.goals:,} choices."
    return f"{samples} {found.goals:,} choices, and not the {gaps:,} named above."
