"""The motion of a rigid segment whose ends run on two curves."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from centrode.geometry.jet import Array, Curve, Jet, arg, cis, dot, values
from centrode.geometry.motion import Pose
from centrode.geometry.roots import solve

# Two places for the end that are closer than one step of the search along its curve are both missed.
_SEARCH_STEPS = 1500
# So many inputs are searched at once. More fall out of the processor's cache.
_BLOCK = 12


@dataclass(frozen=True, eq=False)
class GuidedSegment:
    """A motion, with its origin at the segment's start and x toward its end. It is NaN where the end cannot reach.

    The end's parameter on its `guide` is a root of `misfit(input, end)`. At `inputs[anchor]` the root
    taken is the one that puts the end farthest in +x. From there it is followed in both directions.
    """

    guide: Curve
    search: tuple[float, float]
    misfit: Callable[[Jet, Jet], Jet]
    start: Callable[[Jet, Jet], Jet]
    """The segment's start, from the input and its end."""
    inputs: Array
    anchor: int

    def __call__(self, t: Jet) -> Pose:
        along = np.interp(t.value, self.inputs, self._followed)
        for _ in range(6):
            misfit = self.misfit(Jet.variable(along, 1).constant(t.value), self.guide(Jet.variable(along, 1)))
            along = along - misfit.value / misfit.d(1)
        # With the value found, each step of the same correction makes one more derivative right.
        place = t.constant(along)
        for _ in range(t.order):
            place = place - self.misfit(t, self.guide(place)) / misfit.d(1)
        end = self.guide(place)
        start = self.start(t, end)
        return Pose(start, arg(end - start))

    @cached_property
    def _followed(self) -> Array:
        row, along, rising = self._roots()
        ends, edges = values(self.guide, along), np.searchsorted(row, np.arange(len(self.inputs) + 1))
        # On a guide that repeats, the lap in the middle of the search leaves most room to run on.
        ahead = ends.real - 1e-7 * abs(along - np.mean(self.search))
        step = np.ptp(self.search) / 20
        followed = np.full(len(self.inputs), np.nan)
        for rows in (range(self.anchor, len(self.inputs)), range(self.anchor, -1, -1)):
            last = None
            for i in rows:
                choices = np.arange(edges[i], edges[i + 1])
                if last is not None:
                    choices = choices[(rising[choices] == rising[last]) & (abs(along[choices] - along[last]) < step)]
                if not choices.size:
                    last = None
                    continue
                last = choices[ahead[choices].argmax() if last is None else abs(along[choices] - along[last]).argmin()]
                followed[i] = along[last]
        return followed

    def _roots(self) -> tuple[Array, Array, Array]:
        """Every place for the end at every input: the input's index, the parameter, and the misfit's slope there."""
        grid = np.linspace(*self.search, _SEARCH_STEPS)
        ends, blocks = Jet([values(self.guide, grid)]), np.array_split(self.inputs, len(self.inputs) // _BLOCK + 1)
        misfits = (self.misfit(Jet([block[:, None]]), ends).value for block in blocks)
        above, below = np.concatenate([(misfit >= 0, misfit < 0) for misfit in misfits], axis=1)
        row, cell = np.nonzero((above[:, 1:] & below[:, :-1]) | (below[:, 1:] & above[:, :-1]))
        at = Jet([self.inputs[row]])
        along = solve(lambda u: self.misfit(at, self.guide(Jet.variable(u))).value, grid[cell], grid[cell + 1])
        return row, along, below[row, cell]


def led_by_start(
    start: Curve, guide: Curve, length: float, search: tuple[float, float], inputs: Array, anchor: int
) -> GuidedSegment:
    """The input is the parameter of the start's curve."""

    def misfit(t: Jet, end: Jet) -> Jet:
        span = end - start(t)
        return dot(span, span) - length**2

    return GuidedSegment(guide, search, misfit, lambda t, _: start(t) + 0j, inputs, anchor)


def led_by_angle(
    line: tuple[complex, complex], guide: Curve, length: float, search: tuple[float, float], inputs: Array, anchor: int
) -> GuidedSegment:
    """The start runs on a `line`, given by a point and a unit direction, and the input is the segment's own angle."""

    def start(t: Jet, end: Jet) -> Jet:
        return end - length * cis(t)

    return GuidedSegment(
        guide, search, lambda t, end: ((start(t, end) - line[0]) / line[1]).imag, start, inputs, anchor
    )
