import math

import numpy as np
import pytest

from centrode.geometry.jet import Jet, cis, cross
from centrode.geometry.linkage import LEFT, Chain, solve
from centrode.geometry.motion import Pose
from centrode.geometry.special_points import Instant, chebyshev_positions


def four_bar(frame, crank, coupler, rocker):
    chain = Chain()
    chain.fixed("O", 0)
    chain.fixed("C", frame)
    chain.crank("crank", pivot="O")
    chain.point("A", on="crank", at=crank)
    chain.pin("B", ("A", "C"), (coupler, rocker), side=LEFT, links=("coupler", "rocker"))
    return solve(chain)


def curvature(motion, point, at):
    velocity = motion(Jet.variable(at, 4)).place(point).derivative()
    return cross(velocity, velocity.derivative()) / abs(velocity) ** 3


def by_its_own_angle(angle):
    """A motion whose input is its angle, so that plain derivatives are those of the definition."""
    return Pose(2 * cis(2 * angle) + 0.7j * cis(-3 * angle) + angle, angle)


@pytest.mark.parametrize("order", [3, 4, 5])
def test_straightening_points_meet_their_definition_whatever_drives_the_body(order):
    def unevenly(t):
        return by_its_own_angle(t + 0.4 * np.sin(t))

    point = Instant.of(unevenly, 1.1).straightening_point(order)
    path = by_its_own_angle(Jet.variable(1.1 + 0.4 * math.sin(1.1), 5)).place(point)
    assert abs(path.d(1)) > 0.1
    for k in (2, order):
        assert (path.d(k) / path.d(1)).imag == pytest.approx(0, abs=1e-9)


def test_burmester_points_have_steady_curvature_and_are_not_the_pins():
    movement, at = four_bar(90, 25, 110, 70), np.radians(np.arange(3, 360, 7))
    coupler, state = movement.motion("coupler"), movement.state(at)
    with np.errstate(invalid="ignore"):
        points = Instant.of(coupler, at).burmester_points((state.turn("crank").value, state.turn("rocker").value))
    real = np.isfinite(points[0])
    assert 10 < real.sum() < len(at)
    for point in points[:, real]:
        bend = curvature(coupler, point, at[real])
        assert np.minimum(abs(point), abs(point - 110)).min() > 0.1
        assert abs(np.array([bend.d(1), bend.d(2)]) / bend.value).max() < 1e-5


def test_the_symmetric_straight_line_linkage_has_its_chebyshev_point_at_the_middle():
    coupler = four_bar(3, 1, 4, 4).motion("coupler")
    (position,) = chebyshev_positions(coupler)
    assert position == pytest.approx(math.pi, abs=1e-7)
    assert Instant.of(coupler, position).chebyshev_point() == pytest.approx(8)


def test_chebyshev_points_run_straight_to_the_fourth_order():
    coupler = four_bar(100, 35, 95, 85).motion("coupler")
    positions = chebyshev_positions(coupler)
    assert len(positions) >= 2
    bend = curvature(coupler, Instant.of(coupler, positions).chebyshev_point(), positions)
    assert abs(np.array(bend.terms)).max() < 1e-9
