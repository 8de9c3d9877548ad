"""Values of the generating functions in floats, where none could be baked in."""

from __future__ import annotations

import math
from functools import lru_cache

from .classes import _Class
from .draw import _LOCK
from .laws import _Parameter

# The compiler replaces these. Each component comes after those that it uses, and the
# recursive ones are tuples. No structure is repeated more than `_DEPTH` times over,
# plus as many as x needs to fall from `_LOG_UNIT` to nothing.
_COMPONENTS: tuple[_Class | tuple[_Class, ...], ...] = ()
_LOG_RADIUS = math.inf
_LOG_UNIT = 0.0
_DEPTH = 1


def _newton_step(members: tuple[_Class, ...], at: _Parameter) -> float:
    """Improve the values, and return how far off they were; inf if they diverge."""
    logs, size, nudge = at.logs, len(members), 2.0**-24
    images = [cls.log_value(at) for cls in members]
    rows = [[0.0] * size + [image - logs[cls]] for cls, image in zip(members, images)]
    error = max(abs(row[-1]) / (1 + abs(image)) for row, image in zip(rows, images))
    for column, variable in enumerate(members):
        # The equations are convex, so a backward difference never overshoots.
        value, logs[variable] = logs[variable], logs[variable] - nudge
        for row, cls, image in zip(rows, members, images):
            row[column] = (cls is variable) - (image - cls.log_value(at)) / nudge
        logs[variable] = value
    for column, pivot in enumerate(rows):
        if not pivot[column] > 0:
            return math.inf
        pivot[:] = [entry / pivot[column] for entry in pivot]
        for row in rows:
            if row is not pivot and (factor := row[column]):
                row[:] = [entry - factor * top for entry, top in zip(row, pivot)]
    logs.update({cls: logs[cls] + row[-1] for cls, row in zip(members, rows)})
    return error


def _solve(members: _Class | tuple[_Class, ...], at: _Parameter) -> None:
    logs = at.logs
    if not isinstance(members, tuple):
        logs[members] = members.log_value(at)
        return
    logs.update(dict.fromkeys(members, -math.inf))
    for _ in range(8 + 4 * len(members)):
        before = [logs[cls] for cls in members]
        for cls in members:
            logs[cls] = cls.log_value(at)
        if before == [logs[cls] for cls in members]:
            return
    for _ in range(200):
        if (error := _newton_step(members, at)) < 2e-15:
            return
        if not error < math.inf:
            break
    logs.update(dict.fromkeys(members, math.inf))


def _deeper(at: _Parameter, times: int, cls: _Class) -> _Parameter:
    """The parameter of structures that stand `times` over, solved as far as `cls`."""
    if times == 1:
        return at
    level, fall = at.level * times, _LOG_UNIT - at.log_x
    with _LOCK:
        if level not in at.levels:
            deeper = _Parameter(at.log_x, {})
            deeper.level, deeper.levels = level, at.levels
            at.levels[level] = deeper
        deeper = at.levels[level]
        if level > _DEPTH + (50 / fall if fall > 0 else 0):
            deeper.logs[cls] = -math.inf
        while cls not in deeper.logs:
            trial = _Parameter(at.log_x, dict(deeper.logs))
            trial.level, trial.levels = level, at.levels
            _solve(_COMPONENTS[deeper.solved], trial)
            deeper.logs, deeper.solved = trial.logs, deeper.solved + 1
        return deeper


def _solved(log_x: float) -> _Parameter:
    at = _Parameter(log_x, {})
    for component in _COMPONENTS:
        _solve(component, at)
    return at


@lru_cache(maxsize=32)
def _tuned(start: _Class, size: int) -> _Parameter:
    """A parameter whose expected size is near `size`. Any other would be as uniform."""

    def log_x(position: float) -> float:
        if math.inf == _LOG_RADIUS:
            return position
        return _LOG_RADIUS - math.exp(-position)

    def miss(position: float) -> float:
        below, above = log_x(position - 1e-4), log_x(position + 1e-4)
        rise = _solved(above).logs[start] - _solved(below).logs[start]
        excess = rise / (above - below) - start.least
        return math.log(max(excess, 1e-9) / wanted) if excess < math.inf else math.inf

    if start.least == start.most:
        return _solved(min(0.0, _LOG_RADIUS - 1))
    wanted = max(0.3, min(size, start.most - 0.3) - start.least)
    lower = upper = None
    position = 0.0
    for _ in range(100):
        off = miss(position)
        if abs(off) < 0.1 / math.sqrt(size + 1) or abs(position) > 40:
            break
        if off < 0:
            lower = position, off
        else:
            upper = position, off
        if lower and upper:
            share = lower[1] / (lower[1] - upper[1]) if upper[1] < math.inf else 0.5
            position = lower[0] + max(0.02, min(0.98, share)) * (upper[0] - lower[0])
        elif off < 0 and position > 20 and math.inf > _LOG_RADIUS:
            break
        else:
            position -= math.copysign(1, off)
    return _solved(log_x(lower[0] if lower and off == math.inf else position))
