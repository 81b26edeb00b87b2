"""G-code for Grbl and LinuxCNC: each part's contours with tool offset, lead-in and depth passes."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely

from centrode.errors import ExportError
from centrode.exporters.outlines import ExportWarning, output_unit, subfolder, whole_parts
from centrode.geometry.arcs import ArcPath, bulged, fit_arcs
from centrode.geometry.contour import Arc, Region, coordinates
from centrode.geometry.jet import Array
from centrode.model import Mechanism, Part
from centrode.shop.kerf import tool_path

# Grbl works in single precision, which places the ends of a larger arc too coarsely. In mm.
_LARGEST_RADIUS = 1000.0
_SMALLEST_RADIUS = 0.01
_MOST_PASSES = 1000
_STARTS_TRIED = 200


def write(mechanism: Mechanism, folder: Path) -> None:
    settings = mechanism.output.gcode
    tool = mechanism.output.kerf if settings.tool is None else settings.tool
    if not tool and settings.tool is None:
        message = "The G-code runs on the outline itself. Set output.gcode.tool to the cutter's diameter, or to 0."
        warnings.warn(message, ExportWarning, stacklevel=2)
    for part in whole_parts(mechanism, "G-code"):
        region = part.kerfed if part.kerfed and settings.tool is None else tool_path(part, tool).region
        lines = _Program(mechanism, part, tool).lines(region)
        (subfolder(folder, "gcode") / f"{part.name}.nc").write_text("\n".join(lines) + "\n", "ascii", newline="\n")


class _Program:
    def __init__(self, mechanism: Mechanism, part: Part, tool: float) -> None:
        self.part, self.tool, self.settings = part, tool, mechanism.output.gcode
        self.unit, self.unit_name = output_unit(mechanism), mechanism.output.units
        self.decimals = max(4 + (self.unit > 1), math.ceil(math.log10(40 * self.unit / part.tolerance)))
        self.passes = math.ceil(part.thickness / self.settings.pass_depth - 1e-9)
        if self.passes > _MOST_PASSES:
            raise ExportError(
                f"output.gcode.pass_depth: {self.settings.pass_depth:g} mm takes {self.passes} passes through "
                f"{part.name}, and {_MOST_PASSES} is the most."
            )

    def lines(self, region: Region) -> Iterator[str]:
        yield from self._opening()
        paths = [fit_arcs(contour, 0.95 * self.part.tolerance) for contour in region.contours]
        outer, *holes = (coordinates(path.points(self.part.tolerance / 10)) for path in paths)
        keep_out = shapely.Polygon(outer, holes)
        # Holes come first, while the part is still held by the stock.
        for i in (*range(1, len(paths)), 0):
            yield f"(Hole {i})" if i else "(Outline)"
            yield from self._contour(paths[i], keep_out)
        yield from ("M5", "M2")

    def _opening(self) -> Iterator[str]:
        # Nothing that ends a comment, nor Grbl's ! ~ ?, which act even inside one.
        yield f"(Part {re.sub(r'[^A-Za-z0-9 _+-]', '_', self.part.name)})"
        yield f"(Stock {self.part.thickness / self.unit:g} {self.unit_name} thick. Z0 is its top, X0 Y0 the pivot.)"
        offset = f"Offset for a tool of {self.tool / self.unit:g} {self.unit_name} diameter."
        yield f"({offset if self.tool else 'No tool offset.'} No holding tabs.)"
        yield f"G17 {'G21' if self.unit == 1 else 'G20'} G40 G90 G91.1 G94"
        yield f"G0 Z{self._number(self.settings.safe_height)}"
        yield f"M3 S{self.settings.spindle}"

    def _contour(self, path: ArcPath, keep_out: shapely.Polygon) -> Iterator[str]:
        """The lead-in and the lead-out make one circle in the waste, so each pass ends where the next plunges."""
        start, center = _entry(path, keep_out, self.settings.lead_in, self.part.tolerance)
        points = np.roll(path.vertices, -start)
        points, bulges = np.append(points, points[0]), np.roll(path.bulges, -start)
        if center is not None:
            quarters = center + (points[0] - center) * (-1j) ** np.arange(4)
            points = np.concatenate([quarters[2:], points, quarters[1:3]])
            bulges = np.pad(bulges, 2, constant_values=-math.tan(math.pi / 8))
        if self.settings.climb:  # With the spindle turning clockwise, the material is then on the right.
            points, bulges = points[::-1], -bulges[::-1]
        first, *moves = self._moves(points, bulges)
        yield f"G0 {self._xy(points[0])}"
        for step in range(1, self.passes + 1):
            yield f"G1 Z{self._number(-self.part.thickness * step / self.passes)} F{self._number(self.settings.plunge)}"
            yield f"{first} F{self._number(self.settings.feed)}"
            yield from moves
        yield f"G0 Z{self._number(self.settings.safe_height)}"

    def _moves(self, points: Array, bulges: Array) -> Iterator[str]:
        """Each arc is worked out from its rounded ends, so that its two radii agree in the controller."""
        rounded = (np.round(points / self.unit, self.decimals) * self.unit).tolist()
        for start, end, bulge in zip(rounded[:-1], rounded[1:], bulges.tolist(), strict=True):
            if start == end:  # A controller would read such an arc as a full circle.
                continue
            arc, height = bulged(start, end, bulge), abs(bulge * (end - start)) / 2
            slack = self.part.tolerance / 20
            if isinstance(arc, Arc) and height > slack and _SMALLEST_RADIUS <= arc.radius <= _LARGEST_RADIUS:
                offset = arc.center - start
                words = f"{self._xy(end)} I{self._number(offset.real)} J{self._number(offset.imag)}"
                yield f"{'G3' if bulge > 0 else 'G2'} {words}"
            else:
                between = ArcPath(np.array([start, end]), np.array([bulge, 0])).points(slack)[1:] if bulge else [end]
                yield from (f"G1 {self._xy(point)}" for point in between)

    def _xy(self, point: complex) -> str:
        return f"X{self._number(point.real)} Y{self._number(point.imag)}"

    def _number(self, length: float) -> str:
        return f"{round(length / self.unit, self.decimals) + 0:.{self.decimals}f}"


def _entry(path: ArcPath, keep_out: shapely.Polygon, radius: float, tolerance: float) -> tuple[int, complex | None]:
    """A vertex to start at, and the centre of a circle that touches the path there and lies wholly in the waste."""
    if path.circle and path.circle.sweep < 0:
        radius = min(radius, path.circle.radius / 2)  # Plunges at the hole's centre.
    starts = np.arange(0, len(path), max(len(path) // _STARTS_TRIED, 1))
    to_waste = np.exp(1j * (np.angle(path.chords) - 2 * np.arctan(path.bulges) - math.pi / 2))[starts]
    shapely.prepare(keep_out)
    while radius > max(4 * _SMALLEST_RADIUS, 4 * tolerance):
        centers = path.vertices[starts] + radius * to_waste
        clear = ~shapely.dwithin(keep_out, shapely.points(coordinates(centers)), radius - tolerance / 5)
        if clear.any():
            return int(starts[clear.argmax()]), complex(centers[clear.argmax()])
        radius /= 2
    return 0, None
