"""Whether two moving shapes ever come within a clearance of each other, between the sampled poses as well as at them.

Shapes that start apart first meet where a corner of one reaches an edge of the other. Over one step of the input, a
corner's path in the other shape's axes is a chord, give or take its `bow`, which is measured at two inputs inside the
step. The step is clear if every chord misses every edge by the clearance and the bow. Any other step is divided, until
the bow is too small to matter. A bow shrinks with the square of the step, so even outlines that slide along each other
all through the cycle need few divisions.
"""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np
import shapely

from centrode.geometry.contour import coordinates
from centrode.geometry.jet import Array, Jet
from centrode.geometry.motion import Motion
from centrode.geometry.proximity import Boundary, Placing, bow, edge_distance, near_edges, nearest_on_edge

RESOLUTION = 1e-5
"""In mm. Shapes that keep exactly the clearance do not meet; those that lack three times this much do."""
_THIRDS = np.linspace(0, 1, 4)[:, None]
_DIVISIONS = 6
# In radians: how closely a meeting is timed, and the step in which a motion that still bows is taken to jump.
_TIMING, _JUMP = 1e-4, 1e-9
# In mm. With a larger bow nearly every edge is in doubt.
_WILD_BOW = 2.0
# Steps that are divided together. Shapes that collide have hundreds in doubt, of which the first settles it.
_STEPS_AT_ONCE = 48


class Disc(NamedTuple):
    """With a `length`, all that the disc covers as it moves that far along x."""

    radius: float
    center: complex = 0j
    length: float = 0.0


Shape: TypeAlias = Boundary | Disc


class Touch(NamedTuple):
    input: float
    place: complex
    """In the first shape's axes."""


class Sweeper:
    """Sweeps pairs of shapes through one cycle. Keep it for many pairs, since it evaluates each motion once."""

    def __init__(self, inputs: Array) -> None:
        self.grid = inputs[:-1] + _THIRDS * np.diff(inputs)
        """A column a step, and a row for its start, its thirds and its end."""
        self._known: dict[int, tuple[Motion, Placing]] = {}

    def placing(self, motion: Motion) -> Placing:
        """The motion's poses on the `grid`."""
        if id(motion) not in self._known:
            self._known[id(motion)] = motion, _placing(motion, self.grid)
        return self._known[id(motion)][1]

    def first_touch(
        self, first: Shape, first_motion: Motion, second: Shape, second_motion: Motion, *, clearance: float = 0.0
    ) -> Touch | None:
        """Where the shapes first come within the clearance, or None if they never do.

        To let outlines touch, pass their cores. A disc may touch if its radius, or the clearance, is made less.
        """
        reach = clearance + sum(shape.radius for shape in (first, second) if isinstance(shape, Disc))
        pair = _Pair(
            outline_of(first), first_motion, outline_of(second), second_motion, max(reach - 2 * RESOLUTION, 0.0)
        )
        seen = self.placing(second_motion).seen_from(self.placing(first_motion))
        if not pair.is_in_range(seen):
            return None
        place = pair.overlap(seen.shift[0, 0], seen.turn[0, 0])
        if place is not None:
            return Touch(float(self.grid[0, 0]), place)
        return None if pair.is_still(seen) else pair.first_touch(self.grid, seen)


def _keeps_aside(path: Array, start: Array, end: Array, reach: float) -> Array:
    """Which paths stay out of reach of their edge's whole line. To slide along it unevenly is no risk."""
    aside = ((path - start) * np.exp(-1j * np.angle(end - start))).imag
    return np.asarray((aside[0] * aside[3] > 0) & (np.minimum(abs(aside[0]), abs(aside[3])) > reach + bow(aside)))


def _placing(motion: Motion, grid: Array) -> Placing:
    position, angle = motion(Jet.variable(grid.T.ravel()))
    shift, turn = (np.broadcast_to(value, grid.size) for value in (position.value + 0j, np.exp(1j * angle.value)))
    return Placing(shift.reshape(-1, 4).T.copy(), turn.reshape(-1, 4).T.copy())


def outline_of(shape: Shape) -> Boundary:
    """For a disc, the point or line that its radius surrounds."""
    if isinstance(shape, Boundary):
        return shape
    return Boundary([np.unique([shape.center + 0j, shape.center + shape.length])], 0.0)


def _geometry(edges: Boundary) -> shapely.Geometry:
    if len(edges.start) > 2:
        return edges.polygon
    return (shapely.linestrings if len(edges.start) == 2 else shapely.multipoints)(coordinates(edges.start))


class _Pair(NamedTuple):
    """A `Placing` that is `seen` gives the poses of the second in the axes of the first."""

    first: Boundary
    first_motion: Motion
    second: Boundary
    second_motion: Motion
    reach: float

    def is_in_range(self, seen: Placing) -> bool:
        (own, own_radius), (center, radius) = self.first.enclosing_circle, self.second.enclosing_circle
        path = seen.path(center)
        least = abs(path - own).min(axis=0) - abs(np.diff(path, axis=0)).sum(axis=0)
        return bool((least <= own_radius + radius + self.reach).any())

    def is_still(self, seen: Placing) -> bool:
        """Whether either shape stays where it is, as the other sees it. A disc may spin."""
        for edges, placing in ((self.second, seen), (self.first, seen.inverse())):
            center, radius = edges.enclosing_circle
            path = placing.path(center)
            if abs(path - path[0, 0]).max() + radius * abs(placing.turn - placing.turn[0, 0]).max() < RESOLUTION:
                return True
        return False

    def overlap(self, shift: complex, turn: complex) -> complex | None:
        """A place where the shapes are within reach at one pose."""
        if not np.isfinite(shift + turn):
            return None
        own = _geometry(self.first)
        other = shapely.transform(_geometry(self.second), lambda xy: coordinates(xy @ [turn, 1j * turn] + shift))
        shapely.prepare(own)
        if not (shapely.dwithin(own, other, self.reach) if self.reach else shapely.intersects(own, other)):
            return None
        return complex(*shapely.get_coordinates(shapely.shortest_line(own, other))[0])

    def first_touch(self, grid: Array, seen: Placing) -> Touch | None:
        steps, places, settled = self._doubts(seen)
        for block in range(0, len(steps), _STEPS_AT_ONCE):
            chosen = slice(block, block + _STEPS_AT_ONCE)
            start, end = grid[0, steps[chosen]], grid[3, steps[chosen]]
            width = abs(end - start).max()
            if settled[block] and width < _TIMING:
                return Touch(float(start[0]), complex(places[block]))
            if width < _JUMP:
                touch = self._after_jumps(end, seen, steps[chosen])
            else:
                # Nothing that comes after a certain meeting can be the first.
                count = int(settled[chosen].argmax()) + 1 if settled[chosen].any() else len(start)
                touch = self._divided(start[:count], end[:count]) or self._divided(start[count:], end[count:])
            if touch:
                return touch
        return None

    def _divided(self, start: Array, end: Array) -> Touch | None:
        if not start.size:
            return None
        cuts = np.linspace(start, end, _DIVISIONS + 1, axis=1)
        grid = cuts[:, :-1].ravel() + _THIRDS * np.diff(cuts).ravel()
        return self.first_touch(grid, _placing(self.second_motion, grid).seen_from(_placing(self.first_motion, grid)))

    def _after_jumps(self, inputs: Array, seen: Placing, steps: Array) -> Touch | None:
        """A follower that drops off a step has no path to follow: only where it lands counts."""
        for at, shift, turn in zip(inputs, seen.shift[3, steps], seen.turn[3, steps], strict=True):
            if (place := self.overlap(shift, turn)) is not None:
                return Touch(float(at), place)
        return None

    def _doubts(self, seen: Placing) -> tuple[Array, Array, Array]:
        """The steps that are not proved clear, a place in each, and whether a meeting there is certain."""
        first, second, (center, radius) = self.first, self.second, self.second.enclosing_circle
        wild = bow(seen.path(center)) + radius * bow(seen.turn) > _WILD_BOW
        places, settled = np.where(wild, 0j, np.nan), np.zeros(len(wild), dtype=bool)
        # Such a step is divided unseen. For now it stands still at its start.
        seen = Placing(*(np.where(wild, rows[0], rows) for rows in seen))
        inverse = seen.inverse()
        for step, i, j in near_edges(first, second, seen, self.reach):
            for path, start, end, place in (
                (seen.path(second.start[j], step), first.start[i], first.end[i], None),
                (inverse.path(first.start[i], step), second.start[j], second.end[j], first.start[i]),
            ):
                gap, stray = edge_distance(path[0], path[3], start, end) - self.reach, bow(path)
                doubt = (gap <= np.where(stray < RESOLUTION, 0, stray)) & ~_keeps_aside(path, start, end, self.reach)
                places[step[doubt]] = (nearest_on_edge(path[0], start, end) if place is None else place)[doubt]
                settled[step[doubt & ((stray < RESOLUTION) | (gap < -stray))]] = True
        steps = np.flatnonzero(~np.isnan(places))
        return steps, places[steps], settled[steps]
