"""Quick answers are never wrong, however few the poses are."""

import numpy as np
import pytest

from centrode.geometry.interference import Disc, Sweeper
from centrode.geometry.motion import fixed, turning
from centrode.geometry.proximity import Boundary
from centrode.geometry.screening import overlapping, surely_apart, surely_meet, swept_box

# Twelve steps, none of which ends where the circling disc is nearest to the wall at x = 50.
SWEEPER = Sweeper(np.linspace(0.2, 0.2 + 2 * np.pi, 13))
CIRCLING = SWEEPER.placing(turning(lambda t: t))
WALL = Boundary([np.array([50 - 90j, 60 - 90j, 60 + 90j, 50 + 90j])], 0.0)


@pytest.mark.parametrize("gap", [-8, -0.5, -0.001, 0.001, 0.5, 8])
def test_a_circling_disc_is_settled_only_when_it_is_plain_and_then_rightly(gap):
    disc = Disc(5, 44.5 - gap + 0j)
    assert surely_apart(WALL, disc, CIRCLING, 0.5) == (gap == 8)
    assert surely_meet(WALL, disc, CIRCLING, 0.5) == (gap == -8)


@pytest.mark.parametrize(("center", "apart"), [(49.99, False), (70, True)])
def test_two_discs_are_not_called_apart_if_they_meet_between_poses(center, apart):
    assert surely_apart(Disc(5, center + 0j), Disc(5, 40 + 0j), CIRCLING, 0) == apart


@pytest.mark.parametrize(("length", "meet"), [(49.9, False), (55, True)])
def test_an_arm_is_found_to_meet_only_a_wall_that_it_reaches(length, meet):
    assert surely_meet(WALL, Boundary([np.array([-1j, length, 1j])], 0.0), CIRCLING, 0) == meet


def test_a_box_holds_the_path_between_the_poses():
    box = swept_box(40 + 0j, CIRCLING)
    assert all(40 <= abs(side) < 43 for side in box)
    pins = [swept_box(at, SWEEPER.placing(fixed())).grown(1) for at in (40.9 + 0j, 50 + 0j)]
    assert overlapping([*pins, box]).tolist() == [[0], [2]]
