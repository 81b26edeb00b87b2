import numpy as np
from numpy.testing import assert_allclose

from centrode.geometry import roots
from centrode.geometry.curves import curvature, find_corners, polar
from centrode.geometry.envelope import circle_envelope, line_envelope, rack_envelope
from centrode.geometry.jet import Jet, cis, values
from centrode.geometry.motion import Pose, carried, fixed_centrode, moving_centrode, path, relative, turning
from centrode.geometry.spline import integral

T = np.linspace(0.1, 1.4, 9)


def ladder(t):
    return Pose(10 * np.cos(t) + 0j, np.pi - t)


def test_a_sliding_ladder_rolls_a_circle_inside_one_twice_its_size():
    assert_allclose(abs(values(fixed_centrode(ladder), T)), 10)
    assert_allclose(abs(values(moving_centrode(ladder), T) - 5), 5)
    assert_allclose(curvature(moving_centrode(ladder), T) ** 2, 1 / 25)


def test_a_sliding_ladder_envelopes_an_astroid():
    touch = values(line_envelope(ladder, 0j, 1 + 0j), T)
    assert_allclose(touch, 10 * (np.cos(T) ** 3 + 1j * np.sin(T) ** 3))


def test_carrying_undoes_an_inversion():
    observer = turning(lambda t: 2 * t, 3 + 1j)
    again = carried(relative(ladder, observer), observer)
    assert_allclose(values(path(again, 2j), T, 2), values(path(ladder, 2j), T, 2))


def test_a_circling_circle_leaves_a_ring():
    assert_allclose(abs(values(circle_envelope(turning(lambda t: t), 2, center=7), T)), 9)


def test_a_rack_cuts_an_involute():
    alpha, depth = np.radians(20), Jet.variable(np.linspace(-2, 1, 7))
    flank = rack_envelope(lambda s: 20 * cis(s / 20), depth * np.tan(alpha), depth, 1 / np.tan(alpha)).value
    pressure = np.arccos(20 * np.cos(alpha) / abs(flank))
    assert_allclose(np.angle(flank), np.tan(alpha) - alpha - (np.tan(pressure) - pressure), atol=1e-12)


def test_integral_matches_the_closed_form_over_several_laps():
    area = integral(lambda t: 1 / (1.02 + np.cos(t)), 0, 2 * np.pi, periodic=True)
    assert_allclose(values(area, np.pi * np.array([1, 5, -2])), np.array([1, 5, -2]) * np.pi / np.sqrt(0.0404), 1e-11)


def test_roots_extremes_and_spans():
    assert_allclose(roots.roots(np.cos, 0, 6), [np.pi / 2, 3 * np.pi / 2], 1e-13)
    assert_allclose(roots.maximum(lambda t: t * np.exp(-t), 0, 5), (1, 1 / np.e), 1e-7)
    assert_allclose(roots.spans(np.cos, 0, 6), [(0, np.pi / 2), (3 * np.pi / 2, 6)])


def test_corners_are_found_and_sharp_bends_are_not():
    assert_allclose(find_corners(polar(lambda t: 40 + abs(np.sin(t))), 1, 7), [np.pi, 2 * np.pi], atol=1e-11)
    assert not find_corners(lambda t: 100 * np.cos(t) + 0.1j * np.sin(t), 1, 7).size
