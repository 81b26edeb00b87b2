"""The paths of the tool's centre. As in a part's own contours, the material lies to their left."""

from __future__ import annotations

import math
import warnings
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from centrode.exporters.gcode.machine import Machine
from centrode.exporters.outlines import ExportWarning
from centrode.geometry.arcs import ArcPath, fit_arcs
from centrode.geometry.contour import Region, coordinates, ragged
from centrode.geometry.jet import Array
from centrode.model import Part
from centrode.shop.kerf import tool_path

# In mm. Grbl works in single precision, which places the ends of a larger arc too coarsely.
ARC_RADII = (0.01, 1000.0)
# An arc that rises less than this share of the tolerance is written as a line.
FLAT_SHARE = 0.05
# In mm. A path is not divided so near to one of its own vertices.
_NEAR = 0.02


class Cut(NamedTuple):
    """What the tool does between going into the stock and coming out. `bulges[i]` leads from `points[i]` on."""

    label: str
    points: Array
    bulges: Array
    heights: Array | None = None
    """Of a cutter's tip at each point."""

    def moved(self, shift: complex, turn: complex, label: str) -> Cut:
        return self._replace(label=label, points=self.points * turn + shift)

    def mirrored(self) -> Cut:
        return self._replace(points=self.points.conjugate(), bulges=-self.bulges)


class Loop:
    """A closed path in the direction of travel, measured along its length."""

    def __init__(self, path: ArcPath, *, reverse: bool = False) -> None:
        self.path = ArcPath(np.roll(path.vertices[::-1], 1), -path.bulges[::-1]) if reverse else path
        self._halves = 2 * np.arctan(self.path.bulges)
        self._lengths = abs(self.path.chords) / np.sinc(self._halves / np.pi)
        self.stations = np.append(0, np.cumsum(self._lengths))
        self.length = float(self.stations[-1])

    def at(self, stations: Array) -> tuple[Array, Array]:
        """The places at these distances along the loop, and the directions of travel there."""
        arc = self._arcs(stations)
        share, half, chord = (
            (stations - self.stations[arc]) / self._lengths[arc],
            self._halves[arc],
            self.path.chords[arc],
        )
        reach = share * np.sinc(half * share / np.pi) / np.sinc(half / np.pi)
        places = self.path.vertices[arc] + chord * reach * np.exp(1j * half * (share - 1))
        return places, np.exp(1j * (np.angle(chord) + half * (2 * share - 1)))

    def divided(self, wanted: Array, tolerance: float) -> tuple[Array, Array, Array]:
        """Stations, places and bulges, with a vertex at or near each of the stations `wanted`.

        An arc whose radius a controller cannot take is divided until its pieces are as good as straight.
        """
        with np.errstate(divide="ignore"):
            radii = self._lengths / abs(2 * self._halves)
        rises = self._lengths * abs(self._halves) / 4
        unfit = (radii < 1.01 * ARC_RADII[0]) | (radii > 0.99 * ARC_RADII[1])
        counts = np.where(unfit, np.sqrt(rises / (0.9 * FLAT_SHARE * tolerance)).astype(int) + 1, 1)
        arc, step = ragged(counts)
        stations = self.stations[arc] + self._lengths[arc] * step / counts[arc]
        for station in (wanted % self.length).tolist():
            if min(abs(stations - station).min(), self.length - station) > _NEAR:
                stations = np.append(stations, station)
        stations = np.sort(stations)
        arc = self._arcs(stations)
        shares = np.diff(stations, append=self.length) / self._lengths[arc]
        return stations, self.at(stations)[0], np.tan(self._halves[arc] * shares / 2)

    def _arcs(self, stations: Array) -> Array:
        return np.searchsorted(self.stations[1:-1], stations, side="right")


def offset_paths(part: Part, machine: Machine) -> list[ArcPath]:
    """The outline first, then the holes that the tool fits into.

    They are offset from the very arcs that the DXF holds, so that both give the same part.
    """
    outer, *holes = (path.contour() for path in part.paths)
    region, lost = tool_path(replace(part, region=Region(outer, holes)), machine.tool)
    if lost:
        message = (
            f"The G-code of {part.name} leaves out {len(lost)} of its holes, as too small for a cut of "
            f"{machine.tool:g} mm. Drill them afterward."
        )
        warnings.warn(message, ExportWarning, stacklevel=2)
    return [fit_arcs(contour, part.tolerance) for contour in region.contours]


def enclosed(path: ArcPath, sagitta: float) -> shapely.Polygon:
    return shapely.make_valid(shapely.Polygon(coordinates(path.points(sagitta))), method="structure")


def borders(area: shapely.Geometry) -> list[ArcPath]:
    """The loops round an area of waste, in straight lines."""
    pieces = shapely.get_parts(shapely.orient_polygons(area, exterior_cw=True))
    loops = [shapely.get_coordinates(ring)[:-1] @ np.array([1, 1j]) for ring in shapely.get_rings(pieces)]
    return [ArcPath(loop, np.zeros(len(loop))) for loop in loops if len(loop) > 2]


def round_path(center: complex, radius: float) -> ArcPath:
    """A hole's path, in quarters."""
    return ArcPath(center + radius * (-1j) ** np.arange(4), np.full(4, -math.tan(math.pi / 8)))
