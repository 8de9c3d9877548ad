"""The stages, end to end."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from types import ModuleType

from boltzc.analysis import analyse
from boltzc.collector import seldom_collecting
from boltzc.context import settle_contexts
from boltzc.emit import Provenance, render
from boltzc.errors import NOWHERE, Fault, Source, SpecError, SpecWarning, refusal
from boltzc.ir.lexicon import Lexicon
from boltzc.ir.spec import Spec
from boltzc.ir.system import System
from boltzc.lexicon import settle_tokens
from boltzc.options import Options
from boltzc.oracle import tune
from boltzc.plan import Plan, make_plan
from boltzc.provenance import provenance_of
from boltzc.readers import read, read_export

# One line that ends in an extension, and has nothing that a rule would have.
_FILE_NAME = re.compile(r"""(?:[A-Za-z]:)?[^=:;"'\n]{0,1000}\.[A-Za-z]\w{0,15}""")


class Compiled:
    """A specification that is ready to be written out or run."""

    def __init__(
        self, spec: Spec, plan: Plan, options: Options, file: Path | None = None
    ) -> None:
        self.spec, self.plan, self.options = spec, plan, options
        self._file = file
        self._texts: dict[Provenance, str] = {}
        self._module: ModuleType | None = None

    @property
    def warnings(self) -> tuple[Fault, ...]:
        plans = self.plan, *self.plan.exports.values()
        found = (each for plan in plans for each in plan.warnings)
        return tuple(dict.fromkeys((*self.spec.warnings, *found)))

    @seldom_collecting()
    def text(self, output: Path | None = None) -> str:
        """The module. Its header offers `boltzc build` only if that writes `output`."""
        provenance = provenance_of(self._file, self.options, output)
        if provenance not in self._texts:
            self._texts[provenance] = render(self.plan, provenance)
        return self._texts[provenance]

    def module(self) -> ModuleType:
        if self._module is None:
            module = ModuleType("sampler")
            exec(compile(self.text(), "<sampler>", "exec"), module.__dict__)
            self._module = module
        return self._module


@seldom_collecting()
def run_stages(
    source: Path | str | Source,
    options: Options,
    announce: Callable[[str], None] = lambda stage: None,
) -> Compiled:
    """`announce` is told of each stage as it begins."""
    announce("reading")
    spec = _read(source, options)
    starts = [_with_tokens(spec, announce)]
    start = starts[0][0].classes[0].name
    exported = [rule for rule in spec.settings.exports if rule.name != start]
    for rule in exported:
        announce(f"reading the rule {rule.name}")
        starts.append(_with_tokens(read_export(source, options, rule), announce))
    announce("finding the constants")
    plans = []
    for (system, _), (context, lexicon) in zip(
        starts, settle_contexts(starts), strict=True
    ):
        plan = make_plan(system, lexicon, options)
        if context:
            plan = replace(plan, context=context, direct_build=False)
        plans.append(plan)
    exports = dict(zip((rule.name for rule in exported), plans[1:], strict=True))
    file = None if isinstance(source, str | Source) else Path(source)
    return Compiled(spec, replace(plans[0], exports=exports), options, file)


def _with_tokens(spec: Spec, announce: Callable[[str], None]) -> tuple[System, Lexicon]:
    announce("analysing")
    system = analyse(spec)
    announce("tuning weights")
    tuned = tune(system)
    announce("settling the tokens")
    return tuned, settle_tokens(tuned)


def _read(source: Path | str | Source, options: Options) -> Spec:
    try:
        return read(source, options)
    except SpecError:
        if isinstance(source, str) and (
            _FILE_NAME.fullmatch(source) or os.path.isfile(source)
        ):
            raise refusal(
                f"{source!r} looks like a file's name, but a str is read as the "
                "specification itself",
                NOWHERE,
                f"To read the file, pass pathlib.Path({source!r}).",
            ) from None
        raise


def compile_spec(source: Path | str | Source, **flags: object) -> Compiled:
    return run_stages(source, Options.of(**flags))


def generate(source: Path | str, **options: object) -> str:
    """The text of the sampler for a specification.

    `source` is a `Path`, or a `str` that holds the specification itself. The options
    are the command line's flags. Faults raise `SpecError`, and the compiler's warnings
    are issued as `SpecWarning`.
    """
    return with_warnings(compile_spec(source, **options)).text()


def load(source: Path | str, **options: object) -> ModuleType:
    """The sampler for a specification, as a module. Arguments are as in `generate`."""
    return with_warnings(compile_spec(source, **options)).module()


def with_warnings(compiled: Compiled) -> Compiled:
    for fault in compiled.warnings:
        warnings.warn(str(fault), SpecWarning, stacklevel=3)
    return compiled
