import numpy as np
import pytest
import shapely
from scipy.interpolate import BSpline

from centrode.geometry.arcs import SHORTEST_SEGMENT, fit_arcs
from centrode.geometry.bspline import fit_splines
from centrode.geometry.contour import Contour, Line, Trace, coordinates, traces
from centrode.geometry.curves import polar
from centrode.geometry.jet import values
from centrode.geometry.shapes import polygon, rounded_hull

CURVES = {
    "ellipse": lambda t: 60 * np.cos(t) + 12j * np.sin(t),
    "wavy": polar(lambda t: 40 + 6 * np.cos(7 * t)),
    "narrow bump": polar(lambda t: 40 + 0.5 * np.exp(-3000 * (t - 2) ** 2)),
    "corners": polar(lambda t: 40 + 8 * abs(np.sin(2 * t))),
}


def farthest(points, ring):
    edges = shapely.STRtree(shapely.linestrings(coordinates(np.column_stack([ring, np.roll(ring, -1)]))))
    return edges.query_nearest(shapely.points(coordinates(points)), return_distance=True)[1].max()


def truth(name):
    return values(CURVES[name], np.linspace(0, 2 * np.pi, 20001))


@pytest.mark.parametrize("name", CURVES)
@pytest.mark.parametrize(("start", "end"), [(0, 2 * np.pi), (2 * np.pi, 0)])
def test_arcs_stay_within_the_tolerance_and_say_how_far(name, start, end):
    path = fit_arcs(Contour(traces(CURVES[name], start, end)), 0.005)
    measured = farthest(truth(name), path.points(1e-5))
    assert measured <= 0.005
    assert path.error == pytest.approx(measured, abs=5e-4)
    assert abs(path.bulges).max() < 1


def test_arcs_are_tangent_and_few():
    path = fit_arcs(Contour(traces(CURVES["ellipse"], 0, 2 * np.pi)), 0.005)
    half = 2 * np.arctan(path.bulges)
    kinks = np.angle(path.chords / np.roll(path.chords, 1) * np.exp(-1j * (half + np.roll(half, 1))))
    assert abs(kinks).max() < 1e-3
    # In the limit, a pair of arcs of length h misses by h³/324 times the slope of the curvature. That is the fewest.
    t = np.linspace(0, 2 * np.pi, 20001)
    speed = np.hypot(60 * np.sin(t), 12 * np.cos(t))
    slope = np.gradient(60 * 12 / speed**3, t) / speed
    assert len(path) <= 1.5 * 2 * np.trapezoid(np.cbrt(abs(slope) / 324 / 0.005) * speed, t)


def test_points_in_line_leave_a_hull_no_empty_arc():
    line = 25 + np.array([0, 94.128, -94.128]) * np.exp(1j * np.pi / 3)
    for first in range(3):
        assert len(rounded_hull(np.roll(line, first), 6.25)) == 4


def test_a_contour_that_does_not_close_reports_its_gap():
    assert fit_arcs(Contour([Trace(polar(lambda t: 40 + t), 0, 2 * np.pi)]), 0.005).error > 6


def test_lines_and_circles_stay_exact():
    path = fit_arcs(rounded_hull([0, 30], 5), 0.005)
    assert len(path) == 6
    assert path.error < 1e-12


def test_a_sliver_is_taken_over_by_its_neighbour():
    path = fit_arcs(polygon([0, 10, 10.001 + 0.001j, 10 + 10j]), 0.005)
    assert abs(path.chords).min() > SHORTEST_SEGMENT
    assert 0 < path.error < 0.002


@pytest.mark.parametrize("name", CURVES)
def test_splines_stay_within_the_tolerance(name):
    runs = []
    for spline in fit_splines(Contour(traces(CURVES[name], 0, 2 * np.pi)), 0.005):
        assert not isinstance(spline, Line)
        curve = BSpline(np.repeat(spline.knots, spline.multiplicities), spline.poles, 3)
        runs.append(curve(np.linspace(0, spline.knots[-1], 5000)))
    assert farthest(truth(name), np.concatenate(runs)) < 0.0015
