"""Makes a curve that can roll out of any closed outline, and changes it only where it must.

The outline is taken as radii at even angles about a pivot. Two steps follow, and each leaves alone what is in order.

1. The *slant*, which is the angle between the normal and the ray, is limited. A stretch that is too steep, or that a
   ray meets twice, is bridged by a logarithmic spiral: over it, under it or between, whichever stays nearest.
2. A disc is rolled round the outside, which fills sharp hollows, and another round the inside, which rounds corners.
   Each corner is pushed out a little beforehand, and each hollow in, so that the curve errs to both sides and by less.
   Where the size is free, scaling the whole curve may do that as well.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from centrode.geometry.contour import coordinates, ragged
from centrode.geometry.curves import polar
from centrode.geometry.jet import Array, Law, values
from centrode.geometry.polylines import extent
from centrode.geometry.routes import distances_to_polyline
from centrode.geometry.smoothing import Basis
from centrode.geometry.spline import Spline

# How much of a bridge lies over the outline, and not under it.
_FILLS = (1.0, 0.75, 0.5, 0.25, 0.0)
# A disc must keep this far inside the least radius, or it would roll over the pivot.
_LARGEST_DISC = 0.9
# A corner is first pushed out by this share of what rounding takes off it. With more, the change beside the corner
# would be the greater. The push is whole up to the first of these multiples of the radius, and ends at the second.
_REGAINED, _HILL = 0.5, (0.5, 2.5)
_MOST_PEAKS = 100
# Scaling spoils no straight side, so it is preferred to pushing up to this many times the change.
_PLAIN_PREFERRED = 1.15
# The shares of the loss at a corner that scaling may make up. A blunt corner is best with the first, a square one with
# the second.
_GROWN = (0.5, 0.58)
# A disc over this share of the mean radius takes long to roll, and needs only every other ray.
_LARGE_DISC = 0.12


class Rounding(NamedTuple):
    convex: float
    """The least radius of a corner."""
    concave: float
    """The least radius of a hollow."""
    slant: float
    """The greatest, in radians."""


@dataclass(frozen=True, eq=False)
class Silhouette:
    """A closed polyline that repeats its first point, round a pivot at the origin."""

    points: Array
    rays: int = 1440
    may_scale: bool = False
    """Whether its size is free, as it is where something else sets the size of the part."""
    _known: dict[float | Rounding | bytes, Array] = field(default_factory=dict, repr=False)

    @cached_property
    def _directions(self) -> Array:
        return np.exp(1j * math.tau * np.arange(self.rays) / self.rays)

    @cached_property
    def _hits(self) -> tuple[Array, Array]:
        """How far out each ray first meets the outline, and how far out it last does."""
        place = np.unwrap(np.angle(self.points)) * self.rays / math.tau
        low = np.ceil(np.minimum(place[:-1], place[1:]) - 1e-9).astype(int)
        edge, step = ragged(np.floor(np.maximum(place[:-1], place[1:]) + 1e-9).astype(int) - low + 1)
        ray = (low[edge] + step) % self.rays
        start, end = (self.points[edge + k] / self._directions[ray] for k in (0, 1))
        share = np.clip(start.imag / np.where(start.imag == end.imag, 1, start.imag - end.imag), 0, 1)
        radii, near, far = abs(start + share * (end - start)), np.full(self.rays, np.inf), np.zeros(self.rays)
        np.minimum.at(near, ray, radii)
        np.maximum.at(far, ray, radii)
        return near, far

    @cached_property
    def even_points(self) -> Array:
        """The outline at short, even steps, with its own corners among them."""
        line = shapely.LineString(coordinates(self.points))
        step = line.length / self.rays
        return shapely.get_coordinates(line.simplify(step / 200).segmentize(step)) @ np.array([1, 1j])

    def steepness(self) -> float:
        """The root mean square of the slant's tangent."""
        return float(np.std(np.diff(np.log(self._hits[1]), append=np.log(self._hits[1][0]))) * self.rays / math.tau)

    def slant_change(self, slant: float) -> float:
        """Roughly how far limiting the slant moves the outline."""
        radii, (near, far) = self.limited(slant), self._hits
        moved = abs(radii - near) + abs(radii - far) > 1e-6 * radii
        return float(self.changes(radii)[moved].max()) if moved.any() else 0.0

    def limited(self, slant: float) -> Array:
        """The radii with the slant limited. Each stretch that needs it gets the bridge that changes it least."""
        if slant not in self._known:
            rise = math.tan(slant) * math.tau / self.rays
            under, over = -_envelope(-np.log(self._hits[0]), rise), _envelope(np.log(self._hits[1]), rise)
            bridged = over - under > 1e-9
            stretch = np.cumsum(bridged & ~np.roll(bridged, 1))
            stretch = np.where(stretch, stretch, stretch[-1] if bridged[0] and bridged[-1] else 0)
            choices = np.exp(under + np.array(_FILLS)[:, None] * (over - under))
            costs = np.zeros((len(_FILLS), stretch.max() + 1))
            for cost, radii in zip(costs, choices, strict=True) if bridged.any() else ():
                changes = self.changes(radii) * bridged
                np.maximum.at(cost, stretch, changes)
                # Where one deep notch sets the greatest change, the mean one still counts.
                cost += 0.3 * np.bincount(stretch, changes) / np.maximum(np.bincount(stretch, bridged), 1)
            self._known[slant] = choices[costs.argmin(axis=0)[stretch], np.arange(self.rays)]
        return self._known[slant]

    def changes(self, radii: Array) -> Array:
        """Roughly how far apart the outline and a curve of these radii lie, about each ray."""
        if (key := radii.tobytes()) not in self._known:
            self._known[key] = self._changes(radii)
        return self._known[key]

    def _changes(self, radii: Array) -> Array:
        from scipy.spatial import KDTree

        curve, drawn = coordinates(radii * self._directions), coordinates(self.even_points)
        found = self._tree.query(curve)[0]
        np.maximum.at(found, self._nearest_rays, KDTree(curve, balanced_tree=False).query(drawn)[0])
        return np.asarray(found)

    @cached_property
    def _nearest_rays(self) -> Array:
        return np.round(np.angle(self.even_points) * self.rays / math.tau).astype(int) % self.rays

    def distance(self, radius: Law, points: Array) -> float:
        """The greatest distance between the outline and a curve, either way, and of more `points` from the curve."""
        curve = values(polar(radius), np.linspace(0, math.tau, 2 * self.rays + 1))
        to_curve = distances_to_polyline(np.append(self.even_points, points), curve)[0]
        return float(max(to_curve.max(), distances_to_polyline(curve[::2], self.even_points)[0].max()))

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(coordinates(self.even_points))

    def rounded(self, rounding: Rounding) -> Array:
        if rounding not in self._known:
            self._known[rounding] = self._rounded(rounding)
        return self._known[rounding]

    def _rounded(self, rounding: Rounding) -> Array:
        radii = self.limited(rounding.slant)
        if max(rounding.convex, rounding.concave) > _LARGE_DISC * radii.mean():
            radii = radii[::2]
        rise = math.tan(rounding.slant) * math.tau / len(radii)
        plain = _rolled(radii, rounding)
        lost = radii - plain
        regained = _spread(lost, rounding.convex / radii) - _spread(-lost, rounding.concave / radii)
        heights = np.log(np.maximum(radii + _REGAINED * regained, radii / 2))
        pushed = _rolled(np.exp((_envelope(heights, rise) - _envelope(-heights, rise)) / 2), rounding)
        pushed = self._blurred(pushed, rounding)
        if not self.may_scale:
            return pushed
        growth = (lost / radii).max() + (lost / radii).min()
        plain = self._blurred(plain, rounding)
        scaled = min((plain * (1 + share * growth) for share in _GROWN), key=lambda each: self.changes(each).max())
        return scaled if self.changes(scaled).max() < _PLAIN_PREFERRED * self.changes(pushed).max() else pushed

    def _blurred(self, radii: Array, rounding: Rounding) -> Array:
        """On every ray, with no jump of curvature. Blurring the inverse radius leaves a straight line straight."""
        width = max(min(rounding.convex, rounding.concave) / 5 / radii.max(), 1.5 * math.tau / len(radii))
        waves = np.fft.rfft(1 / radii) * self.rays / len(radii)
        return 1 / np.fft.irfft(waves * np.exp(-((np.arange(len(waves)) * width) ** 2) / 2), self.rays)


def _rolled(radii: Array, rounding: Rounding) -> Array:
    concave = min(rounding.concave, _LARGEST_DISC * radii.min())
    radii = _offset(_offset(radii, concave), -concave)
    convex = min(rounding.convex, _LARGEST_DISC * radii.min())
    return _offset(_offset(radii, -convex), convex)


def _spread(depths: Array, discs: Array) -> Array:
    """A smooth hill over each peak of the depths. `discs` is the angle that the disc's radius takes up on each ray."""
    is_peak = (depths > np.roll(depths, 1)) & (depths >= np.roll(depths, -1)) & (depths > 0.02 * abs(depths).max())
    peaks = np.flatnonzero(is_peak)[np.argsort(-depths[is_peak])[:_MOST_PEAKS], None]
    apart = abs(np.remainder((np.arange(len(depths)) - peaks) * math.tau / len(depths) + math.pi, math.tau) - math.pi)
    share = np.clip((apart / discs[peaks] - _HILL[0]) / (_HILL[1] - _HILL[0]), 0, 1)
    return np.asarray((depths[peaks] * np.cos(share * math.pi / 2) ** 2).max(axis=0, initial=0))


def law_of_radii(radii: Array) -> Spline:
    """The B-spline that has every other radius as a pole, and so adds no ripple."""
    poles = radii[::2]
    return Basis(np.linspace(0, math.tau, len(poles) + 1), True).spline(np.roll(poles, 2))


def _envelope(heights: Array, rise: float) -> Array:
    """The lowest periodic curve over the heights that changes by no more than `rise` a step."""
    ramp, twice = rise * np.arange(2 * len(heights)), np.tile(heights, 2)
    onward, back = ((np.maximum.accumulate(row + ramp) - ramp)[len(heights) :] for row in (twice, twice[::-1]))
    return np.asarray(np.maximum(onward, back[::-1]))


def _offset(radii: Array, distance: float) -> Array:
    """The radii of the shape grown by `distance`, or shrunk by a negative one: the reach of discs along its edge."""
    step = math.tau / len(radii)
    reach = math.ceil(math.asin(min(abs(distance) / radii.min(), 1)) / step)
    apart = step * np.arange(-reach, reach + 1)
    centres = np.lib.stride_tricks.sliding_window_view(np.pad(radii, reach, mode="wrap"), len(apart))
    room, side = distance**2 - (centres * np.sin(apart)) ** 2, math.copysign(1, distance)
    found = np.where(room >= 0, side * centres * np.cos(apart) + np.sqrt(abs(room)), -np.inf)
    return np.asarray(side * found.max(axis=1))


def best_pivot(points: Array, slant: float) -> complex:
    """The point about which a closed polyline needs the least change to keep within the slant.

    Among points that need none, it is the one about which the radius changes most gently.
    """
    shape, size = shapely.make_valid(shapely.Polygon(coordinates(points))), extent(points)
    deepest = shapely.maximum_inscribed_circle(shape.buffer(0))
    core = shape.buffer(-deepest.length / 3)
    points = shapely.get_coordinates(shapely.LineString(coordinates(points)).simplify(size / 1000)) @ np.array([1, 1j])

    def cost(pivot: complex) -> float:
        if not shapely.contains_xy(core, pivot.real, pivot.imag):
            return math.inf
        silhouette = Silhouette(points - pivot, 180)
        return silhouette.slant_change(slant) + 0.01 * size * min(silhouette.steepness(), 1)

    left, bottom, right, top = core.bounds
    grid = np.linspace(left, right, 9)[1:-1, None] + 1j * np.linspace(bottom, top, 9)[1:-1]
    known = {complex(p): cost(p) for p in (complex(*shape.centroid.coords[0]), complex(*deepest.coords[0]), *grid.flat)}
    best, step = min(known, key=known.__getitem__), size / 16
    for _ in range(24):
        known |= {p: cost(p) for p in (best + step * way for way in (1, 1j, -1, -1j)) if p not in known}
        nearest = min(known, key=known.__getitem__)
        best, step = (nearest, step) if known[nearest] < known[best] - 1e-6 * size else (best, step / 2)
        if step < size / 500:
            break
    return best
