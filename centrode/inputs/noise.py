"""Tells what is wrong with measured rows from how far each lies off the curve that its neighbours agree on."""

from __future__ import annotations

import math

import numpy as np

from centrode.geometry.jet import Array
from centrode.inputs.choice import Label
from centrode.model import Check

# Mending a slip calms the rows beside it many times over. Mending a corner or a step does not.
_CALMED = 8
# Noise seldom reaches this many times its median, nor rounding this many times its bound.
_STANDS_OUT = 12
_LEAST_NOISY_ROWS = 24
# A true curve is foretold far better by six neighbours than by four. Noise is not, and keeps more than this share.
_WHITE = 0.7
# The median size of normal noise, in standard deviations.
_MEDIAN_DEVIATION = 0.6745
# Noise is much the same all along, and mostly keeps within this factor of its median. What corners leave does not.
_EVEN = 3.5
# Noise that neighbouring rows share shows only when rows are skipped. So do true details, which is why more rows must
# then be left, and the noise must be under a share of the usual limit.
_LEAST_SKIPPING_ROWS, _SKIPPING_SHARE = 80, 0.1
_STRIDES = (1, 2, 4, 8, 16, 32)


def find_slip(at: Array, values: Array, bounds: Array) -> tuple[int, float] | None:
    """The row that was most likely mistyped, and the value that its neighbours suggest. `at` must rise strictly."""
    if len(at) < 12:
        return None
    misses = np.pad(_misses(at, values, 2)[0], 2)
    row = int(abs(misses).argmax())
    if not abs(misses[row]) > _STANDS_OUT * max(float(np.median(abs(misses))), bounds[row]):
        return None
    mended = values.copy()
    mended[row] -= misses[row]
    left = abs(np.pad(_misses(at, mended, 2)[0], 2)[row - 2 : row + 3]).max()
    return (row, float(mended[row])) if _CALMED * left < abs(misses[row]) else None


def estimate_noise(at: Array, values: Array, *, least: float, most: float) -> float:
    """The standard deviation of the scatter in the values, or 0 if none is found between `least` and `most`."""
    found = 0.0
    for stride in _STRIDES:
        rows, taken = at[::stride], values[::stride]
        needed = _LEAST_NOISY_ROWS if stride == 1 else _LEAST_SKIPPING_ROWS
        if len(rows) < needed + 6:
            break
        # A dwell that was typed in has no noise, and says nothing of the rest.
        moving = np.convolve(np.diff(taken) != 0, np.ones(6), "valid") > 0
        if moving.sum() < needed:
            continue
        (near, near_gain), (far, far_gain) = _misses(rows, taken, 2), _misses(rows, taken, 3)
        rough = np.median((abs(near) / near_gain)[1:-1][moving])
        low, fine, high = np.quantile((abs(far) / far_gain)[moving], [0.25, 0.5, 0.75 if stride == 1 else 0.9])
        noise = float(fine) / _MEDIAN_DEVIATION
        is_even = high < _EVEN * fine < _EVEN**2 * low and (stride == 1 or noise < _SKIPPING_SHARE * most)
        if is_even and fine > _WHITE * rough and max(least, 1.3 * found) < noise < most:
            # Rounding that alternates from row to row makes the misses look larger than it is.
            found = noise if _scatter(rows, taken) > least else found
    return found


def _scatter(at: Array, values: Array) -> float:
    """The usual standard deviation of a dozen rows about their best cubic, outside dwells."""
    rows = np.arange(0, len(at) - 11, len(at) // 300 + 1)[:, None] + np.arange(12)
    rows = rows[(values[rows] != values[rows[:, :1]]).any(axis=1)]
    places = (at[rows] - at[rows[:, [6]]]) / np.ptp(at[rows], axis=1, keepdims=True)
    beyond_cubics = np.linalg.qr(places[..., None] ** np.arange(4), mode="complete").Q[..., 4:]
    return float(np.median(np.sqrt((abs(np.einsum("wrk,wr->wk", beyond_cubics, values[rows])) ** 2).mean(axis=1))))


def noise_bound(noise: float, count: int) -> float:
    """The distance that so many rows of normal noise very seldom exceed."""
    return noise * (math.sqrt(2 * math.log(count)) + 0.7)


def noise_check(label: Label, noise: float, error: float, unit: str, *, is_expected: bool) -> Check:
    key, named = label.beside("smooth"), f" {unit}".rstrip()
    message = (
        f"{label}: the values have noise of about {noise:.2g}{named}, so the curve was smoothed, "
        f"and passes up to {error:.2g}{named} from them."
    )
    remedy = f'Set {key} = "auto" to accept that, or to a distance of your own.'
    return Check(
        "noise", "pass" if is_expected else "warn", message, noise, None, remedy, unit=unit, change={key: "auto"}
    )


def spikes(at: Array, values: Array) -> Array:
    """How far each value lies from the cubic through its neighbours."""
    return np.asarray(np.pad(abs(_misses(at, values, 2)[0]), 2, mode="edge"))


def _misses(at: Array, values: Array, reach: int) -> tuple[Array, Array]:
    """How far each inner value is off the polynomial through `reach` rows on each side, and that for unit noise."""
    rows = np.arange(reach, len(at) - reach)[:, None] + np.delete(np.arange(-reach, reach + 1), reach)
    apart = at[rows] - at[reach:-reach, None]
    weights = np.empty(apart.shape)
    for k in range(2 * reach):
        others = np.delete(apart, k, axis=1)
        weights[:, k] = (others / (others - apart[:, [k]])).prod(axis=1)
    misses = ((values[reach:-reach, None] - values[rows]) * weights).sum(axis=1)
    return misses, np.sqrt(1 + (weights**2).sum(axis=1))
