"""Runs a copying machine from the exported files, as the manual describes it, and measures what it cuts."""

import math

import numpy as np
import shapely

from tests.profiles.cams.following import evaluated, roller_gaps, seen_from, unit_of
from tests.reading import as_points, distances


def points_file(corners):
    return "x,y\n" + "".join(f"{point.real:.6f},{point.imag:.6f}\n" for point in corners)


def is_closed(design):
    return "length" not in design["workpiece"] and design["workpiece"].get("closed", True)


def workpiece_of(design):
    """Points along a formula's profile, or the corners in a file of straight edges."""
    table, unit = design["workpiece"], unit_of(design)
    if "outline" in table:
        rows = design["files"][table["outline"]].split()[1:]
        corners = np.array([complex(*map(float, row.split(","))) for row in rows]) - complex(
            *table.get("pivot", (0, 0))
        )
        return unit * (np.append(corners, corners[0]) if is_closed(design) else corners)
    phi = np.linspace(0, math.tau, 144001)
    radius = unit * evaluated(table["radius"], phi)
    return radius * np.exp(1j * phi) if is_closed(design) else unit * table["length"] * phi / math.tau + 1j * radius


def cutter_centers(design, files):
    """Where the machine puts the cutter on the workpiece, from the poses of the copier and the stylus."""
    scale, figures = design.get("scale", 1), files.figures
    motion = design.get("motion", "fixed")
    stylus = (files.position("stylus") - complex(figures.get("origin_x_mm", 0), figures.get("origin_y_mm", 0))) / scale
    turned, slid = files.angle("copier"), files.position("copier").real
    if motion == "fixed":
        return stylus
    if motion == "compound":
        if np.ptp(turned) < math.tau - 1e-6:
            return stylus
        start = np.angle(complex(files.columns["cutter_x_mm"][0], files.columns["cutter_y_mm"][0]))
        return stylus * np.exp(1j * (start - np.sign(turned[-1] - turned[0]) * np.linspace(0, math.tau, len(turned))))
    if is_closed(design):
        angle = -turned if motion == "rotating" else math.tau * slid / figures["travel_mm"]
        return abs(stylus) * np.exp(1j * angle)
    along = files.columns["cutter_x_mm"][[0, -1]]
    if motion == "sliding":
        return -slid * np.ptp(along) / figures["travel_mm"] + 1j * stylus.imag
    return along[0] + turned * np.ptp(along) / math.radians(270) + 1j * stylus.real


def assert_copies(design, files):
    """The stylus rests on the cut edge; the cutter never enters the workpiece, and leaves only the stock reported."""
    unit, tolerance = unit_of(design), files.tolerance
    stylus = seen_from(files, "copier", files.position("stylus"))[::3]
    assert abs(roller_gaps(files.shapes["copier"], stylus, design["stylus_radius"] * unit)).max() <= 2.2 * tolerance
    centers, radius = cutter_centers(design, files), design.get("cutter_radius", 0) * unit
    points = workpiece_of(design)
    profile = shapely.linestrings(points.real, points.imag).simplify(tolerance / 10)
    slack = tolerance / 2 + profile.length / 144000
    assert abs(distances(centers[::3], profile) - radius).max() <= slack
    assert abs(centers - files.columns["cutter_x_mm"] - 1j * files.columns["cutter_y_mm"]).max() <= slack
    if is_closed(design) and radius > slack:
        inside = shapely.contains_xy(shapely.Polygon(profile), centers.real, centers.imag)
        assert (inside == (design["workpiece"].get("side") == "inside")).all()
    along = as_points(profile.segmentize(profile.length / 2000))[::5]
    left = distances(along, shapely.linestrings(centers.real, centers.imag)).max() - radius
    assert left <= files.figures["stock_max_mm"] + abs(np.diff(centers)).max() / 2 + slack
