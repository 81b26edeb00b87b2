"""A chain of pieces taken as one curve."""

import math

import numpy as np
import pytest

from centrode.geometry.contour import Chain
from centrode.geometry.jet import values
from centrode.geometry.routes import between, distances_to_polyline, nearest_station, route, stations, tightest_bend
from centrode.geometry.shapes import polygon, rounded_hull

SQUARE = polygon([0, 10, 10 + 10j, 10j])


def test_a_station_is_a_piece_and_a_share_of_it():
    assert values(route(SQUARE), [0.5, 1.25, 4]) == pytest.approx([5, 10 + 2.5j, 0])
    assert values(route(SQUARE), 2.5, 1) == pytest.approx(-10)
    assert nearest_station(SQUARE, 12 + 3j, 0.01) == pytest.approx(1.3)


def test_stations_keep_to_the_sagitta_and_the_step():
    link = rounded_hull([0, 40], 5)
    points = values(route(link), stations(link, 0.01, step=2))
    middles = (points[1:] + points[:-1]) / 2
    assert abs(np.diff(points)).max() <= 2 + 1e-9
    assert abs(middles - np.clip(middles.real, 0, 40)).min() >= 5 - 0.01


@pytest.mark.parametrize(("start", "end", "length"), [(0.5, 2.25, 17.5), (3.5, 0.5, 10), (1.5, 1.5, 40), (0.99, 2, 10)])
def test_a_stretch_runs_on_past_the_start_and_drops_stubs(start, end, length):
    assert Chain(between(SQUARE, start, end, shortest=0.2)).lengths.sum() == pytest.approx(length)


def test_the_tightest_bend_to_each_side():
    link = rounded_hull([0, 40], 5)
    assert [tightest_bend(link, side, 0.01) for side in (1, -1)] == pytest.approx([5, math.inf])
    assert tightest_bend(SQUARE, 1, 0.01) == 0


def test_distances_to_a_polyline():
    apart, edges = distances_to_polyline(np.array([5 - 2j, 13 + 14j]), np.array([0, 10, 10 + 10j]))
    assert (apart.tolist(), edges.tolist()) == ([2, 5], [0, 1])
