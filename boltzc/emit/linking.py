"""Keeps the definitions that a module's public names use, and no others."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from boltzc.emit.library import File, Import, Piece
from boltzc.pycode import WIDTH


class Linker:
    """`own` are the plan's definitions, which replace the runtime's of their names."""

    def __init__(self, runtime: Sequence[File], own: Sequence[File]) -> None:
        self.defined: dict[str, list[tuple[File, Piece]]] = {}
        for files in (runtime, own):
            found = defaultdict(list)
            for file in files:
                for piece in file.pieces:
                    for name in piece.name.split():
                        found[name].append((file, piece))
            self.defined.update(found)
        self.importable = {k: v for file in runtime for k, v in file.imports.items()}
        self.imports: set[Import] = set()
        self.kept: set[int] = set()
        self.attributes: set[str] = set()
        # A method is kept once its class is, and anything kept uses its name.
        self.waiting: dict[str, list[tuple[File, Piece]]] = defaultdict(list)

    def keep(self, names: Iterable[str]) -> None:
        pending = [entry for name in names for entry in self.defined[name]]
        while pending:
            file, piece = pending.pop()
            if id(piece) in self.kept:
                continue
            self.kept.add(id(piece))
            for name in piece.names:
                pending += self.defined.get(name, ())
                if found := (file.imports or self.importable).get(name):
                    self.imports.add(found)
            for attribute in piece.attributes - self.attributes:
                self.attributes.add(attribute)
                pending += self.waiting.pop(attribute, ())
            for member in piece.members:
                if member.name in self.attributes or member.name.startswith("__"):
                    pending.append((file, member))
                else:
                    self.waiting[member.name].append((file, member))

    def source(self, files: Sequence[File]) -> str:
        """What is kept of these files, spaced as a formatter would."""
        text, last = "", None
        for file in files:
            for piece in file.pieces:
                if id(piece) in self.kept:
                    if last is not None:
                        apart = not file.name and last[0] is not file
                        blocks = piece.is_block or last[1].is_block
                        text += "\n" * (3 if blocks else 2 if apart else 1)
                    text += self._text(piece)
                    last = file, piece
        return text

    def _text(self, piece: Piece) -> str:
        members = [each.text for each in piece.members if id(each) in self.kept]
        if piece.members and piece.text.endswith(":"):
            return f"{piece.text}\n" + ("\n\n".join(members) or "    pass")
        return "\n\n".join([piece.text, *members])

    def import_lines(self) -> Iterator[str]:
        """In the order that isort wants."""
        for module in sorted(each.module for each in self.imports if not each.name):
            yield f"import {module}"
        names = defaultdict(list)
        for each in self.imports:
            if each.name:
                names[each.module].append(each.name)
        for module, found in sorted(names.items()):
            found.sort(key=lambda name: (not name.isupper(), name[0].islower(), name))
            line = f"from {module} import {', '.join(found)}"
            if len(line) > WIDTH:
                rows = "".join(f"    {name},\n" for name in found)
                line = f"from {module} import (\n{rows})"
            yield line
