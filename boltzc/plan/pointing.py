"""Pointing."""

from __future__ import annotations

from boltzc.plan.catalogue import Catalogue


def point_marked_classes(catalogue: Catalogue) -> None:
    """Give each `Point` a class to draw from, where there is one."""


def sampling_root(catalogue: Catalogue) -> int:
    return 0
