import math

import numpy as np
import pytest

from centrode.geometry.dwell import KNOTS, Travel
from centrode.geometry.jet import Jet, values


def travel(law, around=0.0):
    return Travel(around, law(Jet.variable(around + KNOTS, 2)))


def longest_on_a_grid(law, around, accuracy, count=7200):
    """Tries every start on a fine grid."""
    output = values(law, around + np.linspace(-math.tau, math.tau, 2 * count + 1))
    band, best = accuracy * np.ptp(output), 0
    for start in range(count, 0, -1):
        run = output[start:]
        inside = int(np.argmax(np.maximum.accumulate(run) - np.minimum.accumulate(run) > band))
        if start + inside <= count:
            return best * math.tau / count
        best = max(best, inside - 1)
    raise AssertionError


@pytest.mark.parametrize("accuracy", [1e-6, 1e-3, 0.1, 0.5])
def test_dwell_at_the_crest_of_a_cosine(accuracy):
    crest = travel(lambda t: 3 * np.cos(t - 0.123), 0.123)
    half = math.acos(1 - 2 * accuracy)
    assert crest.stroke == pytest.approx(6, abs=1e-12)
    assert crest.dwell(accuracy)[:2] == pytest.approx((0.123 - half, 0.123 + half), abs=1e-6)


def test_band_is_centred_on_an_inflection():
    dwell = travel(lambda t: np.sin(t) ** 3).dwell(0.01)
    assert dwell.length == pytest.approx(2 * math.asin(0.01 ** (1 / 3)), abs=1e-4)


def test_a_ripple_between_the_knots_ends_the_dwell_as_soon_as_it_leaves_the_band():
    # (cos t - 0.9)² has a hump of 0.01 between two zeros, and a stroke of 3.61.
    rippled = travel(lambda t: (np.cos(t) - 0.9) ** 2, math.acos(0.9))
    assert rippled.dwell(0.01 / 3.61 * 1.00001).length == pytest.approx(2 * math.acos(0.8), abs=1e-4)
    assert rippled.dwell(0.01 / 3.61 * 0.99999).length == pytest.approx(math.acos(0.8), abs=3e-3)


@pytest.mark.parametrize("seed", range(8))
def test_agrees_with_trying_every_start(seed):
    random = np.random.default_rng(seed)
    sizes, phases, around = random.normal(size=5), random.uniform(0, 6, 5), random.uniform(-7, 7)

    def law(t):
        return sum(
            size / k * np.cos(k * t + phase) for k, (size, phase) in enumerate(zip(sizes, phases, strict=True), 1)
        )

    output = travel(law, around)
    dwell = output.dwell(0.15)
    assert dwell.start <= around <= dwell.end
    assert np.ptp(values(law, np.linspace(dwell.start, dwell.end, 5000))) <= 0.15 * output.stroke * (1 + 1e-7)
    assert dwell.length == pytest.approx(longest_on_a_grid(law, around, 0.15), abs=3e-3)


def test_speeds_of_a_cosine():
    crest = travel(lambda t: 2 * np.cos(t - 0.3), 0.3)
    dwell = crest.dwell(0.1)
    assert (crest.peak(1), crest.peak(2)) == pytest.approx((2, 2))
    assert crest.slow_length(0.05) == pytest.approx(2 * math.asin(0.05))
    assert crest.peak_over_mean_speed(dwell) == pytest.approx(2 * (math.tau - dwell.length) / (2 * 4 * 0.9))
