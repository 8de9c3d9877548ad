"""Describes the classes to the runtime."""

from __future__ import annotations

import math
from collections.abc import Iterator

from boltzc.ir.system import (
    SIZE_LIMIT,
    Alternative,
    Class,
    Collection,
    Point,
    Rule,
    System,
)
from boltzc.plan import traits
from boltzc.plan.baking import sweep
from boltzc.plan.catalogue import Catalogue
from boltzc.plan.model.grammar import (
    Alternatives,
    Bounds,
    Construction,
    Grammar,
    Reference,
    Row,
)

# Runtime classes for constructions with no labels, and for rings of just one structure.
_UNLABELLED = {"Cyc": "Necklace", "Bracelet": "UnlabelledBracelet"}
_PLAIN = {"Necklace": "PlainNecklace", "UnlabelledBracelet": "PlainBracelet"}


def describe_grammar(catalogue: Catalogue) -> Grammar:
    system, names = catalogue.system, catalogue.names
    bodies = [_body(catalogue, number) for number in range(len(names))]
    variants: dict[str, str] = {}
    special: dict[str, str] = {}
    for number, (name, body) in enumerate(zip(names, bodies, strict=True)):
        variant = _variant(catalogue, number)
        usual = "Rule"
        if isinstance(body, Construction):
            usual = variants.setdefault(body.name, variant)
        if variant != usual:
            special[name] = variant
    count, order = len(system.classes), list(_reading_order(system))
    rules = [
        catalogue.classes[i]
        for i in (*order, *range(count, len(names)))
        if isinstance(bodies[i], Alternatives)
    ]
    tuning = tuple(
        1 if each.tuning == 1 else float(each.tuning)
        for each in traits.alternatives(rules)
    )
    return Grammar(
        written={names[i]: bodies[i] for i in order},
        derived=dict(zip(names[count:], bodies[count:], strict=True)),
        bounds=_bounds_to_bake(catalogue),
        tuning=tuning if any(weight != 1 for weight in tuning) else (),
        variants=variants,
        special=special,
        numberings={
            cls.construction: _general_variant(catalogue, cls)
            for cls in system.classes
            if not isinstance(cls, Rule)
        },
        is_keyed=traits.is_keyed(system),
        lookalikes=tuple(
            name
            for name in ("Bracelet", "FreeTree")
            if not traits.uses(system, name)
            and any(each.tag == name for each in traits.alternatives(system.classes))
        ),
    )


def _reading_order(system: System) -> Iterator[int]:
    """The start and the written rules, each followed by the classes inside it."""
    classes = system.classes
    seen = {i for i, cls in enumerate(classes) if i == 0 or cls.origin is not None}
    pending = sorted(seen, reverse=True)
    while pending:
        yield (number := pending.pop())
        inside = [i for i in dict.fromkeys(classes[number].children) if i not in seen]
        seen.update(inside)
        pending += reversed(inside)


def _body(catalogue: Catalogue, number: int) -> Alternatives | Construction:
    cls, names = catalogue.classes[number], catalogue.names
    children = tuple(names[child] for child in cls.children)
    match cls:
        case Rule() if number in catalogue.spliced:
            rows = (tuple(names[i] for i in each.children) for each in cls.alternatives)
            return Construction("Spliced", (names[catalogue.spliced[number]], *rows))
        case Rule():
            return Alternatives(tuple(_row(each, names) for each in cls.alternatives))
        case Collection():
            name = cls.kind + "Run" * catalogue.is_derived(number)
            return Construction(name, (*children, cls.low, cls.high))
        case Point() if number in catalogue.pointed:
            return Construction("Point", (*children, names[catalogue.pointed[number]]))
    return Construction(cls.construction, children)


def _row(alternative: Alternative, names: list[str]) -> Row:
    parts = tuple(
        Reference(names[part]) if isinstance(part, int) else part
        for part in alternative.parts
    )
    tag, atoms = alternative.tag, alternative.atoms
    return Row(tag, atoms, parts, alternative.weight, alternative.boxed)


def _general_variant(catalogue: Catalogue, cls: Class) -> str:
    if catalogue.system.labelled:
        return cls.construction
    return _UNLABELLED.get(cls.construction, cls.construction)


def _variant(catalogue: Catalogue, number: int) -> str:
    cls = catalogue.classes[number]
    general = _general_variant(catalogue, cls)
    if number in catalogue.spliced:
        return "SplicedRule"
    if isinstance(cls, Rule) and cls.is_by_degree:
        return "ByDegree"
    if traits.is_differential(cls):
        return "Differential"
    if isinstance(cls, Collection) and catalogue.is_derived(number):
        return f"{general}Run"
    if general in ("Seq", "Point", "FreeTree") and catalogue.is_keyed:
        return f"Keyed{general}"
    if general == "Seq" and _is_long_part(catalogue, cls.children[0]):
        return "ConstantSeq"
    if general in _PLAIN and has_one_structure(catalogue, cls.children[0]):
        return _PLAIN[general]
    return general


def _is_long_part(catalogue: Catalogue, item: int) -> bool:
    """Whether a row of `item` is like a partition's part, which counting draws."""
    if not catalogue.least[item] or not catalogue.has_plain_symmetries:
        return False
    return has_one_structure(catalogue, item)


def has_one_structure(catalogue: Catalogue, number: int) -> bool:
    pending, seen = [number], set()
    while pending:
        if (number := pending.pop()) in seen:
            continue
        seen.add(number)
        cls = catalogue.classes[number]
        if catalogue.least[number] != catalogue.greatest[number]:
            return False
        if isinstance(cls, Rule) and len(cls.alternatives) > 1:
            return False
        if isinstance(cls, Collection) and cls.low != cls.high:
            return False
        if isinstance(cls, Point):
            return False
        pending += cls.children
    return True


def _bounds_to_bake(catalogue: Catalogue) -> dict[str, Bounds]:
    """Those on a cut of the cycles, and those that the children's do not give."""
    cut = sweep([cls.children for cls in catalogue.classes]).cut
    bounds = [
        _clamped(least, math.inf if most is None else most)
        for least, most in zip(catalogue.least, catalogue.greatest, strict=True)
    ]
    return {
        catalogue.names[number]: bounds[number]
        for number, cls in enumerate(catalogue.classes)
        if number in cut or _from_children(cls, bounds) != bounds[number]
    }


def _clamped(least: int, most: float) -> Bounds:
    return Bounds(min(least, 2 * SIZE_LIMIT), int(most) if most <= SIZE_LIMIT else None)


def _from_children(cls: Class, bounds: list[Bounds]) -> Bounds | None:
    """What the runtime's `size_bounds` finds, for the classes that have it."""

    def most(number: int) -> float:
        bound = bounds[number].most
        return math.inf if bound is None else bound

    if isinstance(cls, Rule):
        rows = [(each.atoms, each.children) for each in cls.alternatives]
        return _clamped(
            min(atoms + sum(bounds[i].least for i in row) for atoms, row in rows),
            max(atoms + sum(map(most, row)) for atoms, row in rows),
        )
    if isinstance(cls, Collection):
        high = math.inf if cls.high is None else cls.high
        item = most(cls.item)
        return _clamped(cls.low * bounds[cls.item].least, high * item if item else 0)
    return None
