"""A small picture of a design that a search has found, for the report and the editor."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from centrode.exporters.scene import LINE_COLOURS, box, runs
from centrode.geometry.clipping import simplified
from centrode.model import Sketch

_SIZE, _MARGIN = 1000, 30
_LINE, _DOT = 6, 20
_MOST_DOTS = 100


def thumbnail(sketches: Sequence[Sketch]) -> str:
    """As SVG. A point that stands alone is a dot."""
    low, high = box(np.concatenate([sketch.points for sketch in sketches]))
    scale, paths = _SIZE / abs(high - low), []
    for sketch in sketches:
        points = (sketch.points - low).conjugate() * scale
        lines = [points[run] for run in runs(np.isfinite(points))]
        dots = all(len(line) == 1 for line in lines)
        lines = lines[:: len(lines) // _MOST_DOTS + 1] if dots else [simplified(line, 1) for line in lines]
        steps = "".join("M" + " ".join(f"{at.real:.0f},{at.imag:.0f}" for at in line) + "h0" for line in lines)
        paths.append(
            f'<path stroke="{LINE_COLOURS[sketch.layer]}" stroke-width="{_DOT if dots else _LINE}" d="{steps}"/>'
        )
    size = (high - low) * scale + 2 * _MARGIN * (1 + 1j)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{-_MARGIN} {_MARGIN - size.imag:.0f} {size.real:.0f} '
        f'{size.imag:.0f}" fill="none" stroke-linecap="round" stroke-linejoin="round">{"".join(paths)}</svg>\n'
    )
