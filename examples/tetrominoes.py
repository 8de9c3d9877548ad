"""Tile a strip with the seven tetrominoes, each equally frequent, and draw it.

    python examples/tetrominoes.py --width 5 --pieces 100 -o tiling.svg

A tiling is read by always covering the first empty cell. What earlier pieces cover
beyond that cell is the state of an automaton, and each state is one rule.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import boltzc

Cells = frozenset[tuple[int, int]]  # (along the strip, across it)

DRAWINGS = {
    "I": "####",
    "O": "##/##",
    "T": "###/.#.",
    "S": ".##/##.",
    "Z": "##./.##",
    "J": "#../###",
    "L": "..#/###",
}
COLOURS = {
    "I": "#4cc3d9",
    "O": "#f5cf47",
    "T": "#a579cf",
    "S": "#6dbf67",
    "Z": "#e8645a",
    "J": "#4f7fd6",
    "L": "#f29a45",
}
CELL = 14
CELLS_IN_A_LINE = 60


def rotations(drawing: str) -> list[Cells]:
    """A piece's different rotations, each with its first cell at (0, 0)."""
    rows = enumerate(drawing.split("/"))
    cells = [(x, y) for y, row in rows for x, mark in enumerate(row) if mark == "#"]
    found = []
    for _ in range(4):
        first_x, first_y = min(cells)
        found.append(frozenset((x - first_x, y - first_y) for x, y in cells))
        cells = [(-y, x) for x, y in cells]
    return list(dict.fromkeys(found))


SHAPES = {
    f"{piece}{turns}": cells
    for piece, drawing in DRAWINGS.items()
    for turns, cells in enumerate(rotations(drawing))
}


def place(covered: int, shape: str, width: int) -> tuple[Cells, int] | None:
    """The shape's cells on the first empty one, and the next state, if it fits.

    Bit `x * width + y` of a state is a cell, from the first column that is not full.
    """
    first = (~covered & (covered + 1)).bit_length() - 1
    cells = frozenset((x, first + y) for x, y in SHAPES[shape])
    if any(not 0 <= y < width or covered >> (x * width + y) & 1 for x, y in cells):
        return None
    covered |= sum(1 << (x * width + y) for x, y in cells)
    full = (1 << width) - 1
    while covered & full == full:
        covered >>= width
    return cells, covered


def automaton(width: int) -> dict[int, dict[str, int]]:
    """The moves from each state that can still end in a straight edge."""
    moves: dict[int, dict[str, int]] = {}
    pending = [0]
    while pending:
        state = pending.pop()
        if state not in moves:
            placed = {shape: place(state, shape, width) for shape in SHAPES}
            moves[state] = {shape: fit[1] for shape, fit in placed.items() if fit}
            pending += moves[state].values()
    alive = {0}
    while more := {s for s in moves.keys() - alive if alive & {*moves[s].values()}}:
        alive |= more
    return {
        state: {shape: to for shape, to in moves[state].items() if to in alive}
        for state in sorted(alive)
    }


def specification(width: int) -> str:
    moves = automaton(width)
    lines = [f"# Tilings of a strip {width} cells wide. Size counts the pieces."]
    lines += [f'@frequency "{piece}" = 1/7' for piece in DRAWINGS]
    for state, row in moves.items():
        alternatives = [f"{shape} State{to}" for shape, to in row.items()]
        lines.append(
            f"State{state} = " + " | ".join(alternatives + ["1"] * (not state))
        )
    used = {shape for row in moves.values() for shape in row}
    lines += [f'{shape} = "{shape[0]}"' for shape in SHAPES if shape in used]
    return "\n".join(lines) + "\n"


def pieces(tiling: Any, width: int) -> Iterator[tuple[str, Cells]]:
    """Each piece's letter and cells."""
    state = area = 0
    while len(tiling) > 1:
        _, (shape, letter), tiling = tiling
        column = (area - state.bit_count()) // width
        fit = place(state, shape, width)
        assert fit is not None
        cells, state = fit
        area += 4
        yield letter, frozenset((column + x, y) for x, y in cells)


def outline(cells: Cells) -> str:
    """The SVG path around a piece."""
    edges = set()
    for x, y in cells:
        corners = [(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)]
        edges |= set(zip(corners, corners[1:] + corners[:1], strict=True))
    following = {a: b for a, b in edges if (b, a) not in edges}
    points = [min(following)]
    while len(points) < len(following):
        points.append(following[points[-1]])
    return "M" + " ".join(f"{x * CELL},{y * CELL}" for x, y in points) + "Z"


def picture(tiling: Any, width: int) -> str:
    """The strip as SVG, broken into lines between pieces."""
    paths, right, bottom = [], 0, 0
    for letter, cells in pieces(tiling, width):
        line = min(cells)[0] // CELLS_IN_A_LINE
        left, top = 1 - line * CELLS_IN_A_LINE, 1 + line * (width + 1)
        cells = frozenset((left + x, top + y) for x, y in cells)
        right, bottom = max(right, max(cells)[0] + 2), top + width + 1
        paths.append(f'<path fill="{COLOURS[letter]}" d="{outline(cells)}"/>\n')
    box = f"0 0 {right * CELL} {bottom * CELL}"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{box}">\n'
        '<rect width="100%" height="100%" fill="white"/>\n'
        '<g stroke="white" stroke-width="2" stroke-linejoin="round">\n'
        f"{''.join(paths)}</g>\n</svg>\n"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--width", type=int, default=4, choices=range(3, 8))
    parser.add_argument("--pieces", type=int, default=300)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--spec", type=Path, help="also write the specification here")
    parser.add_argument("-o", "--output", type=Path, default="tetrominoes.svg")
    arguments = parser.parse_args()

    text = specification(arguments.width)
    if arguments.spec:
        arguments.spec.write_text(text)
    try:
        tiling = boltzc.load(text).sample(arguments.pieces, seed=arguments.seed)
    except ValueError as error:
        parser.exit(1, f"{error}\n")
    arguments.output.write_text(picture(tiling, arguments.width))
    letters = [letter for letter, _ in pieces(tiling, arguments.width)]
    for letter in DRAWINGS:
        print(f"{letter} {letters.count(letter) / max(1, len(letters)):.4f}")


if __name__ == "__main__":
    main()
