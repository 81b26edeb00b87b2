"""Lowers the tips that would touch the mate away from the line of action, as they can in rings and hollows.

Two outlines first meet at a corner. So each tip's corner is followed along its path over the mate's true outline,
slid to either end of the play. The paths are unbroken lines, and owe nothing to the poses that are checked later.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from centrode.geometry.contour import Chain, coordinates
from centrode.geometry.curves import curvature
from centrode.geometry.jet import Array, Jet, values
from centrode.geometry.proximity import inset_loop
from centrode.geometry.teeth.mesh import ToothedPair

# In tolerances: how closely paths and outlines are followed, and how far a corner may then seem to cut in.
_SAG, _GRAZE = 0.25, 0.6
_MOST_POSES = 720
# In modules: how far a crowded tip is lowered in each round.
_STEPS = (0.06, 0.09, 0.12, 0.12, 0.15, 0.15, 0.2)
_SIDES_A_RUN = 32


def relief_rounds(
    pair: ToothedPair, backlash: float, tolerance: float, period: int | None
) -> Iterator[tuple[ToothedPair, bool]]:
    """The pair with ever lower tips, and whether they are clear. The mesh repeats after `period` teeth."""
    rack = pair.first.flanks.rack
    end = min(pair.end, pair.start + (period or math.inf) * rack.pitch)
    is_hollow = _is_hollow(pair, end)
    suspects = [np.full(len(teeth.flanks), is_hollow) for teeth in pair.wheels]
    lowered, relief = pair, [np.zeros(len(each)) for each in suspects]
    for step in (*_STEPS, None):
        cuts = [_cuts(lowered, wheel, suspects[wheel], end, backlash / 2, tolerance) for wheel in (0, 1)]
        is_clear = not any(own.size for own, _ in cuts)
        yield lowered, is_clear
        if is_clear or step is None:
            return
        suspects = _to_lower(lowered, cuts, period)
        relief = [so_far + step * rack.module * chosen for so_far, chosen in zip(relief, suspects, strict=True)]
        lowered = pair.lowered(*relief)
        # Relief only takes material away, so a tip that was clear and is not moved stays clear.
        for chosen, (own, _) in zip(suspects, cuts, strict=True):
            chosen[own] = True


def _to_lower(pair: ToothedPair, cuts: Sequence[tuple[Array, Array]], period: int | None) -> list[Array]:
    """For each flank of each wheel, whether its tip is to be lowered.

    Where a tip cuts the mate near a tip of its own, the one that the drive can better spare is chosen.
    """
    chosen = [np.full(len(teeth.flanks), False) for teeth in pair.wheels]
    module = pair.first.flanks.rack.module
    for wheel, (own, places) in enumerate(cuts):
        if own.size:
            corners = pair.wheels[1 - wheel].tips.corner
            tree = shapely.STRtree(shapely.points(coordinates(corners)))
            other = tree.query_nearest(shapely.points(coordinates(places)), all_matches=False)[1]
            spare, mates_spare = (np.minimum(pair.handovers(each)[1], 2) for each in (wheel, 1 - wheel))
            # The mate's tip would have to come down as far as the cut. That is worth more where the drive is short.
            cost = abs(places - corners[other]) / module * np.where(spare[own] < 1, 0.5, 2)
            is_own = spare[own] >= mates_spare[other] - cost
            chosen[wheel][own[is_own]] = chosen[1 - wheel][other[~is_own]] = True
    if period:
        chosen = [np.tile(each.reshape(-1, 2 * period).any(axis=0), len(each) // (2 * period)) for each in chosen]
    return chosen


def _is_hollow(pair: ToothedPair, end: float) -> bool:
    """Teeth on convex curves stay inside the rack that cut them, and so cannot crowd each other."""
    rack = pair.first.flanks.rack
    rolled = np.arange(pair.start - 2 * rack.pitch, end + 2 * rack.pitch, rack.pitch / 8)
    bends = curvature(pair.first.flanks.pitch, rolled), curvature(pair.second.flanks.pitch, -rolled)
    return bool(np.min(bends) * rack.module < -1e-6)


def _cuts(
    pair: ToothedPair, wheel: int, suspects: Array, end: float, slide: float, tolerance: float
) -> tuple[Array, Array]:
    """Of the `suspects` among a wheel's flanks, those whose tips cut into the mate; and the places in its axes."""
    if not suspects.any():
        return np.empty(0, dtype=int), np.empty(0)
    mate = pair.wheels[1 - wheel]
    flank, paths = _tip_paths(pair, wheel, suspects, end, slide, tolerance)
    # A straight slide brings curved flanks a little closer together than turning does.
    graze = _GRAZE * tolerance + slide**2 / (8 * mate.flanks.rack.module)
    outline = inset_loop(Chain(mate.pieces).sample(_SAG * tolerance)[2], graze)
    # Nothing joins the two ends of a rack's or a segment's teeth: a line between them would cross the mate's.
    outline = np.append(outline, outline[0]) if mate.closed else outline[1:-1]
    path, side = _crossings(paths, outline)
    return flank[path], outline[side]


def _crossings(paths: Array, outline: Array) -> tuple[Array, Array]:
    """Each row of the paths, with each side of the outline that it crosses."""
    edge, lines = shapely.linestrings(coordinates(outline)), shapely.linestrings(coordinates(paths))
    shapely.prepare(edge)
    (cutting,) = np.nonzero(shapely.intersects(edge, lines))
    if not cutting.size:
        return cutting, cutting
    # Making a line of every side would take longer than all the rest, so runs of them are tried first.
    runs = np.arange(0, len(outline) - 1, _SIDES_A_RUN)[:, None] + np.arange(_SIDES_A_RUN + 1)
    near = shapely.STRtree(shapely.linestrings(coordinates(outline.take(runs, mode="clip")))).query(lines[cutting])[1]
    sides = runs[np.unique(near), :-1].ravel()
    sides = sides[sides < len(outline) - 1]
    tree = shapely.STRtree(shapely.linestrings(coordinates(np.column_stack([outline[sides], outline[sides + 1]]))))
    path, side = tree.query(lines[cutting], predicate="intersects")
    return cutting[path], sides[side]


def _tip_paths(
    pair: ToothedPair, wheel: int, suspects: Array, end: float, slide: float, tolerance: float
) -> tuple[Array, Array]:
    """Short runs of the tips' paths in the mate's axes, a row each, wherever they are among its teeth."""
    teeth, mate, way = pair.wheels[wheel], pair.wheels[1 - wheel], 1 - 2 * wheel
    rack, corners = teeth.flanks.rack, teeth.tips.corner

    def poses(rolled: Array) -> tuple[Array, Array, Array]:
        own, other = (
            teeth.flanks.pitch(Jet.variable(way * rolled, 1)),
            mate.flanks.pitch(Jet.variable(-way * rolled, 1)),
        )
        turn = -other.d(1) / own.d(1)
        return other.value - turn * own.value, turn, other.d(1)

    steps = np.linspace(pair.start, end, min(max(math.ceil(2 * (end - pair.start) / rack.pitch), 2), _MOST_POSES) + 1)
    shift, turn, _ = poses(steps)
    places = shift + turn * corners[:, None]
    pitch_line = values(mate.flanks.pitch, np.append(mate.flanks.center[0] - rack.pitch, mate.fillets.floor.along))
    band = shapely.linestrings(coordinates(pitch_line)).buffer(rack.addendum + 0.5 * rack.module, quad_segs=2)
    shapely.prepare(band)
    near = shapely.contains_xy(band, places.real, places.imag)
    flank, step = np.nonzero(near[:, 1:] | near[:, :-1])
    sag = abs(np.diff(places, 2)[flank, np.minimum(step, len(steps) - 3)]).max(initial=0) / 8
    divisions = math.ceil(math.sqrt(sag / (_SAG * tolerance))) + 1
    flank, step = flank[suspects[flank]], step[suspects[flank]]
    shift, turn, along = (each[step] for each in poses(np.linspace(steps[:-1], steps[1:], divisions + 1, axis=1)))
    paths = shift + turn * corners[flank, None]
    return np.tile(flank, 2), np.vstack([paths + slide * along, paths - slide * along])
