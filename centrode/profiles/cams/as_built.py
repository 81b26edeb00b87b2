"""What the loads take from the machine as it is built: the follower's mass and the spring."""

from __future__ import annotations

import math

import numpy as np

from centrode.geometry.jet import values
from centrode.geometry.motion import Motion, path, relative
from centrode.machine.mass import mass_properties
from centrode.model import Hardware, Mechanism
from centrode.profiles.cams.springs import ReturnSpring

_STEEL = 7850e-9  # In kg/mm³.
# Inputs with no symmetry, at which no two bodies agree by chance.
_PROBES = np.array([0.3, 1.1, 1.9, 2.6, 3.7, 4.4, 5.3, 6.0])


def follower_mass(mechanism: Mechanism, *, arm: float | None) -> float:
    """In kg, with its rollers, pins and fasteners. A rocker's is the mass at the end of its `arm` of equal inertia."""
    follower = mechanism.part("follower").motion
    pieces = [(part.motion, *mass_properties(part)) for part in mechanism.parts if part.motion]
    pieces += [(item.motion, _mass(item), 0j, 0.0) for item in mechanism.hardware]
    total = 0.0
    for motion, mass, center, inertia in pieces:
        if (place := _place_on(follower, motion, center)) is not None:
            total += (inertia + mass * (abs(place) ** 2 - abs(center) ** 2)) / arm**2 if arm else mass
    return total


def built_spring(mechanism: Mechanism) -> ReturnSpring | None:
    """A kit's spring as it acts along the lift. It may be stiffer than was asked, so as to be short enough."""
    if not mechanism.springs:
        return None
    (spring,), lift = mechanism.springs, next(curve.values for curve in mechanism.curves if curve.name == "lift_mm")
    poses = (mechanism.poses[anchor.part] for anchor in spring.anchors)
    first, second = (at + a.at * np.exp(1j * turn) for a, (at, turn) in zip(spring.anchors, poses, strict=True))
    length, ends = np.polynomial.Polynomial.fit(lift, abs(second - first), 2), np.array([0, lift.max()])
    lowest, highest = spring.rate * (length(ends) - spring.free_length) * length.deriv()(ends)
    return ReturnSpring(float(lowest), float((highest - lowest) / lift.max()))


def _mass(item: Hardware) -> float:
    return _STEEL * math.pi / 4 * sum((s.diameter**2 - s.inner_diameter**2) * s.length for s in item.sections)


def _place_on(body: Motion | None, motion: Motion, point: complex) -> complex | None:
    """Where a moving point lies in the body's axes, if it stays there."""
    places = values(path(relative(motion, body), point), _PROBES) if body else np.array([0, 1])
    return complex(places[0]) if abs(places - places[0]).max() < 1e-9 else None
