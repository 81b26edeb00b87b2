import math

import numpy as np
import pytest
import shapely

from centrode.geometry.clipping import as_polygon
from centrode.geometry.contour import Contour, Region, traces
from centrode.geometry.curves import polar
from centrode.geometry.shapes import circle, polygon, rectangle
from centrode.machine.blank import Blank, blank_part
from centrode.model import Part

TOLERANCE = 0.005


def made(region, *, datums=(), **options):
    part, figures = blank_part(
        Blank(**options), Part("wheel", region, None, 5), thickness=6, tolerance=TOLERANCE, datums=datums
    )
    assert (part.blank_of, part.motion, part.thickness) == ("wheel", None, 6)
    assert max(path.error for path in part.paths) <= TOLERANCE
    return part.polygon(), figures


def toothed(radius, count=24):
    flank = [(-2, 0), (2, 0.25), (2, 0.45), (-2, 0.7)]
    return polygon((radius + up) * np.exp(1j * math.tau * (i + on) / count) for i in range(count) for up, on in flank)


@pytest.mark.parametrize("allowance", [0, 0.5, 4])
def test_a_toothed_ring_grows_outward_and_inward(allowance):
    ring = Region(toothed(60), [toothed(40)])
    shape, _ = made(ring, allowance=allowance)
    wanted = as_polygon(ring, 1e-4).buffer(allowance, quad_segs=128)
    assert shape.boundary.hausdorff_distance(wanted.boundary) < 2 * TOLERANCE


def test_datums_keep_their_size_and_other_small_holes_close():
    datum = circle(3, 10)
    shape, _ = made(Region(circle(30), [datum, circle(1, -10)]), datums=[datum], allowance=1.5)
    (hole,) = shape.interiors
    assert hole.bounds == pytest.approx((7, -3, 13, 3), abs=1e-3)


def test_the_least_bar_of_a_triangle_is_its_circumcircle():
    corners = 5 + 20 * np.exp(1j * np.array([0, 2, 4]))
    shape, figures = made(Region(polygon(corners)), shape="bar", allowance=1)
    assert figures == {"blank_diameter_mm": pytest.approx(42)}
    assert shape.bounds == pytest.approx((-16, -21, 26, 21), abs=1e-3)


def test_the_least_plate_turns_with_the_part():
    askew = Region(rectangle(-10 - 5j, 30 + 15j)).moved(turn=np.exp(0.4j))
    shape, figures = made(askew, shape="plate", allowance=2)
    assert figures == pytest.approx({"blank_length_mm": 44, "blank_width_mm": 24})
    assert shape.exterior.distance(as_polygon(askew, 1e-4)) == pytest.approx(2)


def test_no_turn_of_the_plate_is_smaller():
    region = Region(Contour(traces(polar(lambda phi: 40 + 9 * np.cos(2 * phi + 1) + 3 * np.sin(3 * phi)), 0, math.tau)))
    shape, _ = made(region, shape="plate", allowance=3)
    part = as_polygon(region, 1e-3)
    turned = (shapely.get_coordinates(part) @ [1, 1j]) * np.exp(1j * np.linspace(0, math.pi / 2, 900))[:, None]
    assert shape.area == pytest.approx(((np.ptp(turned.real, 1) + 6) * (np.ptp(turned.imag, 1) + 6)).min(), rel=1e-4)
    assert shape.exterior.distance(part) == pytest.approx(3, abs=2e-3)


def test_a_disc_gets_a_square_along_its_own_axes():
    shape, _ = made(Region(circle(20, 4)), shape="plate", allowance=1)
    assert shape.bounds == pytest.approx((-17, -21, 25, 21), abs=1e-3)
