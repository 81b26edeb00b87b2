"""The dwell that is left when the links are not cut exactly."""

from __future__ import annotations

import math
from itertools import product

import numpy as np

from centrode.geometry.dwell import KNOTS, Dwell, Travel
from centrode.geometry.jet import Array, arg
from centrode.synthesis.dwell.dimensions import Base, Dimensions, Drag
from centrode.synthesis.dwell.six_links import Resting


def with_errors(dimensions: Dimensions, errors: Array) -> Dimensions:
    """Adds `errors[k]` to frame, crank, coupler, rocker, D's two coordinates and the link, in turn.

    The output's slot, guide and pivot stay where they were drawn.
    """
    base = Base(*(length + error for length, error in zip(dimensions.base, errors, strict=False)))
    takeoff = dimensions.takeoff
    if takeoff.link is not None:
        change = errors[6] * np.sign(takeoff.link)
        takeoff = takeoff._replace(link=takeoff.link + change, place=takeoff.place - 1j * takeoff.along * change)
    return dimensions._replace(base=base, point=dimensions.point + errors[4] + 1j * errors[5], takeoff=takeoff)


def error_count(dimensions: Dimensions) -> int:
    return 6 if dimensions.takeoff.link is None else 7


class ToleranceStudy:
    """A linkage in every combination of its lengths being too long or too short by `error`.

    Errors may break a dwell in pieces. The one that counts holds the middle of the whole dwell, and not the design
    position, which may be any of the several at which the path runs along the slot.
    """

    def __init__(self, resting: Resting, error: float) -> None:
        dimensions, around = resting.dimensions, resting.dwell.middle
        self.dimensions, self.error = dimensions, error
        wrong = with_errors(dimensions, _corners(error_count(dimensions), error))
        outputs = wrong.takeoff.travel(wrong.state(around + KNOTS, 2))
        self.jams = not (np.isfinite(outputs.d(2)).all() and np.ptp(outputs.value[:, [0, -1]], axis=1).max() < 1)
        self.travels = [Travel(around, outputs[row]) for row in range(len(outputs.value))]

    def dwell(self, accuracy: float) -> float:
        """The shortest of their dwells; 0 if one of them cannot turn."""
        if self.jams:
            return 0.0
        dwells = [travel.dwell(accuracy) for travel in self.travels]
        if self.dimensions.drag is None:
            return min(dwell.length for dwell in dwells)
        return self._through_wrong_drag_links(dwells, self.dimensions.drag)

    def _through_wrong_drag_links(self, dwells: list[Dwell], drag: Drag) -> float:
        """Errors in the drag link leave the crank angles of each dwell alone, and change the time between them."""
        start = arg(self.dimensions.state([dwell.start for dwell in dwells]).turn("crank")).value
        end = arg(self.dimensions.state([dwell.end for dwell in dwells]).turn("crank")).value
        wrong = Drag(*(length + error for length, error in zip(drag, _corners(4, self.error), strict=True)))
        lengths = wrong.input_at(start + (end - start) % math.tau) - wrong.input_at(start)
        return float(np.nan_to_num(lengths).min())


def _corners(count: int, error: float) -> Array:
    """A column of errors for each dimension, which together run through every choice of signs."""
    return np.array(list(product((-error, error), repeat=count))).T[:, :, None]
