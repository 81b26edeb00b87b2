"""Gears from outlines that cannot roll as they are drawn."""

import math

import numpy as np
import pytest
import shapely

from centrode import FrictionPair, GearPair, RollingGuide
from centrode.geometry.contour import coordinates
from centrode.geometry.curves import curvature, polar
from centrode.geometry.jet import values
from centrode.geometry.silhouette import Rounding, Silhouette, best_pivot, law_of_radii
from tests.reading import check_of

SQUARE = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
TURN = np.linspace(0, math.tau, 2001)
# A disc with a slot that no ray from its centre runs along.
ARC = 40 * np.exp(1j * np.linspace(0.7, 0.5 + math.tau, 300))
SLOTTED = np.concatenate([ARC, [ARC[-1] - 20, ARC[0] - 20, ARC[0]]])


def sketch(mechanism, layer):
    return next(each.points for each in mechanism.sketches if (each.layer, each.part) == (layer, "driver"))


def test_a_square_of_unit_size_keeps_its_straight_sides():
    pitch = {"outline": SQUARE, "smooth": "auto"}
    mechanism = GearPair(pitch=pitch, teeth={"count": 72, "module": 1.5, "backlash": 0.1}).build()
    drawn, curve, error = sketch(mechanism, "wanted"), sketch(mechanism, "pitch"), mechanism.figures["fit_error_mm"]
    half = drawn.real.max()
    assert mechanism.figures["contact_ratio_min"] >= 1
    assert drawn[:4] == pytest.approx(half * SQUARE)
    assert np.ptp(abs(curve.real[abs(curve.imag) < 0.75 * half])) < 0.03
    lines = [shapely.LineString(coordinates(points)) for points in (drawn, curve)]
    assert shapely.hausdorff_distance(*lines, densify=0.01) == pytest.approx(error, abs=0.02)
    assert error < 2
    distances = next(series.values for series in mechanism.curves if series.name == "drawing_distance_mm")
    assert (distances[0], distances.max()) == pytest.approx((curve.real.max() - half, error), abs=0.03)
    assert check_of(mechanism, "smoothing").value == error


def test_at_a_fixed_size_the_middle_of_each_side_stays_on_the_drawing():
    silhouette = Silhouette(45 * np.append(SQUARE, SQUARE[0]))
    law = law_of_radii(silhouette.rounded(Rounding(7, 7, 1)))
    assert values(polar(law), np.linspace(-0.4, 0.4)).real == pytest.approx(45, abs=0.03)
    assert silhouette.distance(law, SQUARE[:0]) < 0.6 * 7 * (math.sqrt(2) - 1)


def test_an_outline_that_works_is_left_as_it_is():
    points = (40 * np.cos(TURN[::20]) + 30j * np.sin(TURN[::20])).round(3)
    assert FrictionPair(pitch={"outline": points, "smooth": "auto"}).analyse().figures["fit_error_mm"] < 0.001


def test_smooth_is_a_length_on_the_part_whatever_the_size_of_the_drawing():
    def error(size):
        pair = FrictionPair(pitch={"outline": size * SQUARE, "smooth": 2}, center_distance=100)
        return pair.analyse().figures["fit_error_mm"]

    assert 1.8 < error(0.5) == pytest.approx(error(500), abs=0.02)
    assert error(0.5) <= 2


def test_a_slot_is_bridged_within_the_slant_and_the_radii_and_the_rest_is_untouched():
    law = law_of_radii(Silhouette(SLOTTED).rounded(Rounding(4, 6, math.radians(50))))
    bends = curvature(polar(law), TURN)
    assert -1.05 / 6 < bends.min() < bends.max() < 1.05 / 4
    assert np.degrees(np.arctan(abs(values(law, TURN, 1)) / values(law, TURN))).max() < 50.5
    assert values(law, TURN[600:]) == pytest.approx(40, abs=0.01)


def test_the_best_pivot_needs_less_change_than_the_centroid():
    disc = shapely.Point(0, 0).buffer(40).difference(shapely.Point(50, 0).buffer(35))
    points, slant = shapely.get_coordinates(disc) @ [1, 1j], math.radians(55)
    best, centroid = best_pivot(points, slant), complex(*disc.centroid.coords[0])
    changes = [Silhouette(points - pivot).slant_change(slant) for pivot in (best, centroid)]
    assert changes[0] < 0.7 * changes[1]
    assert best_pivot(np.append(SQUARE, SQUARE[0]) + 5, slant) == pytest.approx(5, abs=0.01)


def test_the_outline_of_a_guide_is_rounded_too():
    pole = {"circle": 100, "outline": 20 * SQUARE, "smooth": "auto"}
    assert 0 < RollingGuide(pole=pole, span=(0, 120)).build().figures["fit_error_mm"] < 1
