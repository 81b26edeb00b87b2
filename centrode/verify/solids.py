"""A mechanism as the verifier sees it: solids, each a flat shape between two heights that follows a motion."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import shapely

from centrode.geometry.contour import Arc, coordinates
from centrode.geometry.interference import Disc, Shape, Sweeper, Touch
from centrode.geometry.jet import Array, Jet, arg
from centrode.geometry.motion import Motion, Pose
from centrode.geometry.proximity import Boundary, Placing, bow
from centrode.geometry.screening import overlapping, surely_apart, swept_box
from centrode.model import Mechanism, Part, Spring
from centrode.verify.budget import FLUSH, slack

# In mm. It exceeds every clearance that a check asks for, and the gap within which one thing guides another.
_NEAR = 1.0


@dataclass(frozen=True, eq=False)
class Solid:
    """A plate, a hub, a spring, or one cylinder of an item. The `name` is that of the part, item or spring."""

    name: str
    kind: Literal["plate", "hub", "item", "spring"]
    low: float
    high: float
    shape: Shape
    motion: Motion
    bore: float = 0.0
    """The inner radius of a disc."""
    slack: float = 0.0
    """How far an outline may lie from the true one."""
    rim: Arc | None = None
    """The outer contour of a plate, if that is a circle."""

    @property
    def label(self) -> str:
        return f"the hub of {self.name}" if self.kind == "hub" else self.name

    @cached_property
    def circle(self) -> tuple[complex, float]:
        """The centre and radius of a circle round it."""
        if isinstance(self.shape, Boundary):
            return self.shape.enclosing_circle
        return self.shape.center + self.shape.length / 2, self.shape.radius + abs(self.shape.length) / 2

    @cached_property
    def core(self) -> Shape:
        """What is there however the outline errs."""
        return self.shape.inset(self.slack) if isinstance(self.shape, Boundary) else self.shape

    @cached_property
    def disc(self) -> Solid | None:
        """A round plate without its holes, which is far quicker to sweep."""
        if not self.rim:
            return None
        return replace(self, shape=Disc(self.rim.radius - self.slack, self.rim.center), rim=None)

    def is_level_with(self, other: Solid) -> bool:
        return min(self.high, other.high) - max(self.low, other.low) > FLUSH


class Assembly:
    """All the solids of a mechanism, and how they lie to each other through the cycle.

    `outlines` stand in for those of some parts.
    """

    def __init__(self, mechanism: Mechanism, *, outlines: Mapping[str, Boundary] | None = None) -> None:
        self.mechanism, self.sweeper = mechanism, Sweeper(mechanism.inputs)
        self.items = {item.name: item for item in mechanism.hardware}
        self.motions = {part.name: part.motion for part in mechanism.parts if part.motion is not None}
        self.plates = {part.name: self._plate(part, outlines or {}) for part in mechanism.assembled}
        self.solids = [*self.plates.values(), *self._hubs(), *self._sections()]
        self.solids += [solid for spring in mechanism.springs for solid in self._spring(spring)]
        self.fastened = {frozenset((item.name, name)) for item in mechanism.hardware for name in item.fastened_to}
        self.keyed = {frozenset((item.name, name)) for item in mechanism.hardware for name in item.keyed_to}
        self._spreads: dict[tuple[int, complex, int, complex], float] = {}
        self._clear: dict[tuple[object, ...], float] = {}
        self._turns: dict[tuple[int, int], bool] = {}

    @cached_property
    def joints(self) -> dict[str, str]:
        """The joint of each item that has one, and of each collar that is cut from the sheet for a kit's shaft."""
        shafts = (item for item in self.items.values() if item.role == "shaft" and self.mechanism.kit)
        found = {name: shaft.joint for shaft in shafts for name in shaft.fastened_to}
        found |= {item.name: item.joint for item in self.items.values()}
        return {name: joint for name, joint in found.items() if joint}

    @cached_property
    def near_pairs(self) -> Array:
        """By their numbers, in two rows: the solids that may come near each other, seen from above."""
        contacts = self.mechanism.contacts
        gap = max((contact.gap + (contact.mesh.backlash if contact.mesh else 0) for contact in contacts), default=0)
        axes = {(id(solid.motion), solid.circle[0]): solid.motion for solid in self.solids}
        paths = {key: swept_box(key[1], self.sweeper.placing(motion)) for key, motion in axes.items()}
        return overlapping(
            [paths[id(s.motion), s.circle[0]].grown(s.circle[1] + s.slack + (_NEAR + gap) / 2) for s in self.solids]
        )

    @cached_property
    def level_pairs(self) -> list[tuple[Solid, Solid]]:
        """The near solids of different things that share some height, the plate first. The widest discs come first."""
        low, high = np.array([(solid.low, solid.high) for solid in self.solids]).reshape(-1, 2).T[:, self.near_pairs]
        shared = self.near_pairs[:, high.min(axis=0) - low.max(axis=0) > FLUSH]
        pairs = [(self.solids[i], self.solids[j]) for i, j in shared.T.tolist()]
        return sorted(((a, b) for a, b in pairs if a.name != b.name), key=lambda pair: -_radii(*pair))

    def are_joined(self, a: Solid, b: Solid) -> bool:
        pair = frozenset((a.name, b.name))
        return pair in self.fastened or pair in self.keyed

    def seen(self, body: Solid, observer: Solid) -> Placing:
        return self.sweeper.placing(body.motion).seen_from(self.sweeper.placing(observer.motion))

    def spread(self, a: Solid, b: Solid) -> float:
        """The greatest distance between the centres of two solids."""
        if a.motion is b.motion:
            return abs(a.circle[0] - b.circle[0])
        key = id(a.motion), a.circle[0], id(b.motion), b.circle[0]
        if key not in self._spreads:
            path = self.sweeper.placing(b.motion).path(key[3]) - self.sweeper.placing(a.motion).path(key[1])
            self._spreads[key] = float((abs(path).max(axis=0) + bow(path)).max())
        return self._spreads[key]

    def stay_within(self, a: Solid, b: Solid, distance: float) -> bool:
        """Whether their centres are never farther apart than that. The first pose settles it for most pairs."""
        return abs(self._start(a) - self._start(b)) <= distance and self.spread(a, b) <= distance

    def _start(self, solid: Solid) -> complex:
        shift, turn = self.sweeper.placing(solid.motion)
        return complex(shift[0, 0] + turn[0, 0] * solid.circle[0])

    def are_coaxial(self, a: Solid, b: Solid) -> bool:
        return self.stay_within(a, b, 10 * FLUSH)

    def move_on_each_other(self, a: Solid, b: Solid) -> bool:
        key = id(a.motion), id(b.motion)
        if key not in self._turns:
            shift, turn = self.seen(b, a)
            self._turns[key] = bool(abs(shift - shift[0, 0]).max() > 10 * FLUSH or abs(turn - turn[0, 0]).max() > 1e-5)
        return self._turns[key]

    def touch(self, a: Solid, b: Solid, *, clearance: float = 0.0) -> Touch | None:
        """Where two solids, seen from above, first overlap by more than their slack, or come within a clearance."""
        for ring, inner in ((a, b), (b, a)):
            if ring.bore and self.stay_within(ring, inner, ring.bore + FLUSH - inner.circle[1] - clearance):
                return None
        if any(one.disc and not self.touch(one.disc, other, clearance=clearance) for one, other in ((a, b), (b, a))):
            return None
        first, second = (a.shape, b.shape) if clearance else (a.core, b.core)
        # The many discs of one joint share an axis: what clears the widest clears them all.
        key, reach = (_identity(first), id(a.motion), _identity(second), id(b.motion)), _radii(a, b) + clearance
        if self._clear.get(key, -1) >= reach:
            return None
        apart = isinstance(second, Disc) and surely_apart(first, second, self.seen(b, a), clearance)
        touch = None if apart else self.sweeper.first_touch(first, a.motion, second, b.motion, clearance=clearance)
        if touch is None:
            self._clear[key] = reach
        return touch

    def _plate(self, part: Part, outlines: Mapping[str, Boundary]) -> Solid:
        outline, motion = outlines.get(part.name, part.boundary), self.motions[part.name]
        top, rim = part.z + part.thickness, part.region.outer.circle
        return Solid(part.name, "plate", part.z, top, outline, motion, slack=slack(part), rim=rim)

    def _hubs(self) -> Iterator[Solid]:
        for part in self.mechanism.assembled:
            if part.hub:
                outline, low = replace(part, region=part.hub_region()).boundary, part.z + part.hub.z
                plate, high = self.plates[part.name], low + part.hub.length
                yield replace(plate, kind="hub", low=low, high=high, shape=outline, rim=None)

    def _sections(self) -> Iterator[Solid]:
        for item in self.mechanism.hardware:
            # Items on one part share its motion, which is then evaluated once.
            motion, at = (self.motions[item.on], item.at) if item.on in self.motions else (item.motion, 0j)
            for section in item.sections:
                disc = Disc(section.diameter / 2, complex(at))
                yield Solid(item.name, "item", section.z, section.top, disc, motion, section.inner_diameter / 2)

    def spring_lengths(self, spring: Spring) -> Array:
        start, end = (self.sweeper.placing(self.motions[hook.part]).path(hook.at) for hook in spring.anchors)
        return np.asarray(abs(end - start))

    def _spring(self, spring: Spring) -> Iterator[Solid]:
        """A spring changes its length, so it is covered by rods of its least length that slide over each other."""
        lengths, radius = self.spring_lengths(spring), spring.diameter / 2
        shortest = max(float(lengths.min()), radius)
        for share in np.linspace(0, 1, math.ceil(float(lengths.max()) / shortest)):
            rod, motion = Disc(radius, -share * shortest + 0j, shortest), self._along(spring, share)
            yield Solid(spring.name, "spring", spring.z - radius, spring.z + radius, rod, motion)

    def _along(self, spring: Spring, share: float) -> Motion:
        def motion(t: Jet) -> Pose:
            start, end = (self.motions[hook.part](t).place(hook.at) for hook in spring.anchors)
            return Pose(start + (end - start) * share, arg(end - start))

        return motion


def distances(shape: Shape, points: Array) -> Array:
    """From points to a shape's material, in its own axes. A disc counts as solid."""
    if isinstance(shape, Boundary):
        return np.asarray(shapely.distance(shape.polygon, shapely.points(coordinates(points))))
    along = np.clip((points - shape.center).real, 0, shape.length)
    return np.asarray(np.maximum(abs(points - shape.center - along) - shape.radius, 0))


def _radii(*solids: Solid) -> float:
    return sum(solid.shape.radius for solid in solids if isinstance(solid.shape, Disc))


def _identity(shape: Shape) -> object:
    return shape if isinstance(shape, Boundary) else (shape.center, shape.length)
