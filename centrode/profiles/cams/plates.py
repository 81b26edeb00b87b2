"""The outlines of disc, groove and linear cams."""

from __future__ import annotations

import cmath
from typing import NamedTuple

import numpy as np

from centrode.geometry.clipping import union
from centrode.geometry.contour import Arc, Chain, Contour, Line, Piece, Region, Trace
from centrode.geometry.jet import values
from centrode.geometry.shapes import circle
from centrode.machine.features import usual_bore
from centrode.profiles.cams.datums import datum_holes
from centrode.profiles.cams.layout import Layout, Track
from centrode.profiles.cams.lift import NUDGE
from centrode.wording import rounded_up


class Plates(NamedTuple):
    regions: dict[str, Region]
    datums: dict[complex, float]
    """The centre and diameter of each hole that locates the plates."""

    @property
    def datum_contours(self) -> list[Contour]:
        return _circles(self.datums)


def _circles(holes: dict[complex, float]) -> list[Contour]:
    return [circle(diameter / 2, center) for center, diameter in holes.items()]


def surface(layout: Layout, track: Track) -> list[Piece]:
    """A working surface in the order in which the tip passes over it. Dwells are exact arcs or lines."""
    curve = layout.surface(track)
    pieces: list[Piece] = []
    for start, end, still in layout.lift.pieces:
        if not still:
            pieces.append(Trace(curve, start + NUDGE, end - NUDGE))
            continue
        first, last = values(curve, [start + NUDGE, end - NUDGE]).tolist()
        arc = Arc(0j, abs(first), cmath.phase(first), -layout.sense * (end - start))
        pieces.append(Line(first, last) if layout.length else arc)
    return pieces


def _enclosed(layout: Layout, pieces: list[Piece], tolerance: float) -> Region:
    """An undercut surface has loops. They are cut away, so that the fault can be drawn."""
    region = Region(Contour(pieces))
    return region if layout.sharpest.value > 0 else (union([region], tolerance=tolerance) or [region])[0]


def discs(layout: Layout, tolerance: float) -> Plates:
    return Plates({track.part: _enclosed(layout, surface(layout, track), tolerance) for track in layout.tracks}, {})


def pair(layout: Layout, tolerance: float, *, taken: float) -> Plates:
    """Conjugate discs, with holes through both by which they are set in step on their shaft."""
    common = min(float(abs(reading.touch.point).min()) for reading in layout.readings)
    centers, diameter = datum_holes(Region(circle(common)), taken=taken)
    holes = dict.fromkeys(centers, diameter)
    regions = discs(layout, tolerance).regions
    return Plates({name: region.with_holes(*_circles(holes)) for name, region in regions.items()}, holes)


def groove(layout: Layout, tolerance: float, *, roller: float, taken: float) -> Plates:
    """The island and the ring that wall the groove, and the back that both are dowelled to."""
    island, opening = discs(layout, tolerance).regions.values()
    dowel = usual_bore(max(roller, layout.reach / 8))
    radius = rounded_up(layout.reach + 3 * dowel)
    outside, middle = circle(radius), (layout.reach + radius) / 2
    # One hole stands out of step, so that the ring goes on in one way only.
    angles = np.radians([45, 135, 225, 300])
    on_rim = dict.fromkeys((middle * np.exp(1j * angles)).tolist(), dowel)
    centers, diameter = datum_holes(island, taken=taken)
    on_island = dict.fromkeys(centers, diameter)
    regions = {
        "back": Region(outside, _circles(on_rim | on_island)),
        "island": island.with_holes(*_circles(on_island)),
        "ring": Region(outside, [opening.outer, *_circles(on_rim)]),
    }
    return Plates(regions, on_rim | on_island)


def bar(layout: Layout, tolerance: float, *, lead: float, taken: float) -> Plates:
    """A linear cam, standing on its x axis. The surface runs on straight for `lead` beyond each end of the travel."""
    (track,) = layout.tracks
    top = surface(layout, track)
    ends = Chain(top).ends
    first, last = complex(ends.value[0, 0]), complex(ends.value[-1, 1])
    before = first - lead * cmath.exp(1j * cmath.phase(ends.d(1)[0, 0]))
    after = last + lead * cmath.exp(1j * cmath.phase(ends.d(1)[-1, 1]))
    corners = [last, after, complex(after.real), complex(before.real), before, first]
    region = _enclosed(layout, [*top, *map(Line, corners[:-1], corners[1:])], tolerance)
    centers, diameter = datum_holes(region, taken=taken)
    holes = dict.fromkeys(centers, diameter)
    return Plates({track.part: region.with_holes(*_circles(holes))}, holes)
