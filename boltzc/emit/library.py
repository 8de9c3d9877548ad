"""The runtime's source, cut into definitions that can be included one by one."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files

from boltzc.graph import components
from boltzc.pycode import WIDTH

# A reader meets the public functions first. They use nothing when they are defined.
_FIRST = ("interface", "views", "command")
_ONLY = re.compile(r"  # only: (not )?(\w+)$")
_SIGNATURE = re.compile(r"^( *def \w+\()\n((?:[^#\n]*,\n)+?) *(\).*:)$", re.MULTILINE)
_RETURNED = re.compile(r"^( +)(\w+) = ([^#\n]*[^(\[{\n])\n\1return \2$", re.MULTILINE)


@dataclass(frozen=True)
class Import:
    module: str
    name: str | None = None


@dataclass(frozen=True)
class Piece:
    """Some source, and the names and attributes that it uses."""

    name: str
    text: str
    names: frozenset[str]
    attributes: frozenset[str]
    members: tuple[Piece, ...] = ()
    is_block: bool = False


@dataclass(frozen=True)
class File:
    name: str
    imports: dict[str, Import]
    siblings: tuple[str, ...]
    pieces: tuple[Piece, ...]


@cache
def _sources() -> dict[str, str]:
    entries = files("boltzc.templates.runtime").iterdir()
    found = (e for e in entries if e.name.endswith(".py") and e.name[0] != "_")
    return {e.name[:-3]: e.read_text("utf-8") for e in sorted(found, key=str)}


def runtime(features: frozenset[str]) -> list[File]:
    """Every file, each after those that it imports."""
    names = list(_sources())
    parsed = [parse(name, select(_sources()[name], features)) for name in names]
    graph = [[names.index(sibling) for sibling in file.siblings] for file in parsed]
    ordered = [parsed[i] for members in components(graph) for i in members]
    return sorted(ordered, key=lambda f: (*_FIRST, f.name).index(f.name))


def select(source: str, features: frozenset[str]) -> str:
    """Drop each line marked `# only: feature`, with its block, if that is absent."""
    kept: list[str] = []
    dropping: int | None = None
    for line in source.splitlines():
        indent = len(line) - len(line.lstrip())
        if dropping is not None and (
            indent > dropping or (indent == dropping and line.lstrip()[:1] in ")]}")
        ):
            continue
        dropping = None
        if marker := _ONLY.search(line):
            if (marker[2] in features) == bool(marker[1]):
                dropping = indent
                continue
            line = line[: marker.start()]
        kept.append(line)
    return _tidy("\n".join(kept) + "\n")


def _tidy(source: str) -> str:
    """Close up what dropped lines leave behind, as a writer would."""

    def joined(match: re.Match[str]) -> str:
        line = f"{match[1]}{' '.join(match[2].split()).rstrip(',')}{match[3]}"
        return line if len(line) <= WIDTH else match[0]

    def returned(match: re.Match[str]) -> str:
        line = f"{match[1]}return {match[3]}"
        return line if len(line) <= WIDTH else match[0]

    return _RETURNED.sub(returned, _SIGNATURE.sub(joined, source))


@lru_cache(maxsize=512)
def parse(name: str, source: str) -> File:
    imports: dict[str, Import] = {}
    siblings: list[str] = []
    pieces: list[Piece] = []
    lines = source.split("\n")
    for node in ast.parse(source).body:
        if isinstance(node, ast.Import):
            imports.update({each.name: Import(each.name) for each in node.names})
        elif isinstance(node, ast.ImportFrom) and node.module:
            if node.level:
                siblings.append(node.module)
            else:
                imports.update(
                    {e.name: Import(node.module, e.name) for e in node.names}
                )
        elif not isinstance(node, ast.If) and not _is_docstring(node):
            pieces.append(_piece(node, lines))
    return File(name, imports, tuple(siblings), tuple(pieces))


def _is_docstring(node: ast.stmt) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _first_line(node: ast.stmt, lines: list[str]) -> int:
    """Where a statement starts, with its decorators and the comments above it."""
    decorators = getattr(node, "decorator_list", [])
    first: int = min(each.lineno for each in [node, *decorators]) - 1
    while first and lines[first - 1].lstrip().startswith("#"):
        first -= 1
    return first


def _piece(node: ast.stmt, lines: list[str]) -> Piece:
    """A class is its head and its methods; all of its other lines come before these."""
    first, last = _first_line(node, lines), node.end_lineno
    own: list[ast.AST] = [node]
    methods: list[ast.FunctionDef] = []
    if isinstance(node, ast.ClassDef):
        methods = [each for each in node.body if isinstance(each, ast.FunctionDef)]
        own = [*node.bases, *node.decorator_list]
        own += [each for each in node.body if each not in methods]
        last = _first_line(methods[0], lines) if methods else last
    used = [each for root in own for each in ast.walk(root)]
    return Piece(
        " ".join(_defined(node)),
        "\n".join(lines[first:last]).rstrip(),
        frozenset(
            each.id
            for each in used
            if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Load)
        ),
        frozenset(
            each.attr
            for each in used
            if isinstance(each, ast.Attribute) and isinstance(each.ctx, ast.Load)
        ),
        tuple(_piece(method, lines) for method in methods),
        is_block=isinstance(node, ast.ClassDef | ast.FunctionDef),
    )


def _defined(node: ast.stmt) -> Iterator[str]:
    """The names that a statement defines, or else the one whose value it changes."""
    if isinstance(node, ast.ClassDef | ast.FunctionDef):
        yield node.name
        return
    names = [each for each in ast.walk(node) if isinstance(each, ast.Name)]
    if isinstance(node, ast.Assign | ast.AnnAssign):
        target = node.targets[0] if isinstance(node, ast.Assign) else node.target
        yield from (each.id for each in ast.walk(target) if isinstance(each, ast.Name))
    else:
        yield min(names, key=lambda each: (each.lineno, each.col_offset)).id
