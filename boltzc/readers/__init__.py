"""Text in any syntax to a `Spec`. Nothing later knows which syntax it was."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from boltzc.collector import seldom_collecting
from boltzc.errors import NOWHERE, Source, SpecError, refusal
from boltzc.hints import nearest
from boltzc.ir.families import has_indices
from boltzc.ir.spec import Name, Spec
from boltzc.options import Options
from boltzc.passes.exports import without_other_starts
from boltzc.passes.tokens import apply_tokens
from boltzc.readers import scannerless
from boltzc.readers.checks import check
from boltzc.readers.choice import choose_syntax, naming_other_syntaxes
from boltzc.readers.files import load, source_of
from boltzc.readers.foreign import mistaken_syntax
from boltzc.readers.native.words import native_spelling
from boltzc.readers.overrides import with_flags
from boltzc.syntaxes import SYNTAXES


def read(source: Path | str | Source, options: Options | None = None) -> Spec:
    """Read a file, or text, expand its families and choose its tokens."""
    spec = _expanded(read_as_written(source, options))
    if not (exports := spec.settings.exports):
        return apply_tokens(spec)
    others = [_exported_name(spec, each) for each in exports]
    spec = _with_exports(without_other_starts(spec, others), ())
    return _with_exports(apply_tokens(spec), exports)


def read_export(source: Path | str | Source, options: Options, rule: Name) -> Spec:
    """As `read`, with an exported rule as the start and nothing that it lacks."""
    try:
        spec = _expanded(read_as_written(source, replace(options, start=rule.name)))
    except SpecError as error:
        faults = (
            replace(each, span=rule.span) if each.span == NOWHERE else each
            for each in error.faults
        )
        raise SpecError(*faults) from None
    start = replace(rule, name=_exported_name(spec, rule))
    settings = replace(spec.settings, start=start, exports=(), at=())
    return apply_tokens(without_other_starts(replace(spec, settings=settings), None))


def _with_exports(spec: Spec, exports: tuple[Name, ...]) -> Spec:
    return replace(spec, settings=replace(spec.settings, exports=exports))


def _exported_name(spec: Spec, rule: Name) -> str:
    """As the grammar spells it. Only its own reading can find a member or a schema."""
    names = [each.name for each in spec.rules]
    if rule.name in names:
        return rule.name
    if (lexer := spec.lexer) and not lexer.dialect.winner:
        fold = str.lower if lexer.dialect.caseless_names else str
        for name in names:
            if fold(native_spelling(name)) == fold(native_spelling(rule.name)):
                return name
    if spec.settings.start == rule:
        message = f"@export: {rule.name} is not a rule"
        raise refusal(message, rule.span, nearest(rule.name, names))
    return rule.name


def _expanded(spec: Spec) -> Spec:
    if any(map(has_indices, spec.rules)):
        from boltzc.passes.families import expand_families

        with seldom_collecting():
            spec = expand_families(spec)
        check(spec)
    return spec


def read_as_written(
    source: Path | str | Source, options: Options | None = None
) -> Spec:
    """The result is within the limits, with flags applied."""
    options = options or Options()
    folder = None
    if isinstance(source, str):
        main = source_of("<string>", source)
    elif isinstance(source, Source):
        main = source_of(source.name, source.text)
    else:
        main, folder = load(Path(source)), Path(source).parent
    flags = options.settings()
    with seldom_collecting():
        choice = choose_syntax(main, options.syntax)
        with naming_other_syntaxes(main, choice.syntax):
            spec = SYNTAXES[choice.syntax].read(main, folder, flags)
    spec = with_flags(spec, flags)
    spec = replace(
        spec,
        sources=tuple(dict.fromkeys((main, *spec.sources))),
        warnings=(*choice.warnings, *spec.warnings),
    )
    if not spec.rules and (mistake := mistaken_syntax(main, choice.syntax)):
        raise mistake
    check(spec)
    if spec.lexer and not spec.lexer.dialect.winner:
        spec = scannerless.finished(spec, spec.lexer)
    return spec
