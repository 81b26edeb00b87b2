"""The spring that keeps a follower on its cam."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from centrode.geometry.jet import Array
from centrode.wording import rounded_up

# How much the force grows over the stroke, as a share of the preload. A softer spring is too long to house, and a
# stiffer one loses much of its preload to a small error in its length.
_GROWTHS = np.linspace(0.5, 2, 31)[:, None]
_LEAST_PRELOAD = 1.0


class ReturnSpring(NamedTuple):
    """Along the lift. On a rocker, at the end of the arm."""

    preload: float
    """In N, at the lowest lift."""
    rate: float
    """In N/mm."""


def chosen_spring(needed: Array, lift: Array, stroke: float, *, rate: float | None) -> ReturnSpring:
    """The spring that gives the `needed` force at each lift, and least force on the mean, unless its rate is given."""
    if rate is None:
        shapes = 1 + _GROWTHS * lift / stroke
        preloads = np.maximum((needed / shapes).max(axis=1), _LEAST_PRELOAD)
        best = int(np.argmin(preloads * (1 + _GROWTHS[:, 0] / 2)))
        rate = rounded_up(float(preloads[best] * _GROWTHS[best, 0]) / stroke, 2)
    return ReturnSpring(rounded_up(max(float((needed - rate * lift).max()), _LEAST_PRELOAD)), rate)
