import math

import numpy as np
import pytest
import shapely

from centrode.geometry.interference import Disc, Sweeper
from centrode.geometry.jet import Jet, cis
from centrode.geometry.motion import Pose, fixed, sliding, turning
from centrode.geometry.proximity import Boundary

TURN = np.linspace(0, math.tau, 73)
SPIN = turning(lambda t: t)


def outline(*corners):
    return Boundary([np.array(corners, dtype=complex)], 0.0)


def ring(radius, count=720):
    return radius * np.exp(1j * np.linspace(0, math.tau, count, endpoint=False))


NEEDLE = outline(-0.01j, 100, 0.01j)


def test_a_needle_strikes_a_grain_that_lies_between_two_poses():
    grain = outline(*(90 * np.exp(0.13j) + ring(0.01, 4)))
    touch = Sweeper(TURN).first_touch(NEEDLE, SPIN, grain, fixed())
    assert touch.input == pytest.approx(0.13, abs=3e-4)
    assert touch.place == pytest.approx(90, abs=0.03)


@pytest.mark.parametrize("swap", [False, True])
@pytest.mark.parametrize(("clearance", "meets"), [(0.9999, False), (1.0, False), (1.0001, True)])
def test_a_tip_that_grazes_between_poses_is_judged_on_its_arc_and_not_its_chord(clearance, meets, swap):
    pair = [(NEEDLE, SPIN), (Disc(2, 103 * np.exp(1j)), fixed())]
    first, second = pair[::-1] if swap else pair
    assert bool(Sweeper(TURN).first_touch(*first, *second, clearance=clearance)) == meets


def test_two_discs_meet_where_the_law_of_cosines_says():
    touch = Sweeper(TURN).first_touch(Disc(3, 20), SPIN, Disc(4), fixed(-25), clearance=1)
    assert touch.input == pytest.approx(math.pi - math.acos((20**2 + 25**2 - 8**2) / 1000), abs=2e-4)


def test_a_shape_inside_another_meets_it_but_not_one_in_its_hole():
    solid, holed = Boundary([ring(30)], 0.0), Boundary([ring(30), ring(10)[::-1]], 0.0)
    for small in (Disc(2, 7), outline(*(7 + ring(2)))):
        assert Sweeper(TURN).first_touch(solid, fixed(), small, SPIN).input == 0
        assert Sweeper(TURN).first_touch(small, SPIN, solid, fixed()).input == 0
        assert not Sweeper(TURN).first_touch(holed, fixed(), small, SPIN, clearance=0.99)
        assert Sweeper(TURN).first_touch(holed, fixed(), small, SPIN, clearance=1.01)


def test_a_long_disc_meets_along_its_side():
    touch = Sweeper(TURN).first_touch(Disc(1, length=50), SPIN, Disc(2, 30j), fixed())
    assert touch.input == pytest.approx(math.acos(0.1), abs=2e-4)


@pytest.mark.parametrize(("landing", "meets"), [(20, False), (10, True)])
def test_a_motion_that_jumps_is_judged_where_it_lands(landing, meets):
    jump = sliding(lambda t: Jet([np.where(t.value < 1, 0.0, landing)]))
    assert bool(Sweeper(TURN).first_touch(outline(*(10 + ring(3))), fixed(), Disc(1), jump)) == meets


@pytest.mark.parametrize("seed", range(8))
def test_the_least_gap_agrees_with_dense_sampling(seed):
    random = np.random.default_rng(seed)
    a, b = (outline(*(ring(1, 9) * random.uniform(3, 10, 9))) for _ in range(2))
    phase = random.uniform(0, 6)

    def wander(t):
        return Pose(23 + 2 * cis(3 * t + phase), 2 * np.sin(2 * t) - t)

    at = np.linspace(0, math.tau, 1500)
    position, angle = (jet.value for jet in wander(Jet.variable(at)))
    corners = (position[:, None] + np.exp(1j * angle)[:, None] * b.start) * np.exp(-1j * at)[:, None]
    gap = shapely.distance(a.polygon, shapely.polygons(np.stack([corners.real, corners.imag], axis=-1))).min()
    sweeper = Sweeper(TURN[::4])
    assert sweeper.first_touch(a, SPIN, b, wander, clearance=gap + 1e-4)
    assert not sweeper.first_touch(a, SPIN, b, wander, clearance=gap - 0.01)


@pytest.mark.parametrize("swap", [False, True])
@pytest.mark.parametrize(("wall", "meets"), [(99.999, True), (100.001, False)])
def test_a_tip_that_bows_into_a_flat_wall_meets_it_whichever_is_first(wall, meets, swap):
    pair = [(NEEDLE, SPIN), (outline(wall - 90j, 150, wall + 90j), fixed(0j, 1.0))]
    first, second = pair[::-1] if swap else pair
    assert bool(Sweeper(TURN).first_touch(*first, *second)) == meets


def test_a_grain_that_bulges_from_its_chord_meets_a_fine_outline():
    orbit = sliding(lambda t: 100 * cis(t))
    assert Sweeper(TURN[::6]).first_touch(outline(*(102.9 * np.exp(0.8j) + ring(3))), fixed(), Disc(0.01), orbit)


def test_a_block_that_slides_unevenly_with_next_to_no_play_needs_no_division():
    calls = []

    def stroke(t):
        calls.append(t)
        return Pose(400 * np.sin(t) + 0j, t.constant(0.0))

    slot = Boundary([ring(900, 4), np.array([-500 - 5j, -500 + 5j, 500 + 5j, 500 - 5j])], 0.0)
    block = outline(-9 - 4.9999j, 9 - 4.9999j, 9 + 4.9999j, -9 + 4.9999j)
    assert not Sweeper(TURN).first_touch(slot, fixed(), block, stroke)
    assert len(calls) == 1
