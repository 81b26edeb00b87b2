"""PDF: each part as a 1:1 template with a scale bar, on as many pages as it takes."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely

from centrode.exporters.lettering import Lettering, lettered
from centrode.exporters.outlines import ExportWarning, polyline, subfolder
from centrode.exporters.units import Units
from centrode.fields import MM_PER_INCH
from centrode.geometry.contour import coordinates
from centrode.geometry.jet import Array
from centrode.model import Mechanism, Part

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PAPERS = {"a4": 210 + 297j, "a3": 297 + 420j, "letter": 215.9 + 279.4j, "tabloid": 279.4 + 431.8j}
# The window that shows the part leaves the printer's margins, and a foot for the title and the scale.
_WINDOW_CORNER, _AROUND_WINDOW = 14 + 32j, 28 + 46j
_OVERLAP = 10.0
_MOST_PAGES = 64
_CROSS = 2.5


class _Page(NamedTuple):
    """Sizes and corners are x + y·i. `corner` is the point of the part that lies at the window's lower left."""

    paper: complex
    corner: complex
    place: str = ""


def write(mechanism: Mechanism, folder: Path) -> None:
    from matplotlib import style
    from matplotlib.backends.backend_pdf import PdfPages

    # A user's own style could crop the page, and simplifying would move the outline.
    with style.context(["default", {"path.simplify": False, "path.snap": False}]):
        for part in mechanism.parts:
            loops = [polyline(contour, part.tolerance) for contour in part.region.contours]
            thickness = Units(mechanism.units).text(f"{part.thickness:g} mm")
            title = lettered(f"{part.name}: {thickness} thick, {part.quantity} off. {mechanism.name[:50]}")
            facts = {"Title": part.name, "Creator": "Centrode", "Producer": "Matplotlib", "CreationDate": None}
            with PdfPages(subfolder(folder, "pdf") / f"{part.name}.pdf", metadata=facts) as document:
                for page in _pages(part.name, loops, mechanism.output.paper):
                    document.savefig(_drawn(page, mechanism, part, loops, title))


def _pages(name: str, loops: list[Array], asked: str) -> Iterator[_Page]:
    """Overlapping tiles, without those that would be blank. A part too large to tile gets one page for a plotter."""
    outline, upright = loops[0], _PAPERS[asked]
    low = complex(outline.real.min(), outline.imag.min()) - 2 - 2j
    size = complex(outline.real.max(), outline.imag.max()) + 2 + 2j - low
    paper = min(upright, complex(upright.imag, upright.real), key=lambda paper: math.prod(_tiles(size, paper)))
    if (count := math.prod(_tiles(size, paper))) > _MOST_PAGES:
        paper = complex(max(size.real, upright.real), size.imag) + _AROUND_WINDOW + 1 + 1j
        message = (
            f"{name} would take {count} pages of {asked} paper, and {_MOST_PAGES} is the most. Its PDF is instead one "
            f"page of {paper.real:.0f} × {paper.imag:.0f} mm, for a plotter."
        )
        warnings.warn(message, ExportWarning, stacklevel=2)
    (columns, rows), window = _tiles(size, paper), paper - _AROUND_WINDOW
    step = window - _OVERLAP * (1 + 1j)
    first = low + (size - window - complex((columns - 1) * step.real, (rows - 1) * step.imag)) / 2
    edges = shapely.MultiLineString([coordinates(np.append(loop, loop[0])) for loop in loops])
    for row, column in product(range(rows), range(columns)):
        corner = first + complex(column * step.real, (rows - 1 - row) * step.imag)
        frame = shapely.box(corner.real, corner.imag, (corner + window).real, (corner + window).imag)
        # Pages inside the outline join those with holes to the rest.
        if frame.intersects(edges.convex_hull):
            place = f"Row {row + 1} of {rows}, column {column + 1} of {columns}: overlap at the corner marks."
            yield _Page(paper, corner, place if rows * columns > 1 else "")


def _tiles(size: complex, paper: complex) -> tuple[int, int]:
    step = paper - _AROUND_WINDOW - _OVERLAP * (1 + 1j)
    return max(math.ceil((size.real - _OVERLAP) / step.real), 1), max(math.ceil((size.imag - _OVERLAP) / step.imag), 1)


def _drawn(page: _Page, mechanism: Mechanism, part: Part, loops: list[Array], title: Lettering) -> Figure:
    pen = _Pen(page.paper)
    shift, window = _WINDOW_CORNER - page.corner, page.paper - _AROUND_WINDOW
    for loop in loops:
        pen.line(np.append(loop, loop[0]) + shift, clipped=True)
    centers = [hole.circle.center for hole in part.region.holes if hole.circle]
    for center in dict.fromkeys([*centers, 0j] if part.bore else centers):
        pen.cross(center + shift, clipped=True)
    if page.place:
        # In the middle of each overlap, so that a neighbour has the same marks.
        for x, y in product(*((_OVERLAP / 2, side - _OVERLAP / 2) for side in (window.real, window.imag))):
            pen.cross(_WINDOW_CORNER + complex(x, y))
    pen.text(title.text, 14 + 26j, 9, title.font)
    pen.text(f"Scale 1:1. Print at 100 %, then measure both bars. {page.place}", 14 + 21.5j, 7)
    _draw_bars(pen, inches="in" in (mechanism.units, mechanism.output.units))
    return pen.figure


def _draw_bars(pen: _Pen, *, inches: bool) -> None:
    """One along each side, since a printer can be true one way and not the other."""
    tick, ticks, length = (MM_PER_INCH / 2, 8, "4 in") if inches else (10, 10, "100 mm")
    for start, along in ((14 + 14j, 1), (9 + 32j, 1j)):
        pen.line(start + along * np.array([0, tick * ticks]))
        for i in range(ticks + 1):
            pen.line(start + along * (i * tick + np.array([0, 2j if along == 1 else -2j])))
    pen.text(length, 16 + tick * ticks + 14j, 7)


class _Pen:
    """Draws on a page in millimetres from its lower left corner."""

    def __init__(self, paper: complex) -> None:
        from matplotlib.figure import Figure
        from matplotlib.transforms import Affine2D, Bbox, TransformedBbox

        self.figure = Figure(figsize=(paper.real / MM_PER_INCH, paper.imag / MM_PER_INCH))
        self.scale = Affine2D().scale(1 / MM_PER_INCH) + self.figure.dpi_scale_trans
        window = coordinates(np.array([_WINDOW_CORNER, _WINDOW_CORNER + paper - _AROUND_WINDOW]))
        self.window = TransformedBbox(Bbox(window), self.scale)

    def line(self, points: Array, *, clipped: bool = False) -> None:
        from matplotlib.lines import Line2D

        line = Line2D(points.real, points.imag, color="black", linewidth=0.3, transform=self.scale)
        self.figure.add_artist(line, clip=False)
        line.set_clip_box(self.window if clipped else None)

    def cross(self, center: complex, *, clipped: bool = False) -> None:
        for arm in (_CROSS, 1j * _CROSS):
            self.line(center + np.array([-arm, arm]), clipped=clipped)

    def text(self, words: str, start: complex, size: float, font: Path | None = None) -> None:
        self.figure.text(start.real, start.imag, words, font=font, size=size, transform=self.scale, parse_math=False)
