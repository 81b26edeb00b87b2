"""`[follower]`, and the two halves of a follower's geometry: the *guide* it moves in and the *tip* that touches."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass, replace
from typing import Annotated, ClassVar, Literal, NamedTuple, Self, TypeAlias

import numpy as np
from pydantic import BeforeValidator, PlainSerializer, model_validator

from centrode.fields import Coordinate, Length, Table
from centrode.geometry.envelope import circle_envelope, line_envelope
from centrode.geometry.jet import Array, Curve, Jet, acos, arg, asin, cis, dot, sqrt
from centrode.geometry.motion import Motion, Pose

USUAL_ROLLER = 8.0
EDGE_RADIUS = 0.5
"""In mm. A sharp edge would bear an infinite stress, so stresses are those of an edge that has worn to this radius."""
# The radius reported where a rocking face turns faster than its cam, so that no surface fits it at all.
_NO_SURFACE = -1e9


def _length_or_best(offset: object) -> object:
    if isinstance(offset, str) and offset.isalpha() and offset != "best":
        raise ValueError('should be a length, or "best"')
    return offset


# Pydantic's own serializer warns of a marked length in a union with a word.
Offset = Annotated[
    Coordinate | Literal["best"] | None, BeforeValidator(_length_or_best), PlainSerializer(lambda offset: offset)
]


class Follower(Table):
    """What the cam or eccentric drives."""

    type: Literal["roller", "flat", "knife", "rocker", "flat-rocker"] = "roller"
    """A sliding roller, flat face or knife edge; a rocker with a roller; or a rocker with a flat face."""
    roller_radius: Length | None = None
    """Without it, 8 mm, or less on a small eccentric."""
    offset: Offset = None
    """A slide runs up the line x = offset; "best" gives the smallest cam, or the least pressure angle on a given one.
    A flat rocker's face lies this far from its pivot, toward the cam."""
    arm: Length | None = None
    """From a rocker's pivot to its roller. On a flat rocker, to the hole where the load acts."""
    pivot_distance: Length | None = None
    """From the shaft to a rocker's pivot, along +x. On a linear cam, the pivot's height above the lowest surface."""

    @model_validator(mode="after")
    def _keys_fit_the_type(self) -> Self:
        needed = {"rocker": ["arm", "pivot_distance"], "flat-rocker": ["pivot_distance"]}.get(self.type, [])
        unused = {"roller_radius": not self.rolls, "offset": self.type == "rocker"}
        unused |= dict.fromkeys(["arm", "pivot_distance"], not self.rocks)
        for key in needed:
            if getattr(self, key) is None:
                raise ValueError(f'of type = "{self.type}" needs {key}')
        for key, is_unused in unused.items():
            if is_unused and getattr(self, key):
                raise ValueError(f'of type = "{self.type}" has no {key}: remove it, or choose another type')
        if self.rocks and self.offset == "best":
            raise ValueError('has offset = "best", but that is for a follower that slides: give a length')
        return self

    @property
    def rolls(self) -> bool:
        return self.type in ("roller", "rocker")

    @property
    def aside(self) -> float:
        """The offset as a length. The best one is found by whoever knows the lift, and is none until then."""
        return 0.0 if self.offset == "best" else self.offset or 0.0

    @property
    def flat(self) -> bool:
        return self.type in ("flat", "flat-rocker")

    @property
    def rocks(self) -> bool:
        return self.type in ("rocker", "flat-rocker")

    @property
    def radius(self) -> float:
        return (self.roller_radius or USUAL_ROLLER) if self.rolls else 0.0

    @property
    def lever(self) -> float:
        """A rocker's arm."""
        return self.arm or self.pivot_distance or 0.0

    @property
    def usual_pressure_angle(self) -> float:
        return 45.0 if self.rocks else 30.0

    @property
    def tip(self) -> Tip:
        if not self.flat:
            return Roller(complex(self.lever), self.radius)
        return Face(1j * self.aside, -1j) if self.rocks else Face(0j, 1j)

    def guide(self, base: float) -> Guide:
        """The guide in which the tip, at no lift, touches a circle of radius `base` about the shaft."""
        offset, distance = self.aside, self.pivot_distance or 0.0
        if not self.rocks:
            return Slider(offset, base if self.flat else float(self.lift_at(np.array(base + self.radius))))
        if self.flat:
            return Rocker(complex(distance), self.lever, float(np.arcsin((base + offset) / distance)))
        return Rocker(complex(distance), self.lever, float(self.lift_at(np.array(base + self.radius))) / self.lever)

    @property
    def unplaced_guide(self) -> Guide:
        """The guide with its lift counted from the line through the shaft."""
        return Rocker(complex(self.pivot_distance or 0.0), self.lever, 0.0) if self.rocks else Slider(self.aside, 0.0)

    def lift_at(self, distance: Array) -> Array:
        """How far along its path the roller is, from the point nearest the shaft, at a distance from the shaft."""
        if not self.rocks:
            return np.sqrt(distance**2 - self.aside**2)
        arm, frame = self.lever, self.pivot_distance or 0.0
        return arm * np.arccos((arm**2 + frame**2 - distance**2) / (2 * arm * frame))

    def distance_at(self, lift: Array) -> Array:
        """The inverse of `lift_at`; undefined once a rocker has swung past its farthest."""
        if not self.rocks:
            return np.hypot(lift, self.aside)
        distance = abs((self.pivot_distance or 0.0) - self.lever * np.exp(1j * lift / self.lever))
        return np.where(lift < math.pi * self.lever, distance, np.nan)

    def base_range(self, stroke: float) -> tuple[float, float]:
        """The base radii on which this follower can stand and still make the stroke."""
        offset, distance = self.aside, self.pivot_distance or 0.0
        if self.type == "flat-rocker":
            return max(-distance - offset, 0.0), distance * math.cos(min(stroke / self.lever, math.pi)) - offset
        if self.rocks:
            farthest = float(self.distance_at(np.array(max(math.pi * self.lever - stroke, 0.0))))
            return max(abs(distance - self.lever) - self.radius, 0.0), farthest - self.radius
        return 0.0 if self.flat else max(abs(offset) - self.radius, 0.0), math.inf


@dataclass(frozen=True)
class Slider:
    """Runs up the line x = `offset`, from y = `low`. Its origin is at its tip."""

    offset: float
    low: float

    def pose(self, lift: Jet) -> Pose:
        return Pose(1j * (lift + self.low) + self.offset, lift.constant(0.0))

    def drive(self, point: Array) -> Array:
        """How far a point of the follower moves for a unit of lift."""
        return np.full(point.shape, 1j)

    def raised(self, lift: float) -> Slider:
        return replace(self, low=self.low + lift)

    def lift_on(self, center: Jet, radius: Jet | float) -> Jet:
        """The lift at which the roller's centre lies on a circle."""
        return center.imag + sqrt(radius**2 - (center.real - self.offset) ** 2) - self.low

    def lift_of_face(self, face: Face, distance: Jet) -> Jet:
        """The lift at which a face stands at a distance from the shaft."""
        return distance - self.low

    def mirror(self, point: complex, stroke: float) -> complex:
        """The point that stands across the shaft, as close to it at full lift as this one is at none."""
        return point.conjugate() - 1j * (2 * self.low + stroke)


@dataclass(frozen=True)
class Rocker:
    """Turns clockwise about `pivot` as it lifts. At no lift its arm, its own x axis, stands `low` above -x."""

    pivot: complex
    arm: float
    low: float

    def pose(self, lift: Jet) -> Pose:
        return Pose(lift.constant(self.pivot), math.pi - self.low - lift / self.arm)

    def drive(self, point: Array) -> Array:
        return -1j * (point - self.pivot) / self.arm

    def raised(self, lift: float) -> Rocker:
        return replace(self, low=self.low + lift / self.arm)

    def lift_of_face(self, face: Face, distance: Jet) -> Jet:
        return (asin((distance + face.point.imag) / abs(self.pivot)) - self.low) * self.arm

    def lift_on(self, center: Jet, radius: Jet | float) -> Jet:
        span = self.pivot - center
        apart = abs(span)
        opening = acos((apart * apart + self.arm**2 - radius**2) / (2 * self.arm * apart))
        return (opening - arg(span) - self.low) * self.arm

    def mirror(self, point: complex, stroke: float) -> complex:
        return point.conjugate() * cmath.exp(1j * (2 * self.low + stroke / self.arm))


class Touch(NamedTuple):
    """Where a tip meets its cam, in the cam's axes. The `normal` points out of the cam."""

    point: Array
    normal: Array
    sharpness: Array
    """Smooth, and greatest where the surface is most sharply convex. A tip's `surface_radius` makes a radius of it."""
    curvature: Array
    """Of the cam's surface, positive where it is convex."""


def _curvature(radius: Array) -> Array:
    """At a corner of a given outline the radius is zero but for rounding."""
    return 1 / np.where(abs(radius) < 1e-3, EDGE_RADIUS, radius)


@dataclass(frozen=True)
class Roller:
    """A knife edge is a roller of no radius.

    In every method, `side` is 1 if the cam lies to the right of the tip's travel over it, and -1 if to the left.
    """

    center: complex
    radius: float

    def envelope(self, motion: Motion, side: int) -> Curve:
        return circle_envelope(motion, side * self.radius, self.center)

    def touch(self, seen: Pose, side: int) -> Touch:
        pitch = seen.place(self.center)
        speed = abs(pitch.d(1))
        normal = 1j * side * pitch.d(1) / speed
        bend = -(pitch.d(2) * normal.conjugate()).real / speed**2
        with np.errstate(divide="ignore"):
            return Touch(pitch.value - self.radius * normal, normal, bend, _curvature(1 / bend - self.radius))

    def seat(self, point: Jet, normal: Jet, guide: Guide) -> tuple[Jet, Jet]:
        """The lift at which the tip touches a point of the cam, and the cam's turn then, as a unit vector."""
        center = point + normal * self.radius
        lift = guide.lift_on(center.constant(0j), abs(center))
        return lift, guide.pose(lift).place(self.center) / center

    @property
    def curvature(self) -> float:
        return 1 / (self.radius or EDGE_RADIUS)

    def surface_radius(self, sharpness: float) -> float:
        return math.inf if sharpness <= 0 else 1 / sharpness - self.radius

    def mirrored(self, guide: Guide, stroke: float) -> Roller:
        return Roller(guide.mirror(self.center, stroke), self.radius)


@dataclass(frozen=True)
class Face:
    """The straight edge through `point`, with the follower's material toward the unit vector `normal`."""

    point: complex
    normal: complex
    radius: ClassVar[float] = 0.0
    """The force acts on the face itself, not at a pin behind it."""
    curvature: ClassVar[float] = 0.0

    def envelope(self, motion: Motion, side: int) -> Curve:
        return line_envelope(motion, self.point, 1j * self.normal)

    def touch(self, seen: Pose, side: int) -> Touch:
        """With h the face's distance from the shaft as a function of its direction, the radius is h + h″."""
        normal, turn = cis(seen.angle) * self.normal, seen.angle.derivative()
        height = dot(normal, seen.place(self.point))
        aside = height.derivative() / turn
        radius = np.where(turn.value * side < 0, height.value + aside.d(1) / turn.value, _NO_SURFACE)
        return Touch((height.value + 1j * aside.value) * normal.value, normal.value, -radius, _curvature(radius))

    def seat(self, point: Jet, normal: Jet, guide: Guide) -> tuple[Jet, Jet]:
        lift = guide.lift_of_face(self, dot(normal, point))
        return lift, cis(guide.pose(lift).angle) * self.normal / normal

    def surface_radius(self, sharpness: float) -> float:
        return -sharpness

    def mirrored(self, guide: Guide, stroke: float) -> Face:
        point = guide.mirror(self.point, stroke)
        return Face(point, guide.mirror(self.point + self.normal, stroke) - point)


Guide: TypeAlias = Slider | Rocker
Tip: TypeAlias = Roller | Face
