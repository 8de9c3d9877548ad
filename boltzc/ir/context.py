"""`@same`, `@unique` and `@refer`, resolved to the tags of one system."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple


class Anchored(NamedTuple):
    """A directive's number, and the node at which its path starts.

    That is the nearest of the directive's heads around the token, or so many further
    `out`, since a path may pass through the rule that it starts with.
    """

    directive: int
    out: int = 0


class Step(NamedTuple):
    """What a node means, in one state of the matching of paths. Numbers are directives.

    `state` is that of its children. It is a head of the `heads`, which is where a path
    starts, and a scope of the `scopes`. The other fields are the roles of a token.
    """

    state: int = 0
    heads: tuple[int, ...] = ()
    scopes: tuple[int, ...] = ()
    same: tuple[Anchored, ...] = ()
    unique: tuple[int, ...] = ()
    uses: tuple[int, ...] = ()
    declares: tuple[Anchored, ...] = ()


@dataclass(frozen=True)
class Context:
    """The arguments of the runtime's `_Context`, whose docstring explains them."""

    directives: tuple[str, ...]
    steps: tuple[Mapping[str, Step], ...]
    given: Mapping[int, tuple[str, ...]]
    few: Mapping[str, tuple[str, ...]]
    patterns: Mapping[int, Mapping[str, str]]
    restricting: tuple[int, ...] = ()
