"""A kit seen from above at a few poses: what lies over what."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

import numpy as np
import shapely

from centrode.geometry.contour import coordinates
from centrode.geometry.interference import Disc, outline_of
from centrode.geometry.jet import Array
from centrode.geometry.proximity import Placing
from centrode.verify.solids import Assembly, Solid, distances

# Spread unevenly, so that they do not all fall on the special positions of a symmetric mechanism.
_SHARES = np.sort((0.037 + 0.618034 * np.arange(12)) % 1)
# In mm. Faces that overlap by less would slip past each other.
_LEAST_OVERLAP = 0.05


class TopView:
    """The first pose is that of the first input, at which the kit is put together."""

    def __init__(self, assembly: Assembly) -> None:
        self.assembly = assembly
        self.solids = [solid for solid in assembly.solids if solid.kind != "spring"]
        self.by_name: dict[str, list[Solid]] = {}
        for solid in self.solids:
            self.by_name.setdefault(solid.name, []).append(solid)
        self.names = list(self.by_name)
        steps = (_SHARES * assembly.sweeper.grid.shape[1]).astype(int)
        self._picked = np.append(0, np.ones_like(steps)), np.append(0, steps)
        self.inputs = assembly.sweeper.grid[self._picked]
        self._placings: dict[int, Placing] = {}
        self._centers: dict[Solid, Array] = {}
        self._distances: dict[tuple[int, complex, Solid], Array] = {}

    @cached_property
    def near_pairs(self) -> Array:
        """By their numbers, in two rows: the solids whose circles overlap at some pose."""
        pairs = self.assembly.near_pairs
        pairs = pairs[:, pairs[1] < len(self.solids)]  # Springs come last.
        centers, radii = np.array([self.centers(s) for s in self.solids]), np.array([s.circle[1] for s in self.solids])
        near = np.zeros(pairs.shape[1], dtype=bool)
        for places in centers.T:
            near |= abs(places[pairs[0]] - places[pairs[1]]) < radii[pairs].sum(axis=0)
        return np.asarray(pairs[:, near])

    @cached_property
    def _neighbours(self) -> dict[Solid, list[int]]:
        found: dict[Solid, list[int]] = {solid: [] for solid in self.solids}
        for i, j in self.near_pairs.T.tolist():
            found[self.solids[i]].append(j)
            found[self.solids[j]].append(i)
        return found

    def near(self, solids: Iterable[Solid]) -> list[Solid]:
        """Those whose circles overlap that of one of these at some pose, in the order of all solids."""
        return [self.solids[i] for i in sorted({i for solid in solids for i in self._neighbours[solid]})]

    def placing(self, solid: Solid) -> Placing:
        if id(solid.motion) not in self._placings:
            whole = self.assembly.sweeper.placing(solid.motion)
            self._placings[id(solid.motion)] = Placing(*(rows[self._picked][None] for rows in whole))
        return self._placings[id(solid.motion)]

    def seen(self, body: Solid, observer: Solid) -> Placing:
        return self.placing(body).seen_from(self.placing(observer))

    def centers(self, solid: Solid) -> Array:
        if solid not in self._centers:
            self._centers[solid] = self.placing(solid).path(solid.circle[0])[0]
        return self._centers[solid]

    def distance(self, item: Solid, plate: Solid) -> Array:
        """From an item's axis to a plate's material."""
        key = id(item.motion), item.circle[0], plate
        if key not in self._distances:
            self._distances[key] = distances(plate.shape, self.seen(item, plate).path(item.circle[0])[0])
        return self._distances[key]

    def overlaps(self, a: Solid, b: Solid) -> Array:
        """At each pose, whether one would bear on the other if they were pushed together along z."""
        radius, other_radius = a.circle[1], b.circle[1]
        apart = abs(self.centers(a) - self.centers(b))
        near = (apart < radius + other_radius - _LEAST_OVERLAP) & (apart + radius > b.bore + _LEAST_OVERLAP)
        near &= apart + other_radius > a.bore + _LEAST_OVERLAP
        discs = [solid for solid in (a, b) if isinstance(solid.shape, Disc)]
        if len(discs) == 2 or not near.any():
            return np.asarray(near)
        if discs:
            return near & (self.distance(discs[0], b if discs[0] is a else a) < discs[0].circle[1] - _LEAST_OVERLAP)
        return near & self._plates_overlap(a, b)

    def _plates_overlap(self, a: Solid, b: Solid) -> Array:
        large, small = sorted((a, b), key=lambda solid: -len(outline_of(solid.shape).start))
        poses = slice(None if self.assembly.move_on_each_other(a, b) else 1)
        shift, turn = (rows[0, poses, None] for rows in self.seen(small, large))
        outer, *holes = (shapely.linearrings(coordinates(shift + turn * loop)) for loop in outline_of(small.core).loops)
        held = outline_of(large.core).polygon
        shapely.prepare(held)
        return np.asarray(shapely.intersects(held, shapely.polygons(outer, np.array(holes).T if holes else None)))
