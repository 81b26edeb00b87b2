"""Small designs with outlines that are known exactly, for the shop's and the exporters' tests."""

from typing import Any, Literal

import numpy as np
import shapely

from centrode import Design, Mechanism, Part
from centrode.geometry.contour import Contour, Region, Trace
from centrode.geometry.curves import polar
from centrode.geometry.jet import cos
from centrode.geometry.motion import fixed, turning
from centrode.geometry.shapes import circle, polygon, rectangle
from centrode.model import cycle

SPIN = turning(lambda t: t)
# A slot 2 wide and 8 deep beside a finger 1 wide.
COMB = [-15 - 15j, 15 - 15j, 15 + 15j, 14 + 15j, 14 + 7j, 12 + 7j, 12 + 15j, -15 + 15j]


class Made(Design):
    """Takes whatever parts it is given through the build."""

    kind: Literal["made"] = "made"


def built(*plates: Part, extra: dict[str, Any] | None = None, **tables: Any) -> Mechanism:
    return Made(**tables).in_mm().finish(Mechanism(parts=plates, inputs=cycle(), **extra or {}))


def disc(name="disc", radius=20, **fields):
    return Part(name, Region(circle(radius)), **{"motion": SPIN, "thickness": 5, "bore": 10} | fields)


def comb(**fields):
    return Part("comb", Region(polygon(COMB)), **{"motion": fixed(100), "thickness": 5} | fields)


def bar(name, width, height, **fields):
    return Part(name, Region(rectangle(0, complex(width, height))), **{"motion": None, "thickness": 5} | fields)


def lobe(name="lobe", **fields):
    """Free, partly concave and with no symmetry, so that a mirrored or reversed copy shows."""
    outline = Contour([Trace(polar(lambda t: 20 + 3 * cos(3 * t) + 2 * cos(2 * t - 1)), 0, 2 * np.pi)])
    return Part(name, Region(outline, [circle(1.5, 8 + 6j)]), **{"motion": SPIN, "thickness": 5, "bore": 8} | fields)


def true_lobe(grown=0.0):
    """The edges of `lobe`, from its formula, moved `grown` into the waste."""
    t = np.linspace(0, 2 * np.pi, 3001)
    radius, slope = 20 + 3 * np.cos(3 * t) + 2 * np.cos(2 * t - 1), -9 * np.sin(3 * t) - 4 * np.sin(2 * t - 1)
    normal = (radius - 1j * slope) / np.hypot(radius, slope)
    rings = np.array([radius + grown * normal, 4 - grown + 0 * t, 1.5 - grown + 0 * t]) * np.exp(1j * t)
    rings[2] += 8 + 6j
    return shapely.MultiLineString([np.column_stack([ring.real, ring.imag]) for ring in rings])


def edges_of(lines):
    """One short line an edge, from rows of complex points or from a shapely geometry."""
    if isinstance(lines, shapely.Geometry):
        lines = [shapely.get_coordinates(line) @ np.array([1, 1j]) for line in shapely.get_parts(lines)]
    pairs = np.concatenate([np.column_stack([line[:-1], line[1:]]) for line in map(np.asarray, lines)])
    return shapely.linestrings(np.stack([pairs.real, pairs.imag], axis=-1))


def stray(lines, truth):
    """The greatest distance from the ends and middles of the edges of `lines` to `truth`."""
    ends = shapely.get_coordinates(edges_of(lines))
    points = shapely.points(np.concatenate([ends, (ends[::2] + ends[1::2]) / 2]))
    return shapely.STRtree(edges_of(truth)).query_nearest(points, return_distance=True)[1].max()


def apart(lines, truth):
    """The Hausdorff distance."""
    return max(stray(lines, truth), stray(truth, lines))


def arc_points(start, end, center, *, clockwise):
    """Points after `start` up to `end`, with chords within 0.0001 of the arc."""
    sweep = np.angle((end - center) / (start - center)) % (2 * np.pi) - 2 * np.pi * clockwise
    count = int(abs(sweep) * np.sqrt(abs(start - center) / 8e-4)) + 2
    return center + (start - center) * np.exp(1j * np.linspace(0, sweep, count)[1:])
