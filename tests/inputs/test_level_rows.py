"""Dwells that are level only within their noise, or within `smooth`."""

import math

import numpy as np
import pytest

from centrode.geometry.jet import values
from centrode.inputs.table import read_table
from tests.firing import fires
from tests.inputs.test_real_tables import LOBE, TURN, cycloidal, harmonic, lift_of, rows

ANGLES = np.arange(0, 360, 2)


def fitted(angles, lifts, within):
    table = read_table(rows(angles, lifts, 2), key="table").resting_outside(closed=True)
    return values(table.fit(period=math.tau, within=within).law, np.radians(TURN))


def noise(angles):
    return np.random.default_rng(1).normal(0, 0.012, len(angles))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("within", [None, 0.1])
@pytest.mark.parametrize("angles", [ANGLES, ANGLES[56:125]], ids=["turn", "lobe"])
def test_a_noisy_base_circle_rests_exactly_and_is_the_lowest_lift(angles, within):
    lift = fitted(angles, harmonic(angles) + noise(angles), within)
    assert np.ptp(lift[abs(TURN - 180) > 75]) == 0
    assert lift.min() == pytest.approx(lift[0], abs=1e-6)
    assert lift == pytest.approx(harmonic(TURN), abs=0.11)
    assert np.ptp(lift) == pytest.approx(6, abs=0.04)


def test_a_noisy_dwell_at_the_top_gives_the_stroke():
    lifts = cycloidal(180 + np.maximum(abs(ANGLES - 180) - 25, 0))
    lift = fitted(ANGLES, lifts + noise(ANGLES), 0.05)
    assert np.ptp(lift[abs(TURN - 180) < 20]) == 0
    assert np.ptp(lift) == pytest.approx(6, abs=0.01)


def test_a_smooth_peak_is_no_dwell():
    lift = fitted(ANGLES, 5 - 5 * np.cos(np.radians(ANGLES)) + noise(ANGLES), 0.1)
    assert np.diff(lift).all()


def test_a_lobe_in_crank_degrees_is_named_in_both_angles():
    message = fires(lift_of(rows(2 * LOBE, harmonic(LOBE)), period=720)[1], "table").message
    assert "from 120° to 240° of the cam, which is 240 to 480 in the table" in message
