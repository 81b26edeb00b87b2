"""DXF: each part's cut contours, all parts on a sheet, and the assembled sketch."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import shapely

from centrode.errors import ExportError
from centrode.exporters.dxf_assembly import draw_assembly
from centrode.exporters.dxf_file import DxfDrawing, dxf_file
from centrode.exporters.outlines import cut_paths, moved, part_files, sheet_names, straight_path, subfolder
from centrode.exporters.units import Units
from centrode.geometry.arcs import ArcPath
from centrode.geometry.bspline import BSpline, fit_splines
from centrode.geometry.contour import Arc, Contour, Line, Trace
from centrode.model import Mechanism, Part
from centrode.shop.sheet import Layout, lay_out

_TALLEST_LABEL = 5.0


def write(mechanism: Mechanism, folder: Path) -> None:
    cuts = {}
    for part, file in part_files(mechanism, folder, "dxf"):
        cuts[part] = _Cut(part, mechanism)
        with dxf_file(mechanism, file) as drawing:
            cuts[part].draw(drawing)
    _write_sheets(mechanism, cuts, folder)
    with dxf_file(mechanism, folder / "assembly.dxf") as drawing:
        draw_assembly(drawing, mechanism)


class _Cut:
    """A part's contours in the form asked for, fitted once and drawn wherever they are wanted."""

    def __init__(self, part: Part, mechanism: Mechanism) -> None:
        self.part, self.layers = part, mechanism.output.layers.resolved()
        contours, form = (part.kerfed or part.region).contours, mechanism.output.dxf
        self.paths: Sequence[ArcPath] = (
            [straight_path(contour, part.tolerance) for contour in contours] if form == "lines" else cut_paths(part)
        )
        self.splines = [_splines(contour, part.tolerance) if form == "splines" else [] for contour in contours]

    def draw(self, drawing: DxfDrawing, shift: complex = 0j, turn: complex = 1) -> None:
        """Holes come first, for cutters that follow the order of the file: a part that is free can shift."""
        for i in (*range(1, len(self.paths)), 0):
            layer = drawing.layer(*self.layers["holes" if i else "cut"])
            if self.splines[i]:
                drawing.edges(self.splines[i], shift, turn, layer)
            else:
                drawing.path(moved(self.paths[i], shift, turn), layer)
        drawing.include(self.part.boundary.loops[0] * turn + shift)


def _splines(contour: Contour, tolerance: float) -> list[Line | Arc | BSpline]:
    """Nothing for a contour of lines and circles alone, which stays one closed polyline."""
    if not any(isinstance(piece, Trace) for piece in contour.pieces):
        return []
    pieces = fit_splines(contour, tolerance)
    if any(isinstance(piece, BSpline) and not piece.error <= tolerance for piece in pieces):
        raise ExportError(f'No spline follows an outline within {tolerance:g} mm. Use output.dxf = "arcs".')
    return pieces


def _write_sheets(mechanism: Mechanism, cuts: Mapping[Part, _Cut], folder: Path) -> None:
    """One sheet is ready to cut. Several stand side by side in frames, and each has a file of its own to cut."""
    layouts = lay_out(mechanism)
    spacing = 0.1 * max(abs(layout.size) for layout in layouts)
    with dxf_file(mechanism, folder / "sheet.dxf") as drawing:
        left = 0.0
        for layout in layouts:
            _draw_sheet(drawing, mechanism, layout, cuts, left)
            if len(layouts) > 1:
                _draw_frame(drawing, mechanism, layout, left, spacing / 6)
            left += layout.size.real + spacing
    for name, layout in zip(sheet_names(layouts), layouts, strict=True) if len(layouts) > 1 else ():
        with dxf_file(mechanism, subfolder(folder, "sheets") / f"{name}.dxf") as drawing:
            _draw_sheet(drawing, mechanism, layout, cuts, 0)


def _draw_sheet(
    drawing: DxfDrawing, mechanism: Mechanism, layout: Layout, cuts: Mapping[Part, _Cut], left: float
) -> None:
    labelled = {placement.part for placement in layout.placements if mechanism.output.sheet.labels}
    labels = {part: _label_place(part) for part in labelled}
    for part, shift, turn in layout.placements:
        if part in labels:
            middle, height = labels[part]
            layer = drawing.layer(*mechanism.output.layers.resolved()["mark"])
            drawing.text(part.name, middle * turn + shift + left, height, layer)
        cuts[part].draw(drawing, shift + left, turn)


def _label_place(part: Part) -> tuple[complex, float]:
    """The middle and height of a name that stays within the largest circle in the material."""
    shape = shapely.make_valid(part.polygon().simplify(10 * part.tolerance), method="structure")
    radius = shapely.maximum_inscribed_circle(shape)
    return complex(*radius.coords[0]), min(_TALLEST_LABEL, 1.8 * radius.length / np.hypot(len(part.name), 1))


def _draw_frame(drawing: DxfDrawing, mechanism: Mechanism, layout: Layout, left: float, height: float) -> None:
    layer, size = drawing.layer(*mechanism.output.layers.resolved()["sheet"]), layout.size
    drawing.polyline(left + np.array([0, size.real, size, 1j * size.imag]), layer, closed=True)
    drawing.text(
        Units(mechanism.units).text(f"{layout.thickness:g} mm thick"),
        complex(left + size.real / 2, -1.5 * height),
        height,
        layer,
    )
