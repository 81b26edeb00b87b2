"""Polynomial segments against closed forms and SciPy's splines."""

import numpy as np
import pytest
from scipy.interpolate import make_interp_spline

from centrode import Cam, InputError
from centrode.geometry.jet import values
from tests.firing import fires

DEGREES = np.linspace(0, 360, 721)[:-1]


def lift_of(segments, order=0):
    """Per degree, as the points are given."""
    lift, _ = Cam(segments=segments)._stated_lift()
    return values(lift, np.radians(DEGREES), order) * np.radians(1) ** order


def test_one_peak_between_dwells_is_the_single_dwell_polynomial():
    x = np.clip((DEGREES - 40) / 180, 0, 1)
    segments = [{"dwell": 40}, {"over": 180, "points": [{"at": 90, "lift": 25}]}, {"dwell": 140}]
    assert lift_of(segments) == pytest.approx(64 * 25 * x**3 * (1 - x) ** 3, abs=1e-9)


def test_a_polynomial_with_no_points_between_dwells_is_the_3_4_5_law_and_closes_the_turn():
    def cycle(**law):
        return [{"dwell": 60}, {"rise": 10, "over": 100}, {"dwell": 80}, {"over": 120, **law}]

    assert lift_of(cycle(points=[])) == pytest.approx(lift_of(cycle(fall=10, law="3-4-5")), abs=1e-9)


def test_a_polynomial_takes_over_the_velocity_of_a_steady_rise():
    segments = [{"rise": 20, "over": 180, "law": "constant-velocity"}, {"over": 180, "points": []}]
    x = DEGREES[360:] / 180 - 1
    lift = lift_of(segments)
    assert lift[360:] - lift[0] == pytest.approx(20 + 20 * x - 40 * x**3 * (10 - 15 * x + 6 * x**2), abs=1e-9)
    assert fires(Cam(segments=segments, base_radius=60).analyse(), "overshoot", "warn").limit in (0, 20)


def test_polynomials_in_a_row_join_as_a_periodic_spline_does():
    places, lifts = [0, 80, 200, 290, 360], [0, 6, 15, 7, 0]
    segments = [
        {"over": int(over), "points": [{"at": 0, "lift": lift}]}
        for over, lift in zip(np.diff(places), lifts, strict=False)
    ]
    spline = make_interp_spline(places, lifts, k=5, bc_type="periodic")
    assert lift_of(segments, 2) == pytest.approx(spline(DEGREES, 2), abs=1e-9)


@pytest.mark.parametrize(
    "point",
    [
        {"at": 70, "lift": 9, "velocity": 0.1, "acceleration": -0.002},
        {"at": 90, "lift": 25, "acceleration": -0.01},
        {"at": 50, "velocity": 0.2},
    ],
)
def test_any_of_lift_velocity_and_acceleration_is_met(point):
    segments = [{"over": 180, "points": [point]}, {"dwell": 180}]
    found = [lift_of(segments, order) for order in range(3)]
    for key, curve in zip(("lift", "velocity", "acceleration"), found, strict=True):
        assert curve[0] == pytest.approx(curve[360], abs=1e-9)
        if key in point:
            assert curve[2 * point["at"]] - curve[0] == pytest.approx(point[key], abs=1e-9)


@pytest.mark.parametrize(
    ("first", "words"),
    [
        ({"over": 180, "points": [{"at": 200, "lift": 1}]}, "from the start of the segment"),
        ({"over": 180, "points": [{"at": 20}]}, "needs a lift"),
        ({"over": 180, "points": [{"at": 180, "lift": 3}]}, "at both 0 and 3"),
        ({"over": 180, "points": [], "law": "harmonic"}, "both a law and points"),
        ({"over": 180, "points": []}, "must vary"),
        ({"over": 180, "drop": 3}, "is a drop"),
    ],
)
def test_points_that_cannot_hold_are_wrong_input(first, words):
    with pytest.raises(InputError, match=words):
        Cam(segments=[first, {"dwell": 180}]).analyse()
