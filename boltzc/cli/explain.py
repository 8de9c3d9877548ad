"""`boltzc explain`: what a specification means and costs."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, Any

import click

from boltzc import pictures
from boltzc.cli import console, flags
from boltzc.cli.draw import refuse_other_images
from boltzc.cli.files import STANDARD_STREAM, Output

if TYPE_CHECKING:
    from boltzc.api import Compiled


@click.command("explain")
@click.option(
    "--at", type=flags.read_number, metavar="X", help="Report at this parameter."
)
@click.option(
    "--size",
    type=flags.read_number,
    metavar="N",
    help="Report at the parameter whose expected size is N.",
)
@click.option(
    "--digits",
    type=click.IntRange(min=1),
    default=15,
    metavar="D",
    help="Significant digits. Default: 15.",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON, for programs.")
@click.option(
    "--plot",
    type=flags.FILE,
    is_flag=False,
    flag_value=STANDARD_STREAM,
    metavar="[FILE]",
    help="Draw the size distribution as SVG; with no file, in place of the report.",
)
@flags.force
@flags.specification
def command(
    spec: str,
    at: Fraction | None,
    size: Fraction | None,
    digits: int,
    as_json: bool,
    plot: str | None,
    force: bool,
    **options: Any,
) -> None:
    """Show the equations, counts, radius and sampling cost of SPEC.

    Without --at or --size, the values are those at the radius, where it is finite.
    """
    from boltzc.explain import explain

    if at is not None and size is not None:
        raise click.UsageError("Give --at or --size, not both.")
    if plot == STANDARD_STREAM and as_json:
        raise click.UsageError("With --json, --plot needs a file.")
    refuse_other_images(plot or "")
    compiled = flags.load(spec, options)
    with console.refusals(), console.Progress("Explaining"):
        explanation = explain(compiled, at=at, size=size, digits=digits)
        report = explanation.to_json() if as_json else explanation.to_text()
        chart = None if plot is None else Output(plot, _chart(compiled, at, size))
    if chart:
        chart.protect([spec, *flags.inputs(compiled)], pictures.is_picture, force=force)
        chart.write()
    if plot != STANDARD_STREAM:
        console.output(report.rstrip("\n") + "\n")


def _chart(compiled: Compiled, at: Fraction | None, size: Fraction | None) -> str:
    from boltzc.pictures.chart import draw_chart
    from boltzc.pictures.distribution import choose_parameter, size_distribution

    oracle = compiled.plan.oracle
    x = choose_parameter(oracle, at, size)
    distribution = size_distribution(oracle, x, compiled.module().count)
    name = oracle.system.classes[0].name
    return draw_chart(
        distribution, f"Size of {name} at x = {oracle.context.nstr(x, 12)}"
    )
