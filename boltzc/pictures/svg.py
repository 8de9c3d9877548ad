"""What all pictures share: the page, the colours, and text that stays text."""

from __future__ import annotations

import html
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping

SIGNATURE = "Drawn by boltzc"

INK = "#22303c"
FAINT = "#8a97a3"
OTHER = "#b4bcc4"
PALETTE = (
    "#3b7dc4",
    "#ee8a2e",
    "#3fa46a",
    "#d9534f",
    "#8d6bc0",
    "#2fb0b8",
    "#dd74ad",
    "#c2a72c",
    "#96694f",
)

MARGIN = 24
FONT_SIZE = 13
_LONGEST_CAPTION = 28
_LEGEND_ROW = 22


def visible(text: str) -> str:
    """Spell out control characters and all others that XML forbids, as Python does."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def escape(text: str) -> str:
    return html.escape(visible(text))


def shorten(text: str) -> str:
    text = visible(text)
    if len(text) <= _LONGEST_CAPTION:
        return text
    return text[: _LONGEST_CAPTION - 1] + "…"


def text_width(text: str) -> float:
    """The width in the page's monospaced font, where East Asian letters take two."""
    columns = sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text)
    return 0.61 * FONT_SIZE * columns


def write(x: float, y: float, text: str, attributes: str = "") -> str:
    opening = f'text x="{x:.1f}" y="{y:.1f}" {attributes}'.rstrip()
    return f"<{opening}>{escape(text)}</text>"


def assign_colours(names: Iterable[str]) -> dict[str, str]:
    """Colours for the commonest names, in an order that chance does not affect."""
    commonest = Counter(names).most_common(len(PALETTE))
    return dict(zip(sorted(name for name, _ in commonest), PALETTE, strict=False))


def page(
    width: float,
    height: float,
    body: Iterable[str],
    title: str,
    legend: Mapping[str, str] | None = None,
) -> str:
    """A whole document: `body` in a box of this size, above its legend and title."""
    full_width = max(width, text_width(visible(title)), 240 if legend else 0)
    footer, bottom = _legend(legend or {}, full_width, height)
    if title:
        bottom += _LEGEND_ROW + 6
        style = f'text-anchor="middle" fill="{FAINT}"'
        footer.append(write(full_width / 2, bottom, title, style))
    outer_width, outer_height = (round(n) + 2 * MARGIN for n in (full_width, bottom))
    lines = [
        f"<!-- {SIGNATURE} -->",
        '<svg xmlns="http://www.w3.org/2000/svg" xml:space="preserve"'
        f' width="{outer_width}" height="{outer_height}"'
        f' viewBox="0 0 {outer_width} {outer_height}" fill="{INK}"'
        f' font-size="{FONT_SIZE}"'
        ' font-family="DejaVu Sans Mono, Menlo, Consolas, monospace">',
        f"<title>{escape(title)}</title>",
        '<rect width="100%" height="100%" fill="#fff"/>',
        f'<g transform="translate({MARGIN + (full_width - width) / 2:.1f} {MARGIN})">',
        *body,
        f'</g><g transform="translate({MARGIN} {MARGIN})">',
        *footer,
        "</g></svg>",
    ]
    return "\n".join(lines) + "\n"


def _legend(
    colours: Mapping[str, str], width: float, top: float
) -> tuple[list[str], float]:
    """The legend's elements in rows below `top`, and where they end."""
    elements = []
    x, y = 0.0, top + (_LEGEND_ROW + 6 if colours else 0)
    for name, colour in colours.items():
        caption = shorten(name)
        needed = 16 + text_width(caption)
        if x and x + needed > width:
            x, y = 0, y + _LEGEND_ROW
        elements += [
            f'<circle cx="{x + 5:.1f}" cy="{y - 4.5:.1f}" r="5" fill="{colour}"/>',
            write(x + 16, y, caption),
        ]
        x += needed + 20
    return elements, y
