"""Ratios by segments, against the closed form of the least acceleration."""

import numpy as np
import pytest

from centrode import FrictionPair, GearPair, InputError, MechanismError
from centrode.geometry.jet import values
from centrode.profiles.gears.segments import RatioSegment, ratio_law

TURN = np.linspace(0, 2 * np.pi, 36001)


def law(*segments, span=None, mean=1.0):
    return ratio_law([RatioSegment(**segment) for segment in segments], span, mean)


@pytest.mark.parametrize("ratio", [0.6, 1.4])
@pytest.mark.parametrize("ramp", [0.01, 0.08, 0.3])
def test_a_blend_closes_the_turn_at_the_bound_for_its_ramp(ratio, ramp):
    found = law({"ratio": ratio, "over": 100}, {"over": 260, "ramp": ramp})
    # Gaining the angle h in the time T and coming back to the first speed takes an acceleration of 4 h / T² or more.
    least = 4 * abs(1 - ratio) * 2 * np.pi / np.radians(260) ** 2
    assert abs(values(found, TURN, 1)).max() == pytest.approx(least / (1 - ramp) ** 2, rel=1e-6)
    assert np.trapezoid(values(found, TURN), TURN) == pytest.approx(2 * np.pi, rel=1e-9)
    assert (values(found, TURN[1:10000]) == ratio).all()
    assert abs(np.diff(values(found, TURN, 1))).max() < 0.02 * least


def test_several_blends_share_one_peak_and_may_straddle_the_start():
    found = law({"over": 60}, {"ratio": 0.7, "over": 50}, {"over": 110}, {"ratio": 0.8, "over": 40}, {"over": 100})
    slope = abs(values(found, TURN, 1))
    assert slope[11000:22000].max() == pytest.approx(slope[26000:].max())
    assert values(found, np.radians([61, 109, 221, 259])) == pytest.approx([0.7, 0.7, 0.8, 0.8], abs=1e-14)
    assert np.trapezoid(values(found, TURN), TURN) == pytest.approx(2 * np.pi, rel=1e-9)


def test_wheels_hold_the_given_ratio_in_each_lobe():
    pitch = {"segments": [{"ratio": 0.45, "over": 60}, {"over": 120}]}
    mechanism = FrictionPair(pitch=pitch, turns=[2, 1], center_distance=90).build()
    turned = np.degrees(np.interp(np.radians([60, 180, 240, 720]), mechanism.inputs, mechanism.poses["driven"][1]))
    assert turned == pytest.approx([27, 90, 117, 360], abs=1e-7)


def test_a_rack_needs_no_closure_and_takes_its_speeds_in_the_designs_units():
    segments = [{"ratio": 1, "over": 90}, {"over": 90}, {"ratio": 1.2, "over": 90}, {"over": 90}]
    figures = GearPair(units="in", mesh="rack", pitch={"segments": segments}, teeth={"count": 30}).analyse().figures
    assert figures["travel_mm"] == pytest.approx(1.1 * 25.4 * 2 * np.pi)


@pytest.mark.parametrize(
    ("segments", "error", "words"),
    [
        ([{"ratio": 0.6, "over": 100}, {"over": 250}], InputError, "last 350°"),
        ([{"over": 360}], InputError, "give a ratio"),
        (
            [{"ratio": 0.6, "over": 100}, {"ratio": 1.2, "over": 260}],
            MechanismError,
            "jumps from 0.6 to 1.2 at input 100°",
        ),
        ([{"ratio": 2, "over": 170}, {"over": 190}], MechanismError, "would have to stop"),
        ([{"ratio": 0.9995, "over": 360}], MechanismError, "cannot close"),
        ([{"ratio": 1, "over": 360, "ramp": 0.1}], InputError, "only a free blend"),
    ],
)
def test_segments_that_cannot_work_say_why(segments, error, words):
    with pytest.raises(error, match=words):
        FrictionPair(pitch={"segments": segments}, turns=[1, 1], center_distance=90).analyse()
