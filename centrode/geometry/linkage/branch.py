"""Which of its two branches a group is on at any input, and how it gets through its change points.

At a change point the slack has a double root. The smooth motion takes the other sign of the square
root beyond it, so the sign at any input follows from counting the change points passed. Next to one,
the square root loses its digits and its derivatives become 0/0. There the motion is read from its
Taylor series about the change point, out of which the double root has been divided.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from centrode.geometry.jet import Array, Jet, sqrt
from centrode.geometry.linkage.groups import Forked
from centrode.geometry.linkage.state import State

# With fewer terms the series serves a narrower window, at whose edge the closed form is poorer in high derivatives.
_TERMS = 26
_LAST_TERM = 1e-17
_WIDEST_WINDOW = 0.4
# A slack this far below zero is rounding at the end of the input's range.
_ROUNDING = 1e-9


class _Series(NamedTuple):
    coefficients: Array
    window: float

    def at(self, offset: Array, order: int) -> list[Array]:
        terms, coefficients = [], self.coefficients
        powers = np.vander(offset, len(coefficients), increasing=True)
        for k in range(1, order + 2):
            terms.append((powers[:, : len(coefficients)] * coefficients).sum(axis=1))
            coefficients = coefficients[1:] * np.arange(1, len(coefficients)) / k
        return terms


class Branch:
    """The group is on its own side at the input `reference`. Its change points recur every `period`.

    A rocking input has a `gap` that it never reaches. Given one, each turn is on the same branch as the last.
    """

    def __init__(
        self, group: Forked, change_points: Sequence[float], period: float, reference: float, gap: float | None = None
    ) -> None:
        self.group, self.change_points, self.period = group, tuple(change_points), period
        self._flips = [*change_points, *([gap] if gap is not None and len(change_points) % 2 else [])]
        self._passed_at_reference = self._passed(np.asarray(reference))
        self._series: dict[tuple[int, int], _Series] = {}

    def heading(self, state: State) -> Jet:
        slack = self.group.slack(state)
        if not slack.value.min(initial=0) >= 0:
            slack = Jet([np.where(slack.value > -_ROUNDING, np.maximum(slack.value, 0), np.nan), *slack.terms[1:]])
        with np.errstate(all="ignore"):
            over, under = self.group.heading(state, sqrt(slack) * self._sign(state.input.value))
            heading = over * (1 / under)
        for index in range(len(self.change_points)):
            heading = self._mended(heading, state, index)
        return heading

    def _passed(self, at: Array) -> Array | int:
        return sum(np.floor((at - point) / self.period) for point in self._flips)

    def _sign(self, at: Array) -> Array | int:
        if self.group.rebound or not self.change_points:
            return self.group.side
        return self.group.side * (1 - 2 * ((self._passed(at) - self._passed_at_reference) % 2))

    def _mended(self, heading: Jet, state: State, index: int) -> Jet:
        """The heading with the series put in round one change point."""
        at = state.input.value
        offset = at - self.change_points[index]
        offset = offset - np.round(offset / self.period) * self.period
        close = abs(offset) < _WIDEST_WINDOW
        if not close.any():
            return heading
        # Judged a little way off, so that rounding cannot put the sign and the offset on different sides.
        beyond = np.where(offset < 0, -1, 1)
        slope = self._sign(at - offset + 1e-7 * beyond) * beyond
        terms = [np.array(np.broadcast_to(term, at.shape), dtype=complex) for term in heading.terms]
        for sign in np.unique(slope[close]).astype(int).tolist():
            series = self._about(state, index, sign)
            near = (slope == sign) & (abs(offset) < series.window)
            for term, exact in zip(terms, series.at(offset[near], heading.order), strict=True):
                term[near] = exact
        return Jet(terms)

    def _about(self, state: State, index: int, sign: int) -> _Series:
        """The series of the heading on the branch whose root rises through the change point, or falls."""
        if (index, sign) not in self._series:
            there = State(state.chain, state.branches, self.change_points[index], _TERMS)
            root = Jet([0.0, *sqrt(Jet(self.group.slack(there).terms[2:])).terms]) * sign
            over, under = self.group.heading(there, root)
            if abs(under.terms[0]) < 1e-9 * abs(under.terms[2]):  # The two ends of the group pass through each other.
                over, under = Jet(over.terms[2:]), Jet(under.terms[2:])
            coefficients = np.array((over / under).terms, dtype=complex)
            self._series[index, sign] = _Series(coefficients, self._window(coefficients, index))
        return self._series[index, sign]

    def _window(self, coefficients: Array, index: int) -> float:
        orders = np.arange(len(coefficients))[-4:]
        converged = (_LAST_TERM / np.maximum(abs(coefficients[-4:]), 1e-300)) ** (1 / orders)
        here = self.change_points[index]
        apart = [abs(math.remainder(other - here, self.period)) / 2 for other in self.change_points if other != here]
        return min(_WIDEST_WINDOW, float(converged.min()), *apart)
