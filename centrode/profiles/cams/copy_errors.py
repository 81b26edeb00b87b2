"""What the finished copier makes of the workpiece: where the cutter gouges, and where it leaves stock."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from centrode.geometry.arcs import ArcPath
from centrode.geometry.contour import Contour
from centrode.geometry.jet import Array, Jet, values
from centrode.geometry.polylines import first_crossing
from centrode.geometry.routes import distances_to_polyline, route, stations
from centrode.profiles.cams.copy_motions import CopyingMachine
from centrode.profiles.cams.follower_motion import distance_to
from centrode.profiles.cams.workpiece import Profile
from centrode.wording import listing

# An error counts once it is this many tolerances, since the written outline may itself be one off.
NOTICEABLE = 2.0
_MOST_PLACES = 4


@dataclass(frozen=True, eq=False)
class Depths:
    """Depths at points of the workpiece, in order along it, each with the station of the cutter that makes it."""

    depth: Array
    point: Array
    station: Array

    @property
    def worst(self) -> int:
        return int(self.depth.argmax())

    @property
    def deepest(self) -> float:
        return float(self.depth.max())

    def places(self, least: float) -> str:
        """The deepest point of each stretch that is deeper than `least`, for a message."""
        (deep,) = np.nonzero(self.depth > least)
        runs = np.split(deep, np.flatnonzero(np.diff(deep) > 1) + 1)
        if len(runs) > 1 and deep[0] == 0 and abs(self.point[0] - self.point[deep[-1]]) < least:
            runs = [np.append(runs[-1], runs[0]), *runs[1:-1]]
        peaks = sorted((int(run[self.depth[run].argmax()]) for run in runs), key=lambda i: -self.depth[i].round(3))
        spots = np.round(self.point[peaks[:_MOST_PLACES]], 2) + 0j
        named = [f"{self.depth[i]:.3g} mm at ({p.real:g}, {p.imag:g}) mm" for i, p in zip(peaks, spots, strict=False)]
        more = len(peaks) - len(named)
        return listing([*named, f"{more} more"] if more else named)

    def by_row(self, row_stations: Array) -> Array:
        """The greatest depth nearest each row, so that no peak falls between two."""
        order = np.argsort(row_stations)
        nearest = np.interp(self.station, row_stations[order], order.astype(float)).round().astype(int)
        found = np.zeros(len(row_stations))
        np.maximum.at(found, nearest, self.depth)
        return found


@dataclass(frozen=True, eq=False)
class Copy:
    machine: CopyingMachine
    profile: Profile
    cutter: float
    stylus: float

    @cached_property
    def _normals(self) -> tuple[Array, Array]:
        """Out of the material at each station: on the workpiece, and on the copier."""
        station = Jet.variable(self.machine.toolpath.stations, 1)
        along = route(self.machine.toolpath.chain)(station).d(1), self.machine.seen(station).d(1)
        return -1j * along[0] / abs(along[0]), -1j * along[1] / abs(along[1])

    @cached_property
    def gain(self) -> Array:
        """How far the copier's edge is off for a unit of error on the workpiece."""
        on_workpiece, on_copier = self._normals
        if self.machine.similar:
            return np.full(len(on_copier), self.machine.scale)
        return (self.machine.response(self.machine.toolpath.stations, on_workpiece) / on_copier).real

    @cached_property
    def pressure_angle(self) -> Array:
        """Between the slide and the copier's normal, in degrees. Over 90°, the edge overhangs."""
        toolpath = self.machine.toolpath
        outward = toolpath.points / abs(toolpath.points) if toolpath.closed else np.full(len(toolpath.points), 1j)
        slide = self.machine.response(toolpath.stations, self.profile.sense * outward)
        return np.degrees(abs(np.angle(slide / self._normals[1])))

    def tangle(self) -> complex:
        """The cutter's place when the stylus's path crosses itself, or else where that path is most squeezed."""
        toolpath = self.machine.toolpath
        seen = values(self.machine.seen, toolpath.stations)
        crossing = first_crossing(seen) if isinstance(self.machine.stylus_path, Contour) else None
        return complex(toolpath.points[self.gain.argmin() if crossing is None else abs(seen - crossing).argmin()])

    def sinking(self, edge: ArcPath) -> Array:
        """How far the stylus must leave its path to touch the edge."""
        return distance_to(edge, values(self.machine.seen, self.machine.toolpath.stations)) - self.stylus

    def gouge(self, sinking: Array) -> Depths:
        toolpath = self.machine.toolpath
        cut = toolpath.points - self.cutter * self._normals[0]
        return Depths(np.maximum(sinking / abs(self.gain), 0), cut, toolpath.stations)

    @cached_property
    def stock(self) -> Depths:
        """What is left because the cutter's path keeps out of hollows."""
        toolpath, chain = self.machine.toolpath, self.profile.chain
        points = values(route(chain), stations(chain, toolpath.tolerance / 4, step=toolpath.length / 1500))
        distance, edge = distances_to_polyline(points, toolpath.points)
        return Depths(np.maximum(distance - self.cutter, 0), points, toolpath.stations[edge])
