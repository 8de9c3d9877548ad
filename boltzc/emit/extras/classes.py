"""A dataclass for each alternative: its name, its fields and their types."""

from __future__ import annotations

import builtins
import keyword
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from boltzc.emit import library
from boltzc.ir.system import Alternative, Collection, Label, Part, Rule, System, Text
from boltzc.plan import Plan
from boltzc.pycode import comment

# What the templates define, and so the runtime's library does not know of.
_MODULE_NAMES = ("CLASSES", "ENCLOSURES", "Having", "RADIUS")
# A field with one of these names would hide a type or a method of its class.
_NO_FIELD_NAMES = ("int", "str", "tuple", "object", "mro")
_MOST_NESTED_TUPLES = 8


class Field(NamedTuple):
    name: str
    type: str


class Dataclass(NamedTuple):
    """`kept` says of each part of a node whether it is a field.

    It is None where nodes with this tag differ in their parts, as those of a family
    may. The one field then has them all.
    """

    name: str
    tag: str
    fields: list[Field]
    kept: tuple[bool, ...] | None
    comment: str


class Classes(NamedTuple):
    """`unions` name the dataclasses of each rule. A node with a tag among the `texts`
    becomes its `str`, and one among the `collections` a tuple. If `is_start_plain`, a
    whole structure is such a node."""

    dataclasses: list[Dataclass]
    unions: dict[str, list[str]]
    texts: list[str]
    collections: list[str]
    is_start_plain: bool


def classes_for(plans: Sequence[Plan]) -> Classes:
    """The plans are those of the start and the exported rules, which share tags."""
    names = _Names()
    designs = [_Design(plan.system, names) for plan in plans]
    variants: dict[str, list[Dataclass]] = {}
    for each in (x for design in designs for x in design.dataclasses()):
        variants.setdefault(each.tag, []).append(each)
    unions: dict[str, list[str]] = {}
    for name, members in (x for design in designs for x in design.unions()):
        unions[name] = _distinct([*unions.get(name, ()), *members])
    texts = _distinct(tag for design in designs for tag in design.text_tags())
    return Classes(
        [_merged(each) for tag, each in variants.items() if tag not in texts],
        unions,
        texts,
        _distinct(tag for design in designs for tag in design.collection_tags()),
        any(design.type_of(0).startswith("tuple") for design in designs),
    )


def _distinct(names: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(names))


def _merged(variants: list[Dataclass]) -> Dataclass:
    """One class for the alternatives that share a tag."""
    first = variants[0]
    if any(each.kept != first.kept for each in variants):
        return first._replace(fields=[Field("parts", "tuple[Any, ...]")], kept=None)
    fields = [
        Field(alike[0].name, " | ".join(_distinct(each.type for each in alike)))
        for alike in zip(*(each.fields for each in variants), strict=True)
    ]
    return first._replace(fields=fields)


def _words(name: str) -> list[str]:
    """The runs of characters that every Python allows in a name."""
    old = unicodedata.ucd_3_2_0
    plain = "".join(
        c if f"a{c}".isidentifier() and old.category(c) != "Cn" else "_"
        for c in unicodedata.normalize("NFKC", name)
    )
    return re.findall(r"[^_]+", re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", plain))


class _Names:
    """Class names in CamelCase, which clash with nothing else in a module."""

    def __init__(self) -> None:
        self._taken = {*library.runtime().meanings, *_MODULE_NAMES, *keyword.kwlist}
        self._taken.update(dir(builtins))
        self._given: dict[tuple[str, bool], str] = {}

    def of(self, written: str, is_union: bool = False) -> str:
        if (written, is_union) not in self._given:
            name = ""
            for word in _words(written):
                name += "_" * (name[-1:].isdigit() and word[0].isdigit())
                name += word.capitalize()
            name = name if name.isidentifier() else f"Node{name}"
            while name in self._taken:
                name += "_"
            self._taken.add(name)
            self._given[written, is_union] = name
        return self._given[written, is_union]


class _Design:
    def __init__(self, system: System, names: _Names) -> None:
        self._classes, self._names = system.classes, names
        self._rules = [
            (index, cls)
            for index, cls in enumerate(system.classes)
            if isinstance(cls, Rule) and cls.alternatives[0].tag is not None
        ]
        # Under @depth, or in a family, a tag may be a lone literal in only some rules.
        shapes: dict[str | None, set[tuple[object, ...]]] = {}
        for _, rule in self._rules:
            rows = rule.alternatives
            shape = tuple((each.tag, *map(type, each.parts)) for each in rows)
            for each in rows:
                shapes.setdefault(each.tag, set()).add(shape)
        self._uneven = {tag for tag, found in shapes.items() if len(found) > 1}
        self._texts = {index for index, rule in self._rules if self._is_text(rule)}
        # Rules and written tags get their names before those that are made of places.
        for _, rule in self._made_of_classes():
            if len(tags := self._tags(rule)) > 1 and rule.origin:
                self._names.of(rule.origin, is_union=True)
            for tag in tags:
                if "." not in tag:
                    self._names.of(tag)

    def _literal(self, part: Part) -> str | None:
        """The text of a literal, or of a rule that is nothing but one."""
        if isinstance(part, int) and isinstance(rule := self._classes[part], Rule):
            first, *others = rule.alternatives
            if len(first.parts) == 1 and not (others or first.tag in self._uneven):
                part = first.parts[0]
        return part.text if isinstance(part, Text) else None

    def _is_text(self, rule: Rule) -> bool:
        """A token, a named literal, or a choice among literals that have no tags."""
        rows = rule.alternatives
        if any(len(each.parts) != 1 or each.tag in self._uneven for each in rows):
            return False
        if len(rows) == 1:
            return not isinstance(rows[0].parts[0], int | Label)
        texts = {self._literal(each.parts[0]) for each in rows}
        are_places = all(re.search(r"\.\d+$", each.tag or "") for each in rows)
        return are_places and None not in texts and len(texts) == len(rows)

    def _is_empty_collection(self, rule: Rule) -> bool:
        first = rule.alternatives[0]
        kinds = ("Seq", "Set", "MSet", "PSet")
        return len(rule.alternatives) == 1 and first.tag in kinds and not first.parts

    def _made_of_classes(self) -> Iterator[tuple[int, Rule]]:
        for index, rule in self._rules:
            if not (index in self._texts or self._is_empty_collection(rule)):
                yield index, rule

    def _tags(self, rule: Rule) -> list[str]:
        return _distinct(each.tag or "" for each in rule.alternatives)

    def text_tags(self) -> Iterator[str]:
        for index, rule in self._rules:
            yield from self._tags(rule) if index in self._texts else ()

    def collection_tags(self) -> Iterator[str]:
        for cls in self._classes:
            if isinstance(cls, Rule):
                yield from self._tags(cls) if self._is_empty_collection(cls) else ()
            elif cls.construction != "FreeTree":
                yield cls.construction

    def unions(self) -> Iterator[tuple[str, list[str]]]:
        for index, rule in self._made_of_classes():
            if len(tags := self._tags(rule)) > 1:
                yield self.type_of(index), list(map(self._names.of, tags))

    def dataclasses(self) -> Iterator[Dataclass]:
        for _, rule in self._made_of_classes():
            yield from map(self._dataclass, rule.alternatives)

    def _dataclass(self, alternative: Alternative) -> Dataclass:
        tag, parts = alternative.tag or "", alternative.parts
        kept = tuple(self._literal(part) is None for part in parts)
        varying = [part for part, is_kept in zip(parts, kept, strict=True) if is_kept]
        names = _field_names([self._noun(part) for part in varying])
        fields = list(map(Field, names, map(self.type_of, varying)))
        unused = iter(names)
        shown = [
            next(unused) if is_kept else ascii(self._literal(part))
            for part, is_kept in zip(parts, kept, strict=True)
        ]
        summary = f"{tag}: {' '.join(shown)}" if parts else tag
        return Dataclass(self._names.of(tag), tag, fields, kept, comment(summary))

    def _resolved(self, part: Part) -> Part:
        """Past the classes whose structure is just that of their one part."""
        while isinstance(part, int):
            cls = self._classes[part]
            if cls.construction == "FreeTree":
                part = cls.children[0]
            elif isinstance(cls, Rule) and cls.alternatives[0].tag is None:
                part = cls.alternatives[0].parts[0]
            else:
                break
        return part

    def type_of(self, part: Part, depth: int = 0) -> str:
        part = self._resolved(part)
        if not isinstance(part, int):
            return "int" if isinstance(part, Label) else "str"
        cls = self._classes[part]
        if part in self._texts:
            return "str"
        if isinstance(cls, Rule):
            if self._is_empty_collection(cls):
                return "tuple[()]"
            tags = self._tags(cls)
            path = tags[0].rpartition(".")[0] if "." in tags[0] else cls.name
            is_union = len(tags) > 1
            return self._names.of(
                (cls.origin or path) if is_union else tags[0], is_union
            )
        if depth == _MOST_NESTED_TUPLES:
            return "tuple[Any, ...]"
        inner = [self.type_of(child, depth + 1) for child in cls.children]
        if isinstance(cls, Collection):
            return f"tuple[{inner[0]}, ...]"
        return f"tuple[{', '.join(inner if len(inner) > 1 else ['int', *inner])}]"

    def _noun(self, part: Part) -> str:
        """What a field that holds this part is called."""
        is_many = False
        for _ in range(_MOST_NESTED_TUPLES):
            if not isinstance(part := self._resolved(part), int):
                break
            cls = self._classes[part]
            if cls.origin or not isinstance(cls, Collection):
                break
            part, is_many = cls.item, is_many or cls.high != 1
        noun = "_".join(_words(self._singular(part))).lower()
        noun = noun if noun.isidentifier() else "part"
        return noun + "s" * (is_many and not noun.endswith("s"))

    def _singular(self, part: Part) -> str:
        if not isinstance(part, int):
            return "label" if isinstance(part, Label) else "text"
        cls = self._classes[part]
        if cls.origin or not isinstance(cls, Rule):
            return cls.origin or "item"
        tags = self._tags(cls)
        if len(tags) == 1 and "." not in tags[0]:
            return tags[0]
        if part not in self._texts:
            return "group" if len(tags) == 1 else "choice"
        texts = [self._literal(each.parts[0]) or "a" for each in cls.alternatives]
        return "text" if any(map(str.isalnum, "".join(texts))) else "operator"


def _field_names(nouns: list[str]) -> list[str]:
    """The only two parts of one kind are left and right. Any more are numbered."""
    counts, seen = Counter(nouns), Counter[str]()
    repeated = [noun for noun, count in counts.items() if count > 1]
    names: list[str] = []
    for noun in nouns:
        seen[noun] += 1
        name = noun
        if repeated == [noun] and counts[noun] == 2:
            name = "left" if seen[noun] == 1 else "right"
        elif noun in repeated:
            name = f"{noun}_{seen[noun]}"
        while name in names or name in _NO_FIELD_NAMES or keyword.iskeyword(name):
            name += "_"
        names.append(name)
    return names
