"""A `Spec`, from any syntax, as text in the native language."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from boltzc.constraints import write_constraint
from boltzc.errors import refusal
from boltzc.ir.families import (
    Bounds,
    Family,
    FiniteUnion,
    Formula,
    IndexedAtom,
    IndexedCollection,
    IndexedFreeTree,
    IndexedPower,
    IndexedToken,
    IndexedWeight,
    Member,
    Range,
)
from boltzc.ir.spec import (
    Atom,
    Collection,
    Expression,
    FreeTree,
    Hadamard,
    Indent,
    Mark,
    Name,
    Point,
    Power,
    Product,
    Rule,
    Setting,
    Spec,
    Tagged,
    Token,
    Union,
    Weight,
)
from boltzc.ir.walk import walk
from boltzc.notation import write_literal, write_number, write_size
from boltzc.passes.tokens import apply_tokens
from boltzc.readers.native.words import RESERVED, native_spelling
from boltzc.settings import write_length, write_mark, write_setting
from boltzc.text import regex
from boltzc.text.regex.python import parse

_WIDTH = 88


def to_native(spec: Spec) -> str:
    """Text that reads back as the same structures, but for names that had to change."""
    if spec.lexer and (spec.lexer.rules or spec.lexer.phrases):
        spec = _finished(spec)
    printer = _Printer(spec)
    notes = [
        f"# {write_literal(old)} is called {new} here."
        for old, new in printer.renamed.items()
    ]
    rules = [text for rule in spec.rules for text in printer.rule(rule)]
    # A rule of several lines reads better with space around it.
    spaced = "\n".join(f"\n{text}\n" if "\n" in text else text for text in rules)
    sections = (
        "\n".join(notes),
        "\n".join(printer.directives(spec)),
        spaced.replace("\n\n\n", "\n\n").strip("\n"),
        "\n".join(printer.lexer(spec)),
    )
    return "\n\n".join(filter(None, sections)) + "\n"


def _finished(spec: Spec) -> Spec:
    """A text grammar with its tokens chosen, as the analysis would see it.

    A token that the lexer reads as several is spelled out in those, under `@token`.
    """
    if spec.lexer and spec.lexer.rules:
        spec = apply_tokens(spec)
    phrases = dict(spec.lexer.phrases if spec.lexer else ())
    rules = tuple(
        replace(rule, body=Product((phrases[rule.name],)))
        if rule.name in phrases
        else rule
        for rule in spec.rules
    )
    tokens = tuple(Name(rule.name) for rule in rules if rule.name in phrases)
    return replace(spec, rules=rules, settings=replace(spec.settings, tokens=tokens))


def _renaming(spec: Spec) -> dict[str, str]:
    """A new name for each that the native language cannot hold."""
    names = dict.fromkeys(rule.name for rule in spec.rules)
    for each in walk(spec.rules):
        if isinstance(each, Name | Tagged):
            names[each.name if isinstance(each, Name) else each.tag] = None
    # A directive may name what does not exist. That is still printed, and safely.
    settings = spec.settings
    families = {rule.name for rule in spec.rules if isinstance(rule, Family)}
    for named in filter(None, (settings.start, *settings.tokens, *settings.exports)):
        member = re.fullmatch(r"(.+)\[-?\d+(, *-?\d+)*\]", named.name)
        if not (member and member[1] in families):
            names[named.name] = None
    for aims in (
        settings.weights,
        settings.frequencies,
        settings.depths,
        settings.marks,
    ):
        names.update(
            (aim.name, None)
            for aim in aims
            if not aim.literal and re.search("[#;]", aim.name)
        )
    tokens = [each.name for each in settings.lengths] + _indent_names(settings.indent)
    for constraint in settings.constraints:
        paths = *constraint.tokens, *constraint.declarations
        tokens += [step for path in paths for step in path.steps]
        tokens += [each.name for each in constraint.scopes]
    names.update((name, None) for name in tokens if re.search("[#;]", name))
    taken = {*names, *RESERVED}
    clashes: dict[str, int] = {}
    renamed = {}
    for name in names:
        stem = native_spelling(name)
        if stem == name and name not in RESERVED:
            continue
        new = f"{stem}_" if stem in taken else stem
        while new in taken:
            clashes[stem] = clashes.get(stem, 1) + 1
            new = f"{stem}_{clashes[stem]}"
        taken.add(new)
        renamed[name] = new
    return renamed


def _indent_names(indent: Indent | None) -> list[str]:
    return [indent.newline, indent.indent, indent.dedent] if indent else []


class _Printer:
    """One method for each level of binding, loosest first."""

    def __init__(self, spec: Spec) -> None:
        self.renamed = _renaming(spec)

    def name(self, name: str) -> str:
        return self.renamed.get(name, name)

    def directives(self, spec: Spec) -> Iterator[str]:
        settings = spec.settings
        if settings.labelled:
            yield "@labelled"
        if settings.start and settings.start.name != spec.rules[0].name:
            yield f"@start {self.name(settings.start.name)}"
        if settings.size:
            yield f"@size {write_size(settings.size)}"
        yield from (f"@token {self.name(each.name)}" for each in settings.tokens)
        yield from (f"@weight {self.setting(each)}" for each in settings.weights)
        yield from (f"@frequency {self.setting(each)}" for each in settings.frequencies)
        yield from (f"@depth {self.setting(each)}" for each in settings.depths)
        yield from (f"@mark {self.mark(each)}" for each in settings.marks)
        for constraint in settings.constraints:
            yield f"@{constraint.kind} {write_constraint(constraint, self.target)}"
        yield from (f"@export {self.name(each.name)}" for each in settings.exports)
        if settings.balance:
            yield "@balance"
        yield from (f"@at {write_number(each)}" for each in settings.at)
        for length in settings.lengths:
            renamed = replace(length, name=self.name(length.name))
            yield f"@length {write_length(renamed, ' = ')}"
        if settings.alphabet:
            yield f"@alphabet {settings.alphabet}"
        if settings.octets:
            yield "@bytes"
        if settings.indent:
            yield f"@indent {' '.join(map(self.name, _indent_names(settings.indent)))}"
        if settings.no_lexer:
            yield "@lexer none"

    def lexer(self, spec: Spec) -> Iterator[str]:
        if not (spec.lexer and (spec.lexer.terminals or spec.lexer.declared)):
            return
        if modal := next(
            (x for x in spec.lexer.terminals if x.changes or x.more), None
        ):
            raise refusal(
                f"{modal.name} needs lexer modes, which the native language lacks",
                modal.span,
                "Compile the grammar as it is, or @import it in a native file.",
            )
        yield f"@lexer {spec.lexer.dialect.name}"
        bodies = {rule.name: rule.body for rule in spec.rules}
        for each in (x for x in spec.lexer.terminals if x.pattern):
            text = regex.fixed_text(parse(each.pattern))
            body = bodies.get(each.name)
            if (isinstance(body, Token) and body.pattern == each.pattern) or (
                text and body == Atom(text)
            ):
                written = self.name(each.name)
            elif text and text.isascii():
                written = write_literal(text)
            else:
                written = _write_pattern(each.pattern)
            yield f"@{'ignore' if each.ignored else 'terminal'} {written}"
        for name, body in bodies.items():
            if name in spec.lexer.declared and body == Token(""):
                yield f"@terminal {self.name(name)}"

    def setting(self, setting: Setting[Fraction] | Setting[int]) -> str:
        if not setting.literal:
            setting = replace(setting, name=self.target(setting.name))
        return write_setting(setting, " = ")

    def mark(self, mark: Mark) -> str:
        return write_mark(mark) if mark.literal else self.target(mark.name)

    def target(self, name: str) -> str:
        """It may be a path such as `Tree.1`, which follows its rule's name."""
        stem = name
        while stem not in self.renamed and "." in stem:
            stem = stem.rpartition(".")[0]
        return self.name(stem) + name[len(stem) :]

    def rule(self, rule: Rule) -> Iterator[str]:
        name = self.name(rule.name)
        if isinstance(rule, Family):
            name += f"[{', '.join(map(_place, rule.places))}]" + "(0)" * rule.is_initial
        yield self.equation(name + "'" * rule.differential, rule.body)
        if rule.initial is not None:
            yield self.equation(f"{name}(0)", rule.initial)

    def equation(self, head: str, body: Expression) -> str:
        alternatives = self.alternatives(body)
        line = f"{head} = {' | '.join(alternatives)}"
        if len(line) <= _WIDTH:
            return line
        return f"{head} = " + f"\n{' ' * min(len(head), 40)} | ".join(alternatives)

    def union(self, expression: Expression) -> str:
        return " | ".join(self.alternatives(expression))

    def alternatives(self, expression: Expression) -> list[str]:
        match expression:
            case FiniteUnion():
                pass
            case Union((Tagged() as only,)):
                return [self.alternative(only)]
            case Union(choices) if len(choices) > 1:
                return [self.alternative(each) for each in choices]
        return [self.alternative(expression)]

    def alternative(self, expression: Expression) -> str:
        if isinstance(expression, Tagged):
            return f"{self.name(expression.tag)}: {self.product(expression.body)}"
        return self.product(expression)

    def product(self, expression: Expression) -> str:
        match expression:
            case FiniteUnion():
                pass
            case Product((only,)) | Union((only,)):
                # Standing alone, these three would lose the node around them.
                if isinstance(only, Union | Tagged | Token):
                    return f"1 * {self.factor(only)}"
                return self.product(only)
            case Product(factors) if factors:
                return " * ".join(map(self.factor, factors))
        return self.factor(expression)

    def factor(self, expression: Expression) -> str:
        match expression:
            case IndexedPower(base):
                return f"{self.primary(base)}^{_operand(expression.formula)}"
            case IndexedWeight():
                return _operand(expression.formula)
            case Power(base, exponent):
                return f"{self.primary(base)}^{exponent}"
            case Weight(value):
                return "1.0" if value == 1 else write_number(value)
        return self.primary(expression)

    def primary(self, expression: Expression) -> str:
        match expression:
            case Member(name):
                return (
                    f"{self.name(name)}[{', '.join(map(_place, expression.indices))}]"
                )
            case FiniteUnion((branch,)):
                ranges = ", ".join(map(_place, expression.ranges))
                return f"Union({ranges}, {self.union(branch)})"
            case IndexedWeight():
                return _operand(expression.formula)
            case IndexedAtom(text):
                written = "" if text is None else f"{write_literal(text)}, "
                return f"Atom({written}size={_place(expression.formula)})"
            case IndexedToken(pattern):
                size = _place(expression.formula)
                return f"Atom({_write_pattern(pattern)}, size={size})"
            case IndexedCollection(kind, item, least=least, most=most):
                return f"{kind}({self.union(item)}, {_ends(Bounds(least, most))})"
            case IndexedFreeTree(node, bounds=bounds):
                return f"FreeTree({self.union(node)}, {' | '.join(map(_ends, bounds))})"
            case Name(name):
                return self.name(name)
            case Atom(None, size):
                return "Z" if size == 1 else f"Atom(size={size})"
            case Atom(str(text), size):
                return _sized(write_literal(text), size)
            case Token(pattern, size):
                return _sized(_write_pattern(pattern), size)
            case Product(()):
                return "1"
            case Union(()):
                return "0"
            case Collection(kind, item, low, high):
                return f"{kind}({self.union(item)}{_bounds(low, high)})"
            case FreeTree(node, (only,)):
                return f"FreeTree({self.union(node)}{_bounds(*only)})"
            case FreeTree(node, degrees):
                parts = (_bounds(*each).removeprefix(", ") or "0.." for each in degrees)
                return f"FreeTree({self.union(node)}, {' | '.join(parts)})"
            case Point(inner):
                return f"Point({self.union(inner)})"
            case Hadamard(left, right):
                return f"Hadamard({self.union(left)}, {self.union(right)})"
        return f"({self.union(expression)})"


def _place(place: Range | Formula) -> str:
    """Only this language has formulas, so their words stay as they were written."""
    if isinstance(place, Range):
        return f"{place.index} in {_place(place.low)}..{_place(place.high)}"
    return " ".join(re.sub("#.*", "", place.span.text).split())


def _ends(bounds: Bounds) -> str:
    least, most = bounds.least, bounds.most
    if least and least == most:
        return _place(least)
    return "..".join(_place(end) if end else "" for end in (least, most))


def _operand(formula: Formula) -> str:
    text = _place(formula)
    is_enclosed = text.startswith("(") and text.find(")") == len(text) - 1
    return text if len(formula.steps) == 1 or is_enclosed else f"({text})"


def _sized(atom: str, size: int) -> str:
    return atom if size == 1 else f"Atom({atom}, size={size})"


def _bounds(low: int, high: int | None) -> str:
    if low == high:
        return f", {low}"
    if high is None:
        return f", {low}.." if low else ""
    return f", {low or ''}..{high}"


def _write_pattern(pattern: str) -> str:
    """Quotes and invisible characters become escapes that `re` reads the same way."""

    def escape(match: re.Match[str]) -> str:
        last = match[0][-1]
        if last == '"':
            return '\\"'
        return match[0] if last.isprintable() else repr(last)[1:-1]

    if not pattern.isprintable() and re.search(r"\(\?[a-z]*x", pattern):
        # In verbose mode a line break is only layout, where its escape would be text.
        with suppress(regex.PatternError):
            pattern = regex.write(parse(pattern))
    return 're"' + re.sub(r"(?s)\\?.", escape, pattern) + '"'
