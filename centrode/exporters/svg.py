"""SVG: each part's cut contours at true size, for laser cutters and drawing programs."""

from __future__ import annotations

import html
from pathlib import Path

import numpy as np

from centrode.exporters.outlines import cut_paths, part_files
from centrode.geometry.arcs import ArcPath
from centrode.model import Mechanism, Part
from centrode.settings.output import COLORS

_MARGIN = 1.0
# Some drivers cut only hairlines, and engrave anything wider.
_STROKE_WIDTH = 0.025


def write(mechanism: Mechanism, folder: Path) -> None:
    for part, file in part_files(mechanism, folder, "svg"):
        file.write_text(_document(part, mechanism.output.layers.resolved()), encoding="utf-8", newline="\n")


def _document(part: Part, layers: dict[str, tuple[str, int]]) -> str:
    """One unit is a millimetre and the pivot is the origin. SVG's y runs down, so the part's is negated."""
    outer, *holes = cut_paths(part)
    points = outer.points(_MARGIN / 100).conjugate()
    left, top = np.floor([points.real.min() - _MARGIN, points.imag.min() - _MARGIN])
    width, height = np.ceil([points.real.max() + _MARGIN - left, points.imag.max() + _MARGIN - top])
    paths = [*(_path(hole, layers["holes"][1]) for hole in holes), _path(outer, layers["cut"][1])]
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}mm" height="{height:.0f}mm" '
        f'viewBox="{left:.0f} {top:.0f} {width:.0f} {height:.0f}">\n'
        f"<title>{html.escape(part.name)}</title>\n{''.join(paths)}</svg>\n"
    )


def _path(path: ArcPath, color: int) -> str:
    steps = [f"M{_xy(path.vertices[0])}"]
    for end, chord, bulge in zip(np.roll(path.vertices, -1), abs(path.chords), path.bulges, strict=True):
        if bulge:
            radius = chord * (1 + bulge**2) / (4 * abs(bulge))
            steps.append(f"A{radius:.6f} {radius:.6f} 0 0 {int(bulge < 0)} {_xy(end)}")
        else:
            steps.append(f"L{_xy(end)}")
    return f'<path fill="none" stroke="{_stroke(color)}" stroke-width="{_STROKE_WIDTH}" d="{" ".join(steps)} Z"/>\n'


def _stroke(color: int) -> str:
    """For a number of the DXF palette. Only a colour that the user chose is worth the time that ezdxf takes to load."""
    if color == COLORS["black"]:
        return "#000000"
    from ezdxf.colors import aci2rgb

    return aci2rgb(color).to_hex()


def _xy(point: complex) -> str:
    return f"{round(point.real, 6) + 0:.6f} {round(-point.imag, 6) + 0:.6f}"
