"""Change points are found and passed smoothly, and no result depends on how the inputs are stepped through."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from centrode.geometry.jet import values
from centrode.geometry.linkage import FRAME, LEFT, RIGHT, Guide, solve
from tests.geometry.linkage.chains import TURN, cranked, differenced, four_bar

NEAR = np.array([0, *(sign * 10.0**-power for power in range(1, 14) for sign in (-1, 1))])
THROUGH = np.concatenate([TURN, NEAR, np.pi + NEAR, 2 * np.pi + NEAR])
FOLDING = {"antiparallelogram": (40, 100, 40, 100, RIGHT), "kite": (30, 30, 80, 80), "plain": (60, 20, 50, 90)}


def change_points_deg(movement):
    return [np.degrees(event.at) for event in movement.change_points]


def test_a_parallelogram_stays_one_to_the_fifth_derivative():
    movement = solve(four_bar(100, 40, 100, 40))
    assert change_points_deg(movement) == pytest.approx([0, 180])
    for order in range(6):
        truth = 100 * (order == 0) + 40 * 1j**order * np.exp(1j * THROUGH)
        assert_allclose(values(movement.path("B"), THROUGH, order), truth, atol=1e-6 if order > 2 else 1e-9)


def test_an_antiparallelogram_turns_like_elliptical_wheels():
    angle, e = solve(four_bar(40, 100, 40, 100, RIGHT)).angle("rocker"), 0.4
    turned = THROUGH + 2 * np.arctan2(e * np.sin(THROUGH), 1 - e * np.cos(THROUGH))
    assert_allclose(values(angle, THROUGH), turned, atol=1e-11)
    assert_allclose(values(angle, THROUGH, 1), (1 - e**2) / (1 + e**2 - 2 * e * np.cos(THROUGH)), atol=1e-10)


def test_a_rod_as_long_as_its_crank_carries_the_slider_through_the_pivot():
    chain = cranked(30)
    chain.slider("B", "A", 30, guide=Guide(FRAME), links=("rod", "slider"))
    movement, at = solve(chain), THROUGH + np.pi / 2
    assert change_points_deg(movement) == pytest.approx([90, 270])
    assert_allclose(values(movement.slide("slider"), at, 2), -60 * np.cos(at), atol=1e-9)


def test_a_pin_that_passes_through_the_pivot_of_its_slot_turns_it_at_half_speed():
    chain = cranked(30, P=-30)
    chain.slot("P", through="A", links=("lever", "block"))
    movement = solve(chain)
    assert movement.period == pytest.approx(4 * np.pi)
    assert_allclose(values(movement.angle("lever"), 2 * THROUGH), THROUGH, atol=1e-11)
    assert_allclose(values(movement.angle("lever"), THROUGH, 1), 0.5, atol=1e-10)


@pytest.mark.parametrize("name", FOLDING)
def test_speed_and_acceleration_do_not_jump_at_a_change_point(name):
    path, at = solve(four_bar(*FOLDING[name])).path("B"), np.linspace(-0.5, 0.5, 401)
    for order in (1, 2, 3):
        exact = values(path, at, order)
        slope = differenced(lambda t, order=order: values(path, t, order - 1), at)
        assert_allclose(exact, slope, atol=1e-7 * abs(exact).max())


def test_one_change_point_a_turn_makes_a_cycle_of_two_mirrored_turns():
    movement = solve(four_bar(*FOLDING["plain"]))
    assert change_points_deg(movement) == pytest.approx([0, 360])
    path = movement.path("B")
    assert_allclose(values(path, TURN + 2 * np.pi), values(solve(four_bar(60, 20, 50, 90, RIGHT)).path("B"), TURN))
    assert_allclose(values(path, TURN + 4 * np.pi), values(path, TURN))


def test_a_rebound_keeps_its_side():
    movement = solve(four_bar(*FOLDING["plain"], LEFT, rebound=True))
    a, b = (values(movement.path(joint), np.append(TURN, -TURN)) for joint in "AB")
    assert movement.period == pytest.approx(2 * np.pi)
    assert (((b - a) / (60 - a)).imag > 0).all()


def test_a_change_point_is_found_between_the_steps_of_the_scan():
    chain = cranked(40, C=100 * np.exp(0.12345j))
    chain.pin("B", ("A", "C"), (100, 40), side=RIGHT, links=("coupler", "rocker"))
    movement = solve(chain)
    assert [event.at for event in movement.change_points] == pytest.approx([0.12345, np.pi + 0.12345], abs=1e-9)
    assert_allclose(values(movement.angle("rocker"), THROUGH + 0.12345, 1), 1, atol=1e-7)


@pytest.mark.parametrize(("miss", "closed"), [(1e-4, True), (-1e-4, False)])
def test_a_near_miss_is_no_change_point(miss, closed):
    movement = solve(four_bar(60, 20, 50 + miss, 90))
    assert (movement.closed, movement.change_points) == (closed, [])


@pytest.mark.parametrize("name", FOLDING)
def test_step_direction_and_order_do_not_matter(name):
    at = np.radians(np.arange(-800, 800, 0.25))
    truth = values(solve(four_bar(*FOLDING[name])).angle("rocker"), at)
    assert abs(np.diff(truth)).max() < 0.02
    for rows in (slice(None, None, -1), slice(None, None, 731), np.random.default_rng(1).permutation(len(at)), 5000):
        assert_allclose(values(solve(four_bar(*FOLDING[name])).angle("rocker"), at[rows]), truth[rows], atol=1e-12)


def test_a_second_group_passes_its_own_change_points_behind_the_first():
    chain = four_bar(100, 40, 100, 40)
    chain.fixed("E", 200)
    chain.pin("F", ("B", "E"), (100, 40), side=LEFT, links=("second", "third"))
    assert_allclose(values(solve(chain).angle("third"), THROUGH, 1), 1, atol=1e-8)
