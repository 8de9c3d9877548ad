"""A size distribution as an SVG chart."""

from __future__ import annotations

import math
from dataclasses import dataclass

from boltzc.pictures import svg
from boltzc.pictures.distribution import Distribution

_LEFT, _RIGHT, _TOP, _BOTTOM = 70, 730, 24, 384
_EXACT, _ESTIMATED, _MEAN = *svg.PALETTE[:2], svg.INK
_MOST_DECADES = 16
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class _Axis:
    """Values from `low` to `high`, on the page from `start` to `end`."""

    low: float
    high: float
    start: int
    end: int
    logarithmic: bool
    finest_step: float = 0

    def place(self, value: float) -> float:
        scale = math.log if self.logarithmic else float
        low, high = scale(self.low), scale(self.high)
        return self.start + (self.end - self.start) * (scale(value) - low) / (
            high - low
        )

    def ticks(self) -> list[tuple[float, str]]:
        """The place and caption of each round value."""
        if self.logarithmic:
            first, last = math.log10(self.low), math.log10(self.high)
            stride = math.ceil((last - first) / 9)
            return [
                (self.place(10.0**power), "10" + str(power).translate(_SUPERSCRIPTS))
                for power in range(math.floor(last), math.ceil(first) - 1, -stride)
            ]
        rough = max((self.high - self.low) / 8, self.finest_step)
        unit = 10.0 ** math.floor(math.log10(rough))
        step = next(unit * n for n in (1, 2, 5, 10) if unit * n >= rough)
        multiples = range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        style = ",.0f" if step >= 1 else "g"
        return [(self.place(n * step), format(n * step, style)) for n in multiples]


def draw_chart(distribution: Distribution, title: str) -> str:
    across, up = _axes(distribution)
    exact, estimated = (
        [
            (across.place(size), up.place(probability))
            for size, probability in points
            if size >= across.low and probability >= up.low
        ]
        for points in (distribution.exact, distribution.estimated)
    )
    body = _frame(across, up)
    legend = {}
    if exact:
        legend["exact"] = _EXACT
        body.append(_dots(exact) if across.logarithmic else _bars(exact, across))
    if estimated:
        legend["saddle-point estimate"] = _ESTIMATED
        body.append(_curve(estimated))
    if across.low <= distribution.mean <= across.high:
        legend["expected size"] = _MEAN
        line = f"M{across.place(distribution.mean):.1f} {_TOP}V{_BOTTOM}"
        body.append(f'<path d="{line}" stroke="{_MEAN}" stroke-dasharray="5 4"/>')
    return svg.page(_RIGHT + 20, _BOTTOM + 42, body, title, legend)


def _axes(distribution: Distribution) -> tuple[_Axis, _Axis]:
    low, high = distribution.low, distribution.high
    probabilities = [p for _, p in distribution.exact + distribution.estimated] or [1]
    top = max(probabilities)
    if not distribution.heavy_tailed:
        return (
            _Axis(low - 0.5, high + 0.5, _LEFT, _RIGHT, False, finest_step=1),
            _Axis(0, 1.05 * top, _BOTTOM, _TOP, False),
        )
    bottom = max(min(probabilities), top / 10**_MOST_DECADES)
    return (
        _Axis(0.8 * max(low, 1), high, _LEFT, _RIGHT, True),
        _Axis(bottom / 2, 2 * top, _BOTTOM, _TOP, True),
    )


def _frame(across: _Axis, up: _Axis) -> list[str]:
    grid, captions = [], []
    for x, caption in across.ticks():
        grid.append(f"M{x:.1f} {_TOP}V{_BOTTOM + 4}")
        captions.append(svg.write(x, _BOTTOM + 20, caption, 'text-anchor="middle"'))
    for y, caption in up.ticks():
        grid.append(f"M{_LEFT - 4} {y:.1f}H{_RIGHT}")
        captions.append(svg.write(_LEFT - 8, y + 4, caption, 'text-anchor="end"'))
    faint = f'fill="{svg.FAINT}"'
    axes = f"M{_LEFT} {_TOP}V{_BOTTOM}H{_RIGHT}"
    return [
        f'<path d="{"".join(grid)}" stroke="#e6eaee"/>',
        f'<path d="{axes}" fill="none" stroke="{svg.INK}"/>',
        *captions,
        svg.write(0, 10, "probability", faint),
        svg.write(_RIGHT, _BOTTOM + 40, "size", f'text-anchor="end" {faint}'),
    ]


def _dots(points: list[tuple[float, float]]) -> str:
    path = "".join(f"M{x:.1f} {y:.1f}h0" for x, y in points)
    style = f'stroke="{_EXACT}" stroke-width="5" stroke-linecap="round"'
    return f'<path d="{path}" {style}/>'


def _curve(points: list[tuple[float, float]]) -> str:
    """A smooth line through the points (a Catmull-Rom spline)."""
    knots = [complex(*point) for point in (points[0], *points, points[-1])]
    path = "M{:.1f} {:.1f}".format(*points[0])
    for i in range(len(points) - 1):
        before, start, end, after = knots[i : i + 4]
        controls = start + (end - before) / 6, end - (after - start) / 6, end
        path += "C" + " ".join(f"{z.real:.1f} {z.imag:.1f}" for z in controls)
    style = f'stroke="{_ESTIMATED}" stroke-width="2.5" stroke-linecap="round"'
    return f'<path d="{path}" fill="none" {style}/>'


def _bars(points: list[tuple[float, float]], across: _Axis) -> str:
    pitch = across.place(1) - across.place(0)
    width = min(40, 0.8 * pitch) if pitch > 4 else max(pitch, 0.5) + 0.3
    path = "".join(f"M{x:.1f} {_BOTTOM}V{y:.1f}" for x, y in points)
    style = f'stroke="{_EXACT}" stroke-width="{width:.1f}" opacity=".7"'
    return f'<path d="{path}" {style}/>'
