"""`boltzc sample`: structures from the generated module, without saving it."""

from __future__ import annotations

import os
from contextlib import ExitStack
from pathlib import Path
from types import ModuleType

import click

from boltzc.cli import console, delivery, flags, worker


@click.command("sample")
@flags.request
@click.option(
    "--count",
    type=click.IntRange(0, 10**18),
    default=1,
    metavar="K",
    help="How many structures. Default: 1.",
)
@click.option(
    "--skip",
    type=click.IntRange(min=0),
    default=0,
    metavar="I",
    help="Begin with item I of the seed's sequence, at no cost.",
)
@delivery.options
@click.option(
    "-j",
    "--jobs",
    type=click.IntRange(0, 1024),
    metavar="J",
    help="Draw in J processes, or with 0 in one for each core. The output is the same.",
)
@click.option(
    "--scheduler", metavar="ADDRESS", help="Draw on the workers of this Dask cluster."
)
@flags.methods
@flags.specification
def command(
    spec: str,
    size: tuple[int, int] | None,
    tolerance: float,
    having: tuple[str, ...],
    method: str,
    seed: int | str | None,
    count: int,
    skip: int,
    format: str | None,
    null: bool,
    out_dir: Path | None,
    suffix: str | None,
    jobs: int | None,
    scheduler: str | None,
    **options: object,
) -> None:
    """Print random structures of SPEC, one a line."""
    if scheduler is not None and jobs is not None:
        raise click.UsageError("Give --jobs or --scheduler, not both.")
    destination = delivery.Destination(null, out_dir, suffix)
    compiled = flags.load(spec, options)
    request = worker.Request(
        size=size,
        tolerance=tolerance,
        method=method,
        seed=seed,
        format=format or compiled.plan.default_format,
        having=flags.read_having(having, compiled),
    )
    _, largest = flags.size_or_default(size, compiled)
    flags.offer_balance(compiled)
    module = compiled.module()
    indices = range(skip, skip + count)
    jobs = min(count, (os.cpu_count() or 1) if jobs == 0 else jobs or 1)

    with console.refusals(), ExitStack() as stack:
        progress = stack.enter_context(console.Progress("Sampling", count))
        if progress.is_shown and count:
            progress.begin(_forecast(module, request))
        if scheduler is not None:
            from boltzc.cli.cluster import cluster

            workers = stack.enter_context(cluster(scheduler, compiled.text(), request))
            samples = workers.draw(indices, largest)
        elif jobs > 1:
            from boltzc.cli.batches import processes

            workers = stack.enter_context(processes(jobs, compiled.text(), request))
            samples = workers.draw(indices, largest)
        else:
            samples = worker.encoded(module, request, indices)
        destination.deliver(samples, indices, request["format"], progress)


def _forecast(module: ModuleType, request: worker.Request) -> str:
    """What the module expects of a long draw; else nothing."""
    if request["having"]:
        return ""
    sampler = module._SAMPLER
    window = sampler.sizes.window(request["size"], request["tolerance"])
    sampler.policy.check(request["method"])
    steps = sampler.policy.estimate(request["method"], *window)
    return f"{module._duration(steps)} for the first" if steps > 10**6 else ""
