"""What a linkage must keep to, as slacks: numbers that are not below zero where a limit is kept."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from centrode.geometry.contour import coordinates
from centrode.geometry.jet import Array
from centrode.synthesis.topologies import Linkages, Places, unit

# Any less and rounding, or the inputs between those that are looked at, could carry a linkage over a limit.
_LENGTH_MARGIN = 1e-5
_ANGLE_MARGINS = {1: math.radians(0.001), 2: math.radians(0.05)}
# So that the first point and the last are met at different inputs.
_LEAST_SPAN = math.radians(5)


@dataclass(frozen=True, eq=False)
class Limits:
    transmission: float
    shortest: float
    longest: float
    full_turn: bool
    pivots: Array | None = None
    """The corners of the region in which the fixed pivots lie."""
    keep_out: Array | None = None
    clearance: float = 0.0
    """From the region to keep out of to the centre line of a link."""
    inset: float = 0.0
    """How far inside their region the pivots stay."""

    def scaled(self, factor: float) -> Limits:
        lengths = ("shortest", "longest", "pivots", "keep_out", "clearance")
        return replace(self, **{key: value * factor for key in lengths if (value := getattr(self, key)) is not None})

    def tightened(self, groups: int) -> Limits:
        return replace(
            self,
            transmission=self.transmission + _ANGLE_MARGINS[groups],
            shortest=self.shortest * (1 + _LENGTH_MARGIN) + _LENGTH_MARGIN,
            longest=self.longest * (1 - _LENGTH_MARGIN) - _LENGTH_MARGIN,
            clearance=self.clearance + 100 * _LENGTH_MARGIN,
            inset=_LENGTH_MARGIN,
        )

    def inputs(self, linkages: Linkages, count: int) -> Array:
        """Those to look at. The first group's transmission angle is worst at two that are known, or at an end."""
        topology, first, span = linkages.topology, linkages.first, linkages.setting("span")
        slides = topology.groups[0].form == "slider"
        line = 1j * unit(linkages.setting("guide")) if slides else first["C"] - first["O"]
        worst = np.angle(line / (first["A"] - first["O"])) + np.array([0, math.pi])
        count = count if len(topology.groups) > 1 or self.keep_out is not None else 2
        if self.full_turn:
            return np.concatenate([worst, worst[..., :1] + np.arange(1, count - 1) * math.tau / (count - 1)], axis=-1)
        worst = np.sign(span) * np.minimum(worst * np.sign(span) % math.tau, abs(span))
        return np.concatenate([worst, span * np.linspace(0, 1, count)], axis=-1)

    def critical(self, linkages: Linkages, count: int) -> Array:
        """Which of the `inputs` brings each of the limits on the motion nearest."""
        found = self._in_motion(linkages, *linkages.place(self.inputs(linkages, count)))
        return np.concatenate([slack.argmin(axis=-1) for slack in found.values()], axis=-1)

    def slacks(self, linkages: Linkages, places: Places, cosines: list[Array]) -> dict[str, Array]:
        """By the key of the design that sets each limit. The places and cosines are those at `inputs`."""
        lengths, span = linkages.lengths, abs(linkages.setting("span"))
        found = {key: slack.min(axis=-1) for key, slack in self._in_motion(linkages, places, cosines).items()}
        found |= {"min_link": lengths - self.shortest, "max_link": self.longest - lengths}
        found["span"] = np.concatenate([math.tau - span, span - _LEAST_SPAN], axis=-1)
        if self.pivots is not None:
            found["pivots"] = depth(linkages.joints[..., : len(linkages.topology.pivots)], self.pivots) - self.inset
        return found

    def _in_motion(self, linkages: Linkages, places: Places, cosines: list[Array]) -> dict[str, Array]:
        """The slacks that change with the input, which their last axis runs over."""
        both = np.stack([side * cosine for cosine in cosines for side in (1, -1)], axis=-2)
        found = {
            "min_transmission_angle": (math.cos(self.transmission) - both) / math.sqrt(math.sin(self.transmission))
        }
        if self.keep_out is not None:
            gaps = [_gaps(places, linkages.topology.bars, piece) for piece in self._convex_pieces]
            found["keep_out"] = np.min(gaps, axis=0) - self.clearance
        return found

    @cached_property
    def _convex_pieces(self) -> list[Array]:
        region = shapely.Polygon(coordinates(np.asarray(self.keep_out)))
        convex = region.convex_hull.area <= region.area * (1 + 1e-9)
        pieces = shapely.get_parts(region.convex_hull if convex else shapely.constrained_delaunay_triangles(region))
        return [shapely.get_coordinates(piece)[:-1] @ np.array([1, 1j]) for piece in shapely.orient_polygons(pieces)]


def depth(points: Array, corners: Array) -> Array:
    """How far each point lies inside a polygon; below zero outside it."""
    edges, seen = np.roll(corners, -1) - corners, points[..., None] - corners
    distance = abs(seen - edges * np.clip((seen / edges).real, 0, 1)).min(axis=-1)
    winding = np.angle(np.roll(seen, -1, axis=-1) * seen.conj()).sum(axis=-1)
    return np.where(abs(winding) > math.pi, distance, -distance)


def _gaps(places: Places, bars: list[tuple[str, str]], corners: Array) -> Array:
    """The gap between each bar and a convex region, along the normal of one of its edges or of the bar.

    That is never more than their distance, and is below zero by the depth of an overlap.
    """
    corners = corners.reshape(-1, *[1] * places["A"].ndim)
    edges = np.roll(corners, -1, axis=0) - corners
    inward = edges.conj() / abs(edges)
    outside = {name: -((place - corners) * inward).imag for name, place in places.items()}
    found = []
    for start, end in bars:
        along = places[end] - places[start]
        beside = ((corners - places[start]) * (along.conj() / abs(along))).imag
        by_bar = np.maximum(beside.min(axis=0), -beside.max(axis=0))
        found.append(np.maximum(np.minimum(outside[start], outside[end]).max(axis=0), by_bar))
    return np.stack(found, axis=-2)
