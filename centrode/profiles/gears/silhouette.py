"""`smooth = "auto"`: the least change to a drawn outline with which the pair works.

The outline is limited in slant and rounded, as `geometry.silhouette` describes. For each slant, from the steepest
down, bisection finds the least radius of the corners and of the hollows. A lower slant is only tried while it could
still change the outline less. These trials cut teeth, but only the best of them is built and verified.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from centrode.errors import CentrodeError
from centrode.geometry.jet import Array, Law
from centrode.geometry.silhouette import Rounding, Silhouette, law_of_radii
from centrode.inputs.file_keys import PivotKey
from centrode.inputs.outline import Outline
from centrode.profiles.gears.pitch import Drawn, Source, outline_source

# Shares of the steepest slant.
_SLANTS = (1, 0.8, 0.6, 0.4, 0.2)
# The radii that are tried lie between these shares of the mean radius, and are found to within a ratio.
_LEAST_RADIUS, _GREATEST_RADIUS, _PRECISION = 0.01, 0.9, 1.08
# Another slant or pivot is not tried unless it might bring the change under this share of the best so far.
_WORTH_TRYING = 0.9
# If the verifier faults the best shape, its radii grow by the first factor and its slant falls by the second.
_ROUNDER, _FLATTER, _MOST_BUILDS = 1.15, 0.97, 9
# Before that, the radii alone grow for as long as the change stays within this many times what it was.
_AS_CLOSE = 1.02
# A change under this share of the size is within what the rough measure of it can tell.
_UNCHANGED = 0.005
# One of the two radii is made smaller by this factor, up to so many times.
_EASING, _MOST_EASINGS = 0.75, 3

Trial = Callable[[Source], bool]


class _Shape(NamedTuple):
    change: float
    rounding: Rounding
    search: _Search


def least_changed(
    outline: Outline, pivot: PivotKey, meshes: Trial, builds: Trial, *, slant: float, may_scale: bool
) -> Source:
    """`slant` is the steepest allowed. `meshes` is a quick trial of a pitch curve, and `builds` the whole verdict."""
    pivots = [outline.pivot(pivot)]
    # The best pivot is chosen for the slant alone. The centroid may need less rounding, or be the only one that closes.
    if pivot == "best" and outline.holds(centroid := outline.pivot("centroid")) and centroid != pivots[0]:
        pivots.append(centroid)
    searches = [_Search(outline, point, outline.silhouette(point, may_scale=may_scale), meshes) for point in pivots]
    source = outline_source(outline, pivots[0])
    if searches[0].is_gentle(slant) and _passes(meshes, source) and _passes(builds, source):
        return source
    radius = _GREATEST_RADIUS * searches[-1].radius
    gentlest, best = Rounding(radius, radius, _SLANTS[-1] * slant), None
    for search in searches if searches[-1].works(gentlest) else ():
        for share in _SLANTS:
            found = search.better(best, share * slant)
            if best and not found:
                break
            best = found
    if best is None:
        # Then the outline is not at fault, and the build of the gentlest shape will tell what is.
        return searches[-1].measured(gentlest)
    change, rounding, search = best
    for _ in range(_MOST_BUILDS):
        if _passes(builds, source := search.measured(rounding)):
            break
        rounder = search.roundest(rounding, _AS_CLOSE * change)
        rounding = rounder if rounder != rounding else _rounder(rounding)._replace(slant=rounding.slant * _FLATTER)
    return source


def _rounder(rounding: Rounding) -> Rounding:
    return Rounding(rounding.convex * _ROUNDER, rounding.concave * _ROUNDER, rounding.slant)


def _passes(trial: Trial, source: Source) -> bool:
    try:
        return trial(source)
    except CentrodeError:
        return False


def _edge(holds: Callable[[float], bool], low: float, high: float) -> tuple[float, float]:
    """Two close radii between which something begins to hold."""
    while high > _PRECISION * low:
        middle = math.sqrt(low * high)
        low, high = (low, middle) if holds(middle) else (middle, high)
    return low, high


@dataclass(frozen=True, eq=False)
class _Search:
    """About one pivot."""

    outline: Outline
    pivot: complex
    silhouette: Silhouette
    meshes: Trial

    @cached_property
    def radius(self) -> float:
        return float(abs(self.silhouette.even_points).mean())

    def is_gentle(self, slant: float) -> bool:
        """Whether the outline might do as it is."""
        radius = _LEAST_RADIUS * self.radius
        return self._change(self.silhouette.rounded(Rounding(radius, radius, slant))) < _UNCHANGED

    def measured(self, rounding: Rounding) -> Source:
        """With its exact distance from the outline."""
        law = law_of_radii(self.silhouette.rounded(rounding))
        return self._source(law, self.silhouette.distance(law, self.outline.points - self.pivot))

    def better(self, best: _Shape | None, slant: float) -> _Shape | None:
        """The least rounding that works at this slant, if it changes the outline less than the best so far."""

        def even(radius: float) -> Rounding:
            return Rounding(radius, radius, slant)

        low, high = _LEAST_RADIUS * self.radius, _GREATEST_RADIUS * self.radius
        if best:
            to_beat = _WORTH_TRYING * best.change
            if self._change(self.silhouette.limited(slant)) >= to_beat:
                return None
            high = _edge(lambda radius: self._change(self.silhouette.rounded(even(radius))) >= to_beat, low, high)[0]
            if not self.works(even(high)):
                return None
        radius = _edge(lambda radius: self.works(even(radius)), high / 2 if best else low, high)[1]
        if not best and radius == high:
            return None
        rounding = self._eased(self._eased(even(radius), "convex"), "concave")
        return _Shape(self._change(self.silhouette.rounded(rounding)), rounding, self)

    def roundest(self, rounding: Rounding, change: float) -> Rounding:
        """Where a bridge makes the greatest change, rounding the rest further costs nothing, but flattening does."""
        while min(rounding.convex, rounding.concave) < _GREATEST_RADIUS * self.radius:
            if self._change(self.silhouette.rounded(_rounder(rounding))) > change:
                break
            rounding = _rounder(rounding)
        return rounding

    def _eased(self, rounding: Rounding, which: str) -> Rounding:
        """Either the corners or the hollows set the radius, and the others may do with less."""
        for _ in range(_MOST_EASINGS):
            eased = rounding._replace(**{which: getattr(rounding, which) * _EASING})
            moved = abs(self.silhouette.rounded(eased) - self.silhouette.rounded(rounding)).max()
            if moved < _UNCHANGED * self.radius / 2 or not self.works(eased):
                break
            rounding = eased
        return rounding

    def works(self, rounding: Rounding) -> bool:
        radii = self.silhouette.rounded(rounding)
        return _passes(self.meshes, self._source(law_of_radii(radii), self._change(radii) * self.radius))

    def _change(self, radii: Array) -> float:
        """As a share of the curve's size, which is taken from its length, since teeth may scale the pair by that."""
        length = np.hypot(radii * math.tau / len(radii), radii - np.roll(radii, 1)).sum()
        return float(self.silhouette.changes(radii).max() * math.tau / length)

    def _source(self, law: Law, error: float) -> Source:
        drawn = Drawn(self.outline, self.pivot, self.silhouette.even_points, is_rounded=True)
        return Source(self.outline.label.key, "radius", lambda _: (law, error), drawn=drawn)
