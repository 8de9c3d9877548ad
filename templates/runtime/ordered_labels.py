"""Labels that respect the order: each differential node has the largest below it.

Every method draws a shape with the right weight, and deals it labels that ignore the
order. They are replaced here, with no choice made in floats.
"""

from __future__ import annotations

import math
from functools import cache
from operator import itemgetter
from typing import Any

from .draw import _Draw
from .specification import _RULES

_NO_LABEL = math.inf


@cache
def _boxed_tags() -> frozenset[str | None]:
    every = (each for rule in _RULES for each in rule.alternatives.values())
    return frozenset(each.tag for each in every if each.boxed)


def _lift_largest(labels: list[int], boxes: list[list[int]]) -> None:
    """Swap the largest label of each slice to its front, the outer slices first.

    If `labels` are in a uniform order, then each swap leaves the others in one.
    """
    places = [0] * (len(labels) + 1)
    for place, label in enumerate(labels):
        places[label] = place
    outer: list[tuple[float, float, list[int]]] = [(math.inf, math.inf, [])]
    for start, end in boxes:
        while outer[-1][0] <= start:
            outer.pop()
        _, length, ranked = outer[-1]
        # A label is sorted again only when its slice has halved.
        if 2 * (end - start) <= length:
            ranked = sorted(labels[start:end])
        largest = ranked.pop()
        while not start <= places[largest] < end:
            largest = ranked.pop()
        first, place = labels[start], places[largest]
        labels[place], labels[start] = first, largest
        places[first], places[largest] = place, start
        outer.append((end, end - start, ranked))


def _ordered_parts(value: Any) -> tuple[list[Any], int, list[list[int]]]:
    """Nodes and parts, last first; the number of labels; each differential's slice."""
    boxed, parts, pending, size = _boxed_tags(), [], [value], 0
    boxes: list[list[int]] = []
    while pending:
        part = pending.pop()
        if type(part) is list:
            part.append(size)
            continue
        parts.append(part)
        if type(part) is int:
            size += 1
        elif type(part) is tuple:
            if part[0] in boxed:
                boxes.append(box := [size])
                pending.append(box)
            pending += part[2:] if part[0] == "Point" else part[:0:-1]
    return parts[::-1], size, boxes


def _with_ordered_labels(value: Any, draw: _Draw) -> Any:
    """The same shape, with uniformly random labels among those that it allows."""
    parts, size, boxes = _ordered_parts(value)
    draw.deal_labels(size)
    labels = list(draw.supplies[None])
    _lift_largest(labels, boxes)
    values: list[Any] = []
    keys: list[float] = []  # The least label in each value.  # only: keyed
    for part in parts:
        key = _NO_LABEL  # only: keyed
        if type(part) is int:
            part = labels.pop()
            key = part  # only: keyed
        elif type(part) is tuple and len(part) > 1:
            kept = 2 if part[0] == "Point" else 1
            last = kept - len(part)
            items = values[: last - 1 : -1]
            if len(part) > 2 and part[0] in ("Set", "Cyc"):  # only: keyed
                items = _by_least_label(part[0], keys[: last - 1 : -1], items)
            key = min(keys[last:])  # only: keyed
            del keys[last:]  # only: keyed
            del values[last:]
            part = (*part[:kept], *items)
        values.append(part)
        keys.append(key)  # only: keyed
    return values[0]


def _by_least_label(kind: str, keys: list[float], items: list[Any]) -> list[Any]:
    if kind == "Set":
        return list(map(itemgetter(1), sorted(zip(keys, items))))
    first = keys.index(min(keys))
    return items[first:] + items[:first]
