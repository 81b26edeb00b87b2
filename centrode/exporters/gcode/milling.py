"""Cutting through a plate with an end mill, so that nothing comes loose beside the cutter.

A slot round a contour parts off *slugs* of waste, and the slot round the outline parts the part from the stock. A
small slug is milled away first, from the inside out. A large one stays on tabs, as the part does.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from centrode.errors import ExportError
from centrode.exporters.gcode.machine import Machine
from centrode.exporters.gcode.paths import Cut, Loop, borders, enclosed, round_path
from centrode.exporters.gcode.tabs import NO_TABS, place_tabs
from centrode.geometry.arcs import ArcPath

_MOST_PASSES = 1000
_RAMP_SLOPE = math.tan(math.radians(5))
# Of the cutter's diameter. At a half or less, no pillar can be left standing between two loops.
_STEP_OVER = 0.45
# In mm. A slug up to this radius, or to one and a half cutters, is milled away. So a bore has no tab to file out.
_SMALL_SLUG = 6.0
_MOST_LOOPS = 40


def through_cuts(paths: Sequence[ArcPath], depth: float, machine: Machine, *, spare: float = math.inf) -> Iterator[Cut]:
    """Holes come first, while the stock still holds the whole part. A slug over the radius `spare` is always kept."""
    for i in (*range(1, len(paths)), 0):
        path, label, radius = paths[i], f"hole {i}" if i else "outline", machine.cutter / 2
        inside = enclosed(path, radius / 200)
        held = [] if i else [_stock(inside.convex_hull.buffer(radius), machine.settings.tab_width)]
        for slug in _slugs(inside, radius, hole=bool(i)):
            if _is_small(slug, machine.tool, spare):
                for ring in _rings(path, slug, machine.tool):
                    yield milled(f"{label}, clearing", ring, depth, machine)
            else:
                held.append(slug)
        yield milled(label, path, depth, machine, held)


def milled(label: str, path: ArcPath, depth: float, machine: Machine, held: Sequence[shapely.Polygon] = ()) -> Cut:
    """Laps of a path, each ramping down by one pass, with tabs to the pieces of waste in `held`.

    On a short path the ramps join into a helix. At the end the cutter runs on over the last ramp, and then rises along
    its own slot, so that it leaves no line on the wall.
    """
    loop = Loop(path, reverse=machine.settings.climb)
    passes = _passes(depth, loop.length, machine.settings.pass_depth)
    ramp, leaving = min(loop.length, depth / passes / _RAMP_SLOPE), min(machine.lead_in, loop.length)
    tabs = place_tabs(loop, held, depth, machine) if held and machine.settings.tabs else NO_TABS
    stations, points, bulges = loop.divided(np.append([ramp, ramp + leaving], tabs.corners), machine.tolerance)
    # The ramp ends at a vertex that is there, so that the floor is level from there on.
    ends = np.append(stations[1:], loop.length)
    ramp = float(ends[abs(ends - ramp).argmin()])
    lap = np.repeat(np.arange(passes + 3), len(stations))
    along = np.tile(stations, passes + 3)
    descent = np.minimum(lap + np.minimum(along / ramp, 1), passes) * depth / passes
    beyond = (lap - passes) * loop.length + along - ramp
    count = int(np.searchsorted(beyond, leaving - 0.03)) + 1 if leaving > 0.03 else int((beyond < 1e-9).sum())
    rise = np.clip(beyond / beyond[count - 1], 0, 1) if beyond[count - 1] > 1e-9 else 0.0
    heights = np.maximum(-descent * (1 - rise), tabs.heights(along, loop.length) - depth)
    return Cut(label, np.resize(points, count), np.resize(bulges, count - 1), heights[:count])


def clearing(area: shapely.Geometry, tool: float) -> Iterator[ArcPath]:
    """Loops that sweep an area in which the cutter's centre is free to move, from the inside out, its border last."""
    rings: list[shapely.Geometry] = []
    while not (inner := area.buffer(-len(rings) * _STEP_OVER * tool, quad_segs=4)).is_empty:
        rings.append(inner.simplify(tool / 100))
    for ring in reversed(rings):
        yield from borders(ring)


def _stock(taken: shapely.Polygon, width: float) -> shapely.Polygon:
    """A band of the stock round a part. It leaves out the bays, so that tabs go to tooth tips and not to roots."""
    return taken.buffer(2 * width).difference(taken)


def _slugs(inside: shapely.Polygon, radius: float, *, hole: bool) -> list[shapely.Polygon]:
    """What a slot along the border of `inside` parts off: within a hole, or in the bays of an outline."""
    if hole:
        return [piece for piece in shapely.get_parts(inside.buffer(-0.98 * radius)) if piece.area]
    return [shapely.Polygon(bay) for piece in shapely.get_parts(inside.buffer(radius)) for bay in piece.interiors]


def _is_small(slug: shapely.Polygon, tool: float, spare: float) -> bool:
    largest = min(max(_SMALL_SLUG, 1.5 * tool), _MOST_LOOPS * _STEP_OVER * tool, spare)
    return bool(tool) and slug.buffer(-largest).is_empty


def _rings(path: ArcPath, slug: shapely.Polygon, tool: float) -> Iterator[ArcPath]:
    """The loops that mill a slug away. In a round hole they are circles."""
    if path.circle:
        steps = math.ceil(path.circle.radius / (_STEP_OVER * tool))
        yield from (round_path(path.circle.center, path.circle.radius * step / steps) for step in range(1, steps))
    else:
        yield from clearing(slug.buffer((0.5 - _STEP_OVER) * tool), tool)


def _passes(depth: float, length: float, pass_depth: float) -> int:
    """A path too short for a whole ramp takes up to four times as many, so that its helix is not steep."""
    least = math.ceil(depth / pass_depth - 1e-9)
    if least > _MOST_PASSES:
        raise ExportError(
            f"output.gcode.pass_depth: {pass_depth:g} mm takes {least} passes through {depth:g} mm of stock, "
            f"and {_MOST_PASSES} is the most."
        )
    return int(np.clip(math.ceil(depth / (length * _RAMP_SLOPE)), least, 4 * least))
