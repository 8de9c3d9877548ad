"""Stands in for what the compiler writes, so that the runtime imports and type-checks.

A generated module defines these names for its own specification, and its definitions
take the place of these.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from random import Random

from .classes import _Alternative, _Class, _Rule
from .counting import _Counting
from .draw import _Method
from .laws import _Parameter
from .rejection import _Rejection
from .series import _Tables

RADIUS = 0.25

_TREE = _Rule(least=1)
_TREE.define(_Alternative("leaf", 1), _Alternative("node", 0, (_TREE, _TREE)))

_START: _Class = _TREE
_RULES = (_TREE,)
_COUNTS = _Tables(exact=True)
_PARAMETERS = {RADIUS: _Parameter(math.log(RADIUS), {_TREE: math.log(0.5)})}
_REJECTION = _Rejection(_START, lambda size: _PARAMETERS[RADIUS], 20, (0.2, 1))
_COUNTING = _Counting(_START, _Tables(exact=False), work=(0, 4, 0.06))
_METHODS: dict[str, _Method] = {"counting": _COUNTING, "rejection": _REJECTION}
_CERTIFIED: dict[str, _Method] = {}

_FORMAT = "json"
_TOKENS: dict[str, Callable[[Random], str]] = {}
_join: Callable[[list[str]], str] = "".join
