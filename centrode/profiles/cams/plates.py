"""The outlines of disc, groove and linear cams."""

from __future__ import annotations

import cmath
from typing import NamedTuple

import numpy as np

from centrode.geometry.clipping import union
from centrode.geometry.contour import Arc, Chain, Contour, Line, Piece, Region, Trace
from centrode.geometry.jet import values
from centrode.geometry.piecewise import NUDGE
from centrode.geometry.shapes import circle
from centrode.machine.features import usual_bore
from centrode.machine.locating import datum_holes
from centrode.profiles.cams.cam_pair import CamPair, Track
from centrode.wording import rounded_up


class CamPlates(NamedTuple):
    regions: dict[str, Region]
    datums: dict[complex, float]
    """The centre and diameter of each hole that locates the plates."""

    @property
    def datum_contours(self) -> list[Contour]:
        return _circles(self.datums)


def _circles(holes: dict[complex, float]) -> list[Contour]:
    return [circle(diameter / 2, center) for center, diameter in holes.items()]


def surface(pair: CamPair, track: Track) -> list[Piece]:
    """A working surface in the order in which the tip passes over it. Dwells and steps are exact arcs or lines."""
    curve, drops = pair.surface(track), {jump.at for jump in pair.lift.jumps(0)}
    pieces: list[Piece] = []
    for start, end, still in pair.lift.pieces:
        if start in drops:
            pieces.append(Line(*values(curve, [start - NUDGE, start + NUDGE]).tolist()))
        if not still:
            pieces.append(Trace(curve, start + NUDGE, end - NUDGE))
            continue
        first, last = values(curve, [start + NUDGE, end - NUDGE]).tolist()
        arc = Arc(0j, abs(first), cmath.phase(first), -pair.sense * (end - start))
        pieces.append(Line(first, last) if pair.length else arc)
    return pieces


def _enclosed(pair: CamPair, pieces: list[Piece], tolerance: float) -> Region:
    """An undercut surface has loops. They are cut away, so that the fault can be drawn."""
    region = Region(Contour(pieces))
    return (union([region], tolerance=tolerance) or [region])[0] if pair.undercut else region


def discs(pair: CamPair, tolerance: float) -> CamPlates:
    if pair.outline:
        return CamPlates({pair.tracks[0].part: Region(pair.outline)}, {})
    return CamPlates({track.part: _enclosed(pair, surface(pair, track), tolerance) for track in pair.tracks}, {})


def conjugate_discs(pair: CamPair, tolerance: float, *, taken: float) -> CamPlates:
    """Conjugate discs, with holes through both by which they are set in step on their shaft."""
    common = min(float(abs(reading.touch.point).min()) for reading in pair.readings)
    centers, diameter = datum_holes(Region(circle(common)), taken=taken)
    holes = dict.fromkeys(centers, diameter)
    regions = discs(pair, tolerance).regions
    return CamPlates({name: region.with_holes(*_circles(holes)) for name, region in regions.items()}, holes)


def groove(pair: CamPair, tolerance: float, *, roller: float, taken: float) -> CamPlates:
    """The island and the ring that wall the groove, and the back that both are dowelled to."""
    island, opening = discs(pair, tolerance).regions.values()
    dowel = usual_bore(max(roller, pair.reach / 8))
    radius = rounded_up(pair.reach + 3 * dowel)
    outside, middle = circle(radius), (pair.reach + radius) / 2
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
    return CamPlates(regions, on_rim | on_island)


def bar(pair: CamPair, tolerance: float, *, lead: float, taken: float) -> CamPlates:
    """A linear cam, standing on its x axis. The surface runs on straight for `lead` beyond each end of the travel."""
    (track,) = pair.tracks
    top = surface(pair, track)
    ends = Chain(top).ends
    first, last = complex(ends.value[0, 0]), complex(ends.value[-1, 1])
    before = first - lead * cmath.exp(1j * cmath.phase(ends.d(1)[0, 0]))
    after = last + lead * cmath.exp(1j * cmath.phase(ends.d(1)[-1, 1]))
    corners = [last, after, complex(after.real), complex(before.real), before, first]
    region = _enclosed(pair, [*top, *map(Line, corners[:-1], corners[1:])], tolerance)
    centers, diameter = datum_holes(region, taken=taken)
    holes = dict.fromkeys(centers, diameter)
    return CamPlates({track.part: region.with_holes(*_circles(holes))}, holes)
