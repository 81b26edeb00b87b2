"""The outlines of a kit's links and frames: bars between their holes and slots, with every corner rounded."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely

from centrode.geometry.contour import Contour, coordinates
from centrode.geometry.shapes import filleted, rounded_hull

_SIDES = 12


class Skeleton(NamedTuple):
    bosses: Mapping[complex, float]
    """The radius of material that is needed round each point."""
    slots: Sequence[shapely.Polygon]
    radius: float
    """Half the width of a bar."""
    wall: float
    """The material beside a slot."""

    @property
    def features(self) -> list[shapely.Geometry]:
        return [*(shapely.Point(at.real, at.imag) for at in self.bosses), *self.slots]


def truss(skeleton: Skeleton) -> Contour:
    """Bars round the outside of the holes and slots."""
    return rounded_hull(corners_of(_hull(skeleton)), skeleton.radius)


def truss_windows(skeleton: Skeleton, least_gap: float) -> list[Contour]:
    """Wherever bars between neighbours leave room for one."""
    hull, radius = _hull(skeleton), skeleton.radius
    if not hull.area:
        return []
    # Each hole is also braced to the nearest outer bar, so that none hangs from one side only.
    braces = [*_braces(skeleton), *shapely.shortest_line(skeleton.features[: len(skeleton.bosses)], hull.exterior)]
    bars = [hull.exterior.buffer(radius, join_style="mitre"), *shapely.buffer(braces, 0.6 * radius)]
    corner = max(radius / 2, 0.7 * least_gap)
    return windows(hull.difference(shapely.union_all([*bars, *_kept(skeleton)])), corner, least=1.4 * corner)


def _hull(skeleton: Skeleton) -> shapely.Geometry:
    radius, beyond = skeleton.radius, max(skeleton.wall - skeleton.radius / 2, 0)
    cores = [shapely.Point(at.real, at.imag) for at in skeleton.bosses]
    cores += [_pad(at, boss - radius) for at, boss in skeleton.bosses.items() if boss > 1.02 * radius]
    cores += [slot.buffer(beyond, join_style="mitre").simplify(0.2) for slot in skeleton.slots]
    return shapely.GeometryCollection(cores).convex_hull


def branched(skeleton: Skeleton) -> Contour:
    """Arms along the shortest tree that joins the holes and slots, with a web in each fork."""
    radius = skeleton.radius
    lines = _shortest_tree(skeleton.features)
    ends = [end for line in lines for end in corners_of(line)]
    shapes = _kept(skeleton)
    for line in shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines))) if lines else ():
        points = corners_of(line)
        for end, before in ((0, 1), (-1, -2)):
            if points[end] in skeleton.bosses and ends.count(points[end]) == 1:
                points[end] += radius * (points[end] - points[before]) / abs(points[end] - points[before])
        path = shapely.linestrings(coordinates(np.array(points)))
        shapes.append(path.buffer(radius, cap_style="flat", join_style="mitre", mitre_limit=3))
    whole = shapely.union_all(shapes).buffer(radius / 4, join_style="mitre").buffer(-radius / 4, join_style="mitre")
    whole = shapely.orient_polygons(
        whole.simplify(radius / 100) if isinstance(whole, shapely.Polygon) else whole.convex_hull
    )
    return filleted(corners_of(whole.exterior)[:-1], outside=radius, inside=2 * radius)


def windows(free: shapely.Geometry, radius: float, *, least: float) -> list[Contour]:
    """An opening with round corners in each part of the free area that holds a circle of radius `least`."""
    opened = (
        free.buffer(-radius, join_style="mitre").buffer(radius, join_style="mitre", mitre_limit=2).intersection(free)
    )
    faces = (face.simplify(radius / 8) for face in shapely.get_parts(opened) if face.area > least**2)
    roomy = (face for face in faces if shapely.maximum_inscribed_circle(face, least / 10).length >= least)
    rims = (corners_of(shapely.orient_polygons(face).exterior)[:-1] for face in roomy if not face.interiors)
    # A fillet round a boss takes material away from it, so those are small.
    return [filleted(rim, outside=radius, inside=radius / 2) for rim in rims]


def corners_of(shape: shapely.Geometry) -> list[complex]:
    return (shapely.get_coordinates(shape) @ np.array([1, 1j])).tolist()


def _pad(at: complex, radius: float, *, inscribed: bool = False) -> shapely.Polygon:
    reach = radius if inscribed else radius / math.cos(math.pi / _SIDES)
    return shapely.Polygon(coordinates(at + reach * np.exp(1j * math.tau * (np.arange(_SIDES) + 0.5) / _SIDES)))


def _kept(skeleton: Skeleton) -> list[shapely.Polygon]:
    """The material round the holes and slots. A pad that is no wider than a bar stays inside it."""
    radius = skeleton.radius
    pads = [_pad(at, max(boss, radius), inscribed=boss <= 1.02 * radius) for at, boss in skeleton.bosses.items()]
    wall = skeleton.wall + radius / 2
    return pads + [slot.buffer(wall, join_style="mitre").simplify(0.2) for slot in skeleton.slots]


def _shortest_tree(features: Sequence[shapely.Geometry]) -> list[shapely.LineString]:
    joined, lines = list(features[:1]), []
    left = list(features[1:])
    while left:
        apart = shapely.distance(np.array(joined)[:, None], np.array(left))
        one, other = np.unravel_index(apart.argmin(), apart.shape)
        lines.append(shapely.shortest_line(joined[one], left[other]))
        joined.append(left.pop(other))
    return [line for line in lines if line.length > 1e-6]


def _braces(skeleton: Skeleton) -> list[shapely.LineString]:
    """Bars between neighbours that have nothing else near the line between them."""
    features = np.array(skeleton.features)
    braces = []
    for one, other in combinations(range(len(features)), 2):
        line = shapely.shortest_line(features[one], features[other])
        others = np.delete(features, [one, other])
        if line.length > 1e-6 and (shapely.distance(others, line.centroid) > line.length / 2).all():
            braces.append(line)
    return braces
