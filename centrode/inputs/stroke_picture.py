"""A picture of a drawing in which the strokes that could be the part are coloured and numbered."""

from __future__ import annotations

import numpy as np

from centrode.geometry.jet import Array
from centrode.geometry.polylines import extent

_COLOURS = ("#b3402a", "#0b7a62", "#2a5fb3", "#7a3fa0", "#a06a00", "#b02a7a")
_SIZE, _MARGIN = 800, 30


def numbered_picture(strokes: list[Array], numbered: list[Array], *, y_down: bool) -> str:
    """SVG text. Each stroke is a polyline."""
    everything = np.concatenate(strokes)
    everything = everything if y_down else everything.conjugate()
    corner, scale = complex(everything.real.min(), everything.imag.min()), _SIZE / extent(everything)

    def on_page(points: Array) -> Array:
        return ((points if y_down else points.conjugate()) - corner) * scale + _MARGIN * (1 + 1j)

    def line(points: Array, colour: str, width: int) -> str:
        pairs = " ".join(f"{point.real:.1f},{point.imag:.1f}" for point in on_page(points))
        return f'<polyline points="{pairs}" fill="none" stroke="{colour}" stroke-width="{width}"/>'

    shapes = [line(points, "#aab2b9", 1) for points in strokes]
    for number, (points, colour) in enumerate(zip(numbered, _COLOURS, strict=False), 1):
        tag = on_page(points)[0]
        shapes += [
            line(points, colour, 3),
            f'<circle cx="{tag.real:.1f}" cy="{tag.imag:.1f}" r="15" fill="{colour}"/>',
            f'<text x="{tag.real:.1f}" y="{tag.imag + 7:.1f}" fill="white">{number}</text>',
        ]
    width, height = (np.ptp(side) * scale + 2 * _MARGIN for side in (everything.real, everything.imag))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:.0f} {height:.0f}" style="background:white" '
        f'font-family="sans-serif" font-size="20" text-anchor="middle">\n' + "\n".join(shapes) + "\n</svg>\n"
    )
