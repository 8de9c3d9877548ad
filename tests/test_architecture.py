"""Imports run one way, and docs/architecture.md says where a construction goes."""

import ast
import re
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
RUNTIME = ROOT / "templates" / "runtime"

# Each may import from those on earlier lines.
COMPILER_LAYERS = """
    collector errors extras graph version pycode templates
    ir
    hints limits syntaxes
    notation
    settings constraints
    options
    text
    passes
    readers analysis oracle
    lexicon
    context
    printer project plan
    emit
    provenance
    api
    cover explanation pictures verify
    cli __init__
    __main__
"""
RUNTIME_LAYERS = """
    core
    text
    constructions
    methods small
    bulk tails
    extras having
"""


def levels(layers):
    rows = layers.strip().splitlines()
    return {name: level for level, row in enumerate(rows) for name in row.split()}


def imports(path, package):
    """The absolute names of all that a file imports."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (each.name.split(".") for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else ()
            module = node.module.split(".") if node.module else ()
            yield from ([*base, *module, each.name] for each in node.names)


def wrong_imports(folder, layers):
    level = levels(layers)
    for path in folder.rglob("*.py"):
        parts = path.relative_to(folder).with_suffix("").parts
        for top, *inner in imports(path, (folder.name, *parts[:-1])):
            is_sibling = top == folder.name and inner and inner[0] != parts[0]
            if is_sibling and level[inner[0]] >= level[parts[0]]:
                yield f"{'/'.join(parts)} imports {inner[0]}"


@pytest.mark.parametrize(
    ("folder", "layers"),
    [(ROOT / "boltzc", COMPILER_LAYERS), (RUNTIME, RUNTIME_LAYERS)],
)
def test_imports_run_one_way(folder, layers):
    assert list(wrong_imports(folder, layers)) == []
    upside_down = "\n".join(reversed(layers.splitlines()))
    assert list(wrong_imports(folder, upside_down))


def test_the_runtime_needs_only_the_standard_library():
    for path in RUNTIME.rglob("*.py"):
        package = ("runtime", *path.relative_to(RUNTIME).parts[:-1])
        for top, *_ in imports(path, package):
            assert top == "runtime" or top in sys.stdlib_module_names, path


def names_a_construction(path):
    """In its code. Comments, docstrings and messages do not count."""
    names = {"Hadamard", "Point", "MSet", "PSet", "Cyc", "Bracelet", "FreeTree"}
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        for field in ("id", "attr", "name", "value"):
            word = getattr(node, field, None)
            if isinstance(word, str) and word.lstrip("_") in names:
                return True
    return False


def test_the_manual_lists_every_place_that_names_a_construction():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    section = page[page.index("A **construction** has") : page.index("## Tests")]
    pattern = r"`((?:boltzc|templates|grammars|tests)/[^`]*)`"
    listed = [ROOT / each for each in re.findall(pattern, section)]
    assert [each for each in listed if not each.exists()] == []
    sources = [*(ROOT / "boltzc").rglob("*.py"), *RUNTIME.rglob("*.py")]
    unlisted = [
        str(path.relative_to(ROOT))
        for path in filter(names_a_construction, sources)
        if not any(path.is_relative_to(each) for each in listed)
    ]
    assert unlisted == []
