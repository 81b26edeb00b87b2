import math

import numpy as np
import pytest
import shapely

from centrode.geometry.arcs import bulged, fit_arcs
from centrode.geometry.clipping import as_polygon, difference, intersection, offset, union
from centrode.geometry.contour import Arc, Contour, Line, Region, traces
from centrode.geometry.curves import polar
from centrode.geometry.shapes import circle, polygon, rectangle, rounded_hull

TOLERANCE = 0.005


def area(region):
    return as_polygon(region, 1e-5).area


def test_two_discs_make_a_lens_of_two_exact_arcs():
    (lens,) = intersection([Region(circle(10)), Region(circle(10, 10))], tolerance=TOLERANCE)
    assert [type(piece) for piece in lens.outer.pieces] == [Arc, Arc]
    assert sorted(lens.outer.ends.value[:, 0].imag) == pytest.approx([-(75**0.5), 75**0.5], abs=1e-9)
    assert area(lens) == pytest.approx(100 * (2 * np.pi / 3 - 3**0.5 / 2), abs=1e-3)


def test_links_that_share_an_end_merge_into_few_pieces():
    (bent,) = union([Region(rounded_hull([0, 40], 5)), Region(rounded_hull([0, 40j], 5))], tolerance=TOLERANCE)
    assert len(bent.outer) == 7
    assert bent.outer.gaps.max() < TOLERANCE / 20
    assert area(bent) == pytest.approx(800 - 25 + 25 * np.pi * 1.25, abs=0.01)


def test_a_cut_can_leave_two_pieces_and_a_round_hole():
    cuts = [Region(rectangle(20 - 1j, 22 + 11j)), Region(circle(2, 5 + 5j))]
    large, small = difference(Region(rectangle(0j, 30 + 10j)), cuts, tolerance=TOLERANCE)
    assert [type(piece) for piece in small.outer.pieces] == [Line] * 4
    assert large.holes[0].circle.radius == 2


SHAPES = {
    "star": Region(Contour(traces(polar(lambda t: 30 + 7 * np.cos(6 * t)), 0, 2 * np.pi)), [circle(4)]),
    "notched": Region(polygon([0, 40, 40 + 30j, 21 + 30j, 20 + 12j, 19 + 30j, 30j]), [rectangle(6 + 6j, 14 + 9j)]),
    "kinked": Region(Contour(traces(polar(lambda t: 30 + 0.2 * abs(np.sin(t))), 0, 2 * np.pi))),
}


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize("distance", [0.1, 2.2, 6, -0.1, -2.5])
@pytest.mark.parametrize("turn", [1, np.exp(0.7j)])
def test_offsets_agree_with_a_fine_buffer(name, distance, turn):
    region = SHAPES[name].moved(turn=turn)
    (grown,) = offset(region, distance, tolerance=TOLERANCE)
    source, result = as_polygon(region, 2e-4), as_polygon(grown, 2e-4)
    expected = source.buffer(distance, quad_segs=128)
    assert len(grown.holes) == len(expected.interiors)
    assert result.area == pytest.approx(expected.area, abs=1e-3 * expected.length)
    reach = shapely.distance(source.boundary, shapely.points(shapely.get_coordinates(result)[::7]))
    assert reach == pytest.approx(abs(distance), abs=1e-3)
    assert all(fit_arcs(contour, TOLERANCE).error <= TOLERANCE for contour in grown.contours)


def test_shrinking_past_the_middle_leaves_nothing():
    assert offset(Region(circle(3)), -4, tolerance=TOLERANCE) == []


@pytest.mark.parametrize("distance", [1.5, -6])
@pytest.mark.parametrize("kink", [-3, -0.2, 0.2, 3])
def test_an_offset_has_no_loop_at_a_slight_kink(kink, distance):
    bulge = math.tan(math.radians(90 + kink) / 4)
    shape = Region(Contour(bulged(30 * 1j**k, 30 * 1j ** (k + 1), bulge) for k in range(4)))
    (moved,) = offset(shape, distance, tolerance=0.005)
    assert as_polygon(moved, 0.005).is_valid
    assert abs(moved.outer.corners).max() < math.radians(1.5 * abs(kink))
    assert moved.outer.gaps.max() < 1e-4
