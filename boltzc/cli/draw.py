"""`boltzc draw`: a picture of one random structure."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from boltzc import pictures
from boltzc.cli import console, flags
from boltzc.cli.console import Failure
from boltzc.cli.files import STANDARD_STREAM, Output

_LARGEST = 2_000_000
_FORMATS = {".dot": "dot", ".gv": "dot"}
_UNWRITTEN = (".png", ".jpg", ".jpeg", ".gif", ".pdf")


@click.command("draw")
@flags.request
@flags.destination
@click.option(
    "--format",
    type=click.Choice(["svg", "dot"]),
    help="Default: dot for a .dot or .gv file, else svg.",
)
@click.option(
    "--layout",
    type=click.Choice(["auto", *pictures.LAYOUTS]),
    default="auto",
    help="For SVG. Default: by the structure's size and shape.",
)
@flags.specification
def command(
    spec: str, output: str, force: bool, format: str | None, layout: str, **options: Any
) -> None:
    """Draw a random structure of SPEC, as SVG or DOT."""
    if format is None:
        refuse_other_images(output)
        format = _FORMATS.get(Path(output).suffix.lower(), "svg")
    names = ("size", "tolerance", "method", "seed")
    request = {name: options.pop(name) for name in names}
    compiled = flags.load(spec, options)
    _, high = flags.size_or_default(request["size"], compiled)
    if high > _LARGEST / (1 + request["tolerance"]):
        raise Failure(f"a picture can have size {_LARGEST:,} at most")
    module = compiled.module()
    with console.refusals(), console.Progress("Drawing"):
        structure = module.sample(**request)
        title = f"size {module.size_of(structure):,}"
        if spec != STANDARD_STREAM:
            title = f"{Path(spec).stem}, {title}"
        if format == "dot":
            picture = Output(output, pictures.to_dot(structure, title=title))
        else:
            svg = pictures.to_svg(structure, title=title, layout=layout)
            picture = Output(output, svg)
    picture.protect([spec, *flags.inputs(compiled)], pictures.is_picture, force=force)
    picture.write()


def refuse_other_images(name: str) -> None:
    path = Path(name)
    if path.suffix.lower() in _UNWRITTEN:
        raise click.UsageError(
            f"boltzc writes no {path.suffix} files. Convert {path.stem}.svg instead."
        )
